"""The map on a scenario's plane, as stretches of road between junctions."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.scenario.projection import great_circle_km, to_plane
from intercity_env.scenario.settings import MapSettings
from intercity_env.travel.roads.osm import Ways

_SIGHT_METRES = 15.0  # a road's direction at a junction is taken over this much of it
_POINTS_PER_BATCH = 200_000


class Stretches(NamedTuple):
    """In order of `begin`."""

    begin: Floats  # marks
    end: Floats
    tail: Ints  # nodes
    head: Ints
    way: Ints
    tail_bearing: Floats  # radians, of driving forward
    head_bearing: Floats

    def only(self, chosen: Flags | Ints) -> "Stretches":
        return Stretches._make(column[chosen] for column in self)

    def at(self, marks: Floats) -> Ints:
        return np.searchsorted(self.begin, marks, side="right") - 1

    def cut(self, marks: Floats, nodes: Ints) -> "Stretches":
        """With new `nodes` at `marks`, which lie inside stretches."""
        begin = np.concatenate([self.begin, marks])
        order = np.argsort(begin)
        begin, tail = begin[order], np.concatenate([self.tail, nodes])[order]
        whole = self.only(self.at(begin))
        is_cut = np.append(order[1:] >= len(self.begin), False)
        return whole._replace(
            begin=begin,
            tail=tail,
            end=np.where(is_cut, np.roll(begin, -1), whole.end),
            head=np.where(is_cut, np.roll(tail, -1), whole.head),
        )


class Streets:
    """All ways are laid end to end, so one number, its *mark* in metres, names a spot on a road."""

    def __init__(self, ways: Ways, origin: MapSettings) -> None:
        self.ways = ways
        known = np.flatnonzero(~np.isnan(ways.degrees[:, 0]))
        degrees, node, way = ways.degrees[known], ways.node[known], ways.way[known]
        # An extract may lack the middle of a way that leaves it and comes back.
        goes_on = np.append((np.diff(way) == 0) & (np.diff(known) == 1), False)

        self.points, steps = np.empty((len(known), 2)), np.empty(len(known))
        following = np.roll(degrees, -1, axis=0)
        for start in range(0, len(known), _POINTS_PER_BATCH):
            batch = slice(start, start + _POINTS_PER_BATCH)
            self.points[batch] = to_plane(degrees[batch], origin)
            steps[batch] = 1000 * great_circle_km(degrees[batch], following[batch])
        steps = np.where(goes_on, np.maximum(steps, 0.01), 1.0)
        self.marks: Floats = np.cumsum(steps) - steps

        is_shared = (np.bincount(node) > 1)[node]
        is_end = ~goes_on | ~np.roll(goes_on, 1)
        cuts = np.flatnonzero(is_shared | is_end | (ways.delay_seconds[node] > 0))
        first, last = cuts[:-1][goes_on[cuts[:-1]]], cuts[1:][goes_on[cuts[:-1]]]
        begin, end = self.marks[first], self.marks[last]
        sight = np.minimum(end - begin, _SIGHT_METRES)
        self.stretches = Stretches(
            begin,
            end,
            node[first],
            node[last],
            way[first],
            self._bearing(begin, begin + sight),
            self._bearing(end - sight, end),
        )
        self.nodes = len(ways.delay_seconds)
        self.roads_at = np.bincount(np.append(node[first], node[last]), minlength=self.nodes)

    def position(self, marks: Floats) -> Floats:
        return np.column_stack([np.interp(marks, self.marks, axis) for axis in self.points.T])

    def _bearing(self, start: Floats, end: Floats) -> Floats:
        return np.arctan2(*(self.position(end) - self.position(start)).T)


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes: each member's group, and its place within it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]
