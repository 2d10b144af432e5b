"""The roads that a day's vehicles drove, for the replay: each piece once, however often driven."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from intercity_env.travel.roads.table import RoadTable

Leg = tuple[int, int]  # from place, to place


def driven_roads(
    table: RoadTable, legs: Iterable[Leg]
) -> tuple[list[list[int]], dict[Leg, list[int]]]:
    """The pieces, and which of them make up each leg.

    A piece is x, y in metres and 0, and then the change in x, y and tenths of a second by bend.
    """
    hops = {leg: list(_hops(table, *leg)) for leg in sorted(set(legs))}
    paths = {hop: table.path(*hop) for hop in sorted({hop for own in hops.values() for hop in own})}
    links = {link for path in paths.values() for link in pairwise(path.numbers.tolist())}
    leaving, arriving = Counter(tail for tail, _ in links), Counter(head for _, head in links)

    pieces: list[list[int]] = []
    numbers: dict[tuple[int, ...], int] = {}
    of_hop: dict[Leg, list[int]] = {}
    for hop, path in paths.items():
        points = path.numbers.tolist()
        forks = [at for at, point in enumerate(points) if leaving[point] > 1 or arriving[point] > 1]
        values = np.rint(np.column_stack([1000 * path.points, 600 * path.minutes])).astype(int)
        of_hop[hop] = []
        for first, last in pairwise(sorted({0, *forks, len(points) - 1})):
            key = (points[first], points[first + 1], points[last])
            if numbers.setdefault(key, len(pieces)) == len(pieces):
                steps = np.diff(values[first : last + 1], axis=0)
                pieces.append([*values[first, :2].tolist(), 0, *steps.ravel().tolist()])
            of_hop[hop].append(numbers[key])
    return pieces, {leg: [n for hop in own for n in of_hop[hop]] for leg, own in hops.items()}


def _hops(table: RoadTable, start: int, end: int) -> Iterator[Leg]:
    """From each place on the way to the next. Legs share these, and each is a short search."""
    for _ in table.places:
        if start == end:
            return
        following = int(table.next_place[start, end])
        yield start, following
        start = following
