"""The riders of the day that the simulator plays with the date's ordinal as its seed."""

import datetime as dt
from typing import Any, NamedTuple

import numpy as np

from intercity_env.operations.day import BookingDay
from intercity_env.scenario.projection import to_degrees
from intercity_env.service.asking import map_of
from intercity_env.service.calendar import Hours
from intercity_env.simulation.world import World


class Rider(NamedTuple):
    id: str
    books_at: float  # minutes of the day
    cancels_at: float
    is_absent: bool
    request: dict[str, Any]


def simulated_day(world: World, date: dt.date) -> BookingDay:
    return BookingDay(world, date.toordinal())


def riders_of(day: BookingDay, hours: Hours) -> list[Rider]:
    """In the order in which they book."""
    orders, troubles, origin = day.orders, day.troubles, map_of(day.world)
    doors = {
        "pickup": to_degrees(np.column_stack([orders.pickup_x, orders.pickup_y]), origin),
        "dropoff": to_degrees(np.column_stack([orders.dropoff_x, orders.dropoff_y]), origin),
    }
    riders = []
    for number, booked in enumerate(orders.booked.tolist()):
        request: dict[str, Any] = {"passengers": int(orders.passengers[number])}
        for end, places in doors.items():
            request[end] = dict(
                zip(("latitude", "longitude"), places[number].tolist(), strict=True)
            )
        for name in ("pickup_earliest", "pickup_latest", "dropoff_latest"):
            request[name] = hours.time(float(getattr(orders, name)[number]))
        cancels_at, is_absent = float(troubles.cancels_at[number]), bool(troubles.is_absent[number])
        riders.append(Rider(f"{hours.date:%j}-{number:04}", booked, cancels_at, is_absent, request))
    return riders
