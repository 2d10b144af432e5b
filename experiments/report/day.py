"""The page of one day."""

from pathlib import Path

import pandas as pd

from experiments.audit import audit_day
from experiments.audit.log import Log
from experiments.audit.reading import read_log
from experiments.report import breakdowns
from experiments.report.blocks import Note, Page, Section, Tile, Tiles
from experiments.report.replay import replay
from experiments.report.wording import FIGURES, assumptions, counted, figure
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
    "The log passed its audit of windows, seats, speeds, rest and money. One day has no "
    "intervals: to compare policies, use intercity evaluate."
)
_MAP = "Drag the slider or press Play. In brackets: the vehicles at a city's depot."


def day_page(folder: Path) -> Page:
    if violations := audit_day(folder):
        _, where, message = violations[0]
        raise InputError(
            f"{folder} fails its audit, so its figures cannot be trusted: {where}: {message}; "
            f"`intercity audit` lists {counted(len(violations), 'violation')}"
        )
    log, _ = read_log(folder)
    scenario, summary = load_scenario(folder / "scenario.toml"), log.summary
    figures = Figures(as_day_log(log, scenario))
    policy = str(summary.get("policy", "an unnamed policy"))
    day = f"{summary['date']}, replayed from a trip file" if "date" in summary else "A sampled day"
    sections = [
        Section("Result", "", [_headline(summary), Note(_AUDITED)]),
        Section("The day on the map", _MAP, [replay(log, scenario)]),
        breakdowns.timelines(scenario, {policy: figures.timeline()}),
        breakdowns.drivers({policy: figures.by_home()}),
        breakdowns.lines({policy: figures.by_line()}),
        assumptions(
            scenario, summary["matching"], summary["seed"], trip_file=summary.get("trip_file")
        ),
    ]
    return Page("One day", scenario, f"{day}, dispatched by {policy}.", sections)


def _headline(summary: dict[str, float]) -> Tiles:
    shown = {name: figure(name, summary[name]) for name in FIGURES}
    notes = {
        "profit": "{revenue} in fares, less {cost} for driving and {penalty} in penalties",
        "fulfilment": "{served} of {orders} orders served",
        "utilisation": f"{counted(int(summary['vehicles']), 'vehicle')} drove {{km}} km",
        "occupancy": "of the seats on {trips} trips",
        "wait_minutes": "and a ride of {detour} times the direct drive",
        "revenue_per_driver": "in fares",
    }
    return Tiles([Tile(FIGURES[n][0], shown[n], note.format(**shown)) for n, note in notes.items()])


def as_day_log(log: Log, scenario: Scenario) -> DayLog:
    """From the audit's rows, so that a log that it can read also gets a page."""
    tables = []
    for name, listed in _COLUMNS.items():
        table = pd.DataFrame([vars(row) for row in log.tables[name]], columns=listed.split())
        tables.append(table.astype({column: _TYPES.get(column, float) for column in table}))
    return DayLog(scenario, log.summary["seed"], log.summary["matching"], *tables)
