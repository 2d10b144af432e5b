"""Checking routes against a problem's rules, and what they earn."""

from collections.abc import Sequence
from dataclasses import dataclass

from intercity_env.errors import InputError
from intercity_env.routing.problem import ON_BOARD, UNMATCHED, Problem
from intercity_env.routing.validation import validated

_ROUNDING = 1e-6  # lateness that is forgiven


@dataclass(frozen=True)
class Solution:
    """Routes that keep every rule."""

    routes: list[list[int]]  # each vehicle's nodes, without its start and its end
    profit: float
    distance: float
    unserved: list[int]  # requests


def check_routes(problem: Problem, routes: Sequence[Sequence[int]]) -> Solution:
    """Score one list of nodes per vehicle, or raise an `InputError` that names the broken rule."""
    return scored(validated(problem), routes)


def scored(problem: Problem, routes: Sequence[Sequence[int]]) -> Solution:
    """`check_routes` for a problem that has been validated."""
    if len(routes) != len(problem.start):
        raise InputError(f"{len(routes)} routes were given for {len(problem.start)} vehicles")
    request_at = {node: request for request, node in enumerate(problem.dropoff.tolist())}
    request_at |= {node: request for request, node in enumerate(problem.pickup.tolist())}
    request_at.pop(ON_BOARD, None)
    vehicle_at: dict[int, int] = {}
    for vehicle, stops in enumerate(routes):
        for node in stops:
            if node not in request_at:
                raise InputError(f"route {vehicle}: node {node} is no pickup or drop-off")
            if node in vehicle_at:
                raise InputError(f"route {vehicle}: node {node} is visited twice")
            vehicle_at[node] = vehicle
    unserved = []
    for request, (node, owner) in enumerate(zip(problem.dropoff, problem.matched_to, strict=True)):
        if owner != UNMATCHED and vehicle_at.get(node) != owner:
            raise InputError(f"route {owner} must serve request {request}, which is matched to it")
        if node not in vehicle_at:
            unserved.append(request)

    lists = [[int(node) for node in stops] for stops in routes]
    distance = 0.0
    for vehicle, stops in enumerate(lists):
        _check_loads(problem, vehicle, stops, request_at)
        distance += _drive(problem, vehicle, stops)
    prizes = problem.prize[[node in vehicle_at for node in problem.dropoff]].sum()
    return Solution(lists, float(prizes - problem.cost_per_distance * distance), distance, unserved)


def _check_loads(
    problem: Problem, vehicle: int, stops: list[int], request_at: dict[int, int]
) -> None:
    at_start = (problem.pickup == ON_BOARD) & (problem.matched_to == vehicle)
    aboard = set(at_start.nonzero()[0].tolist())
    load = problem.size[at_start].sum()
    for node in stops:
        if load > problem.capacity[vehicle]:
            raise InputError(
                f"route {vehicle}: a load of {load} on the way to node {node} is above the "
                f"capacity of {problem.capacity[vehicle]}"
            )
        request = request_at[node]
        if node == problem.pickup[request]:
            aboard.add(request)
            load += problem.size[request]
        elif request in aboard:
            aboard.remove(request)
            load -= problem.size[request]
        else:
            raise InputError(f"route {vehicle}: request {request} is dropped off before its pickup")
    if aboard:
        raise InputError(f"route {vehicle}: request {min(aboard)} is never dropped off")


def _drive(problem: Problem, vehicle: int, stops: list[int]) -> float:
    """The route's distance, if it is on time."""
    here = problem.start[vehicle]
    time, distance = problem.earliest[here], 0.0
    for node in [*stops, problem.end[vehicle]]:
        time = max(time + problem.duration[here, node], problem.earliest[node])
        if time > problem.latest[node] + _ROUNDING:
            raise InputError(
                f"route {vehicle}: node {node} is reached at {time:g}, "
                f"after its window closes at {problem.latest[node]:g}"
            )
        time += problem.service[node]
        distance += problem.distance[here, node]
        here = node
    return float(distance)
