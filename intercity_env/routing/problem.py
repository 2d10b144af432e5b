"""A pickup-and-delivery problem with prizes, and routes for it."""

from typing import NamedTuple

from intercity_env.arrays import Floats, Ints

ON_BOARD = -1  # in `pickup`: already picked up
UNMATCHED = -1  # in `matched_to`: any vehicle may serve it, or none
NO_ARC = 1e7  # in `duration`: a leg that may not be driven


class Problem(NamedTuple):
    """Maximise the prizes of the requests served, less the cost of the distance driven.

    Each node is the start or end of one vehicle, or the pickup or drop-off of one request.
    A vehicle leaves its start at that node's `earliest` and reaches its end by that node's
    `latest`, whether or not it serves anyone. Neither matrix need obey the triangle inequality.
    """

    distance: Floats  # [node, node]
    duration: Floats  # [node, node]
    earliest: Floats  # [node] window in which service begins
    latest: Floats  # [node]
    service: Floats  # [node]
    pickup: Ints  # [request] node, or ON_BOARD
    dropoff: Ints  # [request] node
    size: Ints  # [request]
    prize: Floats  # [request]
    matched_to: Ints  # [request] the vehicle that must serve it, or UNMATCHED
    start: Ints  # [vehicle] node
    end: Ints  # [vehicle] node
    capacity: Ints  # [vehicle]
    cost_per_distance: float


class Routes(NamedTuple):
    """Vehicle `v` visits `stops[v, :length[v]]` between its start and its end."""

    stops: Ints  # [vehicle, most stops that a route may have]
    length: Ints  # [vehicle]
