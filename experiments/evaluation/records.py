"""What the records of evaluations and sweeps share."""

from itertools import cycle, islice
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from intercity_env.trips.replay import TripDays


def dates_played(trips: "TripDays | None", days: int) -> list[str] | None:
    return [str(date) for date in islice(cycle(trips.dates), days)] if trips else None


def went_wrong(days: "pd.DataFrame") -> bool:
    """Whether a promise was broken on any of these days. The first release did not count that."""
    return bool(days.filter(["late_minutes", "abandoned"]).any(axis=None))


def flat(record: dict[str, Any]) -> dict[str, Any]:
    """A result as a row of a table: each interval becomes `_low` and `_high`."""
    row: dict[str, Any] = {}
    for name, value in record.items():
        if name.endswith("_interval"):
            ends = (name.replace("interval", end) for end in ("low", "high"))
            row |= dict(zip(ends, value or (None, None), strict=True))
        elif name != "daily_profit":
            row[name] = value
    return row
