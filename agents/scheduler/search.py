"""Improving the plan between bookings, by simulated annealing."""

import math

from agents.scheduler.editing import trip_of
from agents.scheduler.rebuilding import rebuild
from agents.scheduler.records import Board
from agents.scheduler.ruin import is_movable
from agents.scheduler.swaps import swap_trips
from intercity_env.compiled import inlined, kernel, subroutine
from intercity_env.references import by_reference
from intercity_env.routing.chance import below, uniform
from intercity_env.simulation.records import NONE

_FROM_A_TRIP = 0.35  # of the steps; the others start where the forecast has an order
_FAR_AHEAD = 0.1
_LOOK_BACK_MINUTES = 50.0


@kernel
def improve(board: Board, steps: int, first_heat: float, last_heat: float, horizon: float) -> None:
    """Take so many steps, mostly among the orders that are booked within `horizon` minutes."""
    board = by_reference(board)
    tally = board.tally[0]
    if tally["vans"] == 0:
        return
    while tally["polished"] < tally["bookings"]:
        seed = tally["first_booking"] + tally["polished"]
        tally["polished"] += 1
        for _ in range(int(board.tuning[0]["polishing"])):
            _step(board, seed, last_heat)

    low = _first_booked_from(board, tally["now"] - _LOOK_BACK_MINUTES)
    near = _first_booked_from(board, max(tally["now"], 0.0) + horizon)
    for step in range(steps):
        high = tally["expected"] if uniform(board.rng) < _FAR_AHEAD else near
        seed = _any_rider(board) if low == high or uniform(board.rng) < _FROM_A_TRIP else NONE
        if seed == NONE and low < high:
            seed = low + below(board.rng, high - low)
        if seed != NONE:
            _step(board, seed, first_heat * (last_heat / first_heat) ** (step / steps))


@inlined
def _tolerated_loss(board: Board, heat: float) -> float:
    return heat * board.tally[0]["mean_worth"] * math.log(1 - uniform(board.rng))


@subroutine
def _step(board: Board, seed: int, heat: float) -> None:
    rebuild(board, seed, False, _tolerated_loss(board, heat))
    if is_movable(board, seed):
        van, position = board.requests[seed]["van"], trip_of(board, seed)
        if position >= board.chains[van]["is_under_way"]:
            swap_trips(board, van, position, _tolerated_loss(board, heat))


@inlined
def _any_rider(board: Board) -> int:
    """One of a van's trips, more likely an early one. NONE if the vans that were tried had none."""
    for _ in range(8):
        van = below(board.rng, board.tally[0]["vans"])
        position = int(board.chains[van]["trips"] * uniform(board.rng) ** 2)
        trip = board.trips[van, position]
        if position < board.chains[van]["trips"] and trip["pickups"] > 0:
            return board.visits[van, position, below(board.rng, trip["pickups"])]["door"] // 2
    return NONE


@inlined
def _first_booked_from(board: Board, time: float) -> int:
    low, high = 0, board.tally[0]["expected"]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if board.requests[middle]["booked"] < time else (low, middle)
    return low
