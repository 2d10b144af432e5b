"""A directed graph of roads, and the fastest routes on it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A link costs its centiseconds times this, plus its metres. Floats add such costs exactly, so one
# search gives both sums, and of two equally fast routes it takes the shorter.
_METRES_SPAN = 2**24
_CELLS_PER_BATCH = 4_000_000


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

    def fastest_links(self) -> Ints:
        """One link for each pair of joined points, in order of tail and head."""
        pair = self.tail * len(self.points) + self.head
        order = np.lexsort((self.metres, self.centiseconds, pair))
        return order[np.diff(pair[order], prepend=-1) > 0]


class Routes(NamedTuple):
    """[from, to] between places."""

    metres: Ints
    centiseconds: Ints
    next_place: Ints


def split_cost(cost: Floats) -> tuple[Ints, Ints]:
    """The centiseconds and the metres in a sum of `Network.costs`."""
    return np.divmod(cost.astype(np.int64), _METRES_SPAN)


def searches(costs: "csr_array", sources: Ints) -> Iterator[tuple[Ints, Floats, Ints]]:
    """Some sources at a time, with the cost of each point and the point before it."""
    from scipy.sparse.csgraph import dijkstra

    step = max(1, _CELLS_PER_BATCH // costs.shape[0])
    for batch in np.split(sources, range(step, len(sources), step)):
        yield batch, *dijkstra(costs, indices=batch, return_predecessors=True)


def fastest_routes(network: Network, places: int) -> Routes:
    """Between the network's first `places` points, which must all reach each other."""
    routes = Routes(*np.empty((3, places, places), dtype=np.int32))
    # Searching backwards from the end of a route gives each point's successor.
    for ends, cost, after in searches(network.costs().T.tocsr(), np.arange(places)):
        routes.centiseconds[:, ends], routes.metres[:, ends] = split_cost(cost[:, :places].T)
        following = after[:, :places].copy()
        following[np.arange(len(ends)), ends] = ends
        end, start = np.nonzero(following >= places)
        while len(end):
            following[end, start] = reached = after[end, following[end, start]]
            end, start = end[reached >= places], start[reached >= places]
        routes.next_place[:, ends] = following.T
    return routes
