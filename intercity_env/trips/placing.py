"""Putting trips on the plane and in cities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario.projection import to_plane
from intercity_env.scenario.settings import City, MapSettings
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.trip_file import Trips, swap_advice
from intercity_env.trips.tally import Reason, Tally

NOWHERE = -1


class Places(NamedTuple):
    """Per row: both ends in km, and the cities that they lie in."""

    pickup: Floats
    dropoff: Floats
    origin: Ints
    destination: Ints
    has_door: Flags  # [row, end]


def place_trips(
    trips: Trips, tally: Tally, origin: MapSettings, cities: Sequence[City], options: ReadOptions
) -> Places:
    """Skips the trips that do not lead from one city to another."""
    pickup, dropoff = to_plane(trips.pickup, origin), to_plane(trips.dropoff, origin)
    places = Places(
        pickup, dropoff, city_of(pickup, cities), city_of(dropoff, cities), trips.has_door
    )
    for end, degrees, city in (
        ("pickup", trips.pickup, places.origin),
        ("dropoff", trips.dropoff, places.destination),
    ):
        inside = (city != NOWHERE).sum()
        if inside < tally.used / 2:
            if_swapped = (city_of(to_plane(degrees[:, ::-1], origin), cities) != NOWHERE).sum()
            if if_swapped > 2 * inside:
                raise InputError(
                    f"{tally.file}: latitude and longitude look swapped: {inside:,} {end}s lie in "
                    f"a city as they are, and {if_swapped:,} the other way round. If the trips are "
                    f"at fault, {swap_advice(options)} (or for one end, --column {end}_lat=HEADER "
                    f"--column {end}_lon=HEADER); if the cities are, exchange their headers"
                )
    tally.skip(Reason.outside_cities, (places.origin == NOWHERE) | (places.destination == NOWHERE))
    tally.skip(Reason.within_city, places.origin == places.destination)
    return places


def city_of(points: Floats, cities: Sequence[City]) -> Ints:
    """Of the cities whose circle holds a point, the one with the nearest centre."""
    found = np.full(len(points), NOWHERE)
    nearest = np.full(len(points), np.inf)
    x, y = np.ascontiguousarray(points.T)
    for number, city in enumerate(cities):
        squared = (x - city.x) ** 2 + (y - city.y) ** 2
        is_better = (squared <= city.radius_km**2) & (squared < nearest)
        found[is_better], nearest[is_better] = number, squared[is_better]
    return found
