"""Removal operators: they take requests out of the routes."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.compiled import inlined, jit
from intercity_env.routing.chance import RandomState, below, uniform
from intercity_env.routing.plan import UNSERVED, Plan, refresh
from intercity_env.routing.problem import ON_BOARD, Problem
from intercity_env.routing.schedule import Schedule

RANDOM, SHAW, WORST, TIME_BASED, STRINGS = range(5)
PAPER_REMOVALS, ALL_REMOVALS = 4, 5

_SHAW_TIME_WEIGHT = 0.3  # of a difference in visiting time, against driving time
_ALWAYS_REMOVABLE = 8  # an extended search removes up to this many, however small its share


class Candidates(NamedTuple):
    """The requests in the routes."""

    request: Ints  # [request] a list
    pickup_at: Ints  # [request] position; 0 if on board
    dropoff_at: Ints  # [request] position
    score: Floats  # in the order of the list; the highest is removed first
    anchor: Ints  # [vehicle] the position nearest to a chosen stop
    remoteness: Floats  # [vehicle] of that position


@jit
def empty_candidates(problem: Problem) -> Candidates:
    requests, vehicles = len(problem.dropoff), len(problem.start)
    integers = np.empty((4, max(requests, vehicles)), np.int64)
    scores = np.empty((2, max(requests, vehicles)), np.float64)
    return Candidates(integers[0], integers[1], integers[2], scores[0], integers[3], scores[1])


@inlined
def _list_candidates(problem: Problem, plan: Plan, candidates: Candidates) -> tuple[int, int]:
    """How many requests are in the routes, and how many of those are not yet picked up."""
    count = waiting = 0
    for vehicle in range(len(plan.length)):
        for position in range(1, plan.length[vehicle] + 1):
            node = plan.node[vehicle, position]
            request = plan.request_at[node]
            if node == problem.pickup[request]:
                candidates.pickup_at[request] = position
                waiting += 1
                continue
            if problem.pickup[request] == ON_BOARD:
                candidates.pickup_at[request] = 0
            candidates.dropoff_at[request] = position
            candidates.request[count] = request
            count += 1
    return count, waiting


@inlined
def _shortcut(problem: Problem, plan: Plan, vehicle: int, first: int, last: int) -> float:
    """The distance saved by skipping one stop, or two in a row, apart from the leg between them."""
    before, after = plan.node[vehicle, first - 1], plan.node[vehicle, last + 1]
    return (
        problem.distance[before, plan.node[vehicle, first]]
        + problem.distance[plan.node[vehicle, last], after]
        - problem.distance[before, after]
    )


@inlined
def _saving(problem: Problem, plan: Plan, candidates: Candidates, request: int) -> float:
    vehicle = plan.vehicle_of[request]
    first, last = candidates.pickup_at[request], candidates.dropoff_at[request]
    if first > 0 and last == first + 1:
        ride = problem.distance[problem.pickup[request], problem.dropoff[request]]
        return ride + _shortcut(problem, plan, vehicle, first, last)
    saving = _shortcut(problem, plan, vehicle, last, last)
    return saving + _shortcut(problem, plan, vehicle, first, first) if first > 0 else saving


@inlined
def _difference(
    problem: Problem, plan: Plan, candidates: Candidates, one: int, other: int
) -> float:
    """How far apart two requests are served, in space and in time."""
    vehicle, other_vehicle = plan.vehicle_of[one], plan.vehicle_of[other]
    difference = 0.0
    for position, other_position in (
        (candidates.pickup_at[one], candidates.pickup_at[other]),
        (candidates.dropoff_at[one], candidates.dropoff_at[other]),
    ):
        node, other_node = plan.node[vehicle, position], plan.node[other_vehicle, other_position]
        gap = plan.depart[vehicle, position] - plan.depart[other_vehicle, other_position]
        difference += problem.duration[node, other_node] + _SHAW_TIME_WEIGHT * abs(gap)
    return difference


@inlined
def _score(
    problem: Problem,
    plan: Plan,
    candidates: Candidates,
    count: int,
    operator: int,
    noisy: bool,
    rng: RandomState,
) -> None:
    seed = candidates.request[below(rng, count)]
    for index in range(count):
        request = candidates.request[index]
        if operator == RANDOM:
            score = uniform(rng)
        elif operator == SHAW:
            score = (
                0.0 if request == seed else -_difference(problem, plan, candidates, seed, request)
            )
        elif operator == WORST:
            score = _saving(problem, plan, candidates, request)
        else:
            vehicle, position = plan.vehicle_of[request], candidates.pickup_at[request]
            node = plan.node[vehicle, position]
            score = plan.depart[vehicle, position] - problem.service[node] - problem.earliest[node]
        if noisy:
            score *= 0.5 + uniform(rng)
        candidates.score[index] = score


@inlined
def _mark_highest(plan: Plan, candidates: Candidates, count: int, removed: int) -> None:
    for _ in range(min(removed, count)):
        highest = 0
        for index in range(1, count):
            if candidates.score[index] > candidates.score[highest]:
                highest = index
        plan.vehicle_of[candidates.request[highest]] = UNSERVED
        count -= 1
        candidates.request[highest] = candidates.request[count]
        candidates.score[highest] = candidates.score[count]


@inlined
def _mark_strings(
    problem: Problem, plan: Plan, candidates: Candidates, removed: int, rng: RandomState
) -> None:
    """Mark runs of stops in the routes that pass near one stop, served or not.

    After the string removal of Christiaens and Vanden Berghe (2020).
    """
    seed = below(rng, len(problem.dropoff))
    at_dropoff = problem.pickup[seed] == ON_BOARD or uniform(rng) < 0.5
    centre = problem.dropoff[seed] if at_dropoff else problem.pickup[seed]
    for vehicle in range(len(plan.length)):
        candidates.remoteness[vehicle] = np.inf
        for position in range(1, plan.length[vehicle] + 1):
            time = plan.depart[vehicle, position]
            outside = max(problem.earliest[centre] - time, time - problem.latest[centre], 0.0)
            remoteness = problem.duration[centre, plan.node[vehicle, position]] + outside
            if remoteness < candidates.remoteness[vehicle]:
                candidates.remoteness[vehicle], candidates.anchor[vehicle] = remoteness, position

    longest = removed + 1
    while removed > 0:
        nearest = 0
        for vehicle in range(1, len(plan.length)):
            if candidates.remoteness[vehicle] < candidates.remoteness[nearest]:
                nearest = vehicle
        if candidates.remoteness[nearest] == np.inf:
            return
        candidates.remoteness[nearest] = np.inf
        length = plan.length[nearest]
        stops = min(1 + below(rng, longest), length)
        first = min(max(candidates.anchor[nearest] - below(rng, stops), 1), length - stops + 1)
        for position in range(first, first + stops):
            request = plan.request_at[plan.node[nearest, position]]
            if plan.vehicle_of[request] != UNSERVED:
                plan.vehicle_of[request] = UNSERVED
                removed -= 1


@inlined
def _close_gaps(problem: Problem, plan: Plan) -> None:
    """Drop the stops of the requests that have been marked unserved."""
    for vehicle in range(len(plan.length)):
        length = 0
        for position in range(1, plan.length[vehicle] + 1):
            node = plan.node[vehicle, position]
            if plan.vehicle_of[plan.request_at[node]] != UNSERVED:
                length += 1
                plan.node[vehicle, length] = node
        if length < plan.length[vehicle]:
            plan.length[vehicle] = length
            plan.node[vehicle, length + 1] = problem.end[vehicle]
            refresh(problem, plan, vehicle)


@inlined
def remove(
    problem: Problem,
    plan: Plan,
    candidates: Candidates,
    operator: int,
    schedule: Schedule,
    rng: RandomState,
) -> None:
    """Take some requests out. Without the triangle inequality, that can make a route late."""
    count, waiting = _list_candidates(problem, plan, candidates)
    if count == 0:
        return
    removed = min(max(int(schedule.removal_share * waiting + 0.5), 1), schedule.most_removed)
    if schedule.extended:
        removed = 1 + below(rng, min(max(removed, _ALWAYS_REMOVABLE), count))

    if operator == STRINGS:
        _mark_strings(problem, plan, candidates, removed, rng)
    else:
        _score(problem, plan, candidates, count, operator, schedule.extended, rng)
        _mark_highest(plan, candidates, count, removed)
    _close_gaps(problem, plan)
