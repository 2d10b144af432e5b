"""Reading a cities file: a name, a centre and a radius per row."""

import re
from dataclasses import replace
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from intercity_env.arrays import Flags, Floats
from intercity_env.errors import InputError
from intercity_env.scenario.projection import middle, to_plane
from intercity_env.scenario.settings import MAX_CITIES, City, MapSettings
from intercity_env.text import looks_garbled
from intercity_env.trips.options import ReadOptions, TableSource, name_of
from intercity_env.trips.reading.headers import CITIES
from intercity_env.trips.reading.measures import read_radius_km
from intercity_env.trips.reading.points import (
    coordinate_field,
    file_decimal_mark,
    is_on_earth,
    read_points,
)
from intercity_env.trips.reading.table import Table, read_table

MAX_RADIUS_KM = 300.0
# This far from its middle, the plane stretches distances by under 2 %.
MAX_REACH_KM = 2_000.0
_USUAL_RADIUS_KM = 15.0


class CityMap(NamedTuple):
    origin: MapSettings
    cities: tuple[City, ...]
    remarks: list[str]


def read_cities(source: TableSource, options: ReadOptions) -> CityMap:
    try:
        # `--sheet` is about the trips; in the same workbook the cities have another.
        return _read_rows(read_table(source, CITIES, replace(options, sheet=None)))
    except InputError as error:
        message = re.sub(r"choose with --sheet.*", "keep the cities on one", str(error))
        raise InputError(f"{name_of(source, 'cities')}: {message}") from None


def _read_rows(table: Table) -> CityMap:
    count = len(table.row_numbers)
    if count > MAX_CITIES:
        raise InputError(f"{count:,} cities are above the limit of {MAX_CITIES}")
    if table.overlong.any():
        raise InputError(
            f"row {table.row_numbers[table.overlong][0]} has more cells than the header"
        )
    remarks: list[str] = []
    names = _names(table, remarks)
    origin, centres = _centres(table)
    gaps = np.linalg.norm(centres[:, None] - centres[None], axis=-1)
    twins = np.tril(gaps < 0.01, -1).any(axis=1)
    _refuse(table, "city_name", twins, "an earlier city has the same centre")
    if count < 2:
        raise InputError("it lists one city, and a line needs two")

    if "city_radius" in table.cells:
        radii = read_radius_km(table, file_decimal_mark(table, "city"))
        _refuse(table, "city_radius", ~(radii >= 0.001), "a radius above zero is needed")
        too_wide = f"the limit is {MAX_RADIUS_KM:g} km; if these are metres, name it radius_m"
        _refuse(table, "city_radius", radii > MAX_RADIUS_KM, too_wide)
    else:
        radii = np.minimum(np.sort(gaps, axis=1)[:, 1] / 2, _USUAL_RADIUS_KM)
        remarks.append(
            f"The cities have no radius: each is given {_USUAL_RADIUS_KM:g} km, or half the way to "
            "its neighbour if that is less. --column city_radius=HEADER names the column."
        )
    if np.tril(gaps < radii[:, None] + radii - 0.01, -1).any():
        remarks.append("Some cities overlap: a point in several goes to the nearest centre.")
    cities = tuple(
        City(name=name, x=x, y=y, radius_km=round(radius, 3))
        for name, (x, y), radius in zip(names, centres.tolist(), radii.tolist(), strict=True)
    )
    return CityMap(origin, cities, remarks)


def _names(table: Table, remarks: list[str]) -> list[str]:
    names = [
        "".join(filter(str.isprintable, " ".join(normalize("NFC", name).split()))).strip()
        for name in table.cells["city_name"].to_pylist()
    ]
    _refuse(table, "city_name", np.array([not name for name in names]), "a city needs a name")
    is_western = table.guessed_encoding == "cp1252"
    garbled = np.array(["\ufffd" in name or (is_western and looks_garbled(name)) for name in names])
    _refuse(table, "city_name", garbled, "name the encoding, as in --encoding big5 or cp1251")
    repeats = np.array([name in names[:place] for place, name in enumerate(names)])
    _refuse(table, "city_name", repeats, "an earlier city has the same name")
    foreign = [name for name in names if not name.isascii()]
    if table.guessed_encoding and foreign:
        remarks.append(
            f"The cities file is taken to be in {table.guessed_encoding}, which gives "
            f"{', '.join(foreign[:3])}; if that is wrong, add --encoding."
        )
    return names


def _centres(table: Table) -> tuple[MapSettings, Floats]:
    points = read_points(table, "city")
    name = coordinate_field(table, "city")
    if not is_on_earth(points).any() and is_on_earth(points[:, ::-1]).all():
        raise InputError(
            f"latitude and longitude look swapped: {table.quote(name, 0)}; exchange the headers, "
            "or add --column city_lat=HEADER --column city_lon=HEADER"
        )
    needed = "a latitude and longitude in degrees are needed"
    if "city_lon" in table.cells:
        _refuse(table, "city_lon", ~(np.abs(points[:, 1]) <= 180), needed)
    _refuse(table, name, ~is_on_earth(points), needed)
    origin = middle(points)
    centres = to_plane(points, origin).round(3) + 0.0
    too_far = f"it lies over the limit of {MAX_REACH_KM:,.0f} km from the middle of the cities"
    _refuse(table, "city_name", np.hypot(*centres.T) > MAX_REACH_KM, too_far)
    return origin, centres


def _refuse(table: Table, name: str, failing: Flags, problem: str) -> None:
    if failing.any():
        raise InputError(f"{table.quote(name, int(failing.argmax()))}: {problem}")
