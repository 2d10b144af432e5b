"""The planner's model of one scenario, and the plans that it makes."""

from typing import NamedTuple

import numpy as np

from agents.planner import libm
from agents.planner.constants import Constants
from agents.planner.flow import Trips, flow_programme
from agents.planner.outlook import Demand, demand_outlook, supply_outlook
from intercity_env.arrays import Floats, Ints
from intercity_env.highs import minimise
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World

# The km that one more stop adds to a route, in radii of its city.
_DETOUR_RADII = 0.5


class Plan(NamedTuple):
    """Its first step, which is all that is acted on."""

    departures: Floats  # [line] in fractions of vehicles
    vehicle_value: Floats  # [city] what one more idle vehicle would add


class Model:
    def __init__(self, world: World, constants: Constants) -> None:
        self.world, self.constants = world, constants

    def _trips(self, horizon: int, steps: int) -> Trips:
        world, constants, scenario = self.world, self.constants, self.world.scenario
        fleet, money = scenario.fleet, scenario.money
        direct = world.direct_minutes[:, horizon : horizon + steps]

        def steps_taken(slack_share: float) -> Floats:
            """A vehicle that is rested mid-horizon waits half of one on average."""
            minutes = direct + slack_share * fleet.trip_slack_minutes + fleet.rest_minutes
            return np.maximum(minutes / scenario.day.horizon_minutes + 0.5, 1)

        radii = world.radius[world.line_origin] + world.radius[world.line_destination]
        detour_km = _DETOUR_RADII * radii * world.urban.km / scenario.demand.mean_party
        return Trips(
            origin=world.line_origin,
            destination=world.line_destination,
            passenger_worth=world.fare * (1 + money.penalty_rate) - money.cost_per_km * detour_km,
            cost=money.cost_per_km * world.line_km,
            loaded_steps=steps_taken(constants.loaded_slack),
            empty_steps=steps_taken(constants.empty_slack),
            home_cost=money.cost_per_km * world.city_km,
            waiting_loss=float(constants.waiting_loss),
        )

    def plan(self, view: View, load_factor: Floats | None = None) -> Plan:
        """`load_factor`, per line, scales the passengers that a loaded trip is taken to carry."""
        day = self.world.scenario.day
        remaining = day.horizons - view.horizon
        steps = min(self.constants.look_ahead, remaining)
        demand = demand_outlook(view, self.constants, steps)
        supply = supply_outlook(
            self.world.network,
            view.vehicles,
            view.now,
            day.horizon_minutes,
            steps,
            day.minutes,
            float(self.constants.overtime_minutes),
        )
        loads = self._loads(demand)
        if load_factor is not None:
            loads *= load_factor[:, None]
        trips = self._trips(view.horizon, steps)
        solution = minimise(flow_programme(trips, loads, supply, demand, steps == remaining))

        lines, nodes = len(trips.origin), len(supply.arriving) * (steps + 1)
        loaded, empty = solution.values[: 2 * lines].reshape(2, lines)
        return Plan(loaded + empty, -solution.row_prices[: nodes : steps + 1])

    def _loads(self, demand: Demand) -> Floats:
        """[line, step] The more passengers a vehicle can choose from, the more of them fit."""
        seats = self.world.scenario.fleet.seats
        around = demand.released + demand.may_wait
        around[:, 1:] += demand.released[:, :-1]
        filled = -libm.expm1(-around / (self.constants.sparse_below * seats))
        return np.maximum(self.constants.usable_seats * seats * filled, 1.0)

    def rounded(self, departures: Floats, available: Ints) -> Ints:
        """Whole vehicles; where a city is short, the lines rounded up the most give way."""
        counts = np.maximum(np.floor(departures + 1 - self.constants.round_up_from), 0)
        asked = np.bincount(self.world.line_origin, counts, len(available))
        for city in np.flatnonzero(asked > available):
            lines = self.world.outgoing[city]
            for _ in range(int(asked[city]) - available[city]):
                excess = np.where(counts[lines] > 0, counts[lines] - departures[lines], -np.inf)
                counts[lines[excess.argmax()]] -= 1
        return counts.astype(np.int64)
