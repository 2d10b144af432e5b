"""How one vehicle moves: along its plan, stop by stop, until the plan is changed."""

from intercity_env.arrays import Record
from intercity_env.compiled import inlined
from intercity_env.simulation.records import (
    END,
    HOME,
    NONE,
    PICKUP,
    START,
    TURN,
    State,
)
from intercity_env.simulation.turning import can_turn, leg_progress, turning_point
from intercity_env.travel.clocks import NO_LINE, arrival
from intercity_env.travel.legs import leg, on_roads


@inlined
def is_in_origin(kind: int) -> bool:
    return kind <= PICKUP


@inlined
def crosses(kind: int, next_kind: int) -> bool:
    return is_in_origin(kind) != is_in_origin(next_kind)


@inlined
def is_idle(vehicle: Record, now: float) -> bool:
    return vehicle["ready"] <= now < vehicle["shift_end"]


@inlined
def open_seats(state: State, vehicle: Record, now: float) -> int:
    """Seats that can still be sold: none once the vehicle has left its origin's circle."""
    if vehicle["line"] == NONE or not is_in_origin(vehicle["last_kind"]):
        return 0
    target = state.plans[vehicle["number"], vehicle["next_stop"]]
    if target["kind"] != PICKUP and not can_turn(state, vehicle, target, now):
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
    place: int,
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
    row["place"] = vehicle["place"] = vehicle["turn_place"] = place
    vehicle["turn_at"] = depart
    vehicle["last_kind"], vehicle["x"], vehicle["y"], vehicle["since"] = kind, x, y, depart


@inlined
def drive_until(state: State, vehicle: Record, now: float) -> None:
    """Make the planned stops that are over by `now`, or at which boarding has begun."""
    while vehicle["line"] != NONE:
        stop = state.plans[vehicle["number"], vehicle["next_stop"]]
        boarding = 0.0 if stop["kind"] == END else state.rules.boarding_minutes
        if stop["depart"] - boarding > now:
            return
        kind, order, x, y = stop["kind"], stop["order"], stop["x"], stop["y"]
        arrive, depart = stop["arrive"], stop["depart"]
        log_stop(state, vehicle, kind, order, x, y, stop["place"], arrive, depart, stop["km"])
        vehicle["next_stop"] += 1
        if kind == END:
            departed = vehicle["dispatched_in"] * state.rules.horizon_minutes
            vehicle["minutes_driven"] += arrive - departed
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
    """Break off the current leg at the vehicle's turning point. Returns the km driven on it."""
    if now <= vehicle["since"]:
        return 0.0
    travel, target = state.travel, state.plans[vehicle["number"], vehicle["next_stop"]]
    x, y, place, leaves = turning_point(state, vehicle, target, now)
    if on_roads(travel):
        km, _ = leg(travel, vehicle["x"], vehicle["y"], vehicle["place"], x, y, place, False)
        arrive = vehicle["turn_at"]
    else:
        km = leg_progress(travel, vehicle, target, now) * target["km"]
        arrive = min(now, target["arrive"])
    log_stop(state, vehicle, TURN, NONE, x, y, place, arrive, leaves, km)
    return km


@inlined
def clear_plan(vehicle: Record) -> None:
    vehicle["next_stop"] = vehicle["stops"] = 0


@inlined
def door(order: Record, kind: int) -> tuple[float, float, int, float, float]:
    """The x, y, place and window of the order's PICKUP or DROPOFF."""
    if kind == PICKUP:
        x, y, place = order["pickup_x"], order["pickup_y"], order["pickup_place"]
        return x, y, place, order["pickup_earliest"], order["pickup_latest"]
    x, y, place = order["dropoff_x"], order["dropoff_y"], order["dropoff_place"]
    return x, y, place, order["dropoff_earliest"], order["dropoff_latest"]


@inlined
def plan_stop(state: State, vehicle: Record, kind: int, number: int) -> None:
    """Add a PICKUP or DROPOFF of order `number`, or the END, to the plan, and time it."""
    plan = state.plans[vehicle["number"]]
    last_kind, leaves = vehicle["last_kind"], vehicle["since"]
    x, y, place = vehicle["x"], vehicle["y"], vehicle["place"]
    if vehicle["stops"] > 0:
        last = plan[vehicle["stops"] - 1]
        last_kind, leaves = last["kind"], last["depart"]
        x, y, place = last["x"], last["y"], last["place"]

    stop = plan[vehicle["stops"]]
    vehicle["stops"] += 1
    if kind == END:
        line = state.lines[vehicle["line"]]
        to_x, to_y, to_place = line["end_x"], line["end_y"], line["end_place"]
        opens = boarding = 0.0
    else:
        to_x, to_y, to_place, opens, _ = door(state.orders[number], kind)
        boarding = state.rules.boarding_minutes
    stop["kind"], stop["order"] = kind, number
    stop["x"], stop["y"], stop["place"] = to_x, to_y, to_place

    km, minutes = leg(state.travel, x, y, place, to_x, to_y, to_place, crosses(last_kind, kind))
    stop["km"], stop["arrive"] = km, arrival(state.travel, vehicle["line"], leaves, minutes)
    stop["depart"] = max(stop["arrive"], opens) + boarding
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
    direct = arrival(state.travel, line_number, now, line["minutes"])
    vehicle["deadline"] = direct + state.rules.trip_slack_minutes
    x, y, place = line["start_x"], line["start_y"], line["start_place"]
    log_stop(state, vehicle, START, NONE, x, y, place, now, now, 0.0)
    clear_plan(vehicle)
    plan_stop(state, vehicle, END, NONE)


@inlined
def drive_home(state: State, vehicle: Record, leaves: float) -> float:
    """Drive empty to the home depot. Returns the km."""
    depot = state.depots[vehicle["home"]]
    x, y, place = depot["x"], depot["y"], depot["place"]
    km, minutes = leg(state.travel, vehicle["x"], vehicle["y"], vehicle["place"], x, y, place, True)
    arrive = arrival(state.travel, NO_LINE, leaves, minutes)
    _number_next_trip(state, vehicle)
    log_stop(state, vehicle, HOME, NONE, x, y, place, arrive, arrive, km)
    vehicle["city"] = vehicle["home"]
    return km
