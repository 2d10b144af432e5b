"""The plain ways that the scheduler is measured against. Each plays one day of bookings."""

import math
from collections.abc import Callable

import numpy as np

from agents.play import play_bookings
from agents.scheduler.policy import Scheduler
from agents.scheduler.presets import STANDARD
from intercity_env.operations.day import BookingDay
from intercity_env.operations.desk import Desk
from intercity_env.operations.records import FETCHING, PROMISED
from intercity_env.operations.troubles import SHARED_DELAY
from intercity_env.scenario import load_scenario
from intercity_env.seeds import stream
from intercity_env.simulation.records import NONE, PICKUP
from intercity_env.simulation.world import World

Rival = Callable[[BookingDay], Desk]


def without_forecast(day: BookingDay) -> Desk:
    """With no future to weigh a booking against, it earns most by accepting whatever fits."""
    play_bookings(day, Scheduler(STANDARD._replace(future=0.0, booking_worth=math.inf)))
    return day.desk


def with_padding(day: BookingDay, share: float) -> Desk:
    """The scheduler with no caution, and a desk that takes every leg for `share` longer."""
    travel, troubles = day.world.scenario.travel, day.troubles
    believed = {
        "travel.urban_speed_kmh": travel.urban_speed_kmh / (1 + share),
        "travel.intercity_speed_kmh": travel.intercity_speed_kmh / (1 + share),
        "scheduler.caution": 0,
    }
    # The drivers gain the padding back, so that each leg really takes as long as it did.
    gained = math.log1p(share) / troubles.delay_sd / math.sqrt(SHARED_DELAY)
    world = World(load_scenario(day.world.scenario, believed))
    day = BookingDay(
        world, day.seed, day.orders, troubles._replace(traffic=troubles.traffic - gained)
    )
    play_bookings(day, Scheduler())
    return day.desk


def only_taking_out(day: BookingDay) -> Desk:
    """A cancelled rider keeps their place in the plan, and the van then skips the door."""
    cancels_at, scheduler = day.troubles.cancels_at, Scheduler()
    untold = day.troubles._replace(cancels_at=np.full(len(cancels_at), np.inf))
    day = BookingDay(day.world, day.seed, day.orders, untold)
    scheduler.reset(day.world.as_forecast, stream(day.seed, "policy"))
    for minute in range(math.ceil(day.orders.pickup_latest.max()) + 1):
        day.play(scheduler, until=minute + 1e-9)
        statuses = day.desk.view.bookings["status"]
        is_waiting = (statuses == PROMISED) | (statuses == FETCHING)
        # A minute ahead, so that no rider is picked up between two looks.
        has_cancelled = cancels_at[: len(statuses)] < minute + 1
        for rider in np.flatnonzero(is_waiting & has_cancelled).tolist():
            if _sets_off_for(day.desk, rider) < minute + 2:
                day.desk.cancel(rider)
    day.play(scheduler)
    return day.desk


def _sets_off_for(desk: Desk, rider: int) -> float:
    van = desk.view.bookings[rider]["van"]
    if van == NONE:
        return -math.inf
    stops = desk.state.plans[van, : desk.state.vans[van]["stops"]]
    return float(stops["set_off"][(stops["booking"] == rider) & (stops["kind"] == PICKUP)][0])
