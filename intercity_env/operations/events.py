"""How each event changes a desk's state. They are the same whoever reports them."""

import numpy as np

from intercity_env.arrays import Ints, Record
from intercity_env.compiled import inlined, kernel, subroutine
from intercity_env.operations.checking import Draft
from intercity_env.operations.records import (
    ASKED,
    AT_STOP,
    CANCELLED,
    DRIVING,
    FETCHING,
    MISSED,
    NO_SHOW,
    ON_BOARD,
    PROMISED,
    SERVED,
    STANDING,
    State,
)
from intercity_env.operations.rules import TOLERANCE, Rules, last_start, promise_around
from intercity_env.operations.timing import is_door, time_stops
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP, START, TURN


@kernel
def adopt(rules: Rules, state: State, vans: Ints, draft: Draft, promise_at: float) -> None:
    """Take a sound plan. A booking that is being answered, and is in it, is now promised."""
    for index, number in enumerate(vans):
        van, first = state.vans[number], draft.first[index]
        van["stops"] = draft.first[index + 1] - first
        van["revision"] += 1
        for position in range(van["stops"]):
            stop = draft.stops[first + position]
            state.plans[number, position] = stop
            if stop["kind"] == PICKUP and state.bookings[stop["booking"]]["status"] == ASKED:
                _promise(rules, state.bookings[stop["booking"]], stop["begin"], promise_at)
        _note_times(state, number)


@inlined
def _promise(rules: Rules, booking: Record, planned: float, wanted: float) -> None:
    earliest, latest = promise_around(rules, booking, planned if np.isnan(wanted) else wanted)
    if not earliest - TOLERANCE <= planned <= latest + TOLERANCE:
        earliest, latest = promise_around(rules, booking, planned)
    booking["promised_earliest"], booking["promised_latest"] = earliest, latest
    booking["status"] = PROMISED


@inlined
def _note_times(state: State, number: int) -> None:
    for index in range(state.vans[number]["stops"]):
        stop = state.plans[number, index]
        if is_door(stop["kind"]):
            booking = state.bookings[stop["booking"]]
            booking["van"] = number
            if stop["kind"] == PICKUP:
                booking["pickup_at"] = stop["begin"]
            else:
                booking["dropoff_at"] = stop["begin"]


@subroutine
def _retime(rules: Rules, state: State, number: int, now: float) -> None:
    """Time the van's plan again. It loses the trips that it may no longer start."""
    van = state.vans[number]
    stops = state.plans[number, : van["stops"]]
    time_stops(rules, state.bookings, van, stops, now)
    is_on_trip = van["line"] != NONE
    for index in range(len(stops)):
        stop = stops[index]
        is_overdue = stop["set_off"] > last_start(rules, van, stop["line"]) + TOLERANCE
        if not is_on_trip and (is_overdue or van["out_since"] < np.inf):
            _drop_from(state, number, index)
            break
        is_on_trip = stop["kind"] != END
    _note_times(state, number)
    van["version"] += 1


@inlined
def _drop_from(state: State, number: int, first: int) -> None:
    for index in range(first, state.vans[number]["stops"]):
        stop = state.plans[number, index]
        if stop["kind"] == PICKUP:
            booking = state.bookings[stop["booking"]]
            booking["status"], booking["van"] = PROMISED, NONE
            booking["pickup_at"] = booking["dropoff_at"] = np.nan
    state.vans[number]["stops"] = first


@kernel
def pass_time(rules: Rules, state: State, now: float) -> None:
    """Vans that were due to leave have left. One that was due to report, and is silent, is late."""
    state.clock[0]["now"] = now
    for number in range(len(state.vans)):
        van, stop = state.vans[number], state.plans[number, 0]
        if van["stops"] == 0:
            continue
        if van["phase"] == STANDING and stop["set_off"] < now:
            set_off(rules, state, number, stop["set_off"])
        due = stop["arrive"] if van["phase"] == DRIVING else stop["depart"]
        if van["phase"] != STANDING and due < now:
            _retime(rules, state, number, now)


@kernel
def set_off(rules: Rules, state: State, number: int, time: float) -> None:
    """The van left for its first stop, which is its own from now on."""
    van, stop = state.vans[number], state.plans[number, 0]
    if van["line"] == NONE:
        van["line"], van["city"] = stop["line"], rules.lines[stop["line"]]["destination"]
        van["trips"] += 1
    if van["stops_made"] == 0:
        van["started"] = time
    if stop["kind"] == PICKUP:
        state.bookings[stop["booking"]]["status"] = FETCHING
    van["phase"], stop["set_off"] = DRIVING, time
    _retime(rules, state, number, time)


@kernel
def arrive(rules: Rules, state: State, number: int, time: float) -> None:
    """The van reached its first stop. Where there is no rider to see to, that stop is made."""
    stop = state.plans[number, 0]
    state.vans[number]["phase"], stop["arrive"] = AT_STOP, time
    if is_door(stop["kind"]):
        _retime(rules, state, number, time)
    else:
        _make_stop(rules, state, number, time)


@kernel
def serve(rules: Rules, state: State, number: int, time: float) -> None:
    """The rider of the first stop has got on or off."""
    van, stop = state.vans[number], state.plans[number, 0]
    booking = state.bookings[stop["booking"]]
    began = max(time - rules.boarding_minutes, stop["arrive"])
    if stop["kind"] == PICKUP:
        booking["status"], booking["pickup_at"] = ON_BOARD, began
        van["passengers"] += booking["passengers"]
    else:
        booking["status"], booking["dropoff_at"] = SERVED, began
        van["passengers"] -= booking["passengers"]
    _make_stop(rules, state, number, time)


@kernel
def miss(rules: Rules, state: State, number: int, time: float) -> None:
    """The van gives up waiting for the rider of its first stop."""
    stop = state.plans[number, 0]
    stop["kind"] = MISSED
    _take_off(state, stop["booking"], NO_SHOW)
    _make_stop(rules, state, number, time)


@kernel
def cancel(rules: Rules, state: State, rider: int) -> None:
    """A van that has set off for the rider's door still drives there, and turns."""
    now, number = state.clock[0]["now"], state.bookings[rider]["van"]
    was_fetching = state.bookings[rider]["status"] == FETCHING
    if was_fetching:
        state.plans[number, 0]["kind"], state.plans[number, 0]["booking"] = TURN, NONE
    _take_off(state, rider, CANCELLED)
    if was_fetching and state.vans[number]["phase"] == AT_STOP:
        _make_stop(rules, state, number, now)
    elif number != NONE:
        _retime(rules, state, number, now)


@subroutine
def _take_off(state: State, rider: int, status: int) -> None:
    booking = state.bookings[rider]
    number = booking["van"]
    booking["status"], booking["van"] = status, NONE
    booking["pickup_at"] = booking["dropoff_at"] = np.nan
    if number == NONE:
        return
    kept, has_skipped, leave = 0, False, 0.0
    for index in range(state.vans[number]["stops"]):
        stop = state.plans[number, index]
        if has_skipped:  # the van sets off for this stop when it would have for the one that goes
            stop["leave"] = leave
        has_skipped = stop["booking"] == rider and is_door(stop["kind"])
        leave = max(stop["leave"], state.clock[0]["now"])
        if not has_skipped:
            state.plans[number, kept] = stop
            kept += 1
    state.vans[number]["stops"] = kept


@kernel
def take_out(rules: Rules, state: State, number: int) -> None:
    """The van finishes the trip that it is on. The riders of its later trips need another."""
    van, now = state.vans[number], state.clock[0]["now"]
    van["out_since"] = min(van["out_since"], now)
    _retime(rules, state, number, now)


@subroutine
def _make_stop(rules: Rules, state: State, number: int, time: float) -> None:
    van, stop = state.vans[number], state.plans[number, 0]
    kind, left = stop["kind"], stop["set_off"]
    if van["stops_made"] == 0:
        _log(state, number, START, NONE, van, left, left, 0.0)
    elif left > van["free"]:
        _log(state, number, TURN, NONE, van, van["free"], left, 0.0)  # it waited where it was
    _log(state, number, kind, stop["booking"], stop, stop["arrive"], time, stop["km"])

    van["x"], van["y"], van["place"], van["free"] = stop["x"], stop["y"], stop["place"], time
    van["phase"], van["has_crossed"] = STANDING, kind == DROPOFF
    van["stops_made"] += 1
    if kind == END:
        van["line"], van["stops_made"] = NONE, 0
        van["free"] += rules.rest_minutes
    van["stops"] -= 1
    for index in range(van["stops"]):
        state.plans[number, index] = state.plans[number, index + 1]
    _retime(rules, state, number, time)


@inlined
def _log(
    state: State,
    number: int,
    kind: int,
    rider: int,
    at: Record,
    arrived: float,
    departed: float,
    km: float,
) -> None:
    van, row = state.vans[number], state.log[state.clock[0]["logged"]]
    state.clock[0]["logged"] += 1
    row["vehicle"], row["trip"], row["line"] = number, van["trips"] - 1, van["line"]
    row["kind"], row["order"], row["x"], row["y"] = kind, rider, at["x"], at["y"]
    row["arrive"], row["depart"], row["km"] = arrived, departed, km
