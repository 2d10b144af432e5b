"""One matching on one line: who takes part, and what comes of the router's answer."""

import numpy as np

from intercity_env.arrays import Flags, Ints, Record
from intercity_env.compiled import inlined, jit
from intercity_env.routing.alns import improve
from intercity_env.routing.schedule import Schedule
from intercity_env.simulation.driving import (
    clear_plan,
    divert,
    door,
    drive_until,
    open_seats,
    plan_stop,
    planned_km,
)
from intercity_env.simulation.ledger import book_trip
from intercity_env.simulation.line_problem import LineProblem, line_problem
from intercity_env.simulation.records import DROPOFF, END, MATCHED, NONE, PICKUP, WAITING, State
from intercity_env.simulation.turning import turning_point
from intercity_env.travel.clocks import arrival
from intercity_env.travel.legs import leg


@jit
def match_line(
    state: State,
    schedule: Schedule,
    line: Record,
    on_line: Ints,
    first_new: int,
    horizon: int,
    now: float,
) -> None:
    """Match the line's waiting orders, if one from queue position `first_new` on has a chance."""
    vehicles, waiting = participants(state, line, on_line, first_new, now)
    if len(waiting) == 0:
        return
    built = line_problem(state, vehicles, waiting, now)
    improve(built.problem, built.routes, schedule, state.router_rng)
    for route, number in enumerate(vehicles):
        _adopt(state, state.vehicles[number], built, route, horizon, now)


@jit
def participants(
    state: State, line: Record, on_line: Ints, first_new: int, now: float
) -> tuple[Ints, Ints]:
    """The vehicles and waiting orders that each have a possible partner."""
    has_order = np.zeros(len(on_line), np.bool_)
    has_vehicle = np.zeros(line["known"] - line["oldest"], np.bool_)
    _find_partners(state, line, on_line, first_new, line["known"], now, has_order, has_vehicle)
    if has_order.any():
        _find_partners(state, line, on_line, line["oldest"], first_new, now, has_order, has_vehicle)
    return on_line[has_order], state.queue[line["oldest"] : line["known"]][has_vehicle]


@inlined
def _find_partners(
    state: State,
    line: Record,
    on_line: Ints,
    first: int,
    last: int,
    now: float,
    has_order: Flags,
    has_vehicle: Flags,
) -> None:
    for index, number in enumerate(on_line):
        vehicle = state.vehicles[number]
        drive_until(state, vehicle, now)
        seats = open_seats(state, vehicle, now)
        if seats == 0:
            continue
        start = turning_point(state, vehicle, state.plans[number, vehicle["next_stop"]], now)
        for queued in range(first, last):
            if has_order[index] and has_vehicle[queued - line["oldest"]]:
                continue
            order = state.orders[state.queue[queued]]
            if (
                order["status"] == WAITING
                and order["passengers"] <= seats
                and _is_within_reach(state, line, order, start, vehicle["deadline"])
            ):
                has_order[index] = has_vehicle[queued - line["oldest"]] = True


@inlined
def _is_within_reach(
    state: State,
    line: Record,
    order: Record,
    start: tuple[float, float, int, float],
    deadline: float,
) -> bool:
    """False only where no route from `start` can serve the order, whatever else it serves."""
    travel, number, boarding = state.travel, line["number"], state.rules.boarding_minutes
    from_x, from_y, from_place, time = start
    x, y, place, opens, closes = door(order, PICKUP)
    _, minutes = leg(travel, from_x, from_y, from_place, x, y, place, False)
    time = arrival(travel, number, time, minutes)
    if time > closes:
        return False
    time = max(time, opens) + boarding
    to_x, to_y, to_place, opens, closes = door(order, DROPOFF)
    # By way of other doors, most of the ride may be driven at the urban pace.
    _, urban = leg(travel, x, y, place, to_x, to_y, to_place, False)
    _, intercity = leg(travel, x, y, place, to_x, to_y, to_place, True)
    time = arrival(travel, number, time, min(urban, intercity))
    if time > closes:
        return False
    _, minutes = leg(
        travel, to_x, to_y, to_place, line["end_x"], line["end_y"], line["end_place"], False
    )
    return arrival(travel, number, max(time, opens) + boarding, minutes) <= deadline


@inlined
def _adopt(
    state: State, vehicle: Record, built: LineProblem, route: int, horizon: int, now: float
) -> None:
    """Give the vehicle its new route, and book the fares and km that it adds."""
    stops, length = built.routes.stops[route], built.routes.length[route]
    if length == 0:
        return
    km = -planned_km(state, vehicle)
    target, first = state.plans[vehicle["number"], vehicle["next_stop"]], built.nodes[stops[0]]
    if first["kind"] != target["kind"] or first["order"] != target["order"]:
        km += divert(state, vehicle, now)

    fares = 0.0
    clear_plan(vehicle)
    for index in range(length):
        node = built.nodes[stops[index]]
        plan_stop(state, vehicle, node["kind"], node["order"])
        order = state.orders[node["order"]]
        if order["status"] == WAITING:
            order["status"], order["vehicle"] = MATCHED, vehicle["number"]
            order["matched"] = now
            vehicle["passengers"] += order["passengers"]
            fares += order["fare"] * order["passengers"]
    plan_stop(state, vehicle, END, NONE)
    book_trip(state, vehicle, horizon, fares, km + planned_km(state, vehicle))
