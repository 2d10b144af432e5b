"""Changing chains, in a way that can be undone."""

from agents.scheduler.chains import is_under_way, retime
from agents.scheduler.records import POOL, SAVED, Board
from intercity_env.compiled import inlined, subroutine
from intercity_env.simulation.records import NONE


@inlined
def copy_trip(board: Board, van: int, position: int, to_van: int, to_position: int) -> None:
    board.trips[to_van, to_position] = board.trips[van, position]
    for index in range(board.trips[van, position]["stops"] + 1):
        board.visits[to_van, to_position, index] = board.visits[van, position, index]


@inlined
def _copy_chain(board: Board, van: int, to_van: int) -> None:
    board.chains[to_van] = board.chains[van]
    for position in range(board.chains[van]["trips"]):
        copy_trip(board, van, position, to_van, position)


@subroutine
def save(board: Board, van: int) -> None:
    """Call this before the first change to a van's chain."""
    tally, chain = board.tally[0], board.chains[van]
    if chain["saved_in"] != NONE:
        return
    if chain["ready"] < tally["now"]:
        chain["ready"] = tally["now"]
        retime(board, van)
    _copy_chain(board, van, tally["vans"] + tally["saved"])
    chain["saved_in"] = tally["vans"] + tally["saved"]
    board.lists[SAVED, tally["saved"]] = van
    tally["saved"] += 1


@inlined
def gain(board: Board) -> float:
    """What the change in hand has added to the plan's value."""
    total = 0.0
    for index in range(board.tally[0]["saved"]):
        chain = board.chains[board.lists[SAVED, index]]
        total += chain["value"] - board.chains[chain["saved_in"]]["value"]
    return total


@inlined
def claim_riders(board: Board, van: int) -> None:
    for position in range(board.chains[van]["trips"]):
        trip = board.trips[van, position]
        for index in range(trip["pickups"], trip["stops"]):
            board.requests[board.visits[van, position, index]["door"] // 2]["van"] = van


@subroutine
def finish(board: Board, is_kept: bool) -> None:
    """Keep the change in hand, or undo it."""
    tally = board.tally[0]
    for index in range(tally["pooled"]):
        request = board.requests[board.lists[POOL, index]]
        request["is_pooled"] = False
        if not is_kept:
            request["van"] = NONE
    for index in range(tally["saved"]):
        van = board.lists[SAVED, index]
        if is_kept:
            board.chains[van]["saved_in"], board.chains[van]["is_changed"] = NONE, True
        else:
            _copy_chain(board, board.chains[van]["saved_in"], van)
            claim_riders(board, van)
    tally["saved"] = tally["pooled"] = tally["receivers"] = 0


@inlined
def trip_of(board: Board, request: int) -> int:
    """The position of the trip that carries a request, in the chain of its van."""
    van, line = board.requests[request]["van"], board.requests[request]["line"]
    for position in range(board.chains[van]["trips"]):
        trip = board.trips[van, position]
        if trip["line"] == line:
            for index in range(trip["pickups"], trip["stops"]):
                if board.visits[van, position, index]["door"] == 2 * request + 1:
                    return position
    return NONE


@inlined
def remove_door(board: Board, van: int, position: int, door: int) -> None:
    trip, kept = board.trips[van, position], 0
    for index in range(trip["stops"]):
        other = board.visits[van, position, index]["door"]
        if other != door:
            board.visits[van, position, kept]["door"] = other
            kept += 1
    if door % 2 == 0:
        trip["pickups"] -= trip["stops"] - kept
    trip["stops"] = kept


@inlined
def remove_rider(board: Board, van: int, position: int, request: int) -> None:
    remove_door(board, van, position, 2 * request)
    remove_door(board, van, position, 2 * request + 1)
    if board.requests[request]["van"] == van:
        board.requests[request]["van"] = NONE


@inlined
def insert_door(board: Board, van: int, position: int, index: int, door: int) -> None:
    trip = board.trips[van, position]
    for later in range(trip["stops"], index, -1):
        board.visits[van, position, later]["door"] = board.visits[van, position, later - 1]["door"]
    board.visits[van, position, index]["door"] = door
    trip["stops"] += 1
    trip["pickups"] += door % 2 == 0


@inlined
def open_trip(board: Board, van: int, position: int, line: int) -> None:
    chain = board.chains[van]
    for later in range(chain["trips"], position, -1):
        copy_trip(board, van, later - 1, van, later)
    chain["trips"] += 1
    trip = board.trips[van, position]
    trip["line"], trip["guard"], trip["serial"] = line, board.paces[line]["guard"], NONE
    trip["pickups"] = trip["stops"] = 0


@inlined
def remove_trip(board: Board, van: int, position: int) -> None:
    chain = board.chains[van]
    chain["trips"] -= 1
    for later in range(position, chain["trips"]):
        copy_trip(board, van, later + 1, van, later)


@subroutine
def remove_empty_trips(board: Board, van: int) -> None:
    """The empty legs that a chain needs are implied."""
    chain = board.chains[van]
    for position in range(chain["trips"] - 1, -1, -1):
        if board.trips[van, position]["stops"] == 0 and not is_under_way(chain, position):
            remove_trip(board, van, position)
