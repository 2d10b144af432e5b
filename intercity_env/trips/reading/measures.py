"""Distances in km and durations in minutes, from columns that may not name their unit."""

import math
import re

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.trips.options import KM_PER_UNIT
from intercity_env.trips.reading.numbers import (
    amounts,
    each_distinct,
    plain_numbers,
    tidy,
    unit_words,
)
from intercity_env.trips.reading.table import Table
from intercity_env.trips.reading.words import unit_of

_MINUTES_PER_UNIT = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_TYPICAL_KMH = 35.0


def read_km(table: Table, mark: str, straight_km: Floats, unit: str | None) -> Floats:
    values = amounts(table.cells["distance"], mark)
    unit = unit or _stated_unit(table, "distance")
    if unit not in KM_PER_UNIT:
        ratio = _typical_ratio(values, straight_km)
        if math.isnan(ratio):
            return np.full(len(values), np.nan)
        # No road is shorter than the straight line, which tells miles from km.
        unit = "metres" if ratio > 100 else "miles" if ratio < 0.98 else "km"
        table.remarks.append(
            f"{table.headers['distance']!r} is taken as {unit}, being {ratio:.2f} times the "
            "straight line in km; --distance-unit changes that."
        )
    return values * KM_PER_UNIT[unit]


def read_minutes(table: Table, mark: str, straight_km: Floats) -> Floats:
    cells = table.cells["duration"]
    values, has_words = amounts(cells, mark), np.isnan(plain_numbers(cells))
    spelled = np.full(len(values), np.nan)
    spelled[has_words] = each_distinct(cells.filter(has_words), _spelled_minutes)
    values = np.where(np.isnan(spelled), values, spelled)
    unit = "minutes" if np.isfinite(spelled).any() else _stated_unit(table, "duration")
    if np.isfinite(spelled).any() and _typical_ratio(spelled, straight_km) > 20:
        unit = "seconds"  # 45:10 was minutes and seconds
    if unit not in _MINUTES_PER_UNIT:
        ratio = _typical_ratio(values, straight_km)
        if math.isnan(ratio):
            return np.full(len(values), np.nan)
        # The units lie a factor of 60 apart, so only one gives the speed of a road vehicle.
        unit = min(
            _MINUTES_PER_UNIT,
            key=lambda name: abs(math.log(ratio * _MINUTES_PER_UNIT[name] * _TYPICAL_KMH / 60)),
        )
        table.remarks.append(f"{table.headers['duration']!r} is taken as {unit}.")
    return values * _MINUTES_PER_UNIT[unit]


def read_radius_km(table: Table, mark: str) -> Floats:
    unit = _stated_unit(table, "city_radius") or "km"
    if unit not in KM_PER_UNIT:
        raise InputError(f"the radius is in {unit}, and km, miles or metres are needed")
    return amounts(table.cells["city_radius"], mark) * KM_PER_UNIT[unit]


def _stated_unit(table: Table, name: str) -> str | None:
    in_cells = unit_words(table.cells[name][:100].to_pylist())
    return unit_of(in_cells) or unit_of(table.headers[name])


def _typical_ratio(values: Floats, straight_km: Floats) -> float:
    """The median of value per straight km, over the longer trips: short ones wind more."""
    usable = (values > 0) & (straight_km > 0)
    if not usable.any():
        return math.nan
    usable &= straight_km >= np.median(straight_km[usable])
    return float(np.median(values[usable] / straight_km[usable]))


def _spelled_minutes(text: str) -> float:
    """A duration such as `1:05:30` or `1 h 5 min`."""
    text = tidy(text)
    if clock := re.fullmatch(r"(?:0 days? )?(\d{1,4}):(\d\d)(?::(\d\d)(?:\.\d+)?)?", text):
        return 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60
    minutes = 0.0
    for number, word in re.findall(r"(\d+(?:[.,]\d+)?) ?([^\d\s]*)", text):
        unit = "minutes" if word == "m" else unit_of(word)
        if unit not in _MINUTES_PER_UNIT:
            return math.nan
        minutes += float(number.replace(",", ".")) * _MINUTES_PER_UNIT[unit]
    return minutes or math.nan
