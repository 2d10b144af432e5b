"""How a vector of weights steers the planner. With all weights zero it is the planner."""

from typing import NamedTuple

import numpy as np

from agents.planner import libm
from agents.planner.constants import NUDGES, Constants, nudged
from agents.planner.model import Model, Plan
from agents.planner.outlook import seats_on_sale
from intercity_env.arrays import Floats, Ints
from intercity_env.simulation.view import View

_CLOCK_SIZES = np.array([1.0, 0.6, 0.6])  # of a level, a trend over the day, and a midday bump
_SEATS_NUDGE = 0.04  # of a line's usable seats
_COUNT_NUDGE = 0.08  # vehicles, per unit of a feature
_FEATURES = 6
_URGENT_HORIZONS = 1.5


class Steering(NamedTuple):
    constants: Floats  # [constant, clock] the planner's constants by the time of day
    seats: Floats  # [line] each line's usable seats
    counts: Floats  # [feature] departures beyond the plan's, by the state of the line

    @staticmethod
    def size(lines: int) -> int:
        return len(NUDGES) * len(_CLOCK_SIZES) + lines + _FEATURES

    @classmethod
    def of(cls, weights: Floats) -> "Steering":
        constants, seats, counts = np.split(weights, [cls.size(0) - _FEATURES, -_FEATURES])
        return cls(constants.reshape(len(NUDGES), -1), seats, counts)

    def act(self, base: Constants, view: View) -> Ints:
        world = view.world
        if not view.idle.any():
            return np.zeros(len(self.seats), np.int64)
        phase = np.pi * view.horizon / world.scenario.day.horizons
        clock = _CLOCK_SIZES * np.cos(phase * np.arange(len(_CLOCK_SIZES)))
        model = Model(world, nudged(base, self.constants @ clock))
        plan = model.plan(view, libm.exp(_SEATS_NUDGE * self.seats))
        correction = _COUNT_NUDGE * (self.counts @ _line_features(plan, view))
        return model.rounded(plan.departures + correction, view.idle)


def _line_features(plan: Plan, view: View) -> Floats:
    """[feature, line] what the plan's averages leave out. Passengers count in vehicle loads."""
    world, orders = view.world, view.waiting
    scenario, lines = world.scenario, len(world.line_names)
    loads = orders.passengers / scenario.fleet.seats
    is_urgent = orders.pickup_latest < view.now + _URGENT_HORIZONS * scenario.day.horizon_minutes
    scarcity = plan.vehicle_value[world.line_origin] / (scenario.fleet.seats * world.fare.mean())
    features = [
        2 * np.bincount(orders.line, loads * is_urgent, lines),
        np.bincount(orders.line, loads, lines) - plan.departures,
        2 * seats_on_sale(view) / scenario.fleet.seats,
        plan.departures,
        libm.log1p(view.idle[world.line_origin]) - 2,
        scarcity,
    ]
    return np.clip(features, -2, 2)
