"""What the commands that play days share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.cli.output import messages
from intercity_env.scenario import Scenario, load_scenario

if TYPE_CHECKING:
    from intercity_env.trips.options import ReadOptions
    from intercity_env.trips.replay import TripDays

_DEFAULT_DAYS = 20


def load_inputs(
    source: str, changes: list[str] | None, orders: Path | None, reading: "ReadOptions"
) -> tuple[Scenario, "TripDays | None"]:
    scenario = load_scenario(source, changes)
    if scenario.description:
        messages.print(f"{scenario.name}: {scenario.description}")
    if orders is None:
        return scenario, None

    from intercity_env.trips.replay import load_trip_days

    trips = load_trip_days(orders, scenario, reading)
    for note in trips.notes:
        messages.print(note)
    return scenario, trips


def days_to_play(days: int | None, trips: "TripDays | None") -> int:
    if trips is None:
        return days or _DEFAULT_DAYS
    if days and days > len(trips.dates):
        messages.print(
            f"The file has {len(trips.dates)} date(s). They repeat, with what the file lacks drawn "
            "afresh, so the intervals leave out how demand varies from day to day."
        )
    return days or len(trips.dates)


@contextmanager
def running() -> Iterator[None]:
    """Keep what a user's policy prints out of the results on standard output."""
    with redirect_stdout(sys.stderr):
        yield


def warn_of_slot_limit(policy: str, refused_per_day: float) -> None:
    if refused_per_day:
        messages.print(
            f"{policy} was refused {refused_per_day:,.1f} departures a day for want of slots; "
            "to allow more, add --set 'cities.*.slots=N'."
        )
