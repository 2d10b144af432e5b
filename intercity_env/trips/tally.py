"""The account of a file's rows: each is used, or skipped for one named reason."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Ints

_EXAMPLES = 3


class Reason(StrEnum):
    """In the order of the checks; a row counts under the first that it fails."""

    too_many_cells = "more cells than the header"
    not_chosen = "left out by --where"
    not_a_trip = "not a trip"
    unknown_place = "no such city or zone"
    no_coordinates = "no coordinates"
    no_time = "no readable time"
    outside_cities = "outside all cities"
    within_city = "within one city"
    no_line = "on no line of the scenario"
    no_passengers = "no passengers"
    party_too_large = "party larger than a vehicle"
    outside_hours = "outside operating hours"
    outside_dates = "outside the chosen dates"
    stray_date = "stray date"


class Status(NamedTuple):
    """A column that says what became of each order."""

    header: str
    values: list[str]
    value_of: Ints  # per row

    def counts(self, rows: Flags | slice = slice(None)) -> dict[str, int]:
        counts = zip(self.values, np.bincount(self.value_of[rows]).tolist(), strict=False)
        return {value: count for value, count in counts if count}


class Tally:
    def __init__(self, file: str, row_numbers: Ints) -> None:
        self.file = file
        self.row_numbers = row_numbers
        self.kept: Flags = np.ones(len(row_numbers), dtype=bool)
        self.remarks: list[str] = []
        self.statuses: list[Status] = []
        self._skipped: dict[Reason, Ints] = {}

    @property
    def rows(self) -> int:
        return len(self.kept)

    @property
    def used(self) -> int:
        return int(self.kept.sum())

    @property
    def skipped(self) -> dict[str, int]:
        return {reason.value: len(rows) for reason, rows in self._skipped.items()}

    def skip(self, reason: Reason, failing: Flags) -> None:
        fresh = failing & self.kept
        if fresh.any():
            earlier = self._skipped.get(reason, self.row_numbers[:0])
            self._skipped[reason] = np.union1d(earlier, self.row_numbers[fresh])
            self.kept = self.kept & ~fresh

    def readmit(self, reason: Reason) -> None:
        """Use the rows that were skipped for `reason` after all."""
        self.kept = self.kept | np.isin(self.row_numbers, self._skipped.pop(reason, []))

    def remark_on(self, rows: Flags, remark: str) -> None:
        """Say `remark` of those `rows` that are still in use, if any."""
        numbers = self.row_numbers[rows & self.kept]
        if len(numbers):
            self.remarks.append(f"{counted(len(numbers), 'trip')} ({examples(numbers)}): {remark}")

    def account(self) -> list[str]:
        return [
            f"{self.file}: {counted(self.rows, 'row')}, {self.used:,} used",
            *(
                f"  {len(rows):,} skipped, {reason.value} ({examples(rows)})"
                for reason, rows in self._skipped.items()
            ),
            *map(self._describe, self.statuses),
        ]

    def _describe(self, status: Status) -> str:
        everywhere, in_use = status.counts(), status.counts(self.kept)
        text = f"The column {status.header!r} holds {with_counts(everywhere)}."
        if in_use and in_use != everywhere:
            text += f" Of the trips used: {with_counts(in_use)}."
        if len(in_use) > 1:
            text += f' All count as orders, unless you add --where "{status.header}!=VALUE".'
        return text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def examples(row_numbers: Ints) -> str:
    shown = ", ".join(map(str, row_numbers[:_EXAMPLES]))
    more = ", ..." if len(row_numbers) > _EXAMPLES else ""
    return f"row{'s' if len(row_numbers) > 1 else ''} {shown}{more}"


def with_counts(counts: Mapping[str, int], most: int = 12) -> str:
    """The commonest first."""
    values = sorted(counts, key=lambda value: (-counts[value], value))
    return some([f"{value[:60]!r} ({counts[value]:,})" for value in values], most)


def some(names: list[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
