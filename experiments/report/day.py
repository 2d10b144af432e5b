"""The page of one day."""

from pathlib import Path

import pandas as pd

from experiments.audit import audit_with_scope
from experiments.audit.log import Log
from experiments.audit.reading import read_log
from experiments.report import breakdowns
from experiments.report.assumptions import assumptions
from experiments.report.blocks import Note, Page, Section, Tile, Tiles
from experiments.report.refusals import refusals
from experiments.report.replay import replay
from experiments.report.vans import vans
from experiments.report.wording import ALL_FIGURES, counted, fault_cautions, figure
from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import DayLog
from intercity_env.errors import InputError
from intercity_env.scenario import Scenario, load_scenario

_COLUMNS = {
    "orders.csv": "order origin destination passengers fare booked pickup_earliest pickup_latest "
    "dropoff_latest pickup_x pickup_y dropoff_x dropoff_y status matched accepted promised_latest",
    "stops.csv": "vehicle trip kind order x y arrive depart km origin destination",
    "vehicles.csv": "vehicle home shift_start shift_end out_of_service",
}
_TYPES = {
    **dict.fromkeys(("origin", "destination", "status", "kind", "home"), object),
    **dict.fromkeys(("passengers", "vehicle", "trip"), int),
}
_AUDITED = (
    "The audit found no violations of {}. One day has no intervals: to compare policies, use "
    "intercity evaluate."
)
_COUNTS = ("refused", "abandoned", "cancelled", "no_shows")
_MAP = "Drag the slider or press Play. In brackets: the vehicles at a city's depot."


def day_page(folder: Path) -> Page:
    violations, scope = audit_with_scope(folder)
    if violations:
        _, where, message = violations[0]
        raise InputError(
            f"{folder} fails its audit, so its figures cannot be trusted: {where}: {message}; "
            f"`intercity audit` lists {counted(len(violations), 'violation')}"
        )
    log, _ = read_log(folder)
    scenario, summary = load_scenario(folder / "scenario.toml"), log.summary
    figures = Figures(as_day_log(log, scenario))
    policy = str(summary.get("policy", "an unnamed policy"))
    timeline = {policy: figures.timeline()}
    of_dispatcher = timeline if log.is_instant else {}
    result = [
        *fault_cautions(policy, summary.get("dispatcher_faults", 0)),
        *_headline(figures.summary(), log.is_instant),
        Note(_AUDITED.format(scope)),
    ]
    sections = [
        Section("Result", "", result),
        Section("The day on the map", _MAP, [replay(log, scenario)]),
        vans(log, scenario),
        *refusals(scenario, of_dispatcher),
        breakdowns.timelines(scenario, timeline, of_dispatcher),
        breakdowns.drivers({policy: figures.by_home()}),
        breakdowns.lines({policy: figures.by_line()}),
        assumptions(
            scenario, summary["matching"], summary["seed"], trip_file=summary.get("trip_file")
        ),
    ]
    return Page("One day", scenario, f"{_origin(log)}, dispatched by {policy}.", sections)


def _origin(log: Log) -> str:
    if "date" not in log.summary:
        return "A sampled day"
    how = "as the service ran it" if log.is_live else "replayed from a trip file"
    return f"{log.summary['date']}, {how}"


def _headline(summary: dict[str, float], is_instant: bool) -> list[Tiles]:
    shown = {name: figure(name, summary[name]) for name in ALL_FIGURES}
    shown |= {name: f"{summary[name]:,}" for name in _COUNTS}
    costs = "{cost} for driving" + ", {shift_cost} for shifts" * bool(summary["shift_cost"])
    notes = {
        "profit": f"{{revenue}} in fares, less {costs} and {{penalty}} in penalties",
        "fulfilment": "{served} of {orders} orders served",
        "utilisation": f"{counted(int(summary['vehicles']), 'vehicle')} drove {{km}} km",
        "occupancy": "of the seats on {trips} trips",
        "wait_minutes": "and a ride of {detour} times the direct drive",
        "revenue_per_driver": "in fares",
    }
    promises = {
        "refused": "bookings, as they were made",
        "on_time": "of the pickups; {late_minutes} passenger-minutes late in all",
        "abandoned": "accepted, and then not served",
        "cancelled": "by their riders",
        "no_shows": "riders who were not at the door",
    }
    return [
        Tiles([Tile(ALL_FIGURES[n][0], shown[n], note.format(**shown)) for n, note in own.items()])
        for own in [notes, *[promises] * is_instant]
    ]


def as_day_log(log: Log, scenario: Scenario) -> DayLog:
    """From the audit's rows, so that a log that it can read also gets a page."""
    tables = []
    for name, listed in _COLUMNS.items():
        table = pd.DataFrame([vars(row) for row in log.tables[name]], columns=listed.split())
        tables.append(table.astype({column: _TYPES.get(column, float) for column in table}))
    return DayLog(scenario, log.summary["seed"], log.summary["matching"], *tables)
