"""Turning a booking, or an expected order, into a request with two doors."""

import numpy as np

from agents.scheduler.records import Board
from agents.scheduler.ruin import first_from, key_of
from intercity_env.arrays import Record
from intercity_env.compiled import inlined, subroutine
from intercity_env.travel.clocks import to_clock


@subroutine
def describe(board: Board, number: int, booking: Record, share: float, release: float) -> None:
    """It counts for that share of the booking's worth. No van sets off before `release`."""
    request, line = board.requests[number], booking["line"]
    request["line"], request["size"] = line, booking["passengers"]
    request["worth"] = share * booking["fare"] * booking["passengers"]
    request["worth"] *= 1 + board.tally[0]["penalty_rate"]
    request["time"] = (booking["pickup_earliest"] + booking["pickup_latest"]) / 2
    request["booked"] = booking["booked"]
    pickup, dropoff = board.doors[2 * number], board.doors[2 * number + 1]
    pickup["x"], pickup["y"] = booking["pickup_x"], booking["pickup_y"]
    dropoff["x"], dropoff["y"] = booking["dropoff_x"], booking["dropoff_y"]
    pickup["place"], dropoff["place"] = booking["pickup_place"], booking["dropoff_place"]
    pickup["release"], dropoff["release"] = to_clock(board.rules.travel, line, release), -np.inf
    set_window(board, 2 * number, booking["promised_earliest"], booking["promised_latest"])
    set_window(board, 2 * number + 1, booking["dropoff_earliest"], booking["dropoff_latest"])


@inlined
def set_window(board: Board, number: int, earliest: float, latest: float) -> None:
    door, line = board.doors[number], board.requests[number // 2]["line"]
    door["margin"] = min(board.paces[line]["margin"], (latest - earliest) / 2)
    door["open"] = to_clock(board.rules.travel, line, earliest)
    door["close"] = door["aim"] = to_clock(board.rules.travel, line, latest - door["margin"])


@inlined
def put_in_index(board: Board, number: int) -> None:
    tally, request = board.tally[0], board.requests[number]
    key = key_of(request["line"], request["time"])
    place = first_from(board.keys, tally["listed"], key)
    for index in range(tally["listed"], place, -1):
        board.keys[index], board.by_key[index] = board.keys[index - 1], board.by_key[index - 1]
    board.keys[place], board.by_key[place] = key, number
    tally["listed"] += 1
