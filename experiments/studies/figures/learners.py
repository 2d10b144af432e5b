"""The four learners, and the ablation: a row per preset and a column per scenario."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.studies.catalogue import ABLATIONS, LEARNERS, PRESETS
from experiments.studies.figures.style import colour, finish, label, picture, plot_means
from experiments.studies.results import Results

_SIZE = (11, 6.2)
_MARKS = "Grey dots are training seeds; bars are paired 95 % intervals over days and seeds."


def curves(results: Results) -> None:
    """The paper's figure 7."""
    caption = "Daily profit while exploring. Thin lines are training seeds, thick ones their mean."
    with picture(results, "curves", _SIZE, caption) as figure:
        for axes, level, preset in _panels(figure, results):
            for learner in LEARNERS:
                days, profit = (
                    results.by_seed("curves", column, level, learner, preset)
                    for column in ("days", "profit")
                )
                axes.plot(days.T, profit.T, color=colour(learner), linewidth=0.5, alpha=0.35)
                axes.plot(days[0], profit.mean(axis=0), color=colour(learner), label=label(learner))
            myopic = results.daily("profit", level, "myopic").mean()
            axes.axhline(myopic, color=colour("myopic"), linestyle="--", label="Myopic, test days")
            axes.set_xlabel("training days")
            finish(axes, f"{level}, {preset}")


def gains(results: Results) -> None:
    with picture(results, "", _SIZE, f"Daily profit over Myopic. {_MARKS}") as figure:
        for axes, level, preset in _panels(figure, results):
            _dots(axes, {name: results.gain("profit", level, name, preset) for name in LEARNERS})
            finish(axes, f"{level}, {preset}", zero_line=True)


def ablation(results: Results) -> None:
    with picture(results, "", _SIZE, f"The change in MFuN's daily profit. {_MARKS}") as figure:
        for axes, level, preset in _panels(figure, results):
            own = results.daily("profit", level, "mfun", preset)
            _dots(
                axes,
                {name: results.daily("profit", level, name, preset) - own for name in ABLATIONS},
            )
            finish(axes, f"{level}, {preset}", zero_line=True)


def _panels(figure: Figure, results: Results) -> Iterator[tuple[Axes, str, str]]:
    grid = figure.subplots(len(PRESETS), len(results.study.cases), sharey="col")
    for axes, (preset, level) in zip(grid.flat, product(PRESETS, results.study.cases), strict=True):
        yield axes, level, preset


def _dots(axes: Axes, tables: dict[str, np.ndarray]) -> None:
    for place, (policy, table) in enumerate(tables.items()):
        plot_means(axes, [place], [table], policy)
        axes.scatter(np.full(len(table), place + 0.15), table.mean(axis=1), s=8, color="0.5")
    axes.set_xticks(range(len(tables)), [label(policy) for policy in tables])
    axes.set_xlim(-0.5, len(tables) - 0.5)
