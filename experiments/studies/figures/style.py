"""What the studies' pictures share: names, colours, the caption, and a mean with its interval."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from experiments.evaluation.intervals import estimate_over_seeds
from experiments.report.plotting import plotting
from experiments.studies.results import Results

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_POLICIES = {
    "myopic": ("Myopic", "#d55e00", "s"),
    "planner": ("planner", "#009e73", "^"),
    "guided": ("guided", "#cc79a7", "D"),
    "mfun": ("MFuN", "#0072b2", "o"),
    "fun": ("FuN", "#009e73", "^"),
    "mnfun": ("MNFuN", "#e69f00", "v"),
    "mlp": ("MLP", "#cc79a7", "D"),
    "mfun_other_day": ("another day's goals", "#56b4e9", "o"),
    "mfun_shuffled": ("goals shuffled", "#000000", "D"),
}


def label(policy: str) -> str:
    return _POLICIES[policy][0]


def colour(policy: str) -> str:
    return _POLICIES[policy][1]


@contextmanager
def picture(
    results: Results, name: str, size: tuple[float, float], caption: str
) -> Iterator[Figure]:
    """<study>.png, or <study>-<name>.png. Labelled marks go into one legend on top."""
    stem = "-".join(filter(None, (results.study.name, name)))
    protocol = results.protocol
    with plotting(results.folder / f"{stem}.png", size, dpi=110) as figure:
        yield figure
        marks: dict[str, Any] = {}
        for axes in figure.axes:
            handles, labels = axes.get_legend_handles_labels()
            marks |= dict(zip(labels, handles, strict=True))
        if marks:
            figure.legend(marks.values(), marks, loc="outside upper center", ncols=len(marks))
        figure.supxlabel(
            f"{caption}\nReconstructed demand; {protocol.training_days:,} training days, "
            f"{protocol.test_days} test days, {protocol.matching} matching.",
            fontsize=8,
            color="0.35",
        )


def plot_means(
    axes: Axes, places: Any, tables: Sequence[np.ndarray], policy: str, joined: bool = False
) -> None:
    """A mark with its 95 % interval for each [training seed, day] table."""
    estimates = [estimate_over_seeds(table) for table in tables]
    axes.errorbar(
        places,
        [one.mean for one in estimates],
        [one.half_width or 0 for one in estimates],
        label=label(policy),
        color=colour(policy),
        marker=_POLICIES[policy][2],
        markersize=4,
        linestyle="-" if joined else "",
        linewidth=1.2,
        capsize=2,
    )


def side_by_side(count: int, position: int, policies: int) -> np.ndarray:
    """Places on an axis of `count` categories at which one policy's marks hide no other's."""
    return np.arange(count) + (position - (policies - 1) / 2) * 0.6 / policies


def finish(axes: Axes, title: str, as_percent: bool = False, zero_line: bool = False) -> None:
    axes.set_title(title)
    axes.yaxis.set_major_formatter(
        PercentFormatter(1) if as_percent else StrMethodFormatter("{x:,g}")
    )
    axes.locator_params(axis="y", steps=[1, 2, 5, 10])
    axes.grid(axis="y", color="0.92")
    axes.set_axisbelow(True)
    if zero_line:
        axes.axhline(0, color="0.5", linewidth=0.8)
