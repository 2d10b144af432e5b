"""Departures and orders through the day, on the line with the highest peak."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from experiments.studies.catalogue import LEARNERS, NO_SCORER, PRESETS
from experiments.studies.figures.style import finish, label, picture
from experiments.studies.results import Results
from intercity_env.scenario import Scenario
from intercity_env.scenario.settings import City

_HORIZONS_PER_BAR = 2
_PER_BAR = {"departures": "sum", "served": "sum", "lost": "sum", "waiting": "last"}


def departures(results: Results) -> None:
    """The paper's figure 8."""
    for preset in PRESETS:
        caption = f"two_city, preset {preset}: means over the test days and training seeds."
        with picture(results, f"departures-{preset}", (13, 5.4), caption) as figure:
            _columns(figure, results, "two_city", (*LEARNERS, "myopic"), preset)


def surge(results: Results) -> None:
    """The paper's figure 20."""
    for day in ("friday", "sunday"):
        caption = f"xiamen_{day}: means over the test days. Learners: preset tuned, one seed."
        with picture(results, day, (12, 5.4), caption) as figure:
            _columns(figure, results, day, ("myopic", "planner", "mfun", "guided"), "tuned")


def overview(results: Results) -> None:
    """The README's picture: the cluster, and Friday's busiest line before and after learning."""
    level = "xiamen_friday"
    scenario = results.study.cases[level].load()
    caption = "Friday's rush out of Xiamen. MFuN: preset no_scorer, the mean of its training seeds."
    with picture(results, "overview", (10, 3.3), caption) as figure:
        region, *panels = figure.subplots(1, 3)
        panels[1].sharey(panels[0])
        for axes, policy in zip(panels, ("myopic", "mfun"), strict=True):
            line, table = next(iter(_lines(results, level, policy, NO_SCORER).items()))
            _orders(axes, table, scenario)
            finish(axes, f"{label(policy)}: orders on {line}")
        _map(region, scenario, line)


def _columns(
    figure: Figure, results: Results, level: str, policies: Sequence[str], preset: str
) -> None:
    scenario = results.study.cases[level].load()
    grid = figure.subplots(2, len(policies), sharex=True, sharey="row")
    for (above, below), policy in zip(grid.T, policies, strict=True):
        lines = _lines(results, level, policy, preset)
        for (line, table), style in zip(lines.items(), ("-", "--"), strict=False):
            above.plot(table["departures"], style, color="0.15", label=f"departures {line}")
        finish(above, label(policy))
        line, table = next(iter(lines.items()))
        _orders(below, table, scenario)
        finish(below, f"orders on {line}")
    grid[0, 0].set_ylim(bottom=0)


def _lines(results: Results, level: str, policy: str, preset: str) -> dict[str, pd.DataFrame]:
    """Per line, the peak's first: a row for each bar, indexed by the hour at its middle."""
    day = results.study.cases[level].load().day
    runs = results.runs(level, policy, preset)
    rows = pd.concat([results.rows("timeline", run, *_PER_BAR) for run in runs])
    lines = {}
    for line, own in rows.groupby("line", sort=False):
        horizons = own.groupby("horizon").mean(numeric_only=True)
        bars = horizons.groupby(horizons.index // _HORIZONS_PER_BAR).agg(_PER_BAR)
        lines[str(line)] = bars.set_axis(
            day.start_hour + (bars.index + 0.5) * _HORIZONS_PER_BAR * day.horizon_minutes / 60
        )
    return lines


def _orders(axes: Axes, table: pd.DataFrame, scenario: Scenario) -> None:
    minutes = _HORIZONS_PER_BAR * scenario.day.horizon_minutes
    bottom = np.zeros(len(table))
    for name, shade in (("served", "#0072b2"), ("lost", "#d55e00")):
        axes.bar(table.index, table[name], 0.85 * minutes / 60, bottom, color=shade, label=name)
        bottom += table[name].to_numpy()
    axes.plot(table["waiting"], color="0.55", linewidth=1, label="still waiting")
    axes.set_xlabel(f"hour, in bars of {minutes:g} minutes")


def _map(axes: Axes, scenario: Scenario, marked_line: str) -> None:
    cities = {city.name: city for city in scenario.cities}
    for line in scenario.lines:
        ends = cities[line.origin], cities[line.destination]
        is_marked = line.name == marked_line
        axes.plot(
            [city.x for city in ends],
            [city.y for city in ends],
            color="0.1" if is_marked else "0.75",
            linewidth=2.5 if is_marked else 1,
            zorder=2 if is_marked else 1,
        )
    for city in cities.values():
        axes.add_patch(Circle((city.x, city.y), city.radius_km, color="#56b4e9", zorder=3))
        axes.annotate(city.name, (city.x, city.y), **_clear_of_lines(scenario, city))
    axes.set_title(f"{len(cities)} cities, {len(scenario.lines)} lines, {scenario.vehicles} vans")
    axes.set_aspect("equal")
    axes.set_axis_off()


def _clear_of_lines(scenario: Scenario, city: City) -> dict[str, Any]:
    """How to put a city's name on the side of it that lies farthest from every line."""
    centres = {other.name: complex(other.x, other.y) for other in scenario.cities}
    roads = np.array(
        [np.linspace(centres[line.origin], centres[line.destination]) for line in scenario.lines]
    )
    letters = np.ptp(roads.real) * np.linspace(0.1, 0.4, 7)  # about how far a name reaches

    def clearance(way: int) -> float:
        name = centres[city.name] + way * letters
        return np.abs(roads[..., None] - name).min()

    side = max((1, -1), key=clearance)
    align = "left" if side > 0 else "right"
    return {"xytext": (7 * side, 0), "textcoords": "offset points", "ha": align, "va": "center"}
