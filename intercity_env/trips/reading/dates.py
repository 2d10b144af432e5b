"""What stands around a time of day: the date, the half of the day and the zone."""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from intercity_env.errors import InputError
from intercity_env.trips.options import offset_minutes

EPOCH = datetime.date(1970, 1, 1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(rf"({'|'.join(_MONTHS)})[a-z]*")
_AFTERNOON = re.compile(r"(?<![a-z])p\.? ?m\b\.?|下午|晚上|傍晚|午後|오후")
_MORNING = re.compile(r"(?<![a-z])a\.? ?m\b\.?|上午|早上|凌晨|午前|오전")
_ZONE = re.compile(r"^ ?(z(?![a-z])|(?:utc|gmt)? ?[+-]\d{1,2}(?::?\d\d)?(?![\d/.-])|utc|gmt)")
_WEEKDAY = re.compile(r"(?<![a-z])(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(星期|周)\w")


class Context(NamedTuple):
    """`dates` has days since 1970 for each order of day, month and year that makes a date."""

    dates: dict[str, int]
    is_readable: bool
    half: str = ""  # "am", "pm" or "noon"
    offset: int | None = None
    mark: str = ""  # between the numbers of a date whose order is open


def read_context(before: str, after: str) -> Context:
    """From the text, in lower case, on either side of a time of day."""
    half = ""
    for name, pattern in (("pm", _AFTERNOON), ("am", _MORNING), ("noon", re.compile("中午"))):
        if pattern.search(before) or pattern.search(after):
            half, before, after = name, pattern.sub("", before), pattern.sub("", after)
    offset = None
    if zone := _ZONE.match(after):
        offset, after = offset_minutes(zone[1]), after[zone.end() :]
    # What is in brackets names the zone or the weekday once more.
    text = _WEEKDAY.sub(" ", re.sub(r"[(\[].*?[)\]]", " ", f"{before} {after}"))
    if not re.search(r"\d", text):
        return Context({}, True, half, offset)
    dates = _readings(text)
    # Spreadsheets put a time with no date on their day zero.
    if dates and max(dates.values()) < (datetime.date(1905, 1, 1) - EPOCH).days:
        return Context({}, True, half, offset)
    mark = "" if "any" in dates else re.sub(r"[\d\s]", "", text)[:1] or " "
    return Context(dates, bool(dates), half, offset, mark)


def _readings(text: str) -> dict[str, int]:
    numbers = re.findall(r"\d+", text)
    if month := _MONTH.search(text):
        if len(numbers) != 2:
            return {}
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _valid({"any": (year, str(_MONTHS.index(month[1]) + 1), day)})
    if len(numbers) == 1 and len(digits := numbers[0]) in (6, 8):
        if dates := len(digits) == 8 and _valid({"any": (digits[:4], digits[4:6], digits[6:])}):
            return dates
        numbers = [digits[:2], digits[2:4], digits[4:]]
    if len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4 or re.search("[年년]", text):
        return _valid({"any": (first, second, third)})
    orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    return _valid(orders | {"ymd": (first, second, third)})


def _valid(readings: dict[str, tuple[str, str, str]]) -> dict[str, int]:
    dates = {}
    for order, (year, month, day) in readings.items():
        if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
            continue
        try:
            date = datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
        except ValueError:
            continue
        # 1970 and 9999 are what databases write for "never".
        if 1899 <= date.year < 1905 or 1980 <= date.year < 2200:
            dates[order] = (date - EPOCH).days
    return dates


def date_order(dates: Iterable[tuple[dict[str, int], str]], usual: str | None) -> str | None:
    """The one order under which all of a file's dates make sense, or None if they need none.

    Each comes with its place. `usual` holds unless the dates rule it out and allow another.
    """
    open_dates = [(found, place) for found, place in dates if found and "any" not in found]
    if not open_dates:
        return usual
    orders = [
        order for order in ("dmy", "mdy", "ymd") if all(order in found for found, _ in open_dates)
    ]
    if usual and (usual in orders or not orders):
        return usual
    if not orders:
        witnesses = dict.fromkeys(
            next(place for found, place in open_dates if order not in found)
            for order in ("dmy", "mdy")
        )
        raise InputError(
            f"the dates are not all in one order: {', but '.join(witnesses)}; correct the file, "
            "or add --date-order dmy, mdy or ymd to skip the rows that do not fit"
        )
    if len(orders) > 1:
        # Of 14/06/22 and 15/06/22 it is the day that varies, not the year.
        years = {
            order: len({as_date(found[order]).year for found, _ in open_dates}) for order in orders
        }
        orders = [order for order in orders if years[order] <= min(years.values()) + 1]
    for found, place in open_dates:
        if len({found[order] for order in orders}) > 1:
            flags = " or ".join(
                f"--date-order {order} for {as_date(found[order]):%d %B %Y}" for order in orders
            )
            raise InputError(f"{place}, which could have the day or the month first; add {flags}")
    return orders[0]


def as_date(days_since_1970: float) -> datetime.date:
    return EPOCH + datetime.timedelta(days=int(days_since_1970))
