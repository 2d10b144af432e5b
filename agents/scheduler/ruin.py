"""Taking orders out of the trips around one line and time, into the pool."""

import numpy as np

from agents.scheduler.chains import retime, summarise
from agents.scheduler.editing import remove_empty_trips, remove_rider, save, trip_of
from agents.scheduler.records import BOOKED, EXPECTED, FIXED, MOST_POOLED, POOL, RECEIVERS, Board
from intercity_env.compiled import inlined, subroutine
from intercity_env.routing.chance import below, uniform
from intercity_env.simulation.records import NONE

_LINE_SPAN = 1e5  # minutes; more than any two orders are apart
_DRAWS_PER_RECEIVER = 4
_MOST_RECEIVERS = 32


@inlined
def key_of(line: int, time: float) -> float:
    return line * _LINE_SPAN + time


@inlined
def first_from(keys: np.ndarray, count: int, key: float) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low


@inlined
def pool(board: Board, number: int) -> None:
    tally = board.tally[0]
    board.lists[POOL, tally["pooled"]] = number
    board.requests[number]["is_pooled"] = True
    tally["pooled"] += 1


@inlined
def add_receiver(board: Board, van: int) -> bool:
    """False if it is one already, or there are too many."""
    tally = board.tally[0]
    for index in range(tally["receivers"]):
        if board.lists[RECEIVERS, index] == van:
            return False
    if tally["receivers"] == _MOST_RECEIVERS:
        return False
    board.lists[RECEIVERS, tally["receivers"]] = van
    tally["receivers"] += 1
    return True


@subroutine
def ruin_trip(board: Board, number: int, share: float) -> bool:
    """Pool a request, and that share of its fellow riders. False if the chain then fails."""
    van, position = board.requests[number]["van"], trip_of(board, number)
    save(board, van)
    add_receiver(board, van)
    trip, first = board.trips[van, position], board.tally[0]["pooled"]
    for index in range(trip["pickups"]):
        rider = board.visits[van, position, index]["door"] // 2
        is_chosen = rider == number or uniform(board.rng) < share
        if is_chosen and board.tally[0]["pooled"] < MOST_POOLED:
            pool(board, rider)
    for index in range(first, board.tally[0]["pooled"]):
        remove_rider(board, van, position, board.lists[POOL, index])
    summarise(board, van, position)
    if trip["stops"] == 0:
        remove_empty_trips(board, van)
    return retime(board, van) == NONE


@subroutine
def ruin_around(board: Board, number: int, trips: int) -> bool:
    """Ruin up to `trips` trips near a request, and find vans that could take their riders."""
    tuning, tally, seed = board.tuning[0], board.tally[0], board.requests[number]
    key, reach = key_of(seed["line"], seed["time"]), tuning["reach_minutes"]
    # In quiet hours, an order's nearest neighbours are further off.
    at = first_from(board.keys, tally["listed"], key)
    low = max(min(first_from(board.keys, tally["listed"], key - reach), at - 4), 0)
    high = min(max(first_from(board.keys, tally["listed"], key + reach), at + 5), tally["listed"])
    receivers = tally["receivers"] + int(tuning["receivers"])
    outsiders = below(board.rng, int(tuning["outsiders"]) + 1)
    share = 2 * tuning["ruin_share"] * uniform(board.rng)
    for _ in range(_DRAWS_PER_RECEIVER * int(tuning["receivers"])):
        other = board.by_key[low + below(board.rng, high - low)]
        request = board.requests[other]
        van, state = request["van"], request["state"]
        if state < EXPECTED or request["is_pooled"] or request["line"] != seed["line"]:
            continue
        if van == NONE:
            if state == EXPECTED and outsiders > 0 and tally["pooled"] < MOST_POOLED:
                pool(board, other)
                outsiders -= 1
        elif tally["receivers"] < receivers and not board.chains[van]["is_locked"]:
            is_ruined = add_receiver(board, van) and trips > 0 and state != FIXED
            trips -= is_ruined
            if is_ruined and not ruin_trip(board, other, share):
                return False
    return True


@inlined
def is_movable(board: Board, number: int) -> bool:
    request = board.requests[number]
    is_placed = request["van"] != NONE and not board.chains[request["van"]]["is_locked"]
    return is_placed and EXPECTED <= request["state"] <= BOOKED


@inlined
def neighbour_in_chain(board: Board, number: int) -> int:
    """A rider of the trip before or after a request's own, or NONE."""
    van = board.requests[number]["van"]
    position = trip_of(board, number) + 2 * below(board.rng, 2) - 1
    if not 0 <= position < board.chains[van]["trips"] or board.trips[van, position]["pickups"] == 0:
        return NONE
    return board.visits[van, position, 0]["door"] // 2
