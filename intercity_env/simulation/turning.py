"""Where a vehicle that is on its way to `target`, in its origin city, can be diverted.

On straight lines that is wherever it is. On roads it is the next place of its route that lies in
the city's circle, so a diversion never reaches a door sooner than the roads allow.
"""

from intercity_env.arrays import Record
from intercity_env.compiled import inlined
from intercity_env.simulation.records import State
from intercity_env.travel.clocks import arrival, to_clock
from intercity_env.travel.legs import NO_PLACE, Travel, leg, next_place, on_roads, straight_km


@inlined
def leg_progress(travel: Travel, vehicle: Record, target: Record, now: float) -> float:
    if now >= target["arrive"]:
        return 1.0
    if now <= vehicle["since"]:
        return 0.0
    line = vehicle["line"]
    left, arrives = (
        to_clock(travel, line, vehicle["since"]),
        to_clock(travel, line, target["arrive"]),
    )
    return (to_clock(travel, line, now) - left) / (arrives - left)


@inlined
def position(travel: Travel, vehicle: Record, target: Record, now: float) -> tuple[float, float]:
    """On the straight line between the ends of its leg."""
    progress = leg_progress(travel, vehicle, target, now)
    return (
        vehicle["x"] + progress * (target["x"] - vehicle["x"]),
        vehicle["y"] + progress * (target["y"] - vehicle["y"]),
    )


@inlined
def can_turn(state: State, vehicle: Record, target: Record, now: float) -> bool:
    """Whether a vehicle that is bound for the other city is still in its origin."""
    if on_roads(state.travel):
        return _advance(state, vehicle, target, now)
    x, y = position(state.travel, vehicle, target, now)
    return _is_in_origin(state, vehicle, x, y)


@inlined
def turning_point(
    state: State, vehicle: Record, target: Record, now: float
) -> tuple[float, float, int, float]:
    """The x, y and place from which the vehicle can take another way, and the time."""
    travel = state.travel
    if now <= vehicle["since"]:
        return vehicle["x"], vehicle["y"], vehicle["place"], vehicle["since"]
    if not on_roads(travel):
        x, y = position(travel, vehicle, target, now)
        return x, y, NO_PLACE, now
    if _advance(state, vehicle, target, now):
        place = vehicle["turn_place"]
        return travel.places[place, 0], travel.places[place, 1], place, vehicle["turn_at"]
    return target["x"], target["y"], target["place"], max(target["arrive"], now)


@inlined
def _is_in_origin(state: State, vehicle: Record, x: float, y: float) -> bool:
    line = state.lines[vehicle["line"]]
    return bool(straight_km(x, y, line["start_x"], line["start_y"]) <= line["radius"])


@inlined
def _advance(state: State, vehicle: Record, target: Record, now: float) -> bool:
    """Move `turn_place` and `turn_at` on to `now`. False once they have come to the target."""
    travel = state.travel
    while vehicle["turn_place"] != target["place"] and vehicle["turn_at"] < now:
        place = vehicle["turn_place"] = next_place(travel, vehicle["turn_place"], target["place"])
        x, y = travel.places[place, 0], travel.places[place, 1]
        if _is_in_origin(state, vehicle, x, y):
            _, minutes = leg(
                travel, vehicle["x"], vehicle["y"], vehicle["place"], x, y, place, False
            )
            vehicle["turn_at"] = arrival(travel, vehicle["line"], vehicle["since"], minutes)
    if vehicle["turn_place"] == target["place"]:
        vehicle["turn_at"] = target["arrive"]
        return False
    return True
