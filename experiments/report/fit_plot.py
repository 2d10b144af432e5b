"""Fitted against observed demand, line by line."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from experiments.report.plotting import plotting
from intercity_env.arrays import Flags, Floats
from intercity_env.demand.forecast import bin_edges, orders_per_bin
from intercity_env.trips.fitting.fit import Fit
from intercity_env.trips.tally import counted

_MOST_LINES = 15


def plot_fit(fit: Fit, path: Path) -> None:
    scenario = fit.scenario
    expected = orders_per_bin(scenario)
    trips = np.bincount(fit.line, minlength=len(scenario.lines))
    lines = np.argsort(-trips, kind="stable")[: min(_MOST_LINES, np.count_nonzero(trips))]
    columns = min(4, math.ceil(math.sqrt(len(lines) + 1)))
    rows = math.ceil((len(lines) + 1) / columns)
    with plotting(path, size=(3.8 * columns, 2.3 * rows + 0.8)) as figure:
        panels = [figure.add_subplot(rows, columns, place + 1) for place in range(len(lines) + 1)]
        _draw(panels[0], fit, "All lines", np.full(len(fit.line), True), expected.sum(axis=0))
        for axes, number in zip(panels[1:], lines, strict=True):
            line = scenario.lines[number]
            title = f"{line.origin:.20} → {line.destination:.20}"
            _draw(axes, fit, title, fit.line == number, expected[number])
        some = f", the {len(lines)} busiest lines" if np.count_nonzero(trips) > len(lines) else ""
        figure.suptitle(
            f"{scenario.name:.40}: demand on {counted(len(fit.days.dates), 'day')}{some}"
        )
        figure.supylabel("Orders per hour")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)


def _draw(axes: Axes, fit: Fit, title: str, shown: Flags, expected: Floats) -> None:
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
    axes.set(xlim=(clock[0], clock[-1]), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 3, 4, 6, 10]))
    axes.xaxis.set_major_formatter(lambda hour, _: f"{hour % 24 // 1:02.0f}:{hour % 1 * 60:02.0f}")
