"""The page of an evaluation."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.evaluation.comparison import FORMAT_VERSION
from experiments.evaluation.intervals import Estimate, estimate, measured
from experiments.evaluation.lineup import Lineup
from experiments.evaluation.records import went_wrong
from experiments.report import breakdowns, wording
from experiments.report.assumptions import assumptions
from experiments.report.blocks import Grid, Key, Note, Page, Section, Table, Tile, Tiles
from experiments.report.breakdowns import ByPolicy
from experiments.report.charts import (
    Chart,
    Dot,
    Series,
    bars,
    labelled_axis,
    number_axis,
    policy_colour,
    policy_legend,
)
from experiments.report.reading import check_days, in_order, read_record, read_rows
from experiments.report.refusals import refusals
from experiments.report.wording import ALL_FIGURES, FIGURES, GAIN, MONEY, PROMISE_FIGURES, SHARE
from intercity_env.daylog.figures import DRIVES_HOME, SHIFTS
from intercity_env.scenario import load_scenario

_HEADLINE = ("profit", "fulfilment", "utilisation", "wait_minutes")
_MOST_DAYS_DRAWN = 100


class SavedEvaluation:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.record = record = read_record(folder / "evaluation.json", FORMAT_VERSION)
        self.scenario = load_scenario(folder / "scenario.toml")
        self.policies = {entry["policy"]: entry for entry in record["policies"]}
        self.baseline: str = record["baseline"]
        self.lineup = Lineup.from_record(record)
        self.figures = [
            *FIGURES,
            *["shift_cost"] * bool(self.scenario.money.cost_per_shift),
            *(PROMISE_FIGURES if self.lineup.dispatchers else ()),
        ]
        self.days = self.table("days", self.figures, day=range(record["days"]))
        for policy, days in self.days.items():
            recorded = self.policies[policy]["daily_profit"]
            check_days(folder / "days.csv", days, self.figures, recorded)

    def table(self, name: str, figures: Sequence[str], **keys: Sequence[Any]) -> ByPolicy:
        path, names = self._folder / f"{name}.csv", [city.name for city in self.scenario.cities]
        texts = ["policy", *(key for key in keys if key in ("line", "home"))]
        numbers = [*(key for key in keys if key not in texts), *figures]
        rows = read_rows(path, texts, numbers, [*names, *self.policies])
        rows = in_order(path, rows, policy=list(self.policies), **keys)
        return {p: rows[rows["policy"] == p].reset_index(drop=True) for p in self.policies}

    def gain(self, policy: str, over: str) -> Estimate:
        return estimate(self.days[policy]["profit"] - self.days[over]["profit"])

    def mean(self, policy: str, figure: str) -> Estimate:
        return estimate(measured(self.days[policy])[figure].dropna())


def evaluation_page(folder: Path) -> Page:
    saved = SavedEvaluation(folder)
    record = saved.record
    days = wording.days_played(record["days"], record["dates"])
    basis = f"Every policy played {days}, with the same orders."
    sections = [
        result(saved),
        *details(saved),
        assumptions(
            saved.scenario,
            record["matching"],
            record["seed"],
            trip_file=record.get("trip_file"),
            has_dispatchers=bool(saved.lineup.dispatchers),
        ),
    ]
    return Page("Policies compared", saved.scenario, basis, sections)


def result(saved: SavedEvaluation) -> Section:
    record, lineup, names = saved.record, saved.lineup, list(saved.policies)
    best, *others = sorted(lineup.runnable(names), key=lambda p: -saved.mean(p, "profit").mean)
    verdict = f"{best} earns {saved.mean(best, 'profit').format(MONEY)} a day"
    if others:
        rivals = dict.fromkeys(p for p in (others[0], saved.baseline) if p in others)
        verdict += ": " + ", and ".join(saved.gain(best, p).lead(p) for p in rivals)
    tiles = []
    for name in [*_HEADLINE, *["on_time"] * went_wrong(saved.days[best])]:
        title, spec = ALL_FIGURES[name]
        mean, _, half_width = saved.mean(best, name).format(spec).partition(" ")
        tiles.append(Tile(title, mean, f"{half_width} with {best}"))
    if record.get("bound") is not None:
        note = "no policy can earn more on these days, even knowing every order"
        if lineup.dispatchers:
            note = f"for the paper's policies; it does not hold for {', '.join(lineup.dispatchers)}"
        tiles.append(Tile("Bound", format(record["bound"], MONEY), note))
    cautions = [Note(text, "caution") for text in lineup.cautions(names)]
    cautions += wording.day_cautions(record["days"], record["dates"])
    for policy, entry in saved.policies.items():
        cautions += wording.fault_cautions(policy, saved.days[policy].get("dispatcher_faults", 0))
        if refused := entry.get("departures_without_slot"):
            text = f"{policy} was refused {refused:,.1f} departures a day for want of slots."
            cautions.append(Note(text, "caution"))
    return Section("Result", "", [Note(f"{verdict}.", "verdict"), *cautions, Tiles(tiles)])


def details(saved: SavedEvaluation) -> list[Section]:
    scenario = saved.scenario
    lines = [line.name for line in scenario.lines]
    horizons, homes = range(scenario.day.horizons), [city.name for city in scenario.cities]
    dispatchers = saved.lineup.dispatchers
    counts = [*breakdowns.TIMELINE_FIGURES, *["refused"] * bool(dispatchers)]
    timeline = saved.table("timeline", counts, line=lines, horizon=horizons)
    by_home = saved.table("by_home", ["vehicles", *breakdowns.HOME_FIGURES], home=homes)
    lines += [DRIVES_HOME] * scenario.fleet.limit_shifts
    lines += [SHIFTS] * bool(scenario.money.cost_per_shift)
    by_line = saved.table("by_line", breakdowns.LINE_FIGURES, line=lines)
    text = "Here and below, figures are means per day."
    return [
        Section("Comparison", text, [*_profit_charts(saved), _comparison(saved)]),
        *refusals(scenario, {policy: timeline[policy] for policy in dispatchers}),
        breakdowns.timelines(scenario, timeline, dispatchers),
        breakdowns.drivers(by_home),
        breakdowns.lines(by_line),
    ]


def _comparison(saved: SavedEvaluation) -> Table:
    names, base = list(saved.policies), saved.baseline

    def cell(policy: str, name: str) -> str:
        if name in PROMISE_FIGURES and policy not in saved.lineup.dispatchers:
            return ""
        return saved.mean(policy, name).format(ALL_FIGURES[name][1])

    days = pd.concat(saved.days.values())
    moved = [name for name in saved.figures if name in FIGURES or days[name].any()]
    shown = [name for name in moved if name != "on_time" or went_wrong(days)]
    rows = [[ALL_FIGURES[name][0], *(cell(p, name) for p in names)] for name in shown]

    def recorded(title: str, key: str, spec: str, but: str | None = None) -> list[list[str]]:
        values = [None if p == but else entry.get(key) for p, entry in saved.policies.items()]
        cells = ["" if value is None else format(value, spec) for value in values]
        return [[title, *cells]] if any(cells) else []

    gains = ["" if policy == base else saved.gain(policy, base).format(GAIN) for policy in names]
    rows[1:1] = [
        *([[f"Gain over {base}", *gains]] if any(gains) else []),
        *recorded("Gain in per cent", "relative_gain", f"+{SHARE}", but=base),
        *recorded("Share of the bound", "share_of_bound", SHARE),
    ]
    return Table(["", *names], rows)


def _profit_charts(saved: SavedEvaluation) -> list[Any]:
    names, base = list(saved.policies), saved.baseline
    profits = {policy: {policy: saved.mean(policy, "profit")} for policy in names}
    gains = {policy: {policy: saved.gain(policy, base)} for policy in names if policy != base}
    charts = [bars("Daily profit", profits, names, MONEY)]
    if gains:
        charts.append(bars(f"Gain over {base}", gains, names, GAIN))
    if saved.record["days"] == 1:
        return [Grid(charts)]
    bound = saved.record.get("daily_bound") or []
    label = "bound of the paper's policies" if saved.lineup.dispatchers else "bound"
    legend = policy_legend(names, *[Key(label, "reference", "dashed")] * bool(bound))
    return [Grid(charts), legend, _day_by_day(saved, bound[:_MOST_DAYS_DRAWN])]


def _day_by_day(saved: SavedEvaluation, bound: list[float]) -> Chart:
    profits = pd.DataFrame({policy: own["profit"] for policy, own in saved.days.items()})
    profits = profits.head(_MOST_DAYS_DRAWN)
    days = range(1, len(profits) + 1)
    labels = [date[5:] for date in saved.record["dates"] or []] or [str(day) for day in days]
    series = [Series("reference", "dashed", days, bound)] if bound else []
    dots = []
    for position, policy in enumerate(profits):
        colour = policy_colour(position)
        series.append(Series(colour, "faint", days, profits[policy].tolist()))
        dots += [
            Dot(colour, day, Estimate(profit, None), f"{policy}, day {label}: {profit:{MONEY}}")
            for day, label, profit in zip(days, labels, profits[policy], strict=False)
        ]
    title = "Profit, day by day" + f" (the first {len(days)})" * (len(days) < saved.record["days"])
    x = labelled_axis(list(zip(days, labels, strict=False)), "day")
    return Chart(title, x, number_axis([*profits.to_numpy().ravel(), *bound]), series, dots)
