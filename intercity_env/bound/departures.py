"""What the vehicles that leave on one line, at each horizon, could carry."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.bound.legs import Legs
from intercity_env.bound.loads import TOLERANCE, Candidates, Loads, list_loads
from intercity_env.demand.orders import Orders
from intercity_env.simulation.world import World
from intercity_env.travel.clocks import arrival, clock_minutes, clock_readings, to_clock

_MOST_CANDIDATES = 40
_WINDOWS = ("pickup_earliest", "pickup_latest", "dropoff_earliest", "dropoff_latest")


def loads_by_horizon(
    world: World, line: int, orders: Orders, legs: Legs, most_loads: int
) -> Iterator[tuple[Loads, Floats]]:
    """For each horizon the loads of the line's `orders`, and the share of a vehicle each takes.

    Where there are too many loads to list, each order stands alone and takes its share of the
    seats: a trip lasts as long as its longest order needs, and its km are at least their mean.
    """
    scenario, travel = world.scenario, world.travel
    # Up to the loads' ends, all times here are on the line's own clock.
    windows: dict[str, Any] = {
        name: clock_readings(travel, line, getattr(orders, name)) for name in _WINDOWS
    }
    orders = orders._replace(**windows)
    count, seats = len(orders.line), scenario.fleet.seats
    stops = [np.full(count, legs.start), np.arange(count), np.arange(count) + count]
    pairs = list(zip(stops, [*stops[1:], np.full(count, legs.end)], strict=True))
    approach, ride, last_leg = (legs.minutes(*pair) for pair in pairs)
    km_alone = np.sum([legs.km(*pair) for pair in pairs], axis=0)

    for horizon in range(scenario.day.horizons):
        leaves = horizon * scenario.day.horizon_minutes
        direct = arrival(travel, line, leaves, world.line_minutes[line])
        now = to_clock(travel, line, leaves)
        deadline = to_clock(travel, line, direct + scenario.fleet.trip_slack_minutes)
        picked_up = np.maximum(now + approach, orders.pickup_earliest)
        dropped_off = np.maximum(picked_up + ride, orders.dropoff_earliest)
        ends = dropped_off + last_leg
        lateness = np.maximum.reduce(
            [picked_up - orders.pickup_latest, dropped_off - orders.dropoff_latest, ends - deadline]
        )
        open_to = np.flatnonzero((lateness <= TOLERANCE) & (orders.passengers <= seats))

        if len(open_to) <= _MOST_CANDIDATES:
            own = orders.select(open_to)
            nodes = np.concatenate([open_to, open_to + count, [legs.start, legs.end]])
            candidates = Candidates(
                km=legs.km(nodes[:, None], nodes),
                minutes=legs.minutes(nodes[:, None], nodes),
                earliest=np.concatenate([own.pickup_earliest, own.dropoff_earliest, [now, now]]),
                latest=np.concatenate([own.pickup_latest, own.dropoff_latest, [now, deadline]]),
                passengers=own.passengers,
                seats=seats,
            )
            loads, is_complete = list_loads(candidates, most_loads)
            if is_complete:
                members = np.where(loads.members >= 0, open_to[loads.members], -1)
                yield (
                    Loads(members, clock_minutes(travel, line, loads.ends), loads.km),
                    np.ones(len(members)),
                )
                continue
        alone = Loads(
            open_to[:, None], clock_minutes(travel, line, ends[open_to]), km_alone[open_to]
        )
        yield alone, orders.passengers[open_to] / seats
