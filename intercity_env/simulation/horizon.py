"""One horizon: dispatch, the matchings, lost orders and the ends of shifts."""

import numpy as np

from intercity_env.arrays import Ints, Record
from intercity_env.compiled import inlined, jit
from intercity_env.routing.schedule import Schedule
from intercity_env.simulation.driving import (
    begin_trip,
    drive_home,
    drive_until,
    open_seats,
    planned_km,
)
from intercity_env.simulation.ledger import book_drive_home, book_lost_order, book_trip
from intercity_env.simulation.matching import match_line
from intercity_env.simulation.records import LOST, NONE, WAITING, State


@jit
def run_horizon(
    state: State, schedule: Schedule, sent_on: Ints, horizon: int, online: bool
) -> None:
    """Play `horizon`, with each vehicle sent on the line that `sent_on` names, or on NONE."""
    rules = state.rules
    start, end = horizon * rules.horizon_minutes, (horizon + 1) * rules.horizon_minutes
    dispatch(state, sent_on, horizon)
    selling, first = vehicles_with_open_seats(state, start)
    for number in range(len(state.lines)):
        line, on_line = state.lines[number], selling[first[number] : first[number + 1]]
        matchings, now = 0, start
        while now < end and len(on_line) > 0:
            # Between dispatches only a new order can change a line's routes.
            first_new = line["known"] if matchings else line["oldest"]
            reveal_orders(state, line, now if online else end)
            if first_new < line["known"]:
                match_line(state, schedule, line, on_line, first_new, horizon, now)
            matchings += 1
            now = start + matchings * rules.matching_minutes if online else end
    _close(state, horizon, end)


@inlined
def dispatch(state: State, sent_on: Ints, horizon: int) -> None:
    for number in range(len(sent_on)):
        if sent_on[number] != NONE:
            vehicle = state.vehicles[number]
            begin_trip(state, vehicle, sent_on[number], horizon)
            book_trip(state, vehicle, horizon, 0.0, planned_km(state, vehicle))


@jit
def vehicles_with_open_seats(state: State, now: float) -> tuple[Ints, Ints]:
    """Vehicle numbers grouped by line, and where each line's group starts."""
    first = np.zeros(len(state.lines) + 2, np.int64)
    for vehicle in state.vehicles:
        if open_seats(state, vehicle, now) > 0:
            first[vehicle["line"] + 2] += 1
    first = np.cumsum(first)
    selling = np.empty(first[-1], np.int64)
    for vehicle in state.vehicles:
        if open_seats(state, vehicle, now) > 0:
            selling[first[vehicle["line"] + 1]] = vehicle["number"]
            first[vehicle["line"] + 1] += 1
    return selling, first


@inlined
def reveal_orders(state: State, line: Record, until: float) -> None:
    while line["known"] < line["last"]:
        if state.orders[state.queue[line["known"]]]["booked"] > until:
            return
        line["known"] += 1


@inlined
def _close(state: State, horizon: int, end: float) -> None:
    # After the last horizon, trips finish and every order still waiting is lost.
    is_last = horizon == len(state.ledger) - 1
    until = np.inf if is_last else end
    for number in range(len(state.lines)):
        _lose_expired_orders(state, state.lines[number], horizon, until)
    for number in range(len(state.vehicles)):
        vehicle = state.vehicles[number]
        drive_until(state, vehicle, until)
        if not vehicle["off_duty"] and max(vehicle["shift_end"], vehicle["ready"]) <= until:
            vehicle["off_duty"] = True
            if state.rules.drives_home and vehicle["city"] != vehicle["home"]:
                from_city = vehicle["city"]
                leaves = max(vehicle["ready"], min(vehicle["shift_end"], end))
                book_drive_home(state, from_city, horizon, drive_home(state, vehicle, leaves))


@inlined
def _lose_expired_orders(state: State, line: Record, horizon: int, until: float) -> None:
    reveal_orders(state, line, until)
    for queued in range(line["oldest"], line["known"]):
        order = state.orders[state.queue[queued]]
        if order["status"] == WAITING and order["pickup_latest"] < until:
            order["status"] = LOST
            book_lost_order(state, order, horizon)
        if order["status"] != WAITING and queued == line["oldest"]:
            line["oldest"] += 1
