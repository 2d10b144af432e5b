"""Choosing the places: the spots that stand for all the doors near them."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.travel.roads.coverage import Spots, km_from
from intercity_env.travel.roads.table import Circle

_CLOSEST_KM = 0.03
_THROUGH_KM = 0.3
_THROUGH_SHARE = 0.1
_ROUNDS = 8


def depots_of(spots: Spots, cities: Sequence[Circle]) -> Ints:
    return np.unique([km_from(city, spots.points).argmin() for city in cities])


def landmarks_of(spots: Spots, cities: Sequence[Circle]) -> Ints:
    """Each city's depot, and its outermost spots to the north, east, south and west."""
    found = [depots_of(spots, cities)]
    for own in (np.flatnonzero(spots.city == city) for city in np.unique(spots.city)):
        found += [own[spots.points[own].argmin(axis=0)], own[spots.points[own].argmax(axis=0)]]
    return np.unique(np.concatenate(found))


def choose_places(spots: Spots, cities: Sequence[Circle], is_through: Flags, most: int) -> Ints:
    """The depots, spots on through roads at which a van can be diverted, and an even spread."""
    fixed = depots_of(spots, cities)
    room = len(fixed) + int(_THROUGH_SHARE * most)
    fixed = _farthest_first(spots.points, fixed, is_through / _THROUGH_KM, room)
    # Legs are longer in a wide city, so its places may lie further apart.
    width = np.sqrt(np.maximum([city.radius_km for city in cities], 1))[spots.city]
    chosen = _farthest_first(spots.points, fixed, width.min() / width / _CLOSEST_KM, most)
    for _ in range(_ROUNDS):
        chosen[len(fixed) :] = _middles(spots.points, chosen)[len(fixed) :]
    # Spots on a bridge and under it can round to the same metre.
    _, firsts = np.unique(np.rint(1000 * spots.points[chosen]), axis=0, return_index=True)
    return chosen[np.sort(firsts)]


def _farthest_first(points: Floats, chosen: Ints, per_km: Floats, most: int) -> Ints:
    """Adds the point that is furthest from those chosen, until none is 1 / `per_km` away."""
    tree, result = KDTree(points), chosen.tolist()
    gap = KDTree(points[chosen]).query(points)[0] * per_km
    least = per_km[per_km > 0].min(initial=np.inf)
    while len(result) < most and gap[worst := int(gap.argmax())] > 1:
        result.append(worst)
        near = np.array(tree.query_ball_point(points[worst], gap[worst] / least))
        gap[near] = np.minimum(
            gap[near], np.hypot(*(points[near] - points[worst]).T) * per_km[near]
        )
    return np.array(result)


def _middles(points: Floats, chosen: Ints) -> Ints:
    """Each chosen point, moved to the middle of those that go by it: away from the dead ends."""
    cell = KDTree(points[chosen]).query(points)[1]
    cell[chosen] = np.arange(len(chosen))
    mean = (
        np.column_stack([np.bincount(cell, axis) for axis in points.T]) / np.bincount(cell)[:, None]
    )
    order = np.lexsort((np.hypot(*(points - mean[cell]).T), cell))
    return order[np.diff(cell[order], prepend=-1) > 0]
