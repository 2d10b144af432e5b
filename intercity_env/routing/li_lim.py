"""Pickup-and-delivery instances in the format of Li and Lim (2001)."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intercity_env.errors import InputError
from intercity_env.routing.problem import UNMATCHED, Problem
from intercity_env.text import decode

MOST_NODES = 3000  # Li and Lim's largest instances have about 1,000
_CELL = re.compile(r'[^\s,;"]+')
_FLEET_COLUMNS = ("vehicles", "capacity", "speed")


class _Node(NamedTuple):
    id: float
    x: float
    y: float
    load: float
    earliest: float
    latest: float
    service: float
    pickup: float
    delivery: float


class Instance(NamedTuple):
    problem: Problem
    ids: list[int]  # [node] as in the file


def read_li_lim(path: Path, vehicles: int | None = None) -> Instance:
    """The instance as a problem whose prizes put serving every request before distance.

    `vehicles` replaces the file's fleet size. Travel time equals distance, whatever the speed.
    """
    text = decode(path.read_bytes(), str(path))
    rows = [
        (f"{path}, line {number}", cells)
        for number, line in enumerate(text.splitlines(), 1)
        if (cells := _CELL.findall(line))
    ]
    if len(rows) < 2:
        raise InputError(f"{path}: a Li & Lim file needs a fleet row, then a row for each node")
    if len(rows) - 1 > MOST_NODES:
        raise InputError(f"{path} has {len(rows) - 1:,} nodes, and the limit is {MOST_NODES:,}")
    fleet, capacity, _ = _numbers(*rows[0], _FLEET_COLUMNS)
    if fleet < 1 or capacity < 0:
        raise InputError(f"{rows[0][0]}: vehicles must be at least 1, and capacity at least 0")
    places = [place for place, _ in rows[1:]]
    nodes = [_Node(*_numbers(place, cells, _Node._fields)) for place, cells in rows[1:]]
    pairs = _pairs(nodes, places)
    # A vehicle beyond one per request could never be used.
    count = min(int(fleet) if vehicles is None else vehicles, max(len(pairs), 1))
    return _instance(nodes, pairs, count, int(capacity))


def _numbers(place: str, cells: list[str], names: tuple[str, ...]) -> list[float]:
    if len(cells) != len(names):
        raise InputError(
            f"{place}: expected {len(names)} numbers ({', '.join(names)}), found {len(cells)}"
        )
    numbers = []
    for name, cell in zip(names, cells, strict=True):
        try:
            number = float(cell)
        except ValueError:
            number = math.nan
        if not abs(number) < 1e6:
            raise InputError(f"{place}: {name} is {cell!r}, and must be a number below a million")
        whole = name in ("vehicles", "capacity", "id", "load", "pickup", "delivery")
        if whole and not number.is_integer():
            raise InputError(f"{place}: {name} is {cell}, and must be a whole number")
        numbers.append(number)
    return numbers


def _pairs(nodes: list[_Node], places: list[str]) -> list[tuple[int, int]]:
    """The rows of each request's pickup and delivery, once every row has been checked."""
    if nodes[0].id != 0 or nodes[0].pickup or nodes[0].delivery:
        raise InputError(f"{places[0]}: the depot comes first, with id 0 and no pickup or delivery")
    row_of: dict[float, int] = {}
    for row, (node, place) in enumerate(zip(nodes, places, strict=True)):
        if row_of.setdefault(node.id, row) != row:
            raise InputError(f"{place}: id {node.id:g} is used twice")
        if node.latest < node.earliest:
            raise InputError(f"{place}: the window closes before it opens")
        if node.service < 0:
            raise InputError(f"{place}: the service time is negative")

    pairs = []
    for node, place in zip(nodes[1:], places[1:], strict=True):
        if bool(node.pickup) == bool(node.delivery):
            raise InputError(f"{place}: a node must name either its pickup or its delivery")
        other_id = node.pickup or node.delivery
        if other_id not in row_of:
            raise InputError(f"{place}: there is no node {other_id:g}; is the file cut short?")
        other = nodes[row_of[other_id]]
        if (other.delivery if node.pickup else other.pickup) != node.id:
            raise InputError(f"{place}: node {other_id:g} does not name node {node.id:g} in return")
        if node.delivery:
            if node.load < 0 or other.load != -node.load:
                raise InputError(
                    f"{place}: the load is {node.load:g} here and {other.load:g} at the delivery; "
                    "what is picked up must be positive, and its delivery the negative of it"
                )
            pairs.append((row_of[node.id], row_of[other_id]))
    return pairs


def _instance(
    nodes: list[_Node], pairs: list[tuple[int, int]], vehicles: int, capacity: int
) -> Instance:
    nodes = nodes + [nodes[0]] * (2 * vehicles)  # a start and an end for each vehicle
    start = len(nodes) - 2 * vehicles + np.arange(vehicles)
    pickup, dropoff = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    x, y = np.array([node.x for node in nodes]), np.array([node.y for node in nodes])
    distance = np.hypot(x[:, None] - x, y[:, None] - y)
    longest_solution = (2 * len(pairs) + vehicles) * distance.max()
    problem = Problem(
        distance=distance,
        duration=distance,
        earliest=np.array([node.earliest for node in nodes]),
        latest=np.array([node.latest for node in nodes]),
        service=np.array([node.service for node in nodes]),
        pickup=pickup,
        dropoff=dropoff,
        size=np.array([nodes[row].load for row in pickup], np.int64),
        prize=np.full(len(pairs), longest_solution + 1.0),
        matched_to=np.full(len(pairs), UNMATCHED),
        start=start,
        end=start + vehicles,
        capacity=np.full(vehicles, capacity),
        cost_per_distance=1.0,
    )
    return Instance(problem, [int(node.id) for node in nodes])
