"""All the times of a trip file, on the local clock."""

import datetime

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.dates import date_order
from intercity_env.trips.reading.stamps import DAY, Stamps, read_stamps
from intercity_env.trips.reading.table import Table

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


def read_times(table: Table, options: ReadOptions, longitude: float) -> dict[str, Floats]:
    """By field, minutes since 1970 as a local clock shows them; NaN where there is none."""
    stamps = _read_columns(table)
    order = options.date_order or date_order(
        (column.contexts[context].dates, table.quote(name, index))
        for name, column in stamps.items()
        for context, index in zip(*np.unique(column.context_of, return_index=True), strict=True)
        if context >= 0 and "any" not in column.contexts[context].dates
    )
    days = {name: column.days(order) for name, column in stamps.items()}
    names = [name for name in _DATE_FIELD if name in stamps]
    _check_has_times(table, stamps, days, names)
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
    return times


def _read_columns(table: Table) -> dict[str, Stamps]:
    has_dates = any(name in table.cells for name in _PLAIN_TIME)
    stamps = {
        name: read_stamps(table.cells[name], has_dates and name in _DATE_FIELD)
        for name in (*_DATE_FIELD, *_PLAIN_TIME)
        if name in table.cells
    }
    # A column called "pickup date" often holds the time too.
    for date_field, name in _PLAIN_TIME.items():
        has_time = name in stamps and _has_clock(stamps[name])
        if date_field in stamps and not has_time and _has_clock(stamps[date_field]):
            stamps[name] = stamps.pop(date_field)
            table.cells[name] = table.cells.pop(date_field)
            table.headers[name] = table.headers.pop(date_field)
    return stamps


def _has_clock(column: Stamps) -> bool:
    seconds = column.seconds[np.isfinite(column.seconds)]
    return bool(seconds.any())


def _date_field_of_first(name: str, days: dict[str, Floats]) -> str:
    """The only date column of a file dates its trips, whatever it is called."""
    return next(
        (field for field in (_DATE_FIELD[name], "pickup_date", "booked_date") if field in days), ""
    )


def _check_has_times(
    table: Table, stamps: dict[str, Stamps], days: dict[str, Floats], names: list[str]
) -> None:
    is_timed = bool(names) and names[0] in ("pickup_earliest", "pickup_time", "booked")
    name = names[0] if is_timed else next(name for name in _PLAIN_TIME if name in stamps)
    example = table.quote(name, int(np.argmin(table.is_blank(name))))
    known = np.isfinite(stamps[name].seconds)
    if not is_timed or not known.any() or (known.sum() > 20 and not _has_clock(stamps[name])):
        raise InputError(
            f"no time of day can be read: {example}; write times as in 2024-05-31 14:30, "
            "or name the column that has them with --column pickup_time=HEADER"
        )
    dated = np.isfinite(days[name]) | np.isfinite(
        days.get(_date_field_of_first(name, days), np.nan)
    )
    if not dated.any():
        raise InputError(
            f"no date can be read: {example}; write times as in 2024-05-31 14:30, check "
            "--date-order, or name the column that has the date with --column pickup_date=HEADER"
        )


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
