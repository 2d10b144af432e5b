"""Latitudes and longitudes, from two columns or from one."""

import re

import numpy as np

from intercity_env.arrays import Flags, Floats
from intercity_env.trips.reading.numbers import decimal_mark, degrees, matching, number_pairs
from intercity_env.trips.reading.table import Table


def read_points(table: Table, end: str) -> Floats:
    """[row, (latitude, longitude)] of an end, "city" or "zone"; NaN where unreadable."""
    name = f"{end}_point"
    if name not in table.cells:
        return np.column_stack([degrees(table.cells[f"{end}_{axis}"]) for axis in ("lat", "lon")])
    pairs = number_pairs(table.cells[name])
    is_longitude_first = (
        matching(table.cells[name], "(?i)point").any()
        or (np.abs(pairs[:, 0]) > 90).sum() > (np.abs(pairs[:, 1]) > 90).sum()
        or re.search(r"(lon|lng).*lat|经纬", table.headers[name].lower())
    ) and not (np.abs(pairs[:, 1]) > 90).mean() > 0.5
    return pairs[:, ::-1] if is_longitude_first else pairs


def is_on_earth(points: Floats) -> Flags:
    """Exports write (0, 0) where the position is unknown."""
    latitude, longitude = np.abs(points).T
    return (latitude <= 90) & (longitude <= 180) & (latitude + longitude > 0)


def coordinate_field(table: Table, end: str) -> str:
    return f"{end}_point" if f"{end}_point" in table.cells else f"{end}_lat"


def file_decimal_mark(table: Table, end: str) -> str:
    """A file that has no coordinates to tell it by has semicolons if it has decimal commas."""
    if (name := coordinate_field(table, end)) in table.cells:
        return decimal_mark(table.cells[name].filter(~table.is_blank(name))[:1000])
    return "," if table.opened.separator == ";" else "."
