"""How one vehicle moves: along its plan, stop by stop, until the plan is changed."""

import math

from intercity_env.arrays import Record
from intercity_env.compiled import inlined
from intercity_env.scenario.geography import Roads
from intercity_env.simulation.records import (
    DROPOFF,
    END,
    HOME,
    NONE,
    PICKUP,
    START,
    TURN,
    Rules,
    State,
)


@inlined
def straight_km(x: float, y: float, to_x: float, to_y: float) -> float:
    return math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)


@inlined
def is_in_origin(kind: int) -> bool:
    return kind <= PICKUP


@inlined
def roads_between(rules: Rules, kind: int, next_kind: int) -> Roads:
    """A leg with both ends in one city is urban; any other is intercity."""
    return rules.urban if is_in_origin(kind) == is_in_origin(next_kind) else rules.intercity


@inlined
def is_idle(vehicle: Record, now: float) -> bool:
    return vehicle["ready"] <= now < vehicle["shift_end"]


@inlined
def leg_progress(vehicle: Record, target: Record, now: float) -> float:
    if now >= target["arrive"]:
        return 1.0
    return (now - vehicle["since"]) / (target["arrive"] - vehicle["since"])


@inlined
def position(vehicle: Record, target: Record, now: float) -> tuple[float, float]:
    progress = leg_progress(vehicle, target, now)
    return (
        vehicle["x"] + progress * (target["x"] - vehicle["x"]),
        vehicle["y"] + progress * (target["y"] - vehicle["y"]),
    )


@inlined
def open_seats(state: State, vehicle: Record, now: float) -> int:
    """Seats that can still be sold: none once the vehicle has left its origin's circle."""
    if vehicle["line"] == NONE or not is_in_origin(vehicle["last_kind"]):
        return 0
    target = state.plans[vehicle["number"], vehicle["next_stop"]]
    if target["kind"] != PICKUP:
        line = state.lines[vehicle["line"]]
        x, y = position(vehicle, target, now)
        if straight_km(x, y, line["start_x"], line["start_y"]) > line["radius"]:
            return 0
    return state.rules.seats - vehicle["passengers"]


@inlined
def log_stop(
    state: State,
    vehicle: Record,
    kind: int,
    order: int,
    x: float,
    y: float,
    arrive: float,
    depart: float,
    km: float,
) -> None:
    """Record a stop that has been made. The vehicle's next leg begins there."""
    tally = state.tally[0]
    row = state.log[tally["logged"]]
    tally["logged"] += 1
    row["vehicle"], row["trip"], row["line"] = vehicle["number"], vehicle["trip"], vehicle["line"]
    row["kind"], row["order"], row["x"], row["y"] = kind, order, x, y
    row["arrive"], row["depart"], row["km"] = arrive, depart, km
    vehicle["last_kind"], vehicle["x"], vehicle["y"], vehicle["since"] = kind, x, y, depart


@inlined
def drive_until(state: State, vehicle: Record, now: float) -> None:
    """Make the planned stops that are over by `now`."""
    while vehicle["line"] != NONE:
        stop = state.plans[vehicle["number"], vehicle["next_stop"]]
        if stop["depart"] > now:
            return
        kind, order, x, y = stop["kind"], stop["order"], stop["x"], stop["y"]
        log_stop(state, vehicle, kind, order, x, y, stop["arrive"], stop["depart"], stop["km"])
        vehicle["next_stop"] += 1
        if kind == END:
            departed = vehicle["dispatched_in"] * state.rules.horizon_minutes
            vehicle["minutes_driven"] += stop["arrive"] - departed
            vehicle["line"] = NONE


@inlined
def planned_km(state: State, vehicle: Record) -> float:
    """From the last stop made to the end of the trip."""
    km = 0.0
    for index in range(vehicle["next_stop"], vehicle["stops"]):
        km += state.plans[vehicle["number"], index]["km"]
    return km


@inlined
def divert(state: State, vehicle: Record, now: float) -> float:
    """Break off the current leg where the vehicle is now. Returns the km driven on it."""
    if now == vehicle["since"]:
        return 0.0
    target = state.plans[vehicle["number"], vehicle["next_stop"]]
    x, y = position(vehicle, target, now)
    km = leg_progress(vehicle, target, now) * target["km"]
    log_stop(state, vehicle, TURN, NONE, x, y, min(now, target["arrive"]), now, km)
    return km


@inlined
def clear_plan(vehicle: Record) -> None:
    vehicle["next_stop"] = vehicle["stops"] = 0


@inlined
def plan_stop(state: State, vehicle: Record, kind: int, number: int) -> None:
    """Add a PICKUP or DROPOFF of order `number`, or the END, to the plan, and time it."""
    plan = state.plans[vehicle["number"]]
    last_kind, x, y, leaves = vehicle["last_kind"], vehicle["x"], vehicle["y"], vehicle["since"]
    if vehicle["stops"] > 0:
        last = plan[vehicle["stops"] - 1]
        last_kind, x, y, leaves = last["kind"], last["x"], last["y"], last["depart"]

    stop = plan[vehicle["stops"]]
    vehicle["stops"] += 1
    stop["kind"], stop["order"] = kind, number
    if kind == PICKUP:
        order = state.orders[number]
        stop["x"], stop["y"], opens = order["pickup_x"], order["pickup_y"], order["pickup_earliest"]
    elif kind == DROPOFF:
        order = state.orders[number]
        stop["x"], stop["y"] = order["dropoff_x"], order["dropoff_y"]
        opens = order["dropoff_earliest"]
    else:
        line = state.lines[vehicle["line"]]
        stop["x"], stop["y"], opens = line["end_x"], line["end_y"], 0.0

    straight = straight_km(x, y, stop["x"], stop["y"])
    roads = roads_between(state.rules, last_kind, kind)
    stop["km"] = straight * roads.km
    stop["arrive"] = leaves + straight * roads.minutes
    stop["depart"] = max(stop["arrive"], opens)
    if kind == END:
        vehicle["ready"] = stop["arrive"] + state.rules.rest_minutes


@inlined
def _number_next_trip(state: State, vehicle: Record) -> None:
    vehicle["trip"] = state.tally[0]["trips"]
    state.tally[0]["trips"] += 1


@inlined
def begin_trip(state: State, vehicle: Record, line_number: int, horizon: int) -> None:
    """Leave the depot, bound straight for the destination until an order is matched."""
    now = horizon * state.rules.horizon_minutes
    line = state.lines[line_number]
    _number_next_trip(state, vehicle)
    vehicle["line"], vehicle["city"] = line_number, line["destination"]
    vehicle["dispatched_in"], vehicle["passengers"] = horizon, 0
    vehicle["deadline"] = now + line["minutes"] + state.rules.trip_slack_minutes
    log_stop(state, vehicle, START, NONE, line["start_x"], line["start_y"], now, now, 0.0)
    clear_plan(vehicle)
    plan_stop(state, vehicle, END, NONE)


@inlined
def drive_home(state: State, vehicle: Record, leaves: float) -> float:
    """Drive empty to the home depot. Returns the km."""
    x, y = state.centre[vehicle["home"], 0], state.centre[vehicle["home"], 1]
    straight = straight_km(vehicle["x"], vehicle["y"], x, y)
    km = straight * state.rules.intercity.km
    arrive = leaves + straight * state.rules.intercity.minutes
    _number_next_trip(state, vehicle)
    log_stop(state, vehicle, HOME, NONE, x, y, arrive, arrive, km)
    vehicle["city"] = vehicle["home"]
    return km
