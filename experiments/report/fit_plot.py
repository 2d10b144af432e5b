"""Fitted against observed demand and driving times, line by line."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from experiments.report.plotting import plotting
from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.demand.forecast import bin_edges, orders_per_bin
from intercity_env.travel.clocks import NO_LINE, slowdowns
from intercity_env.trips.fitting.fit import Fit
from intercity_env.trips.fitting.rush_hours import TimedTrips
from intercity_env.trips.tally import counted

_MOST_LINES = 15
_MOST_DOTS = 1_500


def plot_fit(fit: Fit, path: Path) -> None:
    trips = np.bincount(fit.line, minlength=len(fit.scenario.lines))
    lines = np.argsort(-trips, kind="stable")[: min(_MOST_LINES, np.count_nonzero(trips))]
    columns = min(4, math.ceil(math.sqrt(len(lines) + 1)))
    rows = [math.ceil((len(lines) + 1) / columns)] + [1] * bool(fit.rush_hours)
    heights = [2.3 * count + 0.8 for count in rows]
    with plotting(path, size=(3.8 * columns, sum(heights))) as figure:
        parts = figure.subfigures(len(rows), 1, squeeze=False, height_ratios=heights)[:, 0]
        panels = [parts[0].add_subplot(rows[0], columns, n + 1) for n in range(len(lines) + 1)]
        expected = orders_per_bin(fit.scenario)
        _draw_demand(panels[0], fit, "All lines", fit.line >= 0, expected.sum(axis=0))
        for axes, line in zip(panels[1:], lines, strict=True):
            _draw_demand(axes, fit, _title(fit, line), fit.line == line, expected[line])
        some = f", the {len(lines)} busiest lines" if np.count_nonzero(trips) > len(lines) else ""
        title = f"{fit.scenario.name:.40}: demand on {counted(len(fit.days.dates), 'day')}{some}"
        _label(parts[0], title, "Orders per hour")
        if fit.rush_hours:
            _plot_slowdowns(parts[1], fit, fit.rush_hours.trips, lines[: columns - 1])


def _plot_slowdowns(part: SubFigure, fit: Fit, trips: TimedTrips, lines: Ints) -> None:
    factors = slowdowns(fit.scenario)
    panels = part.subplots(1, len(lines) + 1, sharey=True)
    _draw_slowdown(panels[0], "All", trips, np.arange(len(trips.line)), factors[NO_LINE])
    for axes, line in zip(panels[1:], lines, strict=True):
        own = np.flatnonzero(trips.line == line)
        _draw_slowdown(axes, _title(fit, line), trips, own, factors[line])
    panels[0].set_ylim(0, max(2, 1.5 * factors[[NO_LINE, *lines]].max()))
    _label(part, "Driving time, over that at one speed", "Slowdown")


def _draw_slowdown(axes: Axes, title: str, trips: TimedTrips, rows: Ints, factors: Floats) -> None:
    shown = TimedTrips._make(column[rows[:: len(rows) // _MOST_DOTS + 1]] for column in trips)
    halfway = (shown.leaves + shown.minutes / 2) / 60 % 24
    axes.plot(halfway, shown.ratio, ".", color="0.55", markersize=2, label="A trip, at half way")
    axes.stairs(factors, range(25), baseline=None, color="tab:blue", zorder=3, label="Fitted")
    axes.set_title(f"{title} ({counted(len(rows), 'timed trip')})", fontsize=9)
    _show_hours(axes, 0, 24)


def _title(fit: Fit, number: int) -> str:
    line = fit.scenario.lines[number]
    return f"{line.origin:.20} → {line.destination:.20}"


def _label(part: SubFigure, title: str, unit: str) -> None:
    part.suptitle(title)
    part.supylabel(unit)
    part.legend(*part.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)


def _draw_demand(axes: Axes, fit: Fit, title: str, shown: Flags, expected: Floats) -> None:
    day = fit.scenario.day
    edges = bin_edges(fit.scenario)
    hours = np.append(np.arange(0, day.minutes, 60), day.minutes)
    days = np.arange(len(fit.days.dates) + 1)
    minutes = fit.days.trips.pickup_earliest
    counts = np.histogram2d(fit.days.day[shown], minutes[shown], [days, hours])[0]
    covered = fit.days.covers(hours)
    observed = np.where(covered | ~covered.any(axis=0), counts * 60 / np.diff(hours), np.nan)
    clock = day.start_hour + hours / 60
    if len(fit.days.dates) > 1:
        low, high = np.nanquantile(observed, [0.1, 0.9], axis=0)
        label = "Observed, 8 days in 10"
        axes.stairs(high, clock, baseline=low, fill=True, color="0.87", label=label)
    axes.stairs(
        expected * 60 / np.diff(edges),
        day.start_hour + edges / 60,
        baseline=None,
        color="tab:blue",
        linewidth=0.8,
        label=f"Fitted, per {fit.scenario.demand.bin_minutes:g} minutes",
    )
    middles = (clock[1:] + clock[:-1]) / 2
    axes.plot(
        middles, np.nanmean(observed, axis=0), "ko", markersize=3, label="Observed, hourly mean"
    )
    axes.set_title(f"{title} ({counted(int(shown.sum()), 'trip')})", fontsize=9)
    axes.set_ylim(0, None)
    _show_hours(axes, clock[0], clock[-1])


def _show_hours(axes: Axes, first: float, last: float) -> None:
    axes.set_xlim(first, last)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 3, 4, 6, 10]))
    axes.xaxis.set_major_formatter(lambda hour, _: f"{hour % 24 // 1:02.0f}:{hour % 1 * 60:02.0f}")
