"""The graph that routes are searched on. Its points are lanes, so that a turn can have a cost.

A lane is a stretch in one direction, and a link leads from its end to the end of the next.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.travel.roads.network import Network
from intercity_env.travel.roads.osm import TurnRule
from intercity_env.travel.roads.streets import Streets, Stretches, spread

# The first two are OSRM's. The last keeps through traffic off private and access-only roads.
_SHARP_TURN_SECONDS = 7.5
_U_TURN_SECONDS = 20.0
_LOCAL_ENTRY_SECONDS = 60.0


class Lanes(NamedTuple):
    """The network's points are the places and then the lanes; the other fields are by point."""

    network: Network
    stretch: Ints  # -1 for a place
    begin: Floats  # marks
    end: Floats
    centiseconds: Ints  # to drive it


def lanes_of(streets: Streets, stretches: Stretches, places: Floats) -> Lanes:
    """`places` are marks. A van may leave a place in any direction, so no stop ever saves time."""
    count, ways = len(places), streets.ways
    cut = stretches.cut(places, streets.nodes + np.arange(count))
    piece, is_backward = np.nonzero(ways.kmh[cut.way] > 0)

    def oriented(forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
        return np.where(is_backward, backward[piece], forward[piece])

    begin, end = oriented(cut.begin, cut.end), oriented(cut.end, cut.begin)
    tail, head, way = oriented(cut.tail, cut.head), oriented(cut.head, cut.tail), cut.way[piece]
    metres = np.maximum(np.abs(np.rint(end) - np.rint(begin)), 1).astype(np.int64)
    centiseconds = np.ceil(360 * np.abs(end - begin) / ways.kmh[way, is_backward]).astype(np.int64)

    before, after = _meetings(head, tail, head < streets.nodes)
    node, is_u_turn = head[before], piece[before] == piece[after]
    arrives = oriented(cut.head_bearing, cut.tail_bearing + np.pi)[before]
    leaves = oriented(cut.tail_bearing, cut.head_bearing + np.pi)[after]
    sharpness = np.abs((leaves - arrives + np.pi) % (2 * np.pi) - np.pi) / np.pi
    turning = _SHARP_TURN_SECONDS / (1 + np.exp(6.5 - 13 * sharpness))
    seconds = np.where(
        is_u_turn,
        _U_TURN_SECONDS + turning,
        ways.delay_seconds[node] + turning * (streets.roads_at[node] > 2),
    )
    seconds += _LOCAL_ENTRY_SECONDS * (ways.is_local[way[after]] & ~ways.is_local[way[before]])
    allowed = np.isfinite(seconds)
    allowed &= ~_forbidden(ways.turn_rules, way[before], node, way[after], is_u_turn)
    before, after, turn = before[allowed], after[allowed], np.rint(100 * seconds[allowed])

    leaving, arriving = np.flatnonzero(tail >= streets.nodes), np.flatnonzero(head >= streets.nodes)
    ones = np.ones_like(arriving)
    links = [
        (count + before, count + after, metres[after], centiseconds[after] + turn.astype(np.int64)),
        (tail[leaving] - streets.nodes, count + leaving, metres[leaving], centiseconds[leaving]),
        (count + arriving, head[arriving] - streets.nodes, 0 * ones, ones),
    ]
    end = np.append(places, end)
    return Lanes(
        Network(streets.position(end), *map(np.concatenate, zip(*links, strict=True))),
        np.append(np.full(count, -1), stretches.at(cut.begin[piece])),
        np.append(places, begin),
        end,
        np.append(np.zeros(count, dtype=np.int64), centiseconds),
    )


def with_bends(streets: Streets, lanes: Lanes, kept: Flags) -> Network:
    """The `kept` points of the network, with the shape of the road between. Sums stay the same."""
    network = lanes.network
    begin, end, centiseconds = lanes.begin[kept], lanes.end[kept], lanes.centiseconds[kept]
    low = np.searchsorted(streets.marks, np.minimum(begin, end), side="right")
    high = np.searchsorted(streets.marks, np.maximum(begin, end), side="left")
    bends = np.maximum(high - low, 0)

    # Each lane becomes a chain of its bends and then its end.
    lane, step = spread(bends + 1)
    is_last = step == bends[lane]
    bend = np.where((end > begin)[lane], low[lane] + step, high[lane] - 1 - step)
    marks = np.where(is_last, end[lane], streets.marks[np.where(is_last, 0, bend)])
    metres_left = np.abs(np.rint(end[lane]) - np.rint(marks)).astype(np.int64)
    share_left = np.abs(end[lane] - marks) / np.maximum(np.abs(end - begin), 1e-9)[lane]
    time_left = (share_left * centiseconds[lane]).astype(np.int64)

    inner, first, last = (
        np.flatnonzero(~is_last),
        np.flatnonzero(step == 0),
        np.flatnonzero(is_last),
    )
    number = np.cumsum(kept) - 1
    links = kept[network.tail] & kept[network.head]
    tail, head = last[number[network.tail[links]]], first[number[network.head[links]]]
    return Network(
        streets.position(marks),
        np.append(tail, inner),
        np.append(head, inner + 1),
        np.append(network.metres[links] - metres_left[head], -np.diff(metres_left)[inner]),
        np.append(network.centiseconds[links] - time_left[head], -np.diff(time_left)[inner]),
    )


def _meetings(head: Ints, tail: Ints, goes_on: Flags) -> tuple[Ints, Ints]:
    """Every pair of lanes of which the second begins where the first ends."""
    order = np.argsort(tail, kind="stable")
    low, high = (np.searchsorted(tail[order], head, side=side) for side in ("left", "right"))
    before, offset = spread((high - low) * goes_on)
    return before, order[low[before] + offset]


def _forbidden(
    rules: list[TurnRule], from_way: Ints, node: Ints, to_way: Ints, is_u_turn: Flags
) -> Flags:
    at = defaultdict(list)
    for rule in rules:
        at[rule.from_way, rule.node].append(rule)
    forbidden = np.zeros(len(node), dtype=bool)
    for turn in np.flatnonzero(np.isin(node, [rule.node for rule in rules])):
        for rule in at.get((from_way[turn], node[turn]), ()):
            is_named = rule.to_way == to_way[turn]
            if rule.to_way == rule.from_way and not rule.is_only:
                is_named = is_u_turn[turn]  # driving on along the same way is not meant
            forbidden[turn] |= is_named != rule.is_only
    return forbidden
