"""The sections that a day and an evaluation share. Each takes a table per policy."""

import math
from collections.abc import Collection
from typing import Any

import pandas as pd

from experiments.evaluation.intervals import Estimate
from experiments.report.blocks import Fold, Grid, Key, Legend, Note, Section, Table
from experiments.report.charts import (
    Axis,
    Chart,
    Hint,
    Series,
    bars,
    clock_axis,
    number_axis,
    policy_legend,
)
from experiments.report.wording import FIGURES, clock, counted, figure
from intercity_env.scenario import Scenario

ByPolicy = dict[str, pd.DataFrame]

TIMELINE_FIGURES = ("departures", "served", "waiting", "lost")
HOME_FIGURES = ("utilisation", "revenue_per_driver")
LINE_FIGURES = ("profit", "orders", "fulfilment", "trips", "occupancy", "wait_minutes", "detour")

_TIMELINE_KEYS = (
    Key("orders served", "served", "columns"),
    Key("orders lost (stacked)", "lost", "columns"),
    Key("orders waiting (behind)", "waiting", "area"),
    Key("vehicles sent (lower strip)", "departures", "columns"),
)
_MOST_LINES_DRAWN = 24
_CHARTS_UNFOLDED = 6


def timelines(scenario: Scenario, tables: ByPolicy, dispatchers: Collection[str]) -> Section:
    """The paper's figures 8 and 20."""
    everything = pd.concat(tables.values())
    everything["closed"] = everything["served"] + everything["lost"]
    totals = everything.groupby("line", sort=False)[["closed", "departures"]].sum() / len(tables)
    busiest = totals[totals.any(axis=1)]["closed"].sort_values(ascending=False, kind="stable")
    charts: dict[str, list[Chart]] = {}
    for line, orders in busiest.head(_MOST_LINES_DRAWN).items():
        title = f"{line}, {counted(round(orders), 'order')}"
        highest = everything[everything["line"] == line].max()
        charts[title] = [
            _timeline(scenario, policy, table[table["line"] == line], highest)
            for policy, table in tables.items()
        ]

    some_wait = any(policy not in dispatchers for policy in tables)
    keys = [key for key in _TIMELINE_KEYS if some_wait or key.colour != "waiting"]
    blocks: list[Any] = [Legend(keys)]
    if len(tables) > 1:
        for position, (title, own) in enumerate(charts.items()):
            blocks.append(Fold(title, [Grid(own)], position * len(own) < _CHARTS_UNFOLDED))
    else:
        alone = [own[0]._replace(title=title) for title, own in charts.items()]
        blocks.append(Grid(alone[:_CHARTS_UNFOLDED]))
        if quieter := alone[_CHARTS_UNFOLDED:]:
            blocks.append(Fold(counted(len(quieter), "quieter line"), [Grid(quieter)]))
    if len(charts) < len(totals):
        blocks.append(Note(f"timeline.csv has all {len(totals):,} lines."))
    text = f"Per {scenario.day.horizon_minutes:g} minutes, the busiest line first."
    if some_wait:
        text += (
            " An order counts as served when it is matched, and as waiting from its booking until "
            "then. Those still waiting when the day ends are lost."
        )
    if dispatchers:
        text += (
            f" With {', '.join(dispatchers)} nobody waits for an answer, and an order counts where "
            "its pickup window opens. Cancellations and no-shows are left out."
        )
    return Section("Departures and orders", text, blocks)


def _timeline(scenario: Scenario, title: str, rows: pd.DataFrame, highest: pd.Series) -> Chart:
    """`highest` holds the peaks over all policies, so that their charts share a scale."""
    width, x = scenario.day.horizon_minutes, clock_axis(scenario, scenario.day.minutes)
    starts = (rows["horizon"] * width).tolist()
    middles = [start + width / 2 for start in starts]
    counts = {name: rows[name].tolist() for name in TIMELINE_FIGURES}
    hints = []
    for at, start in enumerate(starts):
        listed = ", ".join(f"{name} {round(own[at], 1):g}" for name, own in counts.items())
        hints.append(Hint(start, start + width, f"{clock(scenario, start)}: {listed}"))
    orders = [
        *[Series("waiting", "area", middles, counts["waiting"])] * any(counts["waiting"]),
        # Drawn behind the served orders, so that the lost ones show on top of them.
        Series("lost", "columns", middles, (rows["served"] + rows["lost"]).tolist()),
        Series("served", "columns", middles, counts["served"]),
    ]
    most_sent = max(math.ceil(highest["departures"]), 1)
    sent = Axis(0, most_sent, [(0, "0"), (most_sent, str(most_sent))])
    strip = Chart("", x, sent, [Series("departures", "columns", middles, counts["departures"])])
    y = number_axis([0, 1, highest["closed"], highest["waiting"]], whole=True)
    return Chart(title, x, y, orders, hints=hints, strip=strip)


def drivers(tables: ByPolicy) -> Section:
    """The paper's figures 18 and 19."""
    charts = []
    for name in HOME_FIGURES:
        groups: dict[str, dict[str, Estimate]] = {}
        for policy, table in tables.items():
            for row in table[table["vehicles"] > 0].fillna(0).to_dict("records"):
                label = f"{row['home']} ({row['vehicles']:,.0f})"
                groups.setdefault(label, {})[policy] = Estimate(row[name], None)
        title, spec = FIGURES[name]
        charts.append(bars(title, groups, list(tables), spec))
    legend = [policy_legend(tables)] if len(tables) > 1 else []
    text = "By the city where a driver's shift starts, with its number of vehicles."
    return Section("Drivers", text, [*legend, Grid(charts)])


def lines(tables: ByPolicy) -> Section:
    several = len(tables) > 1
    by_policy = {policy: table.to_dict("records") for policy, table in tables.items()}
    rows = [
        [row["line"], *[policy] * several, *(figure(name, row[name]) for name in LINE_FIGURES)]
        for same_line in zip(*by_policy.values(), strict=True)
        for policy, row in zip(by_policy, same_line, strict=True)
    ]
    header = ["Line", *["Policy"] * several, *(FIGURES[name][0] for name in LINE_FIGURES)]
    text = (
        "An empty trip is charged to the line that it runs on, so a line that brings vehicles "
        "back may show a loss and still be needed."
    )
    return Section("Lines", text, [Table(header, rows, 1 + several)])
