"""What stays the same from day to day."""

from functools import cached_property
from typing import Any

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.assignment.problem import Network, network_of
from intercity_env.demand.forecast import Forecast, orders_per_bin
from intercity_env.scenario.settings import Scenario
from intercity_env.shares import share_out
from intercity_env.travel.clocks import driving_minutes
from intercity_env.travel.geography import Geography

# The default virtual fleet of a city: this share of the vehicles that it can expect to hold.
_SLOT_SHARE = 0.5
_FEWEST_SLOTS = 12


class World(Geography):
    """A scenario as arrays. Cities and lines are numbered in the scenario's order."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.scenario = scenario
        self.forecast = Forecast(_with_parties_that_fit(scenario))

        shifts = [
            (home, shift) for home, city in enumerate(scenario.cities) for shift in city.shifts
        ]
        sizes = share_out(scenario.vehicles, np.array([shift.vehicles for _, shift in shifts]))
        self.vehicle_home: Ints = np.repeat([home for home, _ in shifts], sizes).astype(np.int64)
        self.shift_start = np.repeat([shift.start for _, shift in shifts], sizes).astype(float)
        shift_minutes = scenario.fleet.shift_minutes if scenario.fleet.limit_shifts else np.inf
        self.shift_end = self.shift_start + shift_minutes
        is_on_duty = self.shift_start < scenario.day.minutes
        self.shift_cost: Floats = np.where(is_on_duty, float(scenario.money.cost_per_shift), 0.0)

        self.slots: Ints = np.array(
            [
                city.slots or default
                for city, default in zip(scenario.cities, self._default_slots(), strict=True)
            ]
        )

        # The global state is the horizon, then each city's part.
        seen = scenario.observation
        widths = [
            seen.supply_horizons + 1 + len(lines) * (seen.demand_horizons + 3)
            for lines in self.outgoing
        ]
        self.local_starts: Ints = np.cumsum([1, *widths])
        starts = self.local_starts.tolist()
        self.local_slices = tuple(map(slice, starts[:-1], starts[1:]))
        self.state_size: int = starts[-1]

    @cached_property
    def as_forecast(self) -> "World":
        """A policy's own copy, which does not tell how far demand will miss the forecast."""
        world = World(_with_demand(_with_parties_that_fit(self.scenario), surprise=1.0))
        world.slots = self.slots.copy()
        return world

    @cached_property
    def direct_minutes(self) -> Floats:
        """[line, horizon] from depot to depot with the slowdown, leaving as the horizon starts."""
        day, lines = self.scenario.day, np.arange(len(self.line_names))
        starts = np.arange(day.horizons, dtype=np.float64) * day.horizon_minutes
        return driving_minutes(self.travel, lines[:, None], starts, self.line_minutes[:, None])

    @cached_property
    def network(self) -> Network:
        return network_of(self.scenario, self)

    def _default_slots(self) -> Ints:
        fleet, cities = len(self.vehicle_home), len(self.city_names)
        orders = np.bincount(self.line_origin, orders_per_bin(self.scenario).sum(axis=1), cities)
        expected = np.maximum(
            np.bincount(self.vehicle_home, minlength=cities), share_out(fleet, orders)
        )
        slots = np.maximum(np.ceil(_SLOT_SHARE * expected), _FEWEST_SLOTS)
        return np.clip(slots, 1, max(fleet, 1)).astype(np.int64)


def _with_parties_that_fit(scenario: Scenario) -> Scenario:
    """No vehicle should be sent for a party that is larger than its seats."""
    demand = scenario.demand
    fitting = demand.party_weights[: scenario.fleet.seats]
    if not any(demand.party_weights[len(fitting) :]):
        return scenario
    scale = demand.scale * sum(fitting) / sum(demand.party_weights)
    return _with_demand(scenario, scale=scale, party_weights=fitting if any(fitting) else (1.0,))


def _with_demand(scenario: Scenario, **changes: Any) -> Scenario:
    return scenario.model_copy(update={"demand": scenario.demand.model_copy(update=changes)})
