"""Making a chain possible again after the day has moved under it.

Expected orders give way first. Then margins do, and at last the promises, each by no more than
it must. No later change may make an eased rider later still.
"""

import numpy as np

from agents.scheduler.chains import is_under_way, retime, summarise
from agents.scheduler.editing import remove_empty_trips, remove_rider
from agents.scheduler.records import EXPECTED, Board
from intercity_env.compiled import inlined, subroutine
from intercity_env.simulation.records import NONE


@subroutine
def settle(board: Board, van: int) -> bool:
    """False if the chain breaks a rule that does not bend, such as the end of the shift."""
    for position in range(board.chains[van]["trips"]):
        trip = board.trips[van, position]
        trip["guard"] = board.paces[trip["line"]]["guard"]
        for index in range(trip["stops"]):
            door = board.doors[board.visits[van, position, index]["door"]]
            door["close"] = door["aim"]
        summarise(board, van, position)
    eased = NONE
    while True:
        position = retime(board, van)
        if position == NONE:
            return True
        if position <= eased:
            return False
        if not _drop_expected(board, van, position, eased):
            _ease(board, van, position)
            eased = position


@inlined
def _drop_expected(board: Board, van: int, late: int, eased: int) -> bool:
    """Drop one expected order that may be what holds trip `late` up."""
    for position in range(late, eased, -1):
        trip = board.trips[van, position]
        for index in range(trip["pickups"] - 1, -1, -1):
            number = board.visits[van, position, index]["door"] // 2
            if board.requests[number]["state"] == EXPECTED:
                remove_rider(board, van, position, number)
                summarise(board, van, position)
                if trip["stops"] == 0:
                    remove_empty_trips(board, van)
                return True
        if position < late and trip["ready"] + trip["minutes"] < trip["ends"]:
            break  # it waits, so nothing before it matters
    return False


@inlined
def _ease(board: Board, van: int, position: int) -> None:
    chain, trip = board.chains[van], board.trips[van, position]
    time = trip["ready"]
    if time == np.inf:
        return
    for index in range(trip["stops"]):
        visit = board.visits[van, position, index]
        door = board.doors[visit["door"]]
        time = max(time + visit["minutes"], door["open"])
        door["close"] = max(door["close"], time)
        time += board.paces[trip["line"]]["boarding"]
    if is_under_way(chain, position):
        ends = time + board.visits[van, position, trip["stops"]]["minutes"]
        chain["deadline"] = max(chain["deadline"], ends)
    summarise(board, van, position)
    slack = min(trip["closes"], trip["last_start"]) - trip["ready"]
    trip["guard"] = min(trip["guard"], max(slack, 0.0))


@inlined
def overrun(board: Board, number: int) -> float:
    """By how much a request's windows have been eased."""
    pickup, dropoff = board.doors[2 * number], board.doors[2 * number + 1]
    return max(pickup["close"] - pickup["aim"], dropoff["close"] - dropoff["aim"])


@inlined
def has_eased_rider(board: Board, van: int) -> bool:
    for position in range(board.chains[van]["trips"]):
        for index in range(board.trips[van, position]["stops"]):
            door = board.doors[board.visits[van, position, index]["door"]]
            if door["close"] > door["aim"]:
                return True
    return False
