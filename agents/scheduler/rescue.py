"""Finding a better van for riders whom a trouble has made late, or has left with none."""

import numpy as np

from agents.scheduler.answering import insert
from agents.scheduler.following import state_of
from agents.scheduler.rebuilding import rebuild
from agents.scheduler.records import BOOKED, Board
from agents.scheduler.ruin import is_movable
from agents.scheduler.settling import overrun
from intercity_env.compiled import inlined, kernel
from intercity_env.operations.records import State
from intercity_env.references import by_reference
from intercity_env.simulation.records import NONE

_WORTH_TRYING = 1.0  # minutes
# How late a rider with no van may be served, tried in turn.
_ALLOWANCES = (0.0, 5.0, 10.0, 20.0, 40.0, 80.0, 160.0, 10_000.0)
_STRANDED_TRIES = 6


@kernel
def rescue(board: Board, desk: State) -> None:
    board, desk = by_reference(board), by_reference(desk)
    tally = board.tally[0]
    for booking in range(tally["bookings"]):
        number = tally["first_booking"] + booking
        request = board.requests[number]
        if request["state"] != BOOKED:
            continue
        if request["van"] == NONE:
            request["state"] = state_of(desk.bookings[booking]["status"])
            if request["state"] == BOOKED:
                _find_a_van(board, number)
        elif overrun(board, number) > _WORTH_TRYING:
            _serve_sooner(board, number)


@inlined
def _allow(board: Board, number: int, minutes: float) -> None:
    for door in (2 * number, 2 * number + 1):
        board.doors[door]["close"] = board.doors[door]["aim"] + minutes


@inlined
def _find_a_van(board: Board, number: int) -> None:
    for minutes in _ALLOWANCES:
        _allow(board, number, minutes)
        if insert(board, number, np.inf):
            return
        for _ in range(_STRANDED_TRIES * int(board.tuning[0]["rescuing"])):
            if rebuild(board, number, True, -np.inf):
                return


@inlined
def _harm(board: Board, number: int, minutes: float) -> float:
    tuning, margin = board.tuning[0], board.doors[2 * number]["margin"]
    share = tuning["risk_price"] * min(minutes, margin)
    share += tuning["late_price"] * max(minutes - margin, 0.0)
    return share * board.tally[0]["mean_worth"]


@inlined
def _serve_sooner(board: Board, number: int) -> None:
    pickup, dropoff = board.doors[2 * number], board.doors[2 * number + 1]
    closes, minutes = (pickup["close"], dropoff["close"]), overrun(board, number)
    for _ in range(int(board.tuning[0]["rescuing"]) * is_movable(board, number)):
        for allowed in (0.0, minutes / 2):
            _allow(board, number, allowed)
            pickup["close"] = min(pickup["close"], closes[0])
            dropoff["close"] = min(dropoff["close"], closes[1])
            relief = _harm(board, number, minutes) - _harm(board, number, allowed)
            if rebuild(board, number, True, -relief):
                return
    pickup["close"], dropoff["close"] = closes
