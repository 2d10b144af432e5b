"""Reading a trip file."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple
from zoneinfo import available_timezones

import numpy as np

from intercity_env.arrays import Flags, Floats
from intercity_env.errors import InputError
from intercity_env.scenario.projection import great_circle_km
from intercity_env.trips.options import Degrees, ReadOptions, TableSource, name_of, offset_minutes
from intercity_env.trips.reading.headers import TRIPS, Layout, seat_labels
from intercity_env.trips.reading.measures import read_km, read_minutes
from intercity_env.trips.reading.memory import open_as_fitted, to_remember
from intercity_env.trips.reading.numbers import amounts
from intercity_env.trips.reading.points import (
    coordinate_field,
    file_decimal_mark,
    is_on_earth,
    read_points,
)
from intercity_env.trips.reading.status import chosen_rows, read_status, status_places, where_places
from intercity_env.trips.reading.table import Table, read_table
from intercity_env.trips.reading.times import read_times
from intercity_env.trips.reading.words import meanings
from intercity_env.trips.reading.zones import NamedEnds, read_named_ends
from intercity_env.trips.tally import Reason, Tally

_ENDS = ("pickup", "dropoff")


class Trips(NamedTuple):
    """One entry per row, NaN where it is silent. Times are local minutes since 1970."""

    pickup: Floats  # [row, (latitude, longitude)]
    dropoff: Floats
    has_door: Flags  # [row, end]; false where an end is only the centre of a city
    passengers: Floats
    fare: Floats  # per passenger
    booked: Floats
    pickup_earliest: Floats
    pickup_latest: Floats
    dropoff_earliest: Floats
    dropoff_latest: Floats
    leaves: Floats  # the pickup itself, or else the opening of its window
    km: Floats  # driven
    minutes: Floats  # on board


class TripFile(NamedTuple):
    trips: Trips
    tally: Tally
    reading: "Reading"


class Reading(NamedTuple):
    """How a file was read."""

    settings: dict[str, Any]  # of `source`, to read the next one so
    zones: Mapping[str, Degrees]
    unknown_places: dict[str, int]
    timezone: str | None  # the name of the local one, if the user or the file gave it


def read_trips(
    source: TableSource, options: ReadOptions, unused: Collection[str] = (), layout: Layout = TRIPS
) -> TripFile:
    """Every row of the file, and a tally in which the unreadable ones are skipped."""
    path, recalled = name_of(source, "trips"), ""
    try:
        opened, options, recalled = open_as_fitted(source, layout, options)
        statuses, conditions = status_places(opened), where_places(opened, options)
        table = read_table(opened, layout, options, unused, [*statuses, *conditions.values()])
        tally = Tally(path, table.row_numbers)
        tally.statuses = [read_status(table, place) for place in statuses]
        _choose_rows(table, conditions, tally)
        named = read_named_ends(table, options, tally.kept)
        trips, date_order = _read_rows(table, named, options, tally)
        if "passengers" not in {*table.cells, *unused}:
            _remark_on_parties(table)
    except InputError as error:
        raise InputError("\n  ".join(filter(None, [f"{path}: {error}", recalled]))) from None
    columns = ", ".join(
        name if name == header else f"{name}={header}" for name, header in table.headers.items()
    )
    tally.remarks += filter(None, [recalled, f"Columns: {columns}", *table.remarks])
    settings = to_remember(table, options) | {"date_order": date_order}
    zone = options.timezone or opened.zones.get(table.headers.get("pickup_time", ""), "")
    is_named = offset_minutes(zone) is None and zone in available_timezones() if zone else False
    reading = Reading(settings, named.zones, named.unknown, zone if is_named else None)
    return TripFile(trips, tally, reading)


def _choose_rows(table: Table, conditions: dict[str, int], tally: Tally) -> None:
    tally.skip(Reason.too_many_cells, table.overlong)
    if not tally.used:
        raise InputError(
            "every row has more cells than the header; if commas separate the cells, "
            "numbers with a decimal comma need quotes"
        )
    if conditions:
        is_left_out = ~chosen_rows(table, conditions)
        tally.skip(Reason.not_chosen, is_left_out)
        table.blank_out(is_left_out)  # so that they have no say in how the others are read


def _read_rows(
    table: Table, named: NamedEnds, options: ReadOptions, tally: Tally
) -> tuple[Trips, str | None]:
    """The trips, and the order of their dates."""
    pickup, dropoff = (
        named.degrees[end] if end in named.degrees else _end_points(table, end, options)
        for end in _ENDS
    )
    is_located = is_on_earth(pickup) & is_on_earth(dropoff)
    pickup[~is_located] = dropoff[~is_located] = np.nan
    # Trips far from the cities will not be used, so they say nothing of the time zone.
    nearby = (
        np.array(list(options.known.towns.values())) if options.known.towns else pickup[is_located]
    )
    longitude = float(np.median(nearby[:, 1])) if len(nearby) else 0.0
    is_timed = not table.cells.keys().isdisjoint(TRIPS.required[-1])
    times, date_order = read_times(table, options, longitude) if is_timed else ({}, None)
    nothing = np.full(tally.rows, np.nan)
    picked_up, opens = times.get("pickup_time", nothing), times.get("pickup_earliest", nothing)
    opens = np.where(np.isnan(opens), picked_up, opens)
    if is_timed and not times.keys() & {"pickup_earliest", "pickup_time"}:
        opens = times["booked"]
        table.remarks.append("No pickup time: every trip is taken to be wanted when it is booked.")

    tally.skip(Reason.not_a_trip, ~is_located & np.isnan(opens))
    tally.skip(Reason.unknown_place, named.is_unknown)
    tally.skip(Reason.no_coordinates, ~is_located)
    tally.skip(Reason.no_time, np.isnan(opens) & is_timed)

    mark = file_decimal_mark(table, "dropoff" if "pickup" in named.degrees else "pickup")
    passengers = _passengers(table, mark)
    straight_km = great_circle_km(pickup, dropoff)
    km, minutes = nothing, times.get("dropoff_time", nothing) - picked_up
    if "distance" in table.cells:
        km = read_km(table, mark, straight_km, options.distance_unit)
    if "duration" in table.cells:
        minutes = np.where(np.isnan(minutes), read_minutes(table, mark, straight_km), minutes)
    trips = Trips(
        pickup=pickup,
        dropoff=dropoff,
        has_door=np.column_stack([named.has_door.get(end, is_located) for end in _ENDS]),
        passengers=passengers,
        fare=_fares(table, mark, passengers, options) if "fare" in table.cells else nothing,
        booked=times.get("booked", nothing),
        pickup_earliest=opens,
        pickup_latest=times.get("pickup_latest", nothing),
        dropoff_earliest=times.get("dropoff_earliest", nothing),
        dropoff_latest=times.get("dropoff_latest", nothing),
        leaves=np.where(np.isnan(picked_up), opens, picked_up),
        km=km,
        minutes=minutes,
    )
    return trips, date_order


def _end_points(table: Table, end: str, options: ReadOptions) -> Floats:
    points = read_points(table, end)
    if options.swap_coordinates:
        points = points[:, ::-1]
    usable, if_swapped = is_on_earth(points), is_on_earth(points[:, ::-1])
    name = coordinate_field(table, end)
    if if_swapped.sum() > 2 * usable.sum():
        raise InputError(
            f"latitude and longitude look swapped: {table.quote(name, int(if_swapped.argmax()))}; "
            f"{_swap_flags(table, end, options)}"
        )
    if not usable.any():
        if f"{end}_lon" in table.cells and (np.abs(points[:, 0]) <= 90).any():
            name = f"{end}_lon"
        raise InputError(
            f"no {end} has a latitude and longitude in degrees: "
            f"{table.quote(name)}; "
            f"--column {end}_lat=HEADER --column {end}_lon=HEADER name other columns, and "
            f"--column {end}_place=HEADER one of towns or zones"
        )
    return points


def _swap_flags(table: Table, end: str, options: ReadOptions) -> str:
    """`--swap-coordinates` turns both ends, which is no help if one is right."""
    other = _ENDS[end == "pickup"]
    if {f"{end}_lat", f"{other}_lat"} <= table.cells.keys():
        points = read_points(table, other)[:, :: -1 if options.swap_coordinates else 1]
        if is_on_earth(points).sum() > 2 * is_on_earth(points[:, ::-1]).sum():
            north, east = (table.headers[f"{end}_{axis}"] for axis in ("lon", "lat"))
            return f'add --column "{end}_lat={north}" --column "{end}_lon={east}"'
    return swap_advice(options)


def swap_advice(options: ReadOptions) -> str:
    return f"{'leave out' if options.swap_coordinates else 'add'} --swap-coordinates"


def _passengers(table: Table, mark: str) -> Floats:
    if "passengers" not in table.cells:
        return np.ones(len(table.row_numbers))
    values = amounts(table.cells["passengers"], mark)
    passengers = np.where((values >= 1) & (values % 1 == 0), values, np.nan)
    if np.isnan(passengers).all():
        raise InputError(
            f"no row has a party size: {table.quote('passengers')}; name another column with "
            "--column passengers=HEADER, or add --column passengers= for one passenger per order"
        )
    return passengers


def _remark_on_parties(table: Table) -> None:
    table.remarks.append("No party size: every order is taken to be for one passenger.")
    for place in seat_labels(table.opened.header, table.opened.sample):
        header = table.opened.header[place]
        table.remarks.append(
            f"{header!r} is taken to name a seat; if it counts them, add "
            f'--column "passengers={header}".'
        )


def _fares(table: Table, mark: str, passengers: Floats, options: ReadOptions) -> Floats:
    header = table.headers["fare"]
    fares = amounts(table.cells["fare"], mark)
    fares[~((fares > 0) & (fares < 1e9))] = np.nan
    words = meanings(header)
    is_each = "passengers" in words or ("per" in words and not words & {"order", "trip"})
    per = options.fare_per or ("passenger" if is_each or "单价" in header else "order")
    if options.fare_per is None and (passengers > 1).any():
        other = "order" if per == "passenger" else "passenger"
        table.remarks.append(
            f"{header!r} is taken as the fare per {per}; if it is not, add --fare-per {other}."
        )
    return fares if per == "passenger" else fares / passengers
