"""The four learners, the ablation and the ladder."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.studies.catalogue import ABLATIONS, LEARNERS
from experiments.studies.figures.style import colour, finish, label, picture, plot_means
from experiments.studies.results import Results

_MARKS = "Grey dots are training seeds; bars are paired 95 % intervals over days and seeds."


def curves(results: Results) -> None:
    """The paper's figure 7."""
    caption = "Daily profit while exploring. Thin lines are training seeds, thick ones their mean."
    with picture(results, "curves", _size(results), caption) as figure:
        for axes, level, preset in _panels(figure, results):
            for learner in _policies(results, level, preset, LEARNERS):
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
    with picture(results, "", _size(results), f"Daily profit over Myopic. {_MARKS}") as figure:
        for axes, level, preset in _panels(figure, results):
            policies = _policies(results, level, preset, LEARNERS + ABLATIONS)
            _dots(axes, {name: results.gain("profit", level, name, preset) for name in policies})
            finish(axes, f"{level}, {preset}", zero_line=True)


def ablation(results: Results) -> None:
    with picture(
        results, "", _size(results), f"The change in MFuN's daily profit. {_MARKS}"
    ) as figure:
        for axes, level, preset in _panels(figure, results):
            own = results.daily("profit", level, "mfun", preset)
            _dots(
                axes,
                {name: results.daily("profit", level, name, preset) - own for name in ABLATIONS},
            )
            finish(axes, f"{level}, {preset}", zero_line=True)


def ladder(results: Results) -> None:
    (level,), rungs = results.study.cases, results.study.presets
    caption = f"Each rung keeps the changes before it. {_MARKS}"
    with picture(results, "", (11, 4), caption) as figure:
        axes = figure.subplots()
        gains = [results.gain("profit", level, "mfun", rung) for rung in rungs]
        plot_means(axes, range(len(rungs)), gains, "mfun", joined=True)
        for place, table in enumerate(gains):
            _seeds(axes, place, table)
        axes.set_xticks(range(len(rungs)), [rung.replace("_", "\n") for rung in rungs])
        axes.tick_params(axis="x", labelsize=8)
        finish(axes, f"{level}: daily profit over Myopic", zero_line=True)


def _size(results: Results) -> tuple[float, float]:
    return 11, 1 + 2.6 * len(results.study.presets)


def _panels(figure: Figure, results: Results) -> Iterator[tuple[Axes, str, str]]:
    """A row per preset and a column per scenario."""
    presets, levels = results.study.presets, results.study.cases
    grid = figure.subplots(len(presets), len(levels), sharey="col", squeeze=False)
    for axes, (preset, level) in zip(grid.flat, product(presets, levels), strict=True):
        yield axes, level, preset


def _policies(results: Results, level: str, preset: str, among: Sequence[str]) -> list[str]:
    return [policy for policy in among if results.runs(level, policy, preset)]


def _dots(axes: Axes, tables: dict[str, np.ndarray]) -> None:
    for place, (policy, table) in enumerate(tables.items()):
        plot_means(axes, [place], [table], policy)
        _seeds(axes, place, table)
    axes.set_xticks(range(len(tables)), [label(policy) for policy in tables])
    axes.set_xlim(-0.5, len(tables) - 0.5)


def _seeds(axes: Axes, place: int, table: np.ndarray) -> None:
    axes.scatter(np.full(len(table), place + 0.15), table.mean(axis=1), s=8, color="0.5")
