"""One step of ruin and recreate."""

import numpy as np

from agents.scheduler.editing import finish, gain
from agents.scheduler.offers import NEW_TRIP, NO_OFFER, best_offer, take_offer
from agents.scheduler.records import ASKED, BOOKED, EXPECTED, POOL, Board
from agents.scheduler.ruin import (
    add_receiver,
    is_movable,
    neighbour_in_chain,
    pool,
    ruin_around,
    ruin_trip,
)
from intercity_env.compiled import inlined, subroutine
from intercity_env.routing.chance import below, uniform
from intercity_env.simulation.records import NONE

_BLINK = 0.03
_WIDER_LOOKS = 2  # how often one step looks beyond its receivers
_HOPED_RIDERS = 3  # a trip may be opened in the hope of so many orders like its first
_URGENT_LOOK = 400  # vans


@subroutine
def rebuild(board: Board, seed: int, is_urgent: bool, least_gain: float) -> bool:
    """Rebuild the trips around a request, and keep the result if it gains at least so much.

    An urgent request is put back first, and most of the fleet is asked to take it.
    """
    tuning, request = board.tuning[0], board.requests[seed]
    trips = 1 + below(board.rng, int(tuning["ruined_trips"]))
    is_sound, second = True, NONE
    if is_movable(board, seed):
        if uniform(board.rng) < tuning["second_line"]:
            second = neighbour_in_chain(board, seed)
        is_whole = second != NONE or uniform(board.rng) < 0.5
        is_sound = ruin_trip(board, seed, 1.0 if is_whole else tuning["ruin_share"])
        trips -= 1
    elif request["van"] == NONE and (is_urgent or request["state"] == EXPECTED):
        pool(board, seed)
    is_sound = is_sound and ruin_around(board, seed, trips)
    if is_sound and second != NONE and is_movable(board, second):
        is_sound = ruin_trip(board, second, 1.0) and ruin_around(board, second, trips // 2)
    is_kept = is_sound and _recreate(board, seed if is_urgent else NONE, least_gain)
    finish(board, is_kept)
    return is_kept


@inlined
def _sort_pool(board: Board, urgent: int) -> None:
    """By chance, worth or time, and often with the promised riders first."""
    numbers, keys = board.lists[POOL], board.nodes[1]
    way, booked_first = below(board.rng, 5), uniform(board.rng) < 0.5
    for index in range(board.tally[0]["pooled"]):
        number = numbers[index]
        request, key = board.requests[number], uniform(board.rng)
        if way == 2:
            key -= request["size"]
        elif way >= 3:
            key = (request["time"] + 20 * key) * (1 if way == 3 else -1)
        key -= 1e5 * (booked_first and request["state"] == BOOKED) + 1e6 * (number == urgent)
        place = index
        while place > 0 and keys[place - 1]["due"] > key:
            numbers[place], keys[place]["due"] = numbers[place - 1], keys[place - 1]["due"]
            place -= 1
        numbers[place], keys[place]["due"] = number, key


@inlined
def _recreate(board: Board, urgent: int, least_gain: float) -> bool:
    tuning, tally = board.tuning[0], board.tally[0]
    _sort_pool(board, urgent)
    to_come = 0.0
    for index in range(tally["pooled"]):
        to_come += board.requests[board.lists[POOL, index]]["worth"]
    looks, may_venture = _WIDER_LOOKS, uniform(board.rng) < 0.5
    for index in range(tally["pooled"]):
        if gain(board) + to_come < least_gain:
            return False
        number = board.lists[POOL, index]
        request = board.requests[number]
        to_come -= request["worth"]
        offer = best_offer(board, number, NO_OFFER, NONE, tally["receivers"], _BLINK)
        if number == urgent or (looks > 0 and offer[3] == NEW_TRIP):
            looks -= 1
            count = min(
                _URGENT_LOOK if number == urgent else int(tuning["spare_vans"]), tally["vans"]
            )
            offer = best_offer(board, number, offer, below(board.rng, tally["vans"]), count, _BLINK)
        is_needed = request["state"] >= ASKED
        if offer[0] == np.inf:
            if is_needed:
                return False
            continue
        cost = tally["cost_per_km"] * offer[0]
        if not is_needed and cost > request["worth"]:
            if not may_venture or cost > _HOPED_RIDERS * request["worth"]:
                continue
            may_venture = False
        add_receiver(board, offer[1])
        if not take_offer(board, number, offer):
            return False
    return tally["saved"] > 0 and gain(board) >= least_gain
