"""The plan for the desk: the booked riders alone, and when each van leaves.

A van leaves about as late as its chain allows, expected orders included, because until it does
its riders can still be moved and joined by others. A trip that is full leaves as soon as it can.
"""

import numpy as np

from agents.scheduler.chains import (
    before_hop,
    between,
    city_before,
    from_start,
    is_under_way,
    needs_guard,
    origin_of,
)
from agents.scheduler.following import fixed_stops
from agents.scheduler.records import ASKED, Board
from agents.scheduler.settling import has_eased_rider, settle
from intercity_env.arrays import Ints, Records
from intercity_env.compiled import inlined, jit, subroutine
from intercity_env.operations.checking import latest_allowed
from intercity_env.operations.records import MOVE, STANDING, State
from intercity_env.references import by_reference
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP
from intercity_env.travel.clocks import from_clock, to_clock

_NEVER = 2**62  # the serial of a trip that the desk does not know


@jit
def hand_over(board: Board, desk: State) -> tuple[Ints, Ints, Records]:
    """The fields of a `Plan` for the vans whose chains have changed."""
    board, desk = by_reference(board), by_reference(desk)
    changed = room = 0
    for van in range(board.tally[0]["vans"]):
        chain = board.chains[van]
        if chain["is_changed"]:
            if has_eased_rider(board, van):  # who may now be served sooner
                settle(board, van)
            changed += 1
            room += desk.vans[van]["stops"] + board.paths.shape[2] * (chain["trips"] + 1)
            for position in range(chain["trips"]):
                room += board.trips[van, position]["stops"] + 1
    vans, first = np.empty(changed, np.int64), np.zeros(changed + 1, np.int64)
    moves, index = np.empty(room, MOVE), 0
    for van in range(board.tally[0]["vans"]):
        chain = board.chains[van]
        if chain["is_changed"]:
            vans[index], first[index + 1] = van, _write_van(board, desk, van, moves, first[index])
            chain["is_changed"] = False
            chain["revision"] += 1
            index += 1
    return vans, first, moves[: first[changed]]


@inlined
def _write(moves: Records, count: int, kind: int, booking: int, line: int, leave: float) -> int:
    move = moves[count]
    move["kind"], move["booking"], move["line"], move["leave"] = kind, booking, line, leave
    return count + 1


@subroutine
def _write_van(board: Board, desk: State, van: int, moves: Records, count: int) -> int:
    chain, real = board.chains[van], desk.vans[van]
    for index in range(np.int64(real["phase"] != STANDING), fixed_stops(board, desk, van)):
        stop = desk.plans[van, index]
        count = _write(moves, count, stop["kind"], stop["booking"], stop["line"], stop["leave"])

    # After its last booked rider, the van only moves to where the next order is expected.
    known = chain["is_under_way"]
    for position in range(chain["trips"]):
        board.trips[van, position]["serial"] = _NEVER
        if _booked_load(board, van, position) > 0:
            known = position + 1
    serial = real["trips"] - chain["is_under_way"]
    for position in range(min(known + 1, chain["trips"])):
        city, origin = city_before(board, van, position), origin_of(board, van, position)
        hops, due = board.links[city, origin]["hops"], board.trips[van, position]["due"]
        for hop in range(hops - 1, -1, -1):
            line = board.paths[city, origin, hop]
            due = before_hop(board, chain, line, due)
            _write(moves, count + hop, END, NONE, line, due)
        count, serial = count + hops, serial + hops
        if position < known:
            board.trips[van, position]["serial"] = serial
            count, serial = _write_trip(board, desk, van, position, moves, count), serial + 1
    return count


@inlined
def _booked_load(board: Board, van: int, position: int) -> int:
    trip, load = board.trips[van, position], 0
    for index in range(trip["pickups"], trip["stops"]):
        request = board.requests[board.visits[van, position, index]["door"] // 2]
        load += request["size"] * (request["state"] >= ASKED)
    return load


@subroutine
def schedule(board: Board, van: int, position: int, lead: float) -> float:
    """A trip's start, and in `nodes` the time of each stop: `lead` before the latest, if it can."""
    chain, trip, visits = board.chains[van], board.trips[van, position], board.visits[van, position]
    pace, nodes, stops = board.paces[trip["line"]], board.nodes[0], trip["stops"]
    start, due = trip["ready"], min(trip["due_end"], chain["deadline"])
    if not is_under_way(chain, position):
        guard = trip["guard"] * needs_guard(chain, position, origin_of(board, van, position))
        latest = min(trip["closes"], trip["last_start"]) - guard
        latest = min(latest, trip["due_end"] - trip["minutes"])
        useful = board.doors[visits[0]["door"]]["open"] - visits[0]["minutes"] if stops else -np.inf
        start = max(start, trip["opens"], min(latest, max(latest - lead, useful)))
        due = min(trip["due_end"], start + pace["longest_trip"])
    for index in range(stops - 1, -1, -1):
        due -= visits[index + 1]["minutes"] + pace["boarding"]
        due = nodes[index]["due"] = min(due, board.doors[visits[index]["door"]]["close"])
    time = start
    for index in range(trip["pickups"]):
        door = board.doors[visits[index]["door"]]
        time = max(max(time, door["release"]) + visits[index]["minutes"], door["open"])
        time = nodes[index]["due"] = max(time, nodes[index]["due"] - lead)
        time += pace["boarding"]
    return start


@inlined
def _write_trip(
    board: Board, desk: State, van: int, position: int, moves: Records, count: int
) -> int:
    chain, trip, visits = board.chains[van], board.trips[van, position], board.visits[van, position]
    line, travel = trip["line"], board.rules.travel
    is_full = _booked_load(board, van, position) == board.rules.seats
    start = schedule(board, van, position, np.inf if is_full else board.paces[line]["lead"])
    leaves, previous, awaited = start, NONE, -np.inf
    for index in range(trip["stops"]):
        door = visits[index]["door"]
        booking = door // 2 - board.tally[0]["first_booking"]
        if board.requests[door // 2]["state"] < ASKED:
            if index < trip["pickups"] and awaited == -np.inf:  # it waits as it would for this one
                awaited = board.nodes[0, index]["due"] - visits[index]["minutes"]
            continue
        if index >= trip["pickups"]:
            leave = from_clock(travel, line, awaited)
            count, awaited = _write(moves, count, DROPOFF, booking, line, leave), -np.inf
            previous = door
            continue
        allowed = to_clock(travel, line, latest_allowed(desk.bookings[booking], PICKUP))
        leaves = min(board.nodes[0, index]["due"], allowed)
        if previous != NONE:
            leaves -= between(board, board.doors[previous], board.doors[door], False)[1]
        else:
            leaves -= from_start(board, chain, position, line, board.doors[door], False)[1]
            if not is_under_way(chain, position):
                leaves = start if index == 0 else min(leaves, trip["last_start"])
        count = _write(moves, count, PICKUP, booking, line, from_clock(travel, line, leaves))
        previous, awaited = door, -np.inf
    if previous == NONE and not is_under_way(chain, position):
        awaited = start
    return _write(moves, count, END, NONE, line, from_clock(travel, line, awaited))
