"""Times written as bare numbers. One reading is taken only where the column rules out the rest."""

import datetime
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from intercity_env.arrays import Flags, Floats
from intercity_env.trips.reading.dates import as_date
from intercity_env.trips.reading.numbers import plain_numbers

DAY = 86_400
DOUBTFUL = "doubtful"
_SECONDS_PER_UNIT = {"seconds": 1, "minutes": 60, "hours": 3600}
_SPREADSHEET_1970 = 25_569
_SERIALS = (30_000, 80_000)  # 1982 to 2119
_LIKELY_SERIALS = (36_526, 51_500)  # 2000 to 2040
_FIRST_UNIX = 4e8  # 1982
_GROUP_MARK = "[,. \xa0\u202f]"
_GROUPED = rf"^([1-9]\d{{0,2}}({_GROUP_MARK}\d{{3}})*|0|)$"


def time_numbers(cells: pa.ChunkedArray) -> Floats:
    """The cells that are bare numbers, also where the whole column is written as 36,005."""
    is_grouped = all(re.match(_GROUPED, cell) for cell in cells[:20].to_pylist())
    if is_grouped and pc.mean(pc.match_substring_regex(cells, _GROUPED)).as_py() > 0.95:
        cells = pc.replace_substring_regex(cells, _GROUP_MARK, "")
    return plain_numbers(cells)


def likely_unit(numbers: Floats, filled: int, has_date_column: bool) -> str | None:
    """Of a column's numbers below Unix time. None where such numbers are the exception."""
    small = numbers[(numbers >= 1) & (numbers < _FIRST_UNIX)]
    if 2 * len(small) <= filled - (numbers == 0).sum():
        return None
    is_whole = not (small % 1).any()
    if has_date_column and is_whole:
        is_clock = 24 < small.max() < 240_000 and np.isfinite(_from_hhmm(small)).mean() >= 0.98
        return "hhmm" if is_clock else DOUBTFUL
    early, middle, late = np.quantile(small, [0.05, 0.5, 0.95], method="nearest")
    is_likely = _LIKELY_SERIALS[0] < middle < _LIKELY_SERIALS[1] and late - early < 3650
    return "spreadsheet" if is_likely and not is_whole else DOUBTFUL


def from_numbers(numbers: Floats, unit: str | None) -> tuple[Floats, Floats, Flags]:
    """Days since 1970, seconds since midnight, and which of the numbers are Unix times."""
    is_serial = (numbers > _SERIALS[0]) & (numbers < _SERIALS[1]) & (unit in (None, "spreadsheet"))
    since_1970 = np.where(is_serial, np.round((numbers - _SPREADSHEET_1970) * DAY), np.nan)
    is_unix = np.zeros(len(numbers), dtype=bool)
    for per_second in (1, 1e3, 1e6, 1e9):
        in_range = (numbers > _FIRST_UNIX * per_second) & (numbers < 4e9 * per_second)
        since_1970[in_range] = np.floor(numbers[in_range] / per_second)
        is_unix |= in_range
    day, seconds = np.divmod(since_1970, DAY)
    if not (numbers[is_serial] % 1).any():
        seconds[is_serial] = np.nan
    is_small = (numbers >= 0) & (numbers < _FIRST_UNIX)
    if unit == "hhmm":
        seconds[is_small] = _from_hhmm(numbers[is_small])
    elif unit in _SECONDS_PER_UNIT:
        seconds[is_small] = np.round(numbers[is_small] * _SECONDS_PER_UNIT[unit])
    elif unit != DOUBTFUL:
        is_fraction = is_small & (numbers < 1)
        seconds[is_fraction] = np.round(numbers[is_fraction] * DAY)
    return day, seconds, is_unix


def clock_seconds(hour: Floats, minute: Floats, second: Floats) -> Floats:
    """Infinite where there is no such time."""
    seconds = 3600 * hour + 60 * minute + second
    return np.where((seconds > DAY) | (minute > 59) | (second > 60) | (hour < 0), np.inf, seconds)


def _from_hhmm(numbers: Floats) -> Floats:
    """15.33, 1533 or 153326, from which a spreadsheet has taken any leading zeros."""
    largest = numbers.max(initial=0)
    hhmmss = np.round(numbers * (10_000 if largest <= 24 else 100 if largest <= 2400 else 1))
    return clock_seconds(hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100)


def readings(numbers: Floats, index: int) -> dict[str, str]:
    """By each unit that makes times of most of the numbers, what it makes of one of them."""
    found = {}
    for unit in ("seconds", "minutes", "hours", "hhmm", "spreadsheet"):
        day, seconds, _ = from_numbers(numbers, unit)
        is_time = np.isfinite(seconds) & (seconds < 7 * DAY if unit != "seconds" else True)
        if is_time[index] and is_time.sum() >= 0.9 * np.isfinite(numbers).sum():
            days, rest = divmod(int(seconds[index]), DAY)
            date = f"day {days + 1}, " * bool(days)
            if np.isfinite(day[index]):
                date = f"{as_date(day[index])} "
            found[unit] = f"{date}{rest // 3600:02}:{rest // 60 % 60:02}"
    return found


def are_compact_dates(numbers: Floats) -> bool:
    """Whether ten digits that pass for Unix times may be 2022061315 or 2206131504 instead."""
    values = np.unique(numbers[(numbers >= 1e9) & (numbers < 4e9)][:1000])
    if not len(values) or (len(values) < 8 and values[0] < 1.9e9):  # before 2030
        return False
    for form in ("%Y%m%d%H", "%y%m%d%H%M"):
        texts = [f"{value:.0f}" for value in values]
        try:
            if all(datetime.datetime.strptime(text, form).year < 2040 for text in texts):
                return True
        except ValueError:
            continue
    return False
