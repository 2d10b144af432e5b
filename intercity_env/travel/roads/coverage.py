"""The roads in each city that a van can reach, and why a city has none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario.projection import to_degrees, to_plane
from intercity_env.scenario.settings import MapSettings
from intercity_env.travel.roads.lanes import Lanes
from intercity_env.travel.roads.streets import Streets, spread
from intercity_env.travel.roads.table import Circle

_FINEST_METRES = 10.0
_MOST_SPOTS = 300_000
_RIM_KM = 0.001  # a place is rounded to the metre, and must stay in its circle
_LEAST_SHARE = 0.25  # of a city's roads; with less within reach, it is cut off
_QUIET_SHARE = 0.9
_QUIET_CENTRE_KM = 0.5


class Spots(NamedTuple):
    """Evenly spaced along the roads on which a door may lie."""

    marks: Floats
    points: Floats
    stretch: Ints
    lane: Ints  # of that stretch, in the largest strongly connected part that has one
    city: Ints  # the smallest that holds it


def reachable_spots(
    streets: Streets, lanes: Lanes, cities: Sequence[Circle], origin: MapSettings
) -> tuple[Spots, list[str]]:
    """The spots of the cities between which a van can drive, and remarks on the others."""
    part_of = _parts(lanes)
    best_lane, by_part = np.zeros(len(streets.stretches.way), np.int64), np.argsort(part_of)
    best_lane[lanes.stretch[by_part]] = by_part
    spots = _spots(streets, cities, best_lane)
    inside = [_holds(city, spots.points) for city in cities]
    if bare := [city for city, own in zip(cities, inside, strict=True) if not own.any()]:
        raise InputError(_off_the_map(streets, bare, origin))

    part = part_of[spots.lane]
    # The part that serves the cities need not be the map's largest: they may all be on an island.
    shares = np.zeros(part.max() + 1)
    for own in inside:
        shares[1:] += np.bincount(part[own], minlength=len(shares))[1:] / own.sum()
    is_reached = (part == np.argmax(shares)) & (part > 0)
    reached = {city: is_reached[own].mean() for city, own in zip(cities, inside, strict=True)}
    if cut_off := [city for city in cities if reached[city] < _LEAST_SHARE]:
        others = _names([city for city in cities if city not in cut_off]) or "any other"
        raise InputError(
            f"{_names(cut_off)} {'is' if len(cut_off) == 1 else 'are'} cut off: no road of the map "
            f"leads there and back from {others}. Ferries are not used. Leave the city out, or "
            "take a map that has the road between"
        )

    spots = Spots._make(column[is_reached] for column in spots)
    remarks = []
    for city in cities:
        if reached[city] < _QUIET_SHARE:
            remarks.append(
                f"{1 - reached[city]:.0%} of the roads in {city.name} cannot be reached: "
                "a door on them goes by the nearest road that can."
            )
        if (gap := km_from(city, spots.points).min()) > _QUIET_CENTRE_KM:
            remarks.append(f"The centre of {city.name} is {gap:.1f} km from the nearest road.")
    return spots, remarks


def km_from(city: Circle, points: Floats) -> Floats:
    return np.hypot(points[:, 0] - city.x, points[:, 1] - city.y)


def _holds(city: Circle, points: Floats) -> Flags:
    return km_from(city, points) <= city.radius_km - _RIM_KM


def near_cities(streets: Streets, cities: Sequence[Circle]) -> Flags:
    """By stretch: true of all that touch a city, and of a few more."""
    stretches = streets.stretches
    half = (stretches.end - stretches.begin) / 2
    middles, is_near = streets.position(stretches.begin + half), np.zeros(len(half), dtype=bool)
    for city in cities:
        is_near |= km_from(city, middles) <= city.radius_km + half / 1000
    return is_near


def _spots(streets: Streets, cities: Sequence[Circle], lane: Ints) -> Spots:
    stretches = streets.stretches
    metres = stretches.end - stretches.begin
    has_doors = streets.ways.has_doors[stretches.way] & (metres > 2)
    near = np.flatnonzero(near_cities(streets, cities) & has_doors)

    spacing = max(_FINEST_METRES, metres[near].sum() / _MOST_SPOTS)
    counts = np.ceil(metres[near] / spacing).astype(np.int64)
    group, step = spread(counts)
    stretch = near[group]
    marks = stretches.begin[stretch] + metres[stretch] * (step + 0.5) / counts[group]
    points, owner = streets.position(marks), np.full(len(marks), -1)
    for number in np.argsort([-city.radius_km for city in cities], kind="stable"):
        owner[_holds(cities[number], points)] = number
    return Spots._make(
        column[owner >= 0] for column in (marks, points, stretch, lane[stretch], owner)
    )


def _parts(lanes: Lanes) -> Ints:
    """By lane, its strongly connected part, numbered by size. 0 is for lanes with no way back."""
    _, label = connected_components(lanes.network.costs(), connection="strong")
    sizes = np.bincount(label)
    rank = np.empty_like(sizes)
    rank[np.argsort(sizes, kind="stable")] = np.arange(1, len(sizes) + 1)
    return np.where(sizes > 1, rank, 0)[label]


def _off_the_map(streets: Streets, bare: Sequence[Circle], origin: MapSettings) -> str:
    degrees = to_degrees(np.array([(city.x, city.y) for city in bare]), origin)
    low, high = np.nanmin(streets.ways.degrees, axis=0), np.nanmax(streets.ways.degrees, axis=0)
    extent = (
        f"the map's roads span latitudes {low[0]:.3f} to {high[0]:.3f} "
        f"and longitudes {low[1]:.3f} to {high[1]:.3f}"
    )
    city, (latitude, longitude) = bare[0], degrees[0]
    where = f"at latitude {latitude:.4f} and longitude {longitude:.4f}"
    gap = km_from(city, streets.points).min()
    x, y = to_plane(degrees[:1, ::-1], origin)[0]
    if km_from(city._replace(x=x, y=y), streets.points).min() < min(gap / 10, city.radius_km + 5):
        return f"latitude and longitude look swapped: {city.name} is {where}, but {extent}"
    others = f". So {'is' if len(bare) == 2 else 'are'} {_names(bare[1:])}" if bare[1:] else ""
    return (
        f"{city.name}, {where}, is off the map: it has no road to stop on within its radius of "
        f"{city.radius_km:g} km. The nearest road is {gap:,.1f} km from its centre, and "
        f"{extent}{others}"
    )


def _names(cities: Sequence[Circle]) -> str:
    return ", ".join(city.name for city in cities)
