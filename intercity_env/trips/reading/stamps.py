"""One column of dates and times, taken apart."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.trips.reading.clocks import cut_clocks
from intercity_env.trips.reading.dates import Context, read_context
from intercity_env.trips.reading.numbers import plain_numbers, tidy

DAY = 86_400
_SPREADSHEET_1970 = 25_569


class Stamps(NamedTuple):
    """Per cell, with NaN for what it does not say."""

    contexts: list[Context]
    context_of: Ints  # -1 where the cell is a number
    counted_day: Floats  # days since 1970, where the cell is a number
    seconds: Floats  # since midnight
    offset: Floats  # minutes ahead of UTC
    is_unix: Flags

    def days(self, order: str) -> Floats:
        """Days since 1970: NaN where there is no date, and infinite where it is unreadable."""
        days = [
            context.dates.get("any", context.dates.get(order, np.inf))
            if context.dates or not context.is_readable
            else np.nan
            for context in self.contexts
        ]
        return np.where(
            self.context_of < 0, self.counted_day, np.array([*days, np.nan])[self.context_of]
        )


def read_stamps(cells: pa.ChunkedArray, has_date_column: bool = False) -> Stamps:
    day, seconds, is_unix = _from_numbers(plain_numbers(cells), has_date_column)
    offset = np.where(is_unix, 0.0, np.nan)
    is_text = np.isnan(day) & np.isnan(seconds)
    context_of = np.full(len(day), -1)
    contexts, context_of[is_text], seconds[is_text] = _from_text(cells.filter(is_text))
    offsets = np.array([context.offset for context in contexts], dtype=float)
    offset[is_text] = offsets[context_of[is_text]]
    return Stamps(contexts, context_of, day, seconds, offset, is_unix)


def _from_numbers(numbers: Floats, has_date_column: bool) -> tuple[Floats, Floats, Flags]:
    """Spreadsheet dates and Unix time from 1982 on, which lie in ranges of their own."""
    day, seconds = np.full((2, len(numbers)), np.nan)
    is_unix = np.zeros(len(numbers), dtype=bool)
    given = numbers[~np.isnan(numbers)]
    if has_date_column and len(given) and given.max() < 240_000 and not (given % 1).any():
        # 1533 or 153326, from which a spreadsheet has taken any leading zeros.
        hhmmss = numbers * (100 if given.max() < 2400 else 1)
        hour, minute, second = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
        if given.max() > 24:
            seconds = _seconds(hour, minute, second)
        return day, seconds, is_unix
    is_serial = (numbers > 30_000) & (numbers < 80_000)
    since_1970 = np.where(is_serial, np.round((numbers - _SPREADSHEET_1970) * DAY), np.nan)
    for per_second in (1, 1e3, 1e6, 1e9):
        in_range = (numbers > 4e8 * per_second) & (numbers < 4e9 * per_second)
        since_1970[in_range] = np.floor(numbers[in_range] / per_second)
        is_unix |= in_range
    day, seconds = np.divmod(since_1970, DAY)
    if not (numbers[is_serial] % 1).any():
        seconds[is_serial] = np.nan
    is_fraction = (numbers >= 0) & (numbers < 1)
    seconds[is_fraction] = np.round(numbers[is_fraction] * DAY)
    return day, seconds, is_unix


def _from_text(cells: pa.ChunkedArray) -> tuple[list[Context], Ints, Floats]:
    hour, minute, second, surroundings, context_of = cut_clocks(cells)
    contexts = [read_context(tidy(before), tidy(after)) for before, after in surroundings]
    half = np.array([context.half for context in contexts], dtype="U4")[context_of]
    hour[(half == "am") & (hour == 12)] = 0
    hour[((half == "pm") & (hour < 12)) | ((half == "noon") & (hour < 6))] += 12
    return contexts, context_of, _seconds(hour, minute, second)


def _seconds(hour: Floats, minute: Floats, second: Floats) -> Floats:
    """Infinite where there is no such time."""
    seconds = 3600 * hour + 60 * minute + second
    return np.where((seconds > DAY) | (minute > 59) | (second > 60) | (hour < 0), np.inf, seconds)
