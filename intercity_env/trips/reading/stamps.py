"""One column of dates and times, taken apart.

A million cells hold few different dates. So the time of day is cut out of every cell at once,
and only the different remainders are read one by one.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.trips.reading.dates import Context, read_context
from intercity_env.trips.reading.numbers import distinct, matching, plain_numbers, tidy

DAY = 86_400
_SPREADSHEET_1970 = 25_569
_CLOCK = (
    r"^(?P<before>|.*?\D)(?P<hour>\d\d?):(?P<minute>\d\d?)"
    r"(?::(?P<second>\d\d?(?:[.,]\d+)?))?(?P<after>\D.*|)$"
)
# Other ways to write a time of day, and how to put colons in them.
_RESPELLINGS = (
    (r"(\d) ?[时点時] ?(\d\d?) ?分? ?(\d\d?) ?秒", r"\1:\2:\3"),
    (r"(\d) ?[时点時h] ?(\d\d?)分?", r"\1:\2"),
    (r"(\d)[时点時]", r"\1:00"),
    (r"^(\d{8}|\d{4}-\d\d-\d\d)[t _-]?(\d\d)(\d\d)(\d\d)(\D|$)", r"\1 \2:\3:\4\5"),
    (r"^(\d{8}|\d{4}-\d\d-\d\d)[t _-]?(\d\d)(\d\d)(\D|$)", r"\1 \2:\3\4"),
    (r"(\d,?[t _]|-\d\d-\d\d-)(\d\d?)[.-](\d\d)[.-](\d\d)(\D|$)", r"\1\2:\3:\4\5"),
    (r"(\d,?[t ])(\d\d?)\.(\d\d)( |$)", r"\1\2:\3\4"),
    (r"(^|\s)(\d\d?) ?([ap]\.?m)", r"\1\2:00 \3"),
)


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
    cells = pc.utf8_lower(cells)
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = pc.utf8_normalize(cells, "NFKC")
    for pattern, replacement in _RESPELLINGS:
        lacks_clock = ~matching(cells, r"(^|[^+\d-]|\d-)\d\d?:\d") & matching(cells, r"\d")
        if not lacks_clock.any():
            break
        cells = pc.if_else(
            lacks_clock, pc.replace_substring_regex(cells, pattern, replacement), cells
        )
    parts = pc.extract_regex(cells, _CLOCK)
    before, after = pc.struct_field(parts, "before"), pc.struct_field(parts, "after")
    around = pc.coalesce(pc.binary_join_element_wise(before, after, "\n"), cells)
    texts, context_of = distinct(around)
    contexts = [read_context(*tidy(text[:100]).partition("\n")[::2]) for text in texts]

    hour, minute, second = (
        plain_numbers(pc.struct_field(parts, name).fill_null(""))
        for name in ("hour", "minute", "second")
    )
    half = np.array([context.half for context in contexts], dtype="U4")[context_of]
    hour[(half == "am") & (hour == 12)] = 0
    hour[((half == "pm") & (hour < 12)) | ((half == "noon") & (hour < 6))] += 12
    seconds = _seconds(hour, minute, np.floor(np.nan_to_num(second)))
    return contexts, context_of, seconds


def _seconds(hour: Floats, minute: Floats, second: Floats) -> Floats:
    """Infinite where there is no such time."""
    seconds = 3600 * hour + 60 * minute + second
    return np.where((seconds > DAY) | (minute > 59) | (second > 60) | (hour < 0), np.inf, seconds)
