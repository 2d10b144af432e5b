"""The account of a file's rows: each is used, or skipped for one named reason."""

from enum import StrEnum

import numpy as np

from intercity_env.arrays import Flags, Ints

_EXAMPLES = 3


class Reason(StrEnum):
    """In the order of the checks; a row counts under the first that it fails."""

    too_many_cells = "more cells than the header"
    not_a_trip = "not a trip"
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


class Tally:
    def __init__(self, file: str, row_numbers: Ints) -> None:
        self.file = file
        self.row_numbers = row_numbers
        self.kept: Flags = np.ones(len(row_numbers), dtype=bool)
        self.remarks: list[str] = []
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
        ]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def examples(row_numbers: Ints) -> str:
    shown = ", ".join(map(str, row_numbers[:_EXAMPLES]))
    more = ", ..." if len(row_numbers) > _EXAMPLES else ""
    return f"row{'s' if len(row_numbers) > 1 else ''} {shown}{more}"


def some(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if names[8:] else "")
