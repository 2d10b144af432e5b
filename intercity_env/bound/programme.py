"""The whole day as one linear programme that knows every order in advance."""

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.bound.builder import ProgrammeBuilder
from intercity_env.bound.departures import loads_by_horizon
from intercity_env.bound.legs import Legs
from intercity_env.bound.loads import TOLERANCE
from intercity_env.demand.orders import Orders
from intercity_env.highs import minimise
from intercity_env.simulation.world import World
from intercity_env.travel.clocks import arrival

# Listing more loads tightens the bound, and takes longer.
MOST_LOADS = 200_000


def profit_bound(world: World, orders: Orders, most_loads: int = MOST_LOADS) -> float:
    """At least the profit of any dispatching and routing of `orders`, in either matching mode."""
    day = _Relaxation(world, orders)
    per_departure = most_loads // (len(world.line_names) * world.scenario.day.horizons)
    for line in range(len(world.line_names)):
        day.add_line(line, per_departure)
    all_lost = world.scenario.money.penalty_rate * (orders.fare @ orders.passengers)
    gained = -minimise(day.builder.build(), small=False).objective
    return float(gained - all_lost - world.shift_cost.sum())


class _Relaxation:
    def __init__(self, world: World, orders: Orders) -> None:
        self._world, self._orders = world, orders
        scenario = world.scenario
        self._horizons = scenario.day.horizons
        self.builder = ProgrammeBuilder()
        self._served_once = self.builder.add_rows(np.ones(len(orders.line)))

        # Vehicles flow through [city, horizon] nodes; the last horizon is the end of the day.
        first, last = self._horizon_from(world.shift_start), self._horizon_from(world.shift_end)
        works = first < last
        starting = np.zeros((len(world.city_names), self._horizons + 1))
        np.add.at(starting, (world.vehicle_home[works], first[works]), 1)
        self._node = self.builder.add_rows(starting)
        self.builder.add_columns(0, (self._node[:, :-1], 1), (self._node[:, 1:], -1))

        self._retired_at: dict[int, Ints] = {}
        if scenario.fleet.limit_shifts:
            for end in np.unique(last[works]).tolist():
                self._add_shift_end(end, world.vehicle_home[works & (last == end)])

    def _horizon_from(self, minutes: Floats) -> Ints:
        """The first horizon that starts at or after `minutes`, or the end of the day."""
        starts = np.arange(self._horizons) * self._world.scenario.day.horizon_minutes
        return np.searchsorted(starts, minutes)

    def _add_shift_end(self, end: int, homes: Ints) -> None:
        """Vehicles retire at horizon `end`, and one drives to each of `homes`."""
        world, cities = self._world, len(self._node)
        retired_at = self._retired_at[end] = self.builder.add_rows(np.zeros(cities))
        at_home = self.builder.add_rows(-np.bincount(homes, minlength=cities))
        self.builder.add_columns(0, (self._node[:, end], 1), (retired_at, -1))
        drive = world.scenario.money.cost_per_km * world.city_km
        self.builder.add_columns(drive, (retired_at[:, None], 1), (at_home, -1))

    def add_line(self, line: int, most_loads: int) -> None:
        world, builder = self._world, self.builder
        fleet, money = world.scenario.fleet, world.scenario.money
        origin, destination = world.line_origin[line], world.line_destination[line]
        on_line = np.flatnonzero(self._orders.line == line)
        orders = self._orders.select(on_line)
        worth = np.append((1 + money.penalty_rate) * orders.fare * orders.passengers, 0)
        served_once = np.append(self._served_once[on_line], -1)
        legs = Legs(world, line, orders)
        least_km, least_minutes = legs.direct()
        departures = loads_by_horizon(world, line, orders, legs, most_loads)

        for horizon, (loads, share) in enumerate(departures):
            now = horizon * world.scenario.day.horizon_minutes
            ends = np.append(loads.ends, arrival(world.travel, line, now, least_minutes))
            idle_from = self._horizon_from(ends + fleet.rest_minutes - TOLERANCE)
            arrivals, kind = np.unique(np.maximum(idle_from, horizon + 1), return_inverse=True)

            # A row for the vehicles that are idle again at each arrival. A slower one may stand in
            # for a quicker one, and so may one on the last trip of its shift.
            room = builder.add_rows(np.zeros(len(arrivals)))
            builder.add_columns(0, (room[1:], 1), (room[:-1], -1))
            cost, leaves = money.cost_per_km * least_km, (self._node[origin, horizon], 1)
            builder.add_columns(cost, leaves, (room, -1), (self._node[destination, arrivals], -1))
            for end, retired_at in self._retired_at.items():
                if horizon < end < arrivals[-1]:
                    builder.add_columns(cost, leaves, (room[-1], -1), (retired_at[destination], -1))

            builder.add_columns(
                money.cost_per_km * (loads.km - least_km) * share
                - worth[loads.members].sum(axis=1),
                (room[kind[:-1]], share),
                *((rows, 1) for rows in served_once[loads.members].T),
            )
