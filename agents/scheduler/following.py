"""Bringing the scheduler's plan up to date with the desk, whose word is final."""

import math

import numpy as np

from agents.scheduler.chains import retime
from agents.scheduler.editing import (
    insert_door,
    open_trip,
    remove_door,
    remove_empty_trips,
    remove_rider,
    remove_trip,
)
from agents.scheduler.records import ASKED, BOOKED, DORMANT, EXPECTED, FIXED, GONE, Board
from agents.scheduler.requests import describe, put_in_index, set_window
from agents.scheduler.settling import settle
from intercity_env.compiled import inlined, kernel, subroutine
from intercity_env.operations import records as desk_records
from intercity_env.operations.checking import end_allowed
from intercity_env.operations.records import STANDING, State
from intercity_env.operations.timing import is_door
from intercity_env.references import by_reference
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP
from intercity_env.travel.clocks import to_clock

# The future is drawn this much larger than the forecast, for days that turn out busy.
BUSIEST = 1.6
_LEVEL_STEP = 0.02


@kernel
def follow(board: Board, desk: State) -> None:
    board, desk = by_reference(board), by_reference(desk)
    tally = board.tally[0]
    now = tally["now"] = desk.clock[0]["now"]
    is_new_minute = math.floor(now) != tally["minute"]
    tally["minute"] = math.floor(now)
    _enrol_bookings(board, desk)
    if tally["first_booking"] > 0:
        _update_future(board, is_new_minute)
    for van in range(tally["vans"]):
        chain, real = board.chains[van], desk.vans[van]
        if real["revision"] != chain["revision"]:
            copy_from_desk(board, desk, van)
        elif real["version"] != chain["version"] or chain["is_stale"]:
            _catch_up(board, desk, van)
        elif is_new_minute and chain["ready"] < now and not chain["is_locked"]:
            chain["ready"] = now
            if retime(board, van) != NONE:
                _catch_up(board, desk, van)


@inlined
def _enrol_bookings(board: Board, desk: State) -> None:
    tally = board.tally[0]
    if tally["last_promised"] != NONE:  # the desk chooses a narrowed promise
        booking = desk.bookings[tally["last_promised"]]
        number = tally["first_booking"] + tally["last_promised"]
        set_window(board, 2 * number, booking["promised_earliest"], booking["promised_latest"])
        _mark_stale(board, number)
        tally["last_promised"] = NONE
    while tally["bookings"] < desk.clock[0]["bookings"]:
        booking = desk.bookings[tally["bookings"]]
        number = tally["first_booking"] + tally["bookings"]
        tally["bookings"] += 1
        request = board.requests[number]
        describe(board, number, booking, 1.0, -np.inf)
        if number >= tally["expected"]:  # else it was foreseen, and may be in the plan already
            request["van"] = NONE
            put_in_index(board, number)
        request["state"] = state_of(booking["status"])
        _mark_stale(board, number)


@inlined
def state_of(status: int) -> int:
    if status <= desk_records.PROMISED:
        return ASKED if status == desk_records.ASKED else BOOKED
    return FIXED if status <= desk_records.ON_BOARD else GONE


@inlined
def _mark_stale(board: Board, number: int) -> None:
    if board.requests[number]["van"] != NONE:
        board.chains[board.requests[number]["van"]]["is_stale"] = True


@inlined
def _update_future(board: Board, is_new_minute: bool) -> None:
    """Expected orders go at their booking times. How many remain follows the day's bookings."""
    tally, tuning = board.tally[0], board.tuning[0]
    while tally["vanished"] < tally["expected"]:
        request = board.requests[tally["vanished"]]
        if request["booked"] > tally["now"] + tally["look_ahead"]:
            break
        request["state"] = GONE
        _mark_stale(board, tally["vanished"])
        tally["vanished"] += 1
    foreseen = tally["vanished"] / BUSIEST / tuning["future"]
    level = (tuning["trust"] + tally["bookings"]) / (tuning["trust"] + foreseen)
    if is_new_minute and abs(level - tally["level"]) > _LEVEL_STEP:
        tally["level"] = level
        for number in range(tally["vanished"], tally["expected"]):
            request = board.requests[number]
            request["state"] = EXPECTED if request["rank"] < level else DORMANT
            if request["state"] == DORMANT:
                _mark_stale(board, number)


@inlined
def _place_van(board: Board, desk: State, van: int) -> None:
    """Where and when the part of the van's day begins that can still be planned."""
    rules, chain, real, head = board.rules, board.chains[van], desk.vans[van], desk.plans[van, 0]
    has_left = real["phase"] != STANDING
    is_crossing = real["has_crossed"] or (has_left and head["kind"] > PICKUP)
    chain["is_parked"] = real["line"] == NONE
    chain["is_under_way"] = real["line"] != NONE and not is_crossing
    chain["city"], chain["ready"] = real["city"], max(real["free"], board.tally[0]["now"])
    if chain["is_under_way"]:
        chain["city"] = rules.lines[real["line"]]["origin"]
        chain["deadline"] = to_clock(rules.travel, real["line"], end_allowed(rules, desk, van))
        chain["x"], chain["y"], chain["place"] = real["x"], real["y"], real["place"]
        if has_left:
            chain["x"], chain["y"], chain["place"] = head["x"], head["y"], head["place"]
            chain["ready"] = head["depart"]
    elif real["line"] != NONE:
        ends = desk.plans[van, fixed_stops(board, desk, van) - 1]["arrive"]
        chain["ready"] = ends + rules.rest_minutes
    chain["revision"], chain["version"] = real["revision"], real["version"]
    chain["is_stale"] = False


@inlined
def fixed_stops(board: Board, desk: State, van: int) -> int:
    """How many of the desk's stops for a van come before its chain."""
    chain, count = board.chains[van], 0
    if chain["is_parked"] or chain["is_under_way"]:
        return 0 if desk.vans[van]["phase"] == STANDING else 1
    while desk.plans[van, count]["kind"] != END:
        count += 1
    return count + 1


@subroutine
def _catch_up(board: Board, desk: State, van: int) -> None:
    """Take out what has been driven, cancelled or has vanished, and keep the rest of the chain."""
    chain, real = board.chains[van], desk.vans[van]
    if chain["is_locked"] or real["out_since"] < np.inf:
        copy_from_desk(board, desk, van)
        return
    _place_van(board, desk, van)
    first_serial = real["trips"] - chain["is_under_way"]
    for position in range(chain["trips"] - 1, -1, -1):
        is_past = board.trips[van, position]["serial"] < first_serial
        _update_riders(board, desk, van, position, is_past)
        if is_past:
            remove_trip(board, van, position)
    is_in_step = chain["trips"] > 0 and board.trips[van, 0]["serial"] == first_serial
    remove_empty_trips(board, van)
    if (is_in_step or not chain["is_under_way"]) and settle(board, van):
        chain["is_changed"] = True
    else:
        copy_from_desk(board, desk, van)


@subroutine
def _update_riders(board: Board, desk: State, van: int, position: int, is_past: bool) -> None:
    tally, trip = board.tally[0], board.trips[van, position]
    remaining = trip["stops"] - trip["pickups"]
    while remaining > 0:
        number = board.visits[van, position, trip["stops"] - remaining]["door"] // 2
        remaining -= 1
        request = board.requests[number]
        stays = request["state"] == EXPECTED
        if request["state"] >= ASKED:
            booking = desk.bookings[number - tally["first_booking"]]
            request["state"] = state_of(booking["status"])
            stays = request["state"] == ASKED or (
                request["state"] != GONE and booking["van"] == van
            )
        if is_past or not stays:
            remove_rider(board, van, position, number)
        elif request["state"] == FIXED:
            remove_door(board, van, position, 2 * number)


@subroutine
def copy_from_desk(board: Board, desk: State, van: int) -> None:
    """Take the desk's plan for a van as it is. One that makes no possible chain is left alone."""
    chain, real = board.chains[van], desk.vans[van]
    for position in range(chain["trips"]):
        _update_riders(board, desk, van, position, True)
    _place_van(board, desk, van)
    chain["trips"], chain["is_changed"], chain["is_locked"] = 0, False, True
    is_on_trip = False
    for index in range(fixed_stops(board, desk, van), real["stops"]):
        stop = desk.plans[van, index]
        if not is_on_trip:
            if chain["trips"] + 1 == board.trips.shape[1]:
                return
            open_trip(board, van, chain["trips"], stop["line"])
            serial = real["trips"] - chain["is_under_way"] + chain["trips"] - 1
            board.trips[van, chain["trips"] - 1]["serial"] = serial
        is_on_trip = stop["kind"] != END
        if is_door(stop["kind"]):
            number, position = board.tally[0]["first_booking"] + stop["booking"], chain["trips"] - 1
            door = 2 * number + (stop["kind"] == DROPOFF)
            insert_door(board, van, position, board.trips[van, position]["stops"], door)
            board.requests[number]["van"] = van
            board.requests[number]["state"] = state_of(desk.bookings[stop["booking"]]["status"])
    chain["is_locked"] = real["out_since"] < np.inf or not settle(board, van)


@kernel
def give_up_changes(board: Board, desk: State) -> None:
    """Go back to the desk's plan for every van that was about to get a new one."""
    board, desk = by_reference(board), by_reference(desk)
    for van in range(board.tally[0]["vans"]):
        if board.chains[van]["revision"] != desk.vans[van]["revision"]:
            copy_from_desk(board, desk, van)
