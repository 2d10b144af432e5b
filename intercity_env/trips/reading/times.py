"""All the times of a trip file, on the local clock."""

import datetime
import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.bare_numbers import (
    DAY,
    DOUBTFUL,
    are_compact_dates,
    readings,
    time_numbers,
)
from intercity_env.trips.reading.dates import EPOCH, date_order
from intercity_env.trips.reading.headers import is_in_utc
from intercity_env.trips.reading.mixed_dates import checked_days
from intercity_env.trips.reading.stamps import Stamps, read_stamps
from intercity_env.trips.reading.table import Table
from intercity_env.trips.reading.words import meanings

# Each time with the column that may hold its date. The first that a file has dates the trip.
_DATE_FIELD = {
    "pickup_earliest": "pickup_date",
    "pickup_time": "pickup_date",
    "booked": "booked_date",
    "pickup_latest": "pickup_date",
    "dropoff_time": "dropoff_date",
    "dropoff_earliest": "dropoff_date",
    "dropoff_latest": "dropoff_date",
}
_PLAIN_TIME = {
    "pickup_date": "pickup_time",
    "dropoff_date": "dropoff_time",
    "booked_date": "booked",
}
_UNDATED = datetime.date(2000, 1, 1)
_DATE_HEADER = re.compile(r"year|month|week|day|date|[年月日]")
_DATE_CELL = re.compile(r"\d[-/.年]\d\d?[-/.月]\d|^20\d{6}$|\d[ -][a-z]{3}[a-z]*[ -]\d\d")


class Times(NamedTuple):
    minutes: dict[str, Floats]  # by field, since 1970 on the local clock; NaN where there is none
    date_order: str | None  # if the dates needed one


def read_times(table: Table, options: ReadOptions, longitude: float) -> Times:
    stamps = _read_columns(table, options)
    usual = options.known.fitted.date_order if options.known.fitted else None
    order = options.date_order or date_order(
        (
            (column.contexts[context].dates, table.quote(name, index))
            for name, column in stamps.items()
            for context, index in zip(*np.unique(column.context_of, return_index=True), strict=True)
            if context >= 0 and "any" not in column.contexts[context].dates
        ),
        usual,
    )
    is_given = order is not None and order in (options.date_order, usual)
    days = {
        name: checked_days(table, name, column, order or "ymd", is_given)
        for name, column in stamps.items()
    }
    names = [name for name in _DATE_FIELD if name in stamps]
    _check_has_times(table, stamps, names)
    if not np.isfinite(
        [days[names[0]], days.get(_date_field_of_first(names[0], days), days[names[0]])]
    ).any():
        days["pickup_date"] = _one_day(table, options, stamps[names[0]], names[0])
    zone = options.zone()
    if zone is None:
        _check_zones(table, stamps, days, names, longitude)

    times: dict[str, Floats] = {}
    for name in names:
        column, day = stamps[name], days[name]
        # A date alone among full times is midnight: spreadsheets leave that out.
        seconds = np.where(np.isnan(column.seconds) & np.isfinite(day), 0, column.seconds)
        has_own_date = ~np.isnan(day)
        date_field = _DATE_FIELD[name] if times else _date_field_of_first(name, days)
        if date_field in days:
            day = np.where(has_own_date, day, days[date_field])
        moment = _finite(day * DAY + seconds)
        if times:
            start = times[names[0]] * 60
            if date_field == "pickup_date":
                day = np.where(has_own_date, day, np.nan)
            moment = np.where(np.isnan(day), _nearest(start, _finite(seconds), name), moment)
        times[name] = moment / 60
    if zone is not None:
        times = {name: _in_zone(times[name], stamps[name].offset, zone) for name in names}
    return Times(times, order)


def _read_columns(table: Table, options: ReadOptions) -> dict[str, Stamps]:
    has_dates = any(name in table.cells for name in _PLAIN_TIME)
    stamps = {
        name: read_stamps(table.cells[name], name in _DATE_FIELD, has_dates, options.time_unit)
        for name in (*_DATE_FIELD, *_PLAIN_TIME)
        if name in table.cells
    }
    # A column called "pickup date" often holds the time too.
    for date_field, name in _PLAIN_TIME.items():
        if date_field not in stamps or not _has_clock(stamps[date_field]):
            continue
        if name not in options.columns and meanings(table.headers.get(name, "")) >= {"trip"}:
            _take_as_duration(table, stamps, name, date_field)
        if name not in stamps or not _has_clock(stamps[name]):
            stamps[name] = stamps.pop(date_field)
            table.rename(date_field, name)
    for name in [name for name in _DATE_FIELD if name in stamps]:
        _check_numbers(table, stamps, name, options)
    for name, column in stamps.items():
        if is_in_utc(table.headers[name]):
            column.offset[np.isnan(column.offset) & np.isfinite(column.seconds)] = 0
    return stamps


def _take_as_duration(table: Table, stamps: dict[str, Stamps], name: str, date_field: str) -> None:
    """A "travel time" is no time of day, if the "travel date" has that."""
    clocks = stamps[date_field].seconds
    is_bare = meanings(table.headers[name]) == {"trip", "time"} and "duration" not in table.cells
    is_same = np.allclose(clocks, stamps[name].seconds, atol=60, equal_nan=True)
    if is_bare and not is_same and np.ptp(clocks[np.isfinite(clocks)]) > 3600:
        del stamps[name]
        table.rename(name, "duration")


def _check_numbers(
    table: Table, stamps: dict[str, Stamps], name: str, options: ReadOptions
) -> None:
    """Say how bare numbers are read. In doubt stop; or if trips can do without, leave them out."""
    column = stamps[name]
    if column.unit is None and not column.is_unix.any():
        return
    numbers = time_numbers(table.cells[name])
    if column.unit is None:
        if are_compact_dates(numbers):
            raise InputError(
                f"{table.quote(name)}, which could be a Unix time, or a date and time with no "
                "marks between them; write times as in 2024-05-31 14:30"
            )
        return
    index = int(np.argmax(numbers >= 1))
    example, choices = table.quote(name, index), readings(numbers, index)
    if column.unit != DOUBTFUL:
        if options.time_unit is None and column.unit in choices:
            table.remarks.append(
                f"Bare numbers are read as {column.unit} times: {example}, for "
                f"{choices[column.unit]}. --time-unit changes that."
            )
        return
    flags = " or ".join(f"--time-unit {unit} for {time}" for unit, time in choices.items())
    advice = f"add {flags}" if flags else "write times as in 2024-05-31 14:30"
    if name != next(field for field in _DATE_FIELD if field in stamps):
        table.remarks.append(f"Not read, being bare numbers: {example}. To read them, {advice}.")
        del stamps[name], table.cells[name], table.headers[name]
        return
    raise InputError(
        f"no time of day can be read for certain: {example}, a bare number; {advice}, "
        "or name another column with --column pickup_time=HEADER"
    )


def _has_clock(column: Stamps) -> bool:
    seconds = column.seconds[np.isfinite(column.seconds)]
    return bool(seconds.any())


def _date_field_of_first(name: str, days: Collection[str]) -> str:
    """The only date column of a file dates its trips, whatever it is called."""
    return next(
        (field for field in (_DATE_FIELD[name], "pickup_date", "booked_date") if field in days), ""
    )


def _check_has_times(table: Table, stamps: dict[str, Stamps], names: list[str]) -> None:
    is_timed = bool(names) and names[0] in ("pickup_earliest", "pickup_time", "booked")
    name = names[0] if is_timed else next(name for name in _PLAIN_TIME if name in stamps)
    known = np.isfinite(stamps[name].seconds)
    if not is_timed or not known.any() or (known.sum() > 20 and not _has_clock(stamps[name])):
        field = name if name == "pickup_earliest" else "pickup_time"
        raise InputError(
            f"no time of day can be read: {table.quote(name)}; write times as in 2024-05-31 14:30, "
            f"or name the column that has them with --column {field}=HEADER"
        )


def _one_day(table: Table, options: ReadOptions, column: Stamps, name: str) -> Floats:
    """The date of trips that have only a time, unless there is a sign of several days."""
    opened = table.opened
    signs = [
        header
        for header, cells in zip(opened.header, opened.sample, strict=True)
        if header != table.headers[name]
        and (_DATE_HEADER.search(header.lower()) or any(map(_DATE_CELL.search, cells)))
    ]
    filled = ~table.is_blank(name)
    is_plain = (np.isfinite(column.seconds) & np.isnan(column.days("ymd")))[filled].mean() >= 0.9
    if not is_plain or (signs and options.columns.get("pickup_date") != ""):
        example = table.quote(_date_field_of_first(name, table.cells) or name)
        one_day = "; if the trips are all of one day, add --column pickup_date=" * bool(is_plain)
        raise InputError(
            f"no date can be read: {example}; write dates as in 2024-05-31, check --date-order, or "
            f"name the column that has them with --column pickup_date=HEADER{one_day}"
        )
    table.remarks.append(f"The file has no dates: its times are counted from {_UNDATED}, 00:00.")
    return np.full(len(filled), float((_UNDATED - EPOCH).days))


def _check_zones(
    table: Table,
    stamps: dict[str, Stamps],
    days: dict[str, Floats],
    names: list[str],
    longitude: float,
) -> None:
    """Without `--timezone` times stand as written, which needs them all to be on one clock."""
    solar = 60 * round(longitude / 15)
    advice = (
        "add --timezone with the zone of the trips, as a name such as Asia/Shanghai or an offset "
        f"(their longitude suggests {_offset_text(solar)})"
    )
    places: dict[float, str] = {}
    switches = 0
    for name in names:
        column = stamps[name]
        if column.is_unix.any():
            example = table.quote(name, int(column.is_unix.argmax()))
            raise InputError(f"{example}, a Unix time, which has no time of day; {advice}")
        zoned = np.flatnonzero(~np.isnan(column.offset))
        offsets = column.offset[zoned]
        for offset, first in zip(*np.unique(offsets, return_index=True), strict=True):
            places.setdefault(offset, table.quote(name, zoned[first]))
        utc = np.nan_to_num(
            days[name][zoned] * DAY + column.seconds[zoned] - 60 * offsets, posinf=0
        )
        changed = np.sort(utc)[1:][np.diff(offsets[np.argsort(utc)]) != 0]
        switches += int((np.diff(changed) < 20 * DAY).sum())
    if not places:
        return
    low, high = min(places), max(places)
    is_summer_time = len(places) == 2 and high - low == 60 and not switches
    if low != high and not is_summer_time:
        raise InputError(f"times are in several zones: {places[low]}, but {places[high]}; {advice}")
    remark = f"Times are taken as written, without their offset {_offset_text(low)}"
    if abs((low - solar + 720) % 1440 - 720) > 180:
        remark += f", which is far from local time. If they really are in that zone, {advice}"
    table.remarks.append(f"{remark}.")


def _offset_text(minutes: float) -> str:
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02.0f}:{abs(minutes) % 60:02.0f}"


def _nearest(start: Floats, seconds: Floats, name: str) -> Floats:
    """A time with no date: a booking is the last such time before `start`, others the next."""
    if name == "booked":
        return start - (start - seconds + 3600) % DAY + 3600
    return start + (seconds - start + 3600) % DAY - 3600


def _in_zone(minutes: Floats, offset: Floats, zone: datetime.tzinfo) -> Floats:
    utc = minutes - offset
    zoned = ~np.isnan(utc)
    # Clocks change on a quarter of an hour, so each quarter needs one look-up.
    quarters, which = np.unique(utc[zoned] // 15, return_inverse=True)
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
    minute = datetime.timedelta(minutes=1)
    ahead = [
        ((epoch + 15 * quarter * minute).astimezone(zone).utcoffset() or 0 * minute) / minute
        for quarter in quarters.tolist()
    ]
    local = minutes.copy()
    local[zoned] = np.round((utc[zoned] + np.array(ahead)[which]) * 60) / 60
    return local


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
