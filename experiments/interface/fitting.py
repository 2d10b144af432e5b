"""`fit`: from past trips to a scenario."""

import re
import sys
from typing import Any

from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.scenario.changes import Changes
from intercity_env.trips.fitting.fit import Fit, fit_scenario
from intercity_env.trips.options import ReadOptions, TableSource


def fit(
    trips: TableSource,
    cities: "TableSource | None" = None,
    *,
    name: str = "fitted",
    hours: str | None = None,
    changes: Changes | None = None,
    **reading: Any,
) -> Scenario:
    """The scenario of `trips` between `cities`, each a path or a DataFrame.

    `hours` is as in "4-24". `changes`, such as `{"fleet.seats": 8}`, hold while fitting. The other
    keywords are the reader's flags, as in `to_date="2022-06-23"`: see docs/trip-files.md. What was
    read, skipped and assumed is printed on standard error.
    """
    return fit_in_full(trips, cities, ReadOptions.of(**reading), name, hours, changes).scenario


def fit_in_full(
    trips: TableSource,
    cities: "TableSource | None",
    reading: ReadOptions,
    name: str,
    hours: str | None,
    changes: Changes | None,
) -> Fit:
    """`fit`, with the trips and the counts behind the scenario."""
    day = None if hours is None else _start_and_length(str(hours))
    fitted = fit_scenario(trips, cities, reading, name=name, hours=day, changes=changes or ())
    print(*fitted.notes, sep="\n", file=sys.stderr)
    return fitted


def _start_and_length(hours: str) -> tuple[float, float]:
    clock = r"\s*([01]?\d|2[0-4])(?::([0-5]\d))?\s*"
    found = re.fullmatch(f"{clock}-{clock}", hours)
    if found is None:
        raise InputError(f"--hours {hours} should read FROM-TO, as in 4-24 or 05:30-02:00")
    start, end = (int(found[group]) + int(found[group + 1] or 0) / 60 for group in (1, 3))
    return start % 24, (end - start) % 24 or 24.0
