"""One matching on one line: who takes part, and what comes of the router's answer."""

import numpy as np

from intercity_env.arrays import Flags, Ints, Record
from intercity_env.compiled import inlined, jit
from intercity_env.routing.alns import improve
from intercity_env.routing.schedule import Schedule
from intercity_env.simulation.driving import (
    clear_plan,
    divert,
    drive_until,
    open_seats,
    plan_stop,
    planned_km,
    position,
    straight_km,
)
from intercity_env.simulation.ledger import book_trip
from intercity_env.simulation.line_problem import LineProblem, line_problem
from intercity_env.simulation.records import END, MATCHED, NONE, WAITING, Rules, State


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
        x, y = position(vehicle, state.plans[number, vehicle["next_stop"]], now)
        for queued in range(first, last):
            if has_order[index] and has_vehicle[queued - line["oldest"]]:
                continue
            order = state.orders[state.queue[queued]]
            if (
                order["status"] == WAITING
                and order["passengers"] <= seats
                and _is_within_reach(state.rules, line, order, x, y, now, vehicle["deadline"])
            ):
                has_order[index] = has_vehicle[queued - line["oldest"]] = True


@inlined
def _is_within_reach(
    rules: Rules, line: Record, order: Record, x: float, y: float, now: float, deadline: float
) -> bool:
    """False only where no route from (x, y) can serve the order, whatever else it serves."""
    pickup_x, pickup_y = order["pickup_x"], order["pickup_y"]
    dropoff_x, dropoff_y = order["dropoff_x"], order["dropoff_y"]
    time = now + straight_km(x, y, pickup_x, pickup_y) * rules.urban.minutes
    if time > order["pickup_latest"]:
        return False
    fastest = min(rules.urban.minutes, rules.intercity.minutes)
    time = max(time, order["pickup_earliest"])
    time += straight_km(pickup_x, pickup_y, dropoff_x, dropoff_y) * fastest
    if time > order["dropoff_latest"]:
        return False
    time = max(time, order["dropoff_earliest"])
    time += straight_km(dropoff_x, dropoff_y, line["end_x"], line["end_y"]) * rules.urban.minutes
    return time <= deadline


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
