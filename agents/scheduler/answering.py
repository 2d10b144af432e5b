"""Whether to accept a booking."""

import numpy as np

from agents.scheduler.editing import finish, trip_of
from agents.scheduler.handing import schedule
from agents.scheduler.offers import NO_OFFER, best_offer, take_offer
from agents.scheduler.rebuilding import rebuild
from agents.scheduler.records import BOOKED, GONE, Board
from agents.scheduler.requests import set_window
from agents.scheduler.ruin import pool
from agents.scheduler.settling import settle
from intercity_env.compiled import inlined, kernel, subroutine
from intercity_env.operations.records import State
from intercity_env.operations.rules import promise_around
from intercity_env.references import by_reference
from intercity_env.simulation.records import NONE
from intercity_env.travel.clocks import from_clock

_TRIES = 8  # each one that fails has brought a van's times up to date


@subroutine
def insert(board: Board, number: int, most_cost: float) -> bool:
    """Put a request where it adds the fewest km in the whole fleet, unless that costs too much."""
    tally = board.tally[0]
    for _ in range(_TRIES):
        offer = best_offer(board, number, NO_OFFER, 0, tally["vans"], 0.0)
        if offer[0] == np.inf or tally["cost_per_km"] * offer[0] > most_cost:
            return False
        pool(board, number)
        is_sound = take_offer(board, number, offer)
        finish(board, is_sound)
        if is_sound:
            return True
    return False


@kernel
def answer(board: Board, desk: State, booking: int) -> float:
    """Put the booking into the plan, or give it up. Returns the time for a narrowed promise."""
    board, desk = by_reference(board), by_reference(desk)
    tuning, number = board.tuning[0], board.tally[0]["first_booking"] + booking
    request = board.requests[number]
    goodwill = np.inf
    if tuning["booking_worth"] < np.inf:
        goodwill = (tuning["booking_worth"] - 1) * request["worth"]
    if request["van"] == NONE and not insert(board, number, request["worth"] + goodwill):
        for _ in range(int(tuning["answering"]) * (board.tally[0]["vans"] > 0)):
            if rebuild(board, number, True, -goodwill):
                break
    if request["van"] == NONE:
        request["state"] = GONE
        return np.nan
    request["state"] = BOOKED
    board.chains[request["van"]]["is_changed"] = True
    if board.rules.promise_minutes == np.inf:
        return np.nan
    time = _middle_time(board, number)
    earliest, latest = promise_around(board.rules, desk.bookings[booking], time)
    set_window(board, 2 * number, earliest, latest)
    settle(board, request["van"])
    board.tally[0]["last_promised"] = booking
    return time


@inlined
def _middle_time(board: Board, number: int) -> float:
    """Halfway between the earliest and the latest pickup that the plan allows."""
    van, position, index = board.requests[number]["van"], trip_of(board, number), 0
    while board.visits[van, position, index]["door"] != 2 * number:
        index += 1
    total = 0.0
    for lead in (0.0, np.inf):
        schedule(board, van, position, lead)
        total += board.nodes[0, index]["due"]
    return from_clock(board.rules.travel, board.requests[number]["line"], total / 2)
