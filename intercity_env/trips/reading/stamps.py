"""One column of dates and times, taken apart."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.trips.reading.bare_numbers import (
    clock_seconds,
    from_numbers,
    likely_unit,
    time_numbers,
)
from intercity_env.trips.reading.clocks import cut_clocks
from intercity_env.trips.reading.dates import Context, read_context
from intercity_env.trips.reading.numbers import tidy


class Stamps(NamedTuple):
    """Per cell, with NaN for what it does not say."""

    contexts: list[Context]
    context_of: Ints  # -1 where the cell is a number
    counted_day: Floats  # days since 1970, where the cell is a number
    seconds: Floats  # since midnight
    offset: Floats  # minutes ahead of UTC
    is_unix: Flags
    unit: str | None  # of a column of bare numbers other than Unix times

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


def read_stamps(
    cells: pa.ChunkedArray, is_time: bool, has_date_column: bool, given_unit: str | None
) -> Stamps:
    """`is_time` is false of a column of dates, in which a bare number can only be a date."""
    numbers, unit = time_numbers(cells), None
    if is_time:
        unit = likely_unit(numbers, pc.sum(pc.not_equal(cells, "")).as_py(), has_date_column)
        unit = unit and (given_unit or unit)
    day, seconds, is_unix = from_numbers(numbers, unit)
    offset = np.where(is_unix, 0.0, np.nan)
    is_text = np.isnan(day) & np.isnan(seconds)
    context_of = np.full(len(day), -1)
    contexts, context_of[is_text], seconds[is_text] = _from_text(cells.filter(is_text))
    offsets = np.array([context.offset for context in contexts], dtype=float)
    offset[is_text] = offsets[context_of[is_text]]
    return Stamps(contexts, context_of, day, seconds, offset, is_unix, unit)


def _from_text(cells: pa.ChunkedArray) -> tuple[list[Context], Ints, Floats]:
    hour, minute, second, surroundings, context_of = cut_clocks(cells)
    contexts = [read_context(tidy(before), tidy(after)) for before, after in surroundings]
    half = np.array([context.half for context in contexts], dtype="U4")[context_of]
    hour[(half == "am") & (hour == 12)] = 0
    hour[((half == "pm") & (hour < 12)) | ((half == "noon") & (hour < 6))] += 12
    return contexts, context_of, clock_seconds(hour, minute, second)
