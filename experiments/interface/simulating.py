"""`simulate`: one day of one policy, in full."""

from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from agents.policy import load_policy, policy_name
from experiments.evaluation.lineup import check_rules
from experiments.evaluation.one_day import fault_warning, play_day
from experiments.evaluation.tables import PrintsAsTable, played_on
from experiments.interface import playing
from experiments.interface.arguments import MOST_SEED, Folder, check_folder_is_free, whole
from experiments.interface.console import messages
from intercity_env.daylog.figures import OF_BOOKINGS, Figures
from intercity_env.daylog.folder import write_day_log
from intercity_env.daylog.log import INSTANT, DayLog
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.loading import ScenarioSource
from intercity_env.simulation.world import World
from intercity_env.trips.options import TableSource

_FORMATS = {
    **dict.fromkeys(("fulfilment", "utilisation", "occupancy", "on_time"), ".1%"),
    "wait_minutes": ",.1f",
    "detour": ",.2f",
}


class Simulation(PrintsAsTable):
    """A day's figures as `summary`, and each table of its log under the name of its file."""

    def __init__(self, log: DayLog, notes: dict[str, Any]) -> None:
        self._log, self._notes = log, notes
        figures = Figures(log)
        self._summary = figures.summary()
        self.orders, self.stops, self.vehicles = log.orders, log.stops, log.vehicles
        self.by_line, self.by_horizon = figures.by_line(), figures.by_horizon()
        self.by_home, self.by_driver = figures.by_home(), figures.by_driver()
        self.timeline = figures.timeline()

    @cached_property
    def summary(self) -> pd.Series:
        return pd.Series(self._summary, name=self._notes["policy"])

    def to_dict(self) -> dict[str, Any]:
        log = self._log
        return {**self._notes, "seed": log.seed, "matching": log.matching, **self._summary}

    def caption(self) -> str:
        return played_on(f"One day, seed {self._log.seed}", self._log.matching, False)

    def table(self) -> tuple[list[str], list[list[str]]]:
        unmoved = [*OF_BOOKINGS] * (self._log.matching != INSTANT)
        unmoved += ["shift_cost"] * (not self._summary["shift_cost"])
        rows = [
            [name, format(value, _FORMATS.get(name, ",.0f"))]
            for name, value in self._summary.items()
            if name not in unmoved
        ]
        return [self._notes["scenario"], self._notes["policy"]], rows


def simulate(
    scenario: ScenarioSource,
    policy: Any = "myopic",
    *,
    seed: int = 0,
    matching: str = "online",
    changes: Changes | None = None,
    orders: "TableSource | None" = None,
    out: Folder | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Simulation:
    """Play one day: the first that `evaluate` plays with this seed.

    The result has the day's figures as `summary`, and its log as the DataFrames `orders`, `stops`
    and `vehicles`. docs/python.md has the rest.
    """
    options = playing.read_options(orders, reading)
    seed = whole("seed", seed, 0, MOST_SEED)
    check_folder_is_free(out, overwrite)
    settings = playing.described_scenario(scenario, changes)
    trips = playing.trips_to_replay(settings, orders, options)
    notes: dict[str, Any] = {"scenario": settings.name, "policy": policy_name(policy)}
    if trips is not None:
        notes |= {"date": str(trips.dates[0]), "trip_file": trips.account}
        if len(trips.dates) > 1:
            messages.print(f"Replaying {trips.dates[0]}, the first of {len(trips.dates)} dates.")
    loaded = load_policy(policy)
    check_rules(settings, [(notes["policy"], loaded)], matching)
    day = play_day(World(settings), loaded, seed, 0, matching, trips)
    if day.faults:
        notes["dispatcher_faults"] = len(day.faults)
        messages.print(fault_warning(notes["policy"], len(day.faults), day.faults[0]))
    playing.warn_of_slot_limit(notes["policy"], day.figures.get("departures_without_slot", 0))
    if out is not None:
        write_day_log(Path(out), day.log, notes)
        messages.print(f"Wrote the day log to {out}")
    return Simulation(day.log, notes)
