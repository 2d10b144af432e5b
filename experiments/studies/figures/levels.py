"""Policies side by side at each level of a study."""

from itertools import product

from matplotlib.axes import Axes

from experiments.studies.figures.style import (
    colour,
    finish,
    label,
    picture,
    plot_means,
    side_by_side,
)
from experiments.studies.results import Results

_LEVELS = {
    "fare": "fare",
    "distance": "km between the cities, at fare 30",
    "three_city": "case",
    "weekdays": "",
    "supply": "fleet, % of Sunday's",
    "demand": "demand, % of Sunday's",
}
_TRAINED = "Learners: preset tuned, one training seed."
_CAPTION = f"{_TRAINED} Bars are 95 % intervals, paired for the gain."


def against_level(results: Results) -> None:
    """The paper's figures 10, 11, 17, 21 and 22."""
    shares = {"fulfilment": "Orders served"}
    if results.study.name in ("fare", "distance"):
        shares["peak_fulfilment"] = "Orders served in the peak"
    with picture(results, "", (3.3 * (2 + len(shares)), 3.8), _CAPTION) as figure:
        profit, gain, *others = figure.subplots(1, 2 + len(shares))
        _compare(profit, results, "profit")
        finish(profit, "Daily profit")
        _compare(gain, results, "profit", over_myopic=True)
        finish(gain, "Daily profit over Myopic", zero_line=True)
        for axes, (share, title) in zip(others, shares.items(), strict=True):
            _compare(axes, results, share)
            finish(axes, title, as_percent=True)


def boxes(results: Results) -> None:
    """The paper's figure 13."""
    levels, policies = list(results.study.cases), _policies(results)
    titles = {"profit": "Daily profit", "fulfilment": "Orders served"}
    with picture(results, "", (10, 4), f"{_TRAINED} Each box holds the test days.") as figure:
        for axes, (name, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
            for position, policy in enumerate(policies):
                axes.boxplot(
                    [results.daily(name, level, policy).ravel() for level in levels],
                    positions=side_by_side(len(levels), position, len(policies)),
                    widths=0.16,
                    patch_artist=True,
                    label=label(policy),
                    boxprops={"facecolor": colour(policy)},
                    medianprops={"color": "black"},
                    flierprops={"markersize": 3},
                )
            _name_levels(axes, results)
            finish(axes, title, as_percent=name == "fulfilment")


def periods(results: Results) -> None:
    """The paper's figure 14."""
    panels = product(
        {"profit": "Profit", "served": "Orders served"}.items(),
        {"peak": "in the peak", "off_peak": "off the peak"}.items(),
    )
    with picture(results, "periods", (9, 6.4), f"{_TRAINED} Bars are 95 % intervals.") as figure:
        for axes, ((name, title), (period, when)) in zip(
            figure.subplots(2, 2).flat, panels, strict=True
        ):
            _compare(axes, results, f"{period}_{name}")
            finish(axes, f"{title} {when}")


def drivers(results: Results) -> None:
    """The paper's figures 18 and 19."""
    policies = _policies(results)
    titles = {"utilisation": "Time on trips", "revenue_per_driver": "Daily revenue per driver"}
    caption = f"Sunday's drivers, by home city. {_TRAINED}"
    with picture(results, "drivers", (11, 3.8), caption) as figure:
        for axes, (name, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
            for position, policy in enumerate(policies):
                homes = results.rows("homes", results.runs("sunday", policy)[0], name)
                places = side_by_side(len(homes), position, len(policies))
                axes.bar(places, homes[name], 0.14, color=colour(policy), label=label(policy))
                axes.set_xticks(range(len(homes)), homes["home"])
            finish(axes, title, as_percent=name == "utilisation")


def _policies(results: Results) -> list[str]:
    return list(dict.fromkeys(run.policy for run in results.study.runs))


def _compare(axes: Axes, results: Results, figure: str, over_myopic: bool = False) -> None:
    levels, policies = list(results.study.cases), _policies(results)
    is_scale = results.study.name not in ("three_city", "weekdays")
    values = results.gain if over_myopic else results.daily
    for position, policy in enumerate(policies):
        if not (over_myopic and policy == "myopic"):
            places = side_by_side(len(levels), position, len(policies))
            tables = [values(figure, level, policy) for level in levels]
            plot_means(axes, range(len(levels)) if is_scale else places, tables, policy, is_scale)
    _name_levels(axes, results)


def _name_levels(axes: Axes, results: Results) -> None:
    names = [level[:3].capitalize() for level in results.study.cases]
    axes.set_xticks(range(len(names)), names)
    axes.set_xlabel(_LEVELS[results.study.name])
