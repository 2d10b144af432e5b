"""Whether a proposed plan keeps the rules and every promise."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Record, Records
from intercity_env.compiled import inlined, jit, subroutine
from intercity_env.operations.plans import Plan
from intercity_env.operations.records import ASKED, ON_BOARD, PLANNED, PROMISED, STANDING, State
from intercity_env.operations.rules import TOLERANCE, Rules, last_start, trip_deadline
from intercity_env.operations.timing import is_door, locate, time_stops
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP

_MESSAGES = (
    "",
    "the plan is malformed, or names a van, line, booking or kind of stop that there is not",
    "van {van} is out of service",
    "van {van} would start a trip from a city where it is not, or change its line",
    "van {van} would pick booking {booking} up after leaving its origin",
    "booking {booking} is not one that van {van} could pick up on that line",
    "van {van} would drop booking {booking} off without having it on board",
    "van {van} would carry more passengers than it has seats",
    "van {van} would not finish a trip, or would finish it with a rider on board",
    "van {van} would start a trip too late for its shift or the day",
    "van {van} would end a trip after its deadline",
    "van {van} would be late for booking {booking}",
    "booking {booking} would be on two vans",
    "booking {booking} is promised, and would be on no van",
)
(
    SOUND,
    MALFORMED,
    OUT_OF_SERVICE,
    WRONG_CITY,
    GOES_BACK,
    NOT_WAITING,
    NOT_ON_BOARD,
    OVERFULL,
    UNFINISHED,
    PAST_SHIFT,
    PAST_DEADLINE,
    LATE,
    TWICE,
    LEFT_OUT,
) = range(len(_MESSAGES))

Fault = tuple[int, int, int]  # its kind, the van and the booking


class Draft(NamedTuple):
    """A plan with its places and times, and with each van's committed stop in front."""

    first: np.ndarray
    stops: Records  # PLANNED


def describe(fault: Fault) -> str | None:
    kind, van, booking = fault
    return _MESSAGES[kind].format(van=van, booking=booking) or None


@jit
def check_plan(rules: Rules, state: State, plan: Plan) -> tuple[Fault, Draft]:
    """The first fault of `plan`, if it has one. The desk's state is only read."""
    changed = len(plan.vans)
    draft = Draft(np.zeros(changed + 1, np.int64), np.zeros(len(plan.moves) + changed, PLANNED))
    if not _is_well_formed(rules, state, plan):
        return (MALFORMED, NONE, NONE), draft
    for index, number in enumerate(plan.vans):
        van, first = state.vans[number], draft.first[index]
        moves = plan.moves[plan.first[index] : plan.first[index + 1]]
        draft.first[index + 1] = first + len(moves) + (van["phase"] != STANDING)
        stops = draft.stops[first : draft.first[index + 1]]
        _lay_out(rules, state, number, moves, stops)
        kind, booking = _route_fault(rules, state, number, stops)
        if kind == SOUND:
            kind, booking = _time_fault(rules, state, number, stops)
        if kind != SOUND:
            return (kind, number, booking), draft
    return _rider_fault(state, plan, draft.stops[: draft.first[changed]]), draft


@inlined
def _is_well_formed(rules: Rules, state: State, plan: Plan) -> bool:
    if len(plan.first) != len(plan.vans) + 1 or plan.first[0] != 0:
        return False
    for index, van in enumerate(plan.vans):
        is_in_order = plan.first[index] <= plan.first[index + 1] <= len(plan.moves)
        if not (is_in_order and 0 <= van < len(state.vans)):
            return False
        for earlier in range(index):
            if plan.vans[earlier] == van:
                return False
    for index in range(len(plan.moves)):
        move = plan.moves[index]
        has_rider = is_door(move["kind"]) and 0 <= move["booking"] < state.clock[0]["bookings"]
        is_known = (has_rider or move["kind"] == END) and 0 <= move["line"] < len(rules.lines)
        if not (is_known and move["leave"] < np.inf):
            return False
    return True


@subroutine
def _lay_out(rules: Rules, state: State, number: int, moves: Records, stops: Records) -> None:
    now, committed = state.clock[0]["now"], len(stops) - len(moves)
    if committed:
        stops[0] = state.plans[number, 0]
    for index in range(len(moves)):
        move, stop = moves[index], stops[committed + index]
        stop["kind"], stop["line"] = move["kind"], move["line"]
        stop["booking"] = NONE if move["kind"] == END else move["booking"]
        stop["leave"] = max(move["leave"], now)
        locate(rules, state.bookings, stop)
    time_stops(rules, state.bookings, state.vans[number], stops, now)


@subroutine
def _route_fault(rules: Rules, state: State, number: int, stops: Records) -> tuple[int, int]:
    van = state.vans[number]
    if van["out_since"] < np.inf:
        return OUT_OF_SERVICE, NONE
    city, line, load, has_crossed = van["city"], van["line"], van["passengers"], van["has_crossed"]
    begun = 0  # the first stop of the trip in hand
    for index in range(len(stops)):
        kind, rider = stops[index]["kind"], stops[index]["booking"]
        if line == NONE and rules.lines[stops[index]["line"]]["origin"] == city:
            line, begun = stops[index]["line"], index
        if stops[index]["line"] != line:
            return WRONG_CITY, rider
        if kind == PICKUP:
            booking = state.bookings[rider]
            is_committed = index == 0 and van["phase"] != STANDING
            if has_crossed:
                return GOES_BACK, rider
            if booking["line"] != line or not (is_committed or booking["status"] <= PROMISED):
                return NOT_WAITING, rider
            load += booking["passengers"]
            if load > rules.seats:
                return OVERFULL, rider
        elif kind == DROPOFF:
            booking = state.bookings[rider]
            aboard = begun == 0 and booking["status"] == ON_BOARD and booking["van"] == number
            for earlier in range(begun, index):
                if stops[earlier]["booking"] == rider:
                    aboard = stops[earlier]["kind"] == PICKUP
            if not aboard:
                return NOT_ON_BOARD, rider
            load, has_crossed = load - booking["passengers"], 1
        elif kind == END:
            if load > 0:
                return UNFINISHED, NONE
            city, line, has_crossed = rules.lines[line]["destination"], NONE, 0
    return SOUND if line == NONE else UNFINISHED, NONE


@inlined
def latest_allowed(booking: Record, kind: int) -> float:
    """No plan may make a rider late, or later than a trouble has made them already."""
    if booking["status"] == PROMISED and booking["van"] == NONE:
        return np.inf
    promised = booking["promised_latest"] if kind == PICKUP else booking["dropoff_latest"]
    expected = booking["pickup_at"] if kind == PICKUP else booking["dropoff_at"]
    return promised if booking["status"] == ASKED else max(promised, expected)


@inlined
def end_allowed(rules: Rules, state: State, number: int) -> float:
    """Likewise for the end of the trip that a van is on."""
    van, index = state.vans[number], 0
    while state.plans[number, index]["kind"] != END:
        index += 1
    deadline = trip_deadline(rules, van["line"], van["started"])
    return max(deadline, state.plans[number, index]["arrive"])


@subroutine
def _time_fault(rules: Rules, state: State, number: int, stops: Records) -> tuple[int, int]:
    van = state.vans[number]
    is_on_trip = van["line"] != NONE
    deadline = end_allowed(rules, state, number) if is_on_trip else np.inf
    for index in range(len(stops)):
        stop = stops[index]
        if not is_on_trip:
            if stop["set_off"] > last_start(rules, van, stop["line"]) + TOLERANCE:
                return PAST_SHIFT, NONE
            deadline = trip_deadline(rules, stop["line"], stop["set_off"])
        is_on_trip = stop["kind"] != END
        if is_door(stop["kind"]):
            latest = latest_allowed(state.bookings[stop["booking"]], stop["kind"])
            if stop["begin"] > latest + TOLERANCE:
                return LATE, stop["booking"]
        elif not is_on_trip and stop["arrive"] > deadline + TOLERANCE:
            return PAST_DEADLINE, NONE
    return SOUND, NONE


@jit
def _rider_fault(state: State, plan: Plan, stops: Records) -> Fault:
    """Riders may move between the plan's vans, and none may be doubled or left behind."""
    is_changed = np.zeros(len(state.vans), np.bool_)
    is_picked = np.zeros(state.clock[0]["bookings"], np.bool_)
    for number in plan.vans:
        is_changed[number] = True
    for index in range(len(stops)):
        if stops[index]["kind"] == PICKUP:
            rider = stops[index]["booking"]
            van = state.bookings[rider]["van"]
            if is_picked[rider] or not (van == NONE or is_changed[van]):
                return TWICE, van, rider
            is_picked[rider] = True
    for number in plan.vans:
        for index in range(state.vans[number]["stops"]):
            stop = state.plans[number, index]
            if stop["kind"] == PICKUP and not is_picked[stop["booking"]]:
                return LEFT_OUT, number, stop["booking"]
    return SOUND, NONE, NONE
