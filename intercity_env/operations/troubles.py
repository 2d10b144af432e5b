"""What goes wrong on a simulated day. It is drawn beforehand, so all policies meet the same."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats
from intercity_env.demand.orders import Orders
from intercity_env.seeds import stream
from intercity_env.simulation.world import World

# Of the variance of a leg's log delay, the part that its line and hour share. An assumption.
SHARED_DELAY = 0.3
_HOURS = 72  # more than the longest day with its last trips
_TRIPS = 64  # after so many trips, a van's delays repeat


class Troubles(NamedTuple):
    delay_sd: float
    no_show_minutes: float
    # Standard normal draws for the legs: shared, to each door, and to each trip's last depot.
    traffic: Floats  # [line, hour]
    to_door: Floats  # [order, pickup or drop-off]
    to_depot: Floats  # [van, trip]
    is_absent: Flags  # [order]
    cancels_at: Floats  # [order] infinite for most
    breaks_at: Floats  # [van] likewise


def draw_troubles(world: World, orders: Orders, seed: int) -> Troubles:
    """An order's troubles depend on its number alone, not on the orders that come after it."""
    scenario, count, fleet = world.scenario, len(orders.line), len(world.vehicle_home)
    delays = stream(seed, "delays")
    cancels, when, absent = stream(seed, "riders").random((count, 3)).T
    notice = np.maximum(orders.pickup_earliest - orders.booked, 0)
    breaks, how_far = stream(seed, "breakdowns").random((2, fleet))
    on_duty = np.minimum(world.shift_end, scenario.day.minutes) - world.shift_start
    is_cancelled = cancels < scenario.demand.cancel_share
    breaks_down = (breaks < scenario.fleet.breakdown_share) & (on_duty > 0)
    return Troubles(
        delay_sd=float(scenario.travel.delay_sd),
        no_show_minutes=float(scenario.fleet.no_show_minutes),
        traffic=delays.standard_normal((len(world.line_names), _HOURS)),
        to_depot=delays.standard_normal((fleet, _TRIPS)),
        to_door=delays.standard_normal((count, 2)),
        is_absent=absent < scenario.demand.no_show_share,
        cancels_at=np.where(is_cancelled, orders.booked + when * notice, np.inf),
        breaks_at=np.where(breaks_down, world.shift_start + how_far * on_duty, np.inf),
    )
