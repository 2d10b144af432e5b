"""The paper's benchmark (section 5)."""

import numpy as np

from intercity_env.arrays import Flags, Ints
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World
from intercity_env.slots import Slots
from intercity_env.travel.clocks import driving_minutes
from intercity_env.travel.legs import legs


class Myopic:
    """Enough vehicles on each line to seat its waiting passengers, as far as the city has them."""

    def reset(self, world: World, rng: np.random.Generator) -> None:
        self._slots = Slots(world)

    def act(self, view: View) -> Ints:
        orders, fleet = view.waiting, view.world.scenario.fleet
        counts = orders.passengers <= fleet.seats
        # The paper has no bookings so far ahead that a vehicle could not wait for them.
        is_ahead = orders.pickup_earliest - orders.booked > fleet.trip_slack_minutes
        if is_ahead.any():
            counts &= ~is_ahead | _can_wait_for(view)
        waiting = np.bincount(orders.line, orders.passengers * counts, len(view.world.line_names))
        return self._slots.scaled_down(-(-waiting.astype(np.int64) // fleet.seats), view.idle)


def _can_wait_for(view: View) -> Flags:
    """Per waiting order, whether a vehicle that left now could serve it within its trip."""
    world, orders, fleet = view.world, view.waiting, view.world.scenario.fleet
    pickup = np.column_stack([orders.pickup_x, orders.pickup_y])
    dropoff = np.column_stack([orders.dropoff_x, orders.dropoff_y])
    depot = world.centre[world.line_destination[orders.line]]
    ends = orders.pickup_earliest
    for start, end, crosses in ((pickup, dropoff, True), (dropoff, depot, False)):
        leaves, minutes = ends + fleet.boarding_minutes, legs(world.travel, start, end, crosses)[1]
        arrives = leaves + driving_minutes(world.travel, orders.line, leaves, minutes)
        ends = np.maximum(arrives, orders.dropoff_earliest)
    direct = driving_minutes(world.travel, orders.line, view.now, world.line_minutes[orders.line])
    return ends <= view.now + direct + fleet.trip_slack_minutes
