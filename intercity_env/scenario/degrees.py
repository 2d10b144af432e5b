"""Cities that are given by latitude and longitude. They are put on the plane as they load."""

from typing import Any

import numpy as np

from intercity_env.errors import InputError
from intercity_env.scenario.projection import middle, to_plane
from intercity_env.scenario.settings import MapSettings

DEGREES = {"latitude": 90, "longitude": 180}  # and the most that each can be


def on_plane(settings: dict[str, Any]) -> dict[str, Any]:
    """`settings` with every city given by x and y, and a map if that takes one."""
    cities, section = settings.get("cities"), settings.get("map") or {}
    if not isinstance(cities, list | tuple) or not any(map(_has_degrees, cities)):
        return settings
    if not isinstance(section, dict):
        raise InputError("map should be a table, with a latitude and a longitude")
    placed = {
        position: _degrees(city, f"cities.{city.get('name', position)}")
        for position, city in enumerate(cities)
        if _has_degrees(city)
    }
    degrees = np.array(list(placed.values()))
    if not _has_degrees(section):
        if len(placed) < len(cities):
            raise InputError(
                "some cities have a latitude and longitude and others do not; give them to all, "
                "or say in map.latitude and map.longitude where x = 0, y = 0 lies"
            )
        section = middle(degrees).model_dump(include=set(DEGREES)) | section
    latitude, longitude = _degrees(section, "map")
    points = to_plane(degrees, MapSettings(latitude=latitude, longitude=longitude)).round(4)
    cities = list(cities)
    for position, (x, y) in zip(placed, points.tolist(), strict=True):
        rest = {key: value for key, value in cities[position].items() if key not in DEGREES}
        cities[position] = rest | {"x": x, "y": y}
    return settings | {"map": section, "cities": cities}


def _has_degrees(entry: Any) -> bool:
    return isinstance(entry, dict) and not DEGREES.keys().isdisjoint(entry)


def _degrees(entry: dict[str, Any], key: str) -> list[float]:
    if "x" in entry or "y" in entry:
        raise InputError(f"{key}: give x and y, or latitude and longitude, not both")
    for name, most in DEGREES.items():
        if name not in entry:
            raise InputError(f"{key}.{name} is missing")
        value = entry[name]
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not is_number or not abs(value) <= most:
            swapped = is_number and abs(value) <= DEGREES["longitude"]
            raise InputError(
                f"{key}.{name} is {value!r:.60}: it should be a number from -{most} to {most}"
                + ("; are latitude and longitude swapped?" if swapped else "")
            )
    return [entry[name] for name in DEGREES]
