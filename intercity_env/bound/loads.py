"""The sets of orders that one trip might carry, with the least time and km that each takes."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.compiled import jit

MOST_ORDERS_IN_LOAD = 8
# The router allows rounding errors in its windows, so the bound must allow more.
TOLERANCE = 1e-5


class Candidates(NamedTuple):
    """The n orders open to one departure. Nodes are numbered as in `Legs`."""

    km: Floats  # [node, node]
    minutes: Floats
    earliest: Floats  # [node]
    latest: Floats
    passengers: Ints  # [order]
    seats: int


class Loads(NamedTuple):
    members: Ints  # [load, place] orders, padded with -1
    ends: Floats
    km: Floats


@jit
def _visit_all(
    problem: Candidates, stops: Ints, previous: Ints, ready: Floats, driven: Floats
) -> tuple[Floats, Floats]:
    """Held and Karp's recursion: the least time and the least km to end at each of `stops`.

    It starts from any of the nodes `previous`, left at `ready` with `driven` km.
    """
    count = len(stops)
    time, km = np.full((1 << count, count), np.inf), np.full((1 << count, count), np.inf)
    for visited in range(1, 1 << count):
        for last in range(count):
            if not visited >> last & 1:
                continue
            rest, stop = visited ^ (1 << last), stops[last]
            for before in range(count if rest else len(previous)):
                node = stops[before] if rest else previous[before]
                leaves = time[rest, before] if rest else ready[before]
                arrives = max(leaves + problem.minutes[node, stop], problem.earliest[stop])
                if arrives <= problem.latest[stop] + TOLERANCE:
                    so_far = km[rest, before] if rest else driven[before]
                    time[visited, last] = min(time[visited, last], arrives)
                    km[visited, last] = min(km[visited, last], so_far + problem.km[node, stop])
    return time[-1].copy(), km[-1].copy()


@jit
def _best_trip(problem: Candidates, members: Ints) -> tuple[float, float]:
    """The earliest end and the fewest km, each over all orders of stops; infinite if none fits."""
    orders = len(problem.passengers)
    start, end, dropoffs = np.full(1, 2 * orders), np.full(1, 2 * orders + 1), members + orders
    time, km = _visit_all(problem, members, start, problem.earliest[start], np.zeros(1))
    time, km = _visit_all(problem, dropoffs, members, time, km)
    time, km = _visit_all(problem, end, dropoffs, time, km)
    return time[0], km[0]


@jit
def list_loads(problem: Candidates, most: int) -> tuple[Loads, bool]:
    """Every load that fits, and whether that list is complete: it stops after `most`.

    Adding an order never makes a trip quicker, so no superset of a load that fails is tried.
    """
    loads = Loads(np.full((most, MOST_ORDERS_IN_LOAD), -1), np.empty(most), np.empty(most))
    chosen = np.full(MOST_ORDERS_IN_LOAD + 1, -1)
    count = size = 0
    while size >= 0:
        chosen[size] += 1
        if chosen[size] == len(problem.passengers):
            size -= 1
            continue
        members = chosen[: size + 1]
        if problem.passengers[members].sum() > problem.seats:
            continue
        ends, km = _best_trip(problem, members)
        if np.isfinite(ends):
            if count == most or size == MOST_ORDERS_IN_LOAD:
                return loads, False
            loads.members[count, : size + 1], loads.ends[count], loads.km[count] = members, ends, km
            count += 1
            size += 1
            chosen[size] = chosen[size - 1]
    return Loads(loads.members[:count], loads.ends[:count], loads.km[:count]), True
