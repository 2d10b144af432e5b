"""Dates that a spreadsheet has spoilt.

A spreadsheet converts the dates that fit its own order, and leaves the others as text. So 6/9/22
becomes 6 September 2022, or 22 September 2006, and 6/13/22 in the same column stays as it was.
"""

import datetime
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.trips.reading.dates import EPOCH, as_date
from intercity_env.trips.reading.stamps import Stamps
from intercity_env.trips.reading.table import Table

_YEAR = 366


def checked_days(table: Table, name: str, column: Stamps, order: str, is_given: bool) -> Floats:
    """The column's days. If the user has given the `order`, spoilt ones are set right by it."""
    days = column.days(order)
    is_dated = np.isfinite(days)
    marks = [context.mark for context in column.contexts] + [""]  # the last is of numbers
    forms, form_of = np.unique(marks, return_inverse=True)
    form_of = np.where(is_dated, form_of[column.context_of], -1)
    used = np.flatnonzero(np.bincount(form_of + 1)[1:])
    for form in used:
        own = form_of == form
        if len(used) == 1 and (forms[form] or (is_given and order == "ymd")):
            break
        written, others = (np.unique(days[rows]) for rows in (own, is_dated & ~own))
        first, other = (table.quote(name, int(rows.argmax())) for rows in (own, is_dated & ~own))
        if len(others):
            problem = f"two forms of date in one column: {first}, but {other}"
            found = _beside_others(written, others, order, is_converted=not forms[form])
        else:
            problem = f"the dates fall on one day of the month over many years: {first}"
            found = _on_their_own(written, order if is_given else None)
        if found is not None:
            true_order, mended = found
            days[own] = mended[np.searchsorted(written, days[own])]
            change = f"that the first is {as_date(days[own][0]):%d %B %Y}"
            if not is_given:
                raise InputError(
                    f"{problem}. A spreadsheet may have misread dates, so {change}. If so, add "
                    f"--date-order {true_order}; if not, "
                    + ("write them all in one form" if len(others) else "add --date-order ymd")
                )
            table.remarks.append(f"There are {problem}. They are set right, so {change}.")
            return days
        if len(others) and max(written[0] - others[-1], others[0] - written[-1]) > _YEAR:
            raise InputError(f"{problem}, and they lie years apart; write them all in one form")
    if len(used) > 1:
        table.remarks.append(f"There are {problem}. Each is taken as written.")
    return days


def _beside_others(
    written: Floats, others: Floats, order: str, is_converted: bool
) -> tuple[str, Floats] | None:
    """Other days that bring the file's closer together, if `others` could not be converted."""
    if order == "ymd" or any(as_date(day).day <= 12 for day in others):
        return None
    span = np.ptp([*written, *others])
    for mended in _other_readings(written, order):
        # Over a whole year, exchanging days and months leaves the span as it is.
        is_closer = np.ptp([*mended, *others]) < span + is_converted
        if is_closer and (mended != written).any():
            return order, mended
    return None


def _on_their_own(written: Floats, order: str | None) -> tuple[str, Floats] | None:
    """13/06/22 and 14/06/22 have become 22 June of 2013 and 2014."""
    dates = [as_date(day) for day in written]
    days_of_month = len({date.day for date in dates})
    if days_of_month > 2 or len({date.year for date in dates}) < 2 + days_of_month:
        return None
    options = [
        (true_order, mended)
        for true_order in ([order] if order else ["dmy", "mdy"])
        for mended in _other_readings(written, true_order)
        if np.ptp(mended) < np.ptp(written) / 2
    ]
    return min(options, key=lambda option: np.ptp(option[1]), default=None)


def _other_readings(days: Floats, order: str) -> Iterator[Floats]:
    """With day and month exchanged; and with the year taken for what `order` puts first."""
    dates = [as_date(day) for day in days]
    exchanged = [(date.year, date.day, date.month) for date in dates]
    step = 1 if order == "mdy" else -1
    turned = [(2000 + date.day, *(date.year % 100, date.month)[::step]) for date in dates]
    for reading in (exchanged, turned):
        with suppress(ValueError):
            yield np.array([(datetime.date(*parts) - EPOCH).days for parts in reading], dtype=float)
