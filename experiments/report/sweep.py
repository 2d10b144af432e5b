"""The page of a what-if sweep."""

from pathlib import Path

from experiments.evaluation.lineup import Lineup
from experiments.evaluation.records import went_wrong
from experiments.evaluation.sweep_results import FORMAT_VERSION, Sweep
from experiments.report import wording
from experiments.report.assumptions import assumptions
from experiments.report.blocks import Grid, Note, Page, Section, Table
from experiments.report.charts import (
    Chart,
    Dot,
    Series,
    ends_of,
    labelled_axis,
    number_axis,
    policy_colour,
    policy_legend,
)
from experiments.report.reading import check_days, in_order, read_record, read_rows
from experiments.report.wording import ALL_FIGURES, FIGURES, SHARE
from intercity_env.scenario import load_scenario

_DRAWN = ("profit", "fulfilment", "utilisation", "revenue_per_driver")


def read_sweep(folder: Path) -> Sweep:
    record, path = read_record(folder / "sweep.json", FORMAT_VERSION), folder / "days.csv"
    values, policies = record["values"], record["policies"]
    numbers = [*FIGURES, "vehicles"]
    days = read_rows(path, ["value", "policy"], ["day", *numbers], [*map(str, values), *policies])
    days["value"] = days["value"].map(_comparable)
    keys = [_comparable(str(value)) for value in values]
    days = in_order(path, days, value=keys, policy=policies, day=range(record["days"]))
    recorded = {(row["value"], row["policy"]): row["daily_profit"] for row in record["results"]}
    profits = [profit for v in values for policy in policies for profit in recorded[v, policy]]
    check_days(path, days, numbers, profits)
    scenario = load_scenario(folder / "scenario.toml")
    settings = {name: record[name] for name in ("key", "seed", "matching", "dates")}
    settings |= {"trip_file": record.get("trip_file"), "lineup": Lineup.from_record(record)}
    days = days.drop(columns="value")
    return Sweep(scenario, values=values, policies=policies, days=days, **settings)


def _comparable(value: str) -> str:
    """A spreadsheet may write 1.0 as 1, 0.5 as 0,5 and true as TRUE."""
    try:
        return repr(float(value.replace(",", ".")))
    except ValueError:
        return value.lower() if value.lower() in ("true", "false") else value


def sweep_page(folder: Path) -> Page:
    sweep = read_sweep(folder)
    cautions = [Note(text, "caution") for text in sweep.cautions()]
    cautions += wording.day_cautions(sweep.day_count, sweep.dates)
    for policy, days in sweep.days.groupby("policy", sort=False):
        cautions += wording.fault_cautions(str(policy), days.get("dispatcher_faults", 0))
    drawn = list(_DRAWN)
    if went_wrong(sweep.days):
        drawn += ["on_time", "abandoned" if sweep.days["abandoned"].any() else "late_minutes"]
    charts = Grid([_chart(sweep, name) for name in drawn])
    header, rows = sweep.table()
    header = [name if name == sweep.key else name[0].upper() + name[1:] for name in header]
    result = [Note(str(sweep.verdict), "verdict"), *cautions, policy_legend(sweep.policies), charts]
    sections = [
        Section("Result", "", result),
        Section("Figures", "Means per day. sweep.csv has more.", [Table(header, rows)]),
        assumptions(
            sweep.scenario,
            sweep.matching,
            sweep.seed,
            sweep.key,
            sweep.trip_file,
            has_dispatchers=bool(sweep.lineup.dispatchers),
        ),
    ]
    played = wording.days_played(sweep.day_count, sweep.dates)
    basis = f"{wording.counted(len(sweep.values), 'value')} of {sweep.key}, each on {played}."
    return Page("What if", sweep.scenario, basis, sections)


def _chart(sweep: Sweep, name: str) -> Chart:
    title, spec = ALL_FIGURES[name]
    series, dots = [], []
    for position, (policy, curve) in enumerate(sweep.curves.items()):
        colour, values = policy_colour(position), [point.estimate(name) for point in curve]
        series.append(Series(colour, "line", sweep.positions, [value.mean for value in values]))
        dots += [
            Dot(colour, x, y, f"{policy} at {value}: {y.format(spec)}")
            for x, y, value in zip(sweep.positions, values, sweep.values, strict=True)
        ]
    labels, axis_name = [str(value) for value in sweep.values], sweep.key
    if sweep.varies_fleet:
        labels = [f"{point.vehicles:,}" for point in sweep.curves[sweep.baseline]]
        axis_name = f"vehicles, by {sweep.key}"
    x = labelled_axis(list(zip(sweep.positions, labels, strict=True)), axis_name)
    y = number_axis(ends_of(dot.y for dot in dots), is_share=spec == SHARE)
    return Chart(title, x, y, series, dots)
