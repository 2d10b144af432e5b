"""The idle vehicles, as the assignment sees them."""

import numpy as np

from intercity_env.arrays import Records
from intercity_env.assignment.problem import IDLE_VEHICLE
from intercity_env.compiled import jit
from intercity_env.simulation.driving import is_idle
from intercity_env.simulation.records import NONE


@jit
def idle_vehicles(vehicles: Records, now: float, horizon_minutes: float) -> Records:
    """Those idle at `now`, the least worked first."""
    busy_share = np.zeros(len(vehicles))
    idle = np.empty(len(vehicles), np.int64)
    on_duty = idle_count = 0
    for number, vehicle in enumerate(vehicles):
        if not vehicle["shift_start"] <= now < vehicle["shift_end"]:
            continue
        on_duty += 1
        driven = vehicle["minutes_driven"]
        if vehicle["line"] != NONE:
            driven += now - vehicle["dispatched_in"] * horizon_minutes
        if driven > 0:
            busy_share[number] = driven / (now - vehicle["shift_start"])
        if is_idle(vehicle, now):
            idle[idle_count] = number
            idle_count += 1

    average = busy_share.sum() / max(on_duty, 1)
    idle = idle[:idle_count]
    described = np.empty(idle_count, IDLE_VEHICLE)
    for place, index in enumerate(np.argsort(busy_share[idle], kind="mergesort")):
        vehicle, entry = vehicles[idle[index]], described[place]
        entry["vehicle"], entry["city"] = vehicle["number"], vehicle["city"]
        entry["home"], entry["minutes_left"] = vehicle["home"], vehicle["shift_end"] - now
        entry["underworked"] = busy_share[vehicle["number"]] < average - 1e-12
    return described
