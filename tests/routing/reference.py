"""Random problems, and a checker and a brute-force solver that share no code with the router."""

import itertools
import math

import numpy as np

from intercity_env.routing.problem import NO_ARC, ON_BOARD, UNMATCHED, Problem


def route_profit(problem, vehicle, stops):
    """The profit of one route, or -inf if it breaks a rule."""
    requests = range(len(problem.dropoff))
    own = {r for r in requests if problem.matched_to[r] == vehicle}
    aboard = {r for r in own if problem.pickup[r] == ON_BOARD}
    pickups = {problem.pickup[r]: r for r in requests}
    dropoffs = {problem.dropoff[r]: r for r in requests}
    served = set()
    here = problem.start[vehicle]
    time, profit = problem.earliest[here], 0.0
    for node in [*stops, problem.end[vehicle]]:
        time = max(time + problem.duration[here, node], problem.earliest[node])
        if time > problem.latest[node] + 1e-6:
            return -math.inf
        time += problem.service[node]
        profit -= problem.cost_per_distance * problem.distance[here, node]
        here = node
        if node in pickups:
            if problem.matched_to[pickups[node]] not in (UNMATCHED, vehicle):
                return -math.inf
            aboard.add(pickups[node])
            if sum(problem.size[r] for r in aboard) > problem.capacity[vehicle]:
                return -math.inf
        elif node in dropoffs:
            if dropoffs[node] not in aboard:
                return -math.inf
            aboard.remove(dropoffs[node])
            served.add(dropoffs[node])
            profit += problem.prize[dropoffs[node]]
    return profit if not aboard and own <= served else -math.inf


def profit_of(problem, routes):
    """The profit of lists of stops, which must keep every rule."""
    visited = [node for stops in routes for node in stops]
    assert len(visited) == len(set(visited))
    assert set(visited) <= {*problem.pickup, *problem.dropoff} - {ON_BOARD}
    assert len(routes) == len(problem.start)
    profit = sum(route_profit(problem, vehicle, stops) for vehicle, stops in enumerate(routes))
    assert profit > -math.inf, routes
    return profit


def _orderings(chains):
    """Every interleaving of the chains that keeps each in its order."""
    if not chains:
        yield []
    for index, (head, *tail) in enumerate(chains):
        for rest in _orderings(chains[:index] + ([tail] if tail else []) + chains[index + 1 :]):
            yield [head, *rest]


def brute_force(problem):
    """The highest profit over every assignment of requests and every order of stops."""
    vehicles = range(len(problem.start))
    chains = [
        [dropoff] if pickup == ON_BOARD else [pickup, dropoff]
        for pickup, dropoff in zip(problem.pickup, problem.dropoff, strict=True)
    ]
    known = {}

    def best_route(vehicle, owners):
        taken = tuple(r for r, owner in enumerate(owners) if owner == vehicle)
        if (vehicle, taken) not in known:
            orderings = _orderings([chains[r] for r in taken])
            known[vehicle, taken] = max(route_profit(problem, vehicle, o) for o in orderings)
        return known[vehicle, taken]

    choices = [[None, *vehicles] if v == UNMATCHED else [v] for v in problem.matched_to]
    return max(
        sum(best_route(vehicle, owners) for vehicle in vehicles)
        for owners in itertools.product(*choices)
    )


def random_problem(seed, vehicles, requests, metric=False):
    """A problem with on-board, matched and waiting requests, and feasible routes to start from.

    Unless `metric`, the matrices are asymmetric, break the triangle inequality and lack some arcs.
    """
    rng = np.random.default_rng(seed)
    nodes = 2 * (vehicles + requests)
    labels = rng.permutation(nodes)
    start, end, pickup, dropoff = np.split(labels, np.cumsum([vehicles, vehicles, requests]))
    points = rng.uniform(0, 20, (nodes, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    duration = distance.copy()
    if not metric:
        distance *= rng.uniform(0.5, 1.5, distance.shape)
        duration *= rng.uniform(0.3, 2.0, distance.shape)
        duration[rng.random(distance.shape) < 0.05] = NO_ARC
        duration[start, end] = distance[start, end]
    earliest = rng.uniform(0, 60, nodes)
    earliest[dropoff] = earliest[pickup] + rng.uniform(0, 20, requests)
    earliest[start], earliest[end] = rng.uniform(0, 10, vehicles), 0
    latest = earliest + rng.uniform(10, 70, nodes)
    latest[end] = rng.uniform(90, 180, vehicles)
    problem = Problem(
        distance=distance,
        duration=duration,
        earliest=earliest,
        latest=latest,
        service=rng.uniform(0, 3, nodes) * rng.integers(2),
        pickup=pickup.copy(),
        dropoff=dropoff.copy(),
        size=rng.integers(1, 4, requests),
        prize=rng.uniform(5, 60, requests),
        matched_to=np.full(requests, UNMATCHED),
        start=start.copy(),
        end=end.copy(),
        capacity=rng.integers(3, 7, vehicles),
        cost_per_distance=float(rng.uniform(0.5, 1.5)),
    )
    routes = [[] for _ in range(vehicles)]
    for request in np.flatnonzero(rng.random(requests) < 0.5):
        vehicle = rng.integers(vehicles)
        on_board = rng.random() < 0.4 and not routes[vehicle]
        stops = [*routes[vehicle], *([] if on_board else [pickup[request]]), dropoff[request]]
        problem.matched_to[request] = vehicle
        problem.pickup[request] = ON_BOARD if on_board else pickup[request]
        if route_profit(problem, vehicle, stops) > -math.inf:
            routes[vehicle] = [int(node) for node in stops]
        else:
            problem.matched_to[request], problem.pickup[request] = UNMATCHED, pickup[request]
    return problem, routes


def on_a_line(vehicles, requests, capacity=1):
    """Vehicles (start, end) and requests (pickup, drop-off, prize) on a line, with wide windows.

    Nodes are numbered starts first, then ends, pickups and drop-offs.
    """
    ends, rides = np.reshape(vehicles, (-1, 2)), np.reshape(requests, (-1, 3))
    place = np.concatenate([*ends.T, *rides.T[:2]]).astype(float)
    distance = abs(place[:, None] - place)
    v, r = len(ends), len(rides)
    return Problem(
        distance=distance,
        duration=distance.copy(),
        earliest=np.zeros(len(place)),
        latest=np.full(len(place), 100.0),
        service=np.zeros(len(place)),
        pickup=2 * v + np.arange(r),
        dropoff=2 * v + r + np.arange(r),
        size=np.ones(r, np.int64),
        prize=rides[:, 2].astype(float),
        matched_to=np.full(r, UNMATCHED),
        start=np.arange(v),
        end=v + np.arange(v),
        capacity=np.full(v, capacity),
        cost_per_distance=1.0,
    )
