"""Reading a trip file."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.scenario.projection import great_circle_km
from intercity_env.trips.options import ReadOptions, TableSource, name_of
from intercity_env.trips.reading.headers import TRIPS, Layout, meanings
from intercity_env.trips.reading.measures import read_km, read_minutes
from intercity_env.trips.reading.numbers import amounts
from intercity_env.trips.reading.points import (
    coordinate_field,
    file_decimal_mark,
    is_on_earth,
    read_points,
)
from intercity_env.trips.reading.table import Table, read_table
from intercity_env.trips.reading.times import read_times
from intercity_env.trips.tally import Reason, Tally


class Trips(NamedTuple):
    """One entry per row, NaN where it is silent. Times are local minutes since 1970."""

    pickup: Floats  # [row, (latitude, longitude)]
    dropoff: Floats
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
    headers: dict[str, str]  # of the fields that the file has


def read_trips(
    source: TableSource, options: ReadOptions, unused: Collection[str] = (), layout: Layout = TRIPS
) -> TripFile:
    """Every row of the file, and a tally in which the unreadable ones are skipped."""
    path = name_of(source, "trips")
    try:
        table = read_table(source, layout, options, unused)
        tally = Tally(path, table.row_numbers)
        trips = _read_rows(table, options, tally)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    columns = ", ".join(
        name if name == header else f"{name}={header}" for name, header in table.headers.items()
    )
    tally.remarks += [f"Columns: {columns}", *table.remarks]
    return TripFile(trips, tally, table.headers)


def _read_rows(table: Table, options: ReadOptions, tally: Tally) -> Trips:
    tally.skip(Reason.too_many_cells, table.overlong)
    if not tally.used:
        raise InputError(
            "every row has more cells than the header; if commas separate the cells, "
            "numbers with a decimal comma need quotes"
        )
    pickup, dropoff = (_end_points(table, end, options) for end in ("pickup", "dropoff"))
    is_located = is_on_earth(pickup) & is_on_earth(dropoff)
    pickup[~is_located] = dropoff[~is_located] = np.nan
    longitude = float(np.median(pickup[is_located, 1])) if is_located.any() else 0.0
    is_timed = not table.cells.keys().isdisjoint(TRIPS.required[-1])
    times = read_times(table, options, longitude) if is_timed else {}
    nothing = np.full(tally.rows, np.nan)
    picked_up, opens = times.get("pickup_time", nothing), times.get("pickup_earliest", nothing)
    opens = np.where(np.isnan(opens), picked_up, opens)
    if is_timed and not times.keys() & {"pickup_earliest", "pickup_time"}:
        opens = times["booked"]
        table.remarks.append("No pickup time: every trip is taken to be wanted when it is booked.")

    tally.skip(Reason.not_a_trip, ~is_located & np.isnan(opens))
    tally.skip(Reason.no_coordinates, ~is_located)
    tally.skip(Reason.no_time, np.isnan(opens) & is_timed)

    mark = file_decimal_mark(table, "pickup")
    passengers = _passengers(table, mark)
    straight_km = great_circle_km(pickup, dropoff)
    km, minutes = nothing, times.get("dropoff_time", nothing) - picked_up
    if "distance" in table.cells:
        km = read_km(table, mark, straight_km, options.distance_unit)
    if "duration" in table.cells:
        minutes = np.where(np.isnan(minutes), read_minutes(table, mark, straight_km), minutes)
    return Trips(
        pickup=pickup,
        dropoff=dropoff,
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


def _end_points(table: Table, end: str, options: ReadOptions) -> Floats:
    points = read_points(table, end)
    if options.swap_coordinates:
        points = points[:, ::-1]
    usable, if_swapped = is_on_earth(points), is_on_earth(points[:, ::-1])
    name = coordinate_field(table, end)
    if if_swapped.sum() > 2 * usable.sum():
        raise InputError(
            f"latitude and longitude look swapped: {table.quote(name, int(if_swapped.argmax()))}; "
            f"{swap_advice(options)}"
        )
    if not usable.any():
        if f"{end}_lon" in table.cells and (np.abs(points[:, 0]) <= 90).any():
            name = f"{end}_lon"
        raise InputError(
            f"no {end} has a latitude and longitude in degrees: "
            f"{table.quote(name, int(table.is_blank(name).argmin()))}; "
            f"--column {end}_lat=HEADER --column {end}_lon=HEADER name other columns"
        )
    return points


def swap_advice(options: ReadOptions) -> str:
    return f"{'leave out' if options.swap_coordinates else 'add'} --swap-coordinates"


def _passengers(table: Table, mark: str) -> Floats:
    if "passengers" not in table.cells:
        table.remarks.append("No party size: every order is taken to be for one passenger.")
        return np.ones(len(table.row_numbers))
    values = amounts(table.cells["passengers"], mark)
    passengers = np.where((values >= 1) & (values % 1 == 0), values, np.nan)
    if np.isnan(passengers).all():
        raise InputError(
            f"no row has a party size: {table.quote('passengers', 0)}; name another column with "
            "--column passengers=HEADER, or add --column passengers= for one passenger per order"
        )
    return passengers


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
