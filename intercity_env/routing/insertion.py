"""Insertion operators: they put unserved requests into the routes."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.compiled import inlined, jit
from intercity_env.routing.chance import RandomState, below, uniform
from intercity_env.routing.placement import cheapest_place
from intercity_env.routing.plan import UNSERVED, Plan, refresh
from intercity_env.routing.problem import ON_BOARD, UNMATCHED, Problem

GREEDY, DISTANCE_GREEDY, REGRET, RANDOM_ORDER = range(4)
PAPER_INSERTIONS, ALL_INSERTIONS = 3, 4

_ANY = -1  # vehicle
_NOISE = 2.0  # a noisy urgency is multiplied by up to 1 more than this
_BLINK_RATE = 0.1  # how often, at most, random-order insertion overlooks a place
_GAMBLE_RATE = 0.3  # how often it also takes requests that do not pay on their own


class Offers(NamedTuple):
    """The cheapest place for each request in each route, remembered until the route changes."""

    detour: Floats  # [vehicle, request] added distance; inf where it does not fit
    pickup_after: Ints  # [vehicle, request] a position in the route as it is
    dropoff_after: Ints  # [vehicle, request]
    version: Ints  # [vehicle, request] of the route that the offer is for
    pending: Ints  # [request] a list of those still to be inserted
    best_vehicle: Ints  # [request] or UNSERVED
    urgency: Floats  # [request] the highest is inserted first
    top_gains: Floats  # [regret depth] scratch


@jit
def empty_offers(problem: Problem, regret_depth: int) -> Offers:
    vehicles, requests = len(problem.start), len(problem.dropoff)
    places = np.empty((3, vehicles, requests), np.int64)
    lists = np.empty((2, requests), np.int64)
    scores = np.empty(requests + max(regret_depth, 2), np.float64)
    for vehicle in range(vehicles):
        for request in range(requests):
            places[2, vehicle, request] = 0
    return Offers(
        detour=np.empty((vehicles, requests), np.float64),
        pickup_after=places[0],
        dropoff_after=places[1],
        version=places[2],
        pending=lists[0],
        best_vehicle=lists[1],
        urgency=scores[:requests],
        top_gains=scores[requests:],
    )


@inlined
def _insert(
    problem: Problem, plan: Plan, vehicle: int, request: int, pickup_after: int, dropoff_after: int
) -> None:
    added = 1 if problem.pickup[request] == ON_BOARD else 2
    for position in range(plan.length[vehicle] + 1, dropoff_after, -1):
        plan.node[vehicle, position + added] = plan.node[vehicle, position]
    plan.node[vehicle, dropoff_after + added] = problem.dropoff[request]
    if added == 2:
        for position in range(dropoff_after, pickup_after, -1):
            plan.node[vehicle, position + 1] = plan.node[vehicle, position]
        plan.node[vehicle, pickup_after + 1] = problem.pickup[request]
    plan.length[vehicle] += added
    refresh(problem, plan, vehicle)


@inlined
def _list_pending(problem: Problem, plan: Plan, offers: Offers, with_unmatched: bool) -> int:
    count = 0
    for request in range(len(problem.dropoff)):
        wanted = with_unmatched or problem.matched_to[request] != UNMATCHED
        if wanted and plan.vehicle_of[request] == UNSERVED:
            offers.pending[count] = request
            count += 1
    return count


@inlined
def insert_in_random_order(
    problem: Problem,
    plan: Plan,
    offers: Offers,
    with_unmatched: bool,
    matched_blink_rate: float,
    rng: RandomState,
) -> bool:
    """Insert the matched requests, and the others if asked. False if a matched one does not fit.

    Places are overlooked at random: the blinks of Christiaens and Vanden Berghe (2020).
    """
    count = _list_pending(problem, plan, offers, with_unmatched)
    gamble = with_unmatched and uniform(rng) < _GAMBLE_RATE
    blink_rate = _BLINK_RATE * uniform(rng) if with_unmatched else matched_blink_rate
    while count > 0:
        index = below(rng, count)
        request = offers.pending[index]
        count -= 1
        offers.pending[index] = offers.pending[count]

        owner = problem.matched_to[request]
        first, stop = (0, len(problem.start)) if owner == UNMATCHED else (owner, owner + 1)
        best, best_vehicle, best_pickup, best_dropoff = np.inf, UNSERVED, 0, 0
        for vehicle in range(first, stop):
            known = offers.version[vehicle, request] == plan.version[vehicle]
            if known and offers.detour[vehicle, request] >= best:
                continue
            detour, pickup_after, dropoff_after = cheapest_place(
                problem, plan, vehicle, request, best, blink_rate, rng
            )
            if detour < best:
                best, best_vehicle = detour, vehicle
                best_pickup, best_dropoff = pickup_after, dropoff_after
        if best_vehicle == UNSERVED:
            if owner != UNMATCHED:
                return False
        elif (
            owner != UNMATCHED
            or gamble
            or problem.prize[request] > problem.cost_per_distance * best
        ):
            _insert(problem, plan, best_vehicle, request, best_pickup, best_dropoff)
    return True


@inlined
def _rank(problem: Problem, offers: Offers, request: int, operator: int, depth: int) -> None:
    """Find the request's best vehicle and its urgency. Rejection is an option that gains 0."""
    for rank in range(depth):
        offers.top_gains[rank] = 0.0
    best_vehicle = UNSERVED
    for vehicle in range(len(problem.start)):
        detour = offers.detour[vehicle, request]
        gain = problem.prize[request] - problem.cost_per_distance * detour
        if detour < np.inf and gain > offers.top_gains[depth - 1]:
            rank = depth - 1
            while rank > 0 and gain > offers.top_gains[rank - 1]:
                offers.top_gains[rank] = offers.top_gains[rank - 1]
                rank -= 1
            offers.top_gains[rank] = gain
            if rank == 0:
                best_vehicle = vehicle
    offers.best_vehicle[request] = best_vehicle
    if best_vehicle == UNSERVED:
        urgency = -np.inf
    elif operator == DISTANCE_GREEDY:
        urgency = -offers.detour[best_vehicle, request]
    elif operator == GREEDY:
        urgency = offers.top_gains[0]
    else:
        regret = offers.top_gains[0] - offers.top_gains[depth - 1]
        urgency = regret + 1e-6 * offers.top_gains[0]  # the gain settles ties
    offers.urgency[request] = urgency


@inlined
def _update_offers(
    problem: Problem, plan: Plan, offers: Offers, request: int, grown: int, rng: RandomState
) -> bool:
    """Update the request's offers from one route that has `grown`, or from `_ANY` route.

    False if its ranking still holds.
    """
    if grown != _ANY and offers.detour[grown, request] == np.inf:
        # It all but never fits now. The offer stays out of date, so a later pass does look.
        return False
    first, stop = (0, len(problem.start)) if grown == _ANY else (grown, grown + 1)
    for vehicle in range(first, stop):
        if offers.version[vehicle, request] != plan.version[vehicle]:
            detour, pickup_after, dropoff_after = cheapest_place(
                problem, plan, vehicle, request, np.inf, 0.0, rng
            )
            offers.detour[vehicle, request] = detour
            offers.pickup_after[vehicle, request] = pickup_after
            offers.dropoff_after[vehicle, request] = dropoff_after
            offers.version[vehicle, request] = plan.version[vehicle]
    return True


@inlined
def insert_by_urgency(
    problem: Problem,
    plan: Plan,
    offers: Offers,
    operator: int,
    regret_depth: int,
    noisy: bool,
    rng: RandomState,
) -> None:
    """Insert the most urgent unserved request, until none can be inserted at a profit."""
    depth = regret_depth if operator == REGRET else 1
    count = _list_pending(problem, plan, offers, True)
    grown = _ANY
    while count > 0:
        chosen, highest = -1, -np.inf
        for index in range(count):
            request = offers.pending[index]
            if _update_offers(problem, plan, offers, request, grown, rng):
                _rank(problem, offers, request, operator, depth)
                if noisy and offers.best_vehicle[request] != UNSERVED:
                    offers.urgency[request] *= 1.0 + _NOISE * uniform(rng)
            if offers.urgency[request] > highest:
                chosen, highest = index, offers.urgency[request]
        if chosen < 0:
            return
        request = offers.pending[chosen]
        count -= 1
        offers.pending[chosen] = offers.pending[count]
        grown = offers.best_vehicle[request]
        pickup_after = offers.pickup_after[grown, request]
        dropoff_after = offers.dropoff_after[grown, request]
        _insert(problem, plan, grown, request, pickup_after, dropoff_after)
