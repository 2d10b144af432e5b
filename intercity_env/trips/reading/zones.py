"""Ends given by name or id: as one of the cities, or as a zone of `--zones`."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats
from intercity_env.errors import InputError
from intercity_env.text import CODE_PAGES
from intercity_env.trips.options import Degrees, ReadOptions, TableSource
from intercity_env.trips.reading.headers import ZONES
from intercity_env.trips.reading.numbers import distinct
from intercity_env.trips.reading.points import coordinate_field, is_on_earth, read_points
from intercity_env.trips.reading.table import Table, encoding_hint, side_table
from intercity_env.trips.tally import with_counts

_MOST_NAMES_SHOWN = 30
_UNKNOWN = (math.nan, math.nan)


class NamedEnds(NamedTuple):
    degrees: dict[str, Floats]  # by end, [row, (latitude, longitude)]; NaN where unknown
    has_door: dict[str, Flags]  # by end; a city's name gives only its centre
    is_unknown: Flags  # rows with a name that matches nothing
    unknown: dict[str, int]  # how often each such name occurs
    zones: Mapping[str, Degrees]


def key_of(text: str) -> str:
    """What is left of a name or value without its case, spacing, punctuation and accents."""
    text = unicodedata.normalize("NFKD", text).casefold().strip()
    if number := re.fullmatch(r"(-?)0*(\d+)(?:[.,](\d*?)0*)?", text):
        return number[1] + number[2] + (f".{number[3]}" if number[3] else "")
    return re.sub(r"[\s_.,'\u2019\u2010-\u2015\u200b\u0300-\u036f-]+", "", text) or text


class _Index:
    def __init__(self, points: Mapping[str, Degrees], guessed_encoding: str | None) -> None:
        self.points, self._encoding = points, guessed_encoding
        self._by_key: dict[str, Degrees | None] = {}
        for name, point in points.items():
            is_alone = self._by_key.setdefault(key := key_of(name), point) == point
            self._by_key[key] = point if is_alone else None

    def find(self, text: str) -> Degrees | None:
        found = self.points.get(text) or self._by_key.get(key_of(text))
        # A few names are too little to tell code pages apart by; a match tells.
        if self._encoding and not found and not text.isascii():
            for page in CODE_PAGES:
                with suppress(UnicodeError):
                    reread = text.encode(self._encoding).decode(page)
                    found = found or self._by_key.get(key_of(reread))
        return found


def read_named_ends(table: Table, options: ReadOptions, in_use: Flags) -> NamedEnds:
    """Of the columns that could hold the names, those are taken that match most."""
    ends = [end for end in ("pickup", "dropoff") if f"{end}_place" in table.cells]
    if not ends:
        if options.zones is not None:
            table.remarks.append(
                "--zones is not used, since the trips have coordinates; "
                "--column pickup_place=HEADER --column dropoff_place=HEADER go by zone instead."
            )
        return NamedEnds({}, {}, np.zeros_like(in_use), {}, {})
    encoding = table.opened.guessed_encoding
    towns = _Index(options.known.towns, encoding)
    listings = [options.known.zones] if options.zones is None else _read(options.zones, options)
    columns = {
        place: distinct(table.others[place])
        for end in ends
        for place in table.rivals[f"{end}_place"]
    }

    def matches(place: int, zones: _Index) -> int:
        texts, which = columns[place]
        is_found = np.array([bool(zones.find(text) or towns.find(text)) for text in texts])
        return int(is_found[which[in_use]].sum())

    indexes = [_Index(listing, encoding) for listing in listings]
    zones = max(indexes, key=lambda index: max(matches(place, index) for place in columns))
    degrees, has_door, is_unknown = {}, {}, np.zeros_like(in_use)
    unknown: dict[str, int] = {}
    for end in ends:
        place = max(table.rivals[f"{end}_place"], key=lambda place: matches(place, zones))
        table.take(f"{end}_place", place)
        texts, which = columns[place]
        in_zone = [zones.find(text) for text in texts]
        points = [zone or towns.find(text) for text, zone in zip(texts, in_zone, strict=True)]
        degrees[end] = np.array([point or _UNKNOWN for point in points])[which]
        has_door[end] = np.array([zone is not None for zone in in_zone])[which]
        is_missed = in_use & np.isnan(degrees[end][:, 0]) & ~table.is_blank(f"{end}_place")
        is_unknown |= is_missed
        for text, count in zip(texts, np.bincount(which[is_missed]).tolist(), strict=False):
            unknown |= {text: unknown.get(text, 0) + count} if count else {}
    for end in ends:
        if np.isnan(degrees[end][in_use]).all():
            raise InputError(_nothing_matches(table, end, unknown, [*towns.points, *zones.points]))
    if unknown:
        listed = _listed(unknown, [*towns.points, *zones.points])
        hint = encoding_hint(table.opened) * (not "".join(unknown).isascii())
        table.remarks.append(f"Ends that match no city or zone: {listed}.{hint}")
    if not all(doors[np.isfinite(degrees[end][:, 0])].all() for end, doors in has_door.items()):
        table.remarks.append("An end that names a city gets a door drawn within it.")
    return NamedEnds(degrees, has_door, is_unknown, unknown, zones.points)


def _listed(unknown: dict[str, int], known: Iterable[str]) -> str:
    listed = with_counts(unknown, _MOST_NAMES_SHOWN)
    names = {key_of(name): name for name in known if not name.isdigit()}
    for text in sorted(unknown, key=lambda text: -unknown[text])[:_MOST_NAMES_SHOWN]:
        for close in get_close_matches(key_of(text), names, n=1, cutoff=0.8):
            return f"{listed}; is {text!r} meant to be {names[close]!r}"
    return listed


def _nothing_matches(table: Table, end: str, unknown: dict[str, int], known: list[str]) -> str:
    return (
        f"no {end} has coordinates, or matches a city or zone: {table.quote(f'{end}_place')}.\n"
        f"  Not matched: {_listed(unknown, known) or 'nothing, since the cells are empty'}.\n"
        "  Towns need those names in the cities (`fit --cities`: name, latitude, longitude). "
        "Zones and stations need --zones: a table of id, latitude and longitude.\n"
        f"  --column {end}_place=HEADER names another column, and --column {end}_lat=HEADER "
        f"--column {end}_lon=HEADER name coordinates.{encoding_hint(table.opened)}"
    )


def _read(source: TableSource, options: ReadOptions) -> list[dict[str, Degrees]]:
    """The zones, by each column that could be their id. Those with no coordinates are left out."""
    with side_table(source, "zones", ZONES, options) as table:
        points = read_points(table, "zone")[:, :: -1 if options.swap_coordinates else 1]
        example = table.quote(coordinate_field(table, "zone"))
        if is_on_earth(points[:, ::-1]).sum() > is_on_earth(points).sum():
            raise InputError(
                f"latitude and longitude look swapped: {example}; exchange the headers, "
                "or add --column zone_lat=HEADER --column zone_lon=HEADER"
            )
        rows = np.flatnonzero(is_on_earth(points))
        if not len(rows):
            raise InputError(f"no zone has a latitude and longitude in degrees: {example}")
        listings, faults = [], []
        for place in table.rivals["zone_id"]:
            table.take("zone_id", place)
            try:
                listings.append(_listing(table, points, rows.tolist()))
            except InputError as fault:
                faults.append(fault)
        if not listings:
            raise faults[0]
        return listings


def _listing(table: Table, points: Floats, rows: list[int]) -> dict[str, Degrees]:
    """A zone may have several rows, as a station has platforms. It lies amid them."""
    names = table.cells["zone_id"].to_pylist()
    rows_of: dict[str, list[int]] = {}
    for row in rows:
        rows_of.setdefault(names[row], []).append(row)
    rows_of.pop("", None)
    for first, *others in rows_of.values():
        for row in others:
            if np.abs(points[row] - points[first]).max() > 0.2:
                raise InputError(
                    f"{table.quote('zone_id', row)}, as has row {table.row_numbers[first]}, but "
                    "far away; give each zone an id of its own"
                )
    return {
        name: tuple(points[own].mean(axis=0).round(6).tolist()) for name, own in rows_of.items()
    }
