"""Reading a cities file: a name, a centre and a radius per row."""

from dataclasses import replace
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.scenario.projection import middle, to_plane
from intercity_env.scenario.settings import MAX_CITIES, City, MapSettings
from intercity_env.text import is_everyday_text, looks_garbled
from intercity_env.trips.options import ReadOptions, TableSource
from intercity_env.trips.reading.headers import CITIES
from intercity_env.trips.reading.measures import read_radius_km
from intercity_env.trips.reading.points import (
    coordinate_field,
    file_decimal_mark,
    is_on_earth,
    read_points,
)
from intercity_env.trips.reading.table import ENCODING_ADVICE, Table, refuse, side_table

MAX_RADIUS_KM = 300.0
# This far from its middle, the plane stretches distances by under 2 %.
MAX_REACH_KM = 2_000.0
_USUAL_RADIUS_KM = 15.0
# By code page: south, north, west and east.
_HOMELANDS = {"cp949": (33, 39, 124.5, 131), "cp932": (24, 46, 123, 146)}


class CityMap(NamedTuple):
    origin: MapSettings
    cities: tuple[City, ...]
    remarks: list[str]


def read_cities(source: TableSource, options: ReadOptions) -> CityMap:
    with side_table(source, "cities", CITIES, options) as table:
        guess = table.opened.guessed_encoding
        page = guess and _local_code_page(table)
        if not page or page == guess or options.encoding:
            return _read_rows(table)
    city_map = read_cities(source, replace(options, encoding=page))
    names = [city.name for city in city_map.cities]
    return city_map._replace(remarks=[*_on_encoding(page, names), *city_map.remarks])


def _local_code_page(table: Table) -> str | None:
    """A few Korean or Japanese names can pass for Chinese, but their cities lie elsewhere."""
    latitude, longitude = read_points(table, "city").T
    text = "".join(table.cells["city_name"].to_pylist())
    content = text.encode(table.opened.guessed_encoding or "", "replace")
    for page, (south, north, west, east) in _HOMELANDS.items():
        is_there = (south < latitude) & (latitude < north) & (west < longitude) & (longitude < east)
        if is_there.all() and is_everyday_text(content, page):
            return page
    return None


def _on_encoding(encoding: str | None, names: list[str]) -> list[str]:
    foreign = [name for name in names if not name.isascii()]
    remark = (
        f"The cities file is taken to be in {encoding}, which gives "
        f"{', '.join(foreign[:3])}; if that is wrong, add --encoding."
    )
    return [remark] if encoding and foreign else []


def _read_rows(table: Table) -> CityMap:
    count = len(table.row_numbers)
    if count > MAX_CITIES:
        raise InputError(f"{count:,} cities are above the limit of {MAX_CITIES}")
    remarks: list[str] = []
    names = _names(table, remarks)
    origin, centres = _centres(table)
    gaps = np.linalg.norm(centres[:, None] - centres[None], axis=-1)
    twins = np.tril(gaps < 0.01, -1).any(axis=1)
    refuse(table, "city_name", twins, "an earlier city has the same centre")
    if count < 2:
        raise InputError("it lists one city, and a line needs two")

    if "city_radius" in table.cells:
        radii = read_radius_km(table, file_decimal_mark(table, "city"))
        refuse(table, "city_radius", ~(radii >= 0.001), "a radius above zero is needed")
        too_wide = f"the limit is {MAX_RADIUS_KM:g} km; if these are metres, name it radius_m"
        refuse(table, "city_radius", radii > MAX_RADIUS_KM, too_wide)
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
    refuse(table, "city_name", np.array([not name for name in names]), "a city needs a name")
    is_western = table.opened.guessed_encoding == "cp1252"
    garbled = np.array(["\ufffd" in name or (is_western and looks_garbled(name)) for name in names])
    refuse(table, "city_name", garbled, f"its encoding is unknown; {ENCODING_ADVICE}")
    repeats = np.array([name in names[:place] for place, name in enumerate(names)])
    refuse(table, "city_name", repeats, "an earlier city has the same name")
    remarks += _on_encoding(table.opened.guessed_encoding, names)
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
        refuse(table, "city_lon", ~(np.abs(points[:, 1]) <= 180), needed)
    refuse(table, name, ~is_on_earth(points), needed)
    origin = middle(points)
    centres = to_plane(points, origin).round(3) + 0.0
    too_far = f"it lies over the limit of {MAX_REACH_KM:,.0f} km from the middle of the cities"
    refuse(table, "city_name", np.hypot(*centres.T) > MAX_REACH_KM, too_far)
    return origin, centres
