"""A directed graph of roads, and the fastest routes on it."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Flags, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A link costs its centiseconds times this, plus its metres. Floats add such costs exactly, so one
# search gives both sums, and of two equally fast routes it takes the shorter.
_METRES_SPAN = 2**24
_CELLS_PER_BATCH = 4_000_000

Matrix = NDArray[np.int32]


class Network(NamedTuple):
    points: Floats  # [point, xy] in km
    # By link:
    tail: Ints
    head: Ints
    metres: Ints
    centiseconds: Ints

    def costs(self) -> "csr_array":
        """[tail, head], with the fastest of parallel links: SciPy would add them up."""
        from scipy.sparse import csr_array

        links, size = self.fastest_links(), len(self.points)
        cost = self.centiseconds[links] * float(_METRES_SPAN) + self.metres[links]
        ends = self.tail[links].astype(np.int32), self.head[links].astype(np.int32)
        return csr_array((cost, ends), shape=(size, size))

    def reversed(self) -> "Network":
        return self._replace(tail=self.head, head=self.tail)

    def fastest_links(self) -> Ints:
        """One link for each pair of joined points, in order of tail and head."""
        pair = self.tail * len(self.points) + self.head
        order = np.lexsort((self.metres, self.centiseconds, pair))
        return order[np.diff(pair[order], prepend=-1) > 0]


class Routes(NamedTuple):
    """[from, to] between places."""

    metres: Matrix
    centiseconds: Matrix
    next_place: Matrix
    is_passed: Flags  # by point of the network, whether any route passes it


def split_cost(cost: Floats) -> tuple[Ints, Ints]:
    """The centiseconds and the metres in a sum of `Network.costs`."""
    return np.divmod(cost.astype(np.int64), _METRES_SPAN)


def cost_above(centiseconds: int) -> float:
    """More than any route of so many centiseconds costs."""
    return (centiseconds + 1.0) * _METRES_SPAN


def _searches(
    network: Network, sources: Ints, limit: float = np.inf
) -> Iterator[tuple[Ints, Floats, Ints]]:
    """Some sources at a time, with the cost of each point and the point before it."""
    from scipy.sparse.csgraph import dijkstra

    costs, step = network.costs(), max(1, _CELLS_PER_BATCH // len(network.points))
    for start in range(0, len(sources), step):
        batch = sources[start : start + step]
        cost, before = dijkstra(costs, indices=batch, return_predecessors=True, limit=limit)
        yield batch, cost, before


def fastest_routes(
    network: Network, places: int, progress: Callable[[int], None] = lambda done: None
) -> Routes:
    """Between the network's first `places` points, which must all reach each other."""
    metres, centiseconds, next_place = np.empty((3, places, places), dtype=np.int32)
    is_passed = np.arange(len(network.points)) < places
    # Searching backwards from the end of a route gives each point's successor.
    for ends, cost, after in _searches(network.reversed(), np.arange(places)):
        centiseconds[:, ends], metres[:, ends] = split_cost(cost[:, :places].T)
        following = after[:, :places].copy()
        following[np.arange(len(ends)), ends] = ends
        end, start = np.nonzero(following >= places)
        point = following[end, start]
        while len(end):
            is_passed[point] = True
            point = after[end, point]
            stops = point < places
            following[end[stops], start[stops]] = point[stops]
            end, start, point = end[~stops], start[~stops], point[~stops]
        next_place[:, ends] = following.T
        progress(int(ends[-1]) + 1)
    return Routes(metres, centiseconds, next_place, is_passed)


def on_routes(
    network: Network,
    starts: Ints,
    ends: Ints,
    advance: Callable[[int], None] = lambda searches: None,
    limit: float = np.inf,
) -> Flags:
    """By point, whether the fastest route from one of `starts` to one of `ends` passes it."""
    is_passed = np.zeros(len(network.points), dtype=bool)
    for batch, _, before in _searches(network, starts, limit):
        seen = np.zeros(before.shape, dtype=bool)
        start, point = np.repeat(np.arange(len(batch)), len(ends)), np.tile(ends, len(batch))
        while len(point):
            seen[start, point] = True
            point = before[start, point]
            is_new = (point >= 0) & ~seen[start, np.maximum(point, 0)]
            start, point = start[is_new], point[is_new]
        is_passed |= seen.any(axis=0)
        advance(len(batch))
    return is_passed
