"""What the functions that play days share."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import TYPE_CHECKING, Any

import pandas as pd

from agents.policy import Policy, load_policy, policy_name
from experiments.evaluation.many_days import Spread
from experiments.interface.arguments import MOST_DAYS, MOST_WORKERS, whole
from experiments.interface.console import messages, progress_bar
from intercity_env.errors import InputError
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.cautions import cautions
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.loading import ScenarioSource
from intercity_env.trips.options import ReadOptions, TableSource

if TYPE_CHECKING:
    from intercity_env.trips.replay import TripDays

_DEFAULT_DAYS = 20


def described_scenario(source: ScenarioSource, changes: Changes | None) -> Scenario:
    scenario = load_scenario(source, changes)
    if scenario.description:
        messages.print(f"{scenario.name}: {scenario.description}")
    return scenario


def read_options(orders: "TableSource | None", reading: dict[str, Any]) -> ReadOptions:
    """`reading` holds every keyword that the function itself does not know."""
    known = vars(ReadOptions())
    for name in reading.keys() - known.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    options = ReadOptions.of(**reading)
    if orders is None:
        for name in reading:
            value = getattr(options, name)
            if isinstance(value, pd.DataFrame) or value != known[name]:
                raise InputError(f"{name}= is about a trip file, and needs orders=")
    return options


def trips_to_replay(
    scenario: Scenario, orders: "TableSource | None", reading: ReadOptions
) -> "TripDays | None":
    """None for sampled days. Either way, it says what a user should know of the orders."""
    trips = None
    if orders is not None:
        from intercity_env.trips.replay import load_trip_days

        trips = load_trip_days(orders, scenario, reading)
    for note in trips.notes if trips else cautions(scenario):
        messages.print(note)
    return trips


def days_to_play(days: int | None, trips: "TripDays | None") -> int:
    if days is None:
        return len(trips.dates) if trips else _DEFAULT_DAYS
    days = whole("days", days, 1, MOST_DAYS)
    if trips and days > len(trips.dates):
        messages.print(
            f"The file has {len(trips.dates)} date(s). They repeat, with what the file lacks drawn "
            "afresh, so the intervals leave out how demand varies from day to day."
        )
    return days


def named_policies(given: Any) -> list[tuple[str, Policy]]:
    """From one policy, several, or a mapping from names to policies."""
    if isinstance(given, Mapping):
        named = [(str(name), source) for name, source in given.items()]
    else:
        is_several = isinstance(given, Iterable) and not isinstance(given, str)
        is_one = not is_several or callable(given) or hasattr(given, "act")
        named = _with_names([given] if is_one else list(given))
    if not named:
        raise InputError("no policy is given; name at least one, such as 'myopic'")
    return [(name, load_policy(source)) for name, source in named]


def _with_names(sources: list[Any]) -> list[tuple[str, Any]]:
    """Code whose name is taken gets a number, so two lambdas are `lambda` and `lambda 2`."""
    taken = {policy_name(source) for source in sources if isinstance(source, str | os.PathLike)}
    named = []
    for source in sources:
        name = stem = policy_name(source)
        numbers = count(2)
        while name in taken and not isinstance(source, str | os.PathLike):
            name = f"{stem} {next(numbers)}"
        taken.add(name)
        named.append((name, source))
    return named


@contextmanager
def spread_with_progress(
    description: str, total: int, workers: int | None, address: str | None
) -> Iterator[Spread]:
    if workers is not None:
        workers = whole("workers", workers, 0, MOST_WORKERS)
    with progress_bar(description, total) as advance:
        yield Spread(workers, address or None, advance, messages.print)


def refused_departures(days: pd.DataFrame) -> float:
    """Per day. Only days that have slots tell of them."""
    refused = days.get("departures_without_slot")
    return 0.0 if refused is None else float(refused.fillna(0).mean())


def warn_of_slot_limit(policy: str, refused_per_day: float) -> None:
    if refused_per_day:
        messages.print(
            f"{policy} was refused {refused_per_day:,.1f} departures a day for want of slots; "
            "to allow more, add --set 'cities.*.slots=N'."
        )
