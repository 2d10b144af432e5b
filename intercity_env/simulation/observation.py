"""The state of section 3.3. docs/environment.md lists its entries."""

import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Floats, Ints
from intercity_env.compiled import jit
from intercity_env.simulation.driving import is_idle, open_seats
from intercity_env.simulation.records import NONE, WAITING, State


@jit
def observe(
    state: State,
    horizon: int,
    local_starts: Ints,
    bookings: Floats,
    supply_horizons: int,
    demand_horizons: int,
) -> tuple[NDArray[np.float32], Ints, Ints]:
    """The global state, the idle vehicles per city, and the open seats per vehicle."""
    minutes = state.rules.horizon_minutes
    now = horizon * minutes
    seats = np.zeros(len(state.vehicles), np.int64)
    line_seats = np.zeros(len(state.lines), np.int64)
    supply = np.zeros((supply_horizons + 1, len(state.depots)), np.int64)
    for vehicle in state.vehicles:
        if vehicle["off_duty"]:
            continue
        if vehicle["line"] != NONE:
            seats[vehicle["number"]] = open_seats(state, vehicle, now)
            line_seats[vehicle["line"]] += seats[vehicle["number"]]
        for ahead in range(supply_horizons + 1):
            supply[ahead, vehicle["city"]] += is_idle(vehicle, (horizon + ahead) * minutes)

    observed = np.zeros(local_starts[-1], np.float32)
    observed[0] = horizon
    cursor = local_starts[:-1].copy()
    for number, line in enumerate(state.lines):
        observed[cursor[line["origin"]]] = line_seats[number]
        cursor[line["origin"]] += 1
    for city in range(len(cursor)):
        for ahead in range(supply_horizons + 1):
            observed[cursor[city]] = supply[ahead, city]
            cursor[city] += 1
    for number, line in enumerate(state.lines):
        entry = cursor[line["origin"]]
        cursor[line["origin"]] += 2 + demand_horizons
        for queued in range(line["oldest"], line["last"]):
            order = state.orders[state.queue[queued]]
            if order["booked"] > now:
                break
            if order["status"] == WAITING and order["passengers"] <= state.rules.seats:
                observed[entry] += order["pickup_latest"] < now + minutes
                observed[entry + 1] += 1
        for ahead in range(min(demand_horizons, bookings.shape[1] - horizon)):
            observed[entry + 2 + ahead] = bookings[number, horizon + ahead]
    return observed, supply[0], seats
