"""From a request in degrees and clock times to a row for the desk, or to why there is none."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Record
from intercity_env.demand.orders import Orders
from intercity_env.operations.desk import bookings_of
from intercity_env.scenario.projection import to_degrees, to_plane
from intercity_env.scenario.settings import RIM_TOLERANCE_KM, MapSettings
from intercity_env.service.calendar import DAY, MINUTE, Calendar, Hours
from intercity_env.service.models.bookings import BookingRequest
from intercity_env.simulation.world import World
from intercity_env.travel.clocks import arrival

DAYS_AHEAD = 30
NO_VAN = "No van can be offered for these times."
_SHIFTS = (15, 30, 45, 60, 90, 120, 180, 240, 360)  # minutes, tried either way
_AFTER_OPENING = (0, 30, 60, 120)


class Refusal(Exception):
    """A reason for the rider to read."""


class Ride(NamedTuple):
    line: int
    doors: Floats  # [pickup or drop-off, xy]


def map_of(world: World) -> MapSettings:
    assert world.scenario.map is not None
    return world.scenario.map


def in_degrees(world: World, x: Floats, y: Floats) -> list[list[float]]:
    return to_degrees(np.column_stack([x, y]), map_of(world)).round(7).tolist()


def ends_of(world: World, line: int) -> tuple[str, str]:
    own = world.scenario.lines[line]
    return own.origin, own.destination


def ride_of(world: World, request: BookingRequest) -> Ride:
    """Where circles overlap, it is the line whose depots are nearest to the doors."""
    places = request.pickup, request.dropoff
    doors = to_plane(np.array([(one.latitude, one.longitude) for one in places]), map_of(world))
    km = np.linalg.norm(doors[:, None] - world.centre, axis=-1)  # [door, city]
    beyond = km - world.radius
    for name, own in zip(("pickup", "drop-off"), beyond, strict=True):
        if own.min() > RIM_TOLERANCE_KM:
            raise Refusal(
                f"The {name} is outside every city served: it is {own.min():,.1f} km beyond "
                f"the edge of {world.city_names[own.argmin()]}, the nearest."
            )
    km[beyond > RIM_TOLERANCE_KM] = np.inf
    by_line = km[0, world.line_origin] + km[1, world.line_destination]
    origin, destination = (world.city_names[city] for city in km.argmin(axis=1))
    if by_line.min() < np.inf:
        return Ride(int(by_line.argmin()), doors)
    if origin == destination:
        raise Refusal(f"Both places are in {origin}, and vans only run between cities.")
    raise Refusal(f"No line runs from {origin} to {destination}.")


def check_party(world: World, request: BookingRequest) -> None:
    if request.passengers > (seats := world.scenario.fleet.seats):
        raise Refusal(f"A van has {seats} seats; book a larger party in parts.")


def hours_for(calendar: Calendar, request: BookingRequest, now: dt.datetime) -> Hours:
    """The first service date whose hours meet what is left of the pickup window."""
    if request.pickup_latest < now:
        raise Refusal("The pickup window has already closed.")
    if request.pickup_latest - request.pickup_earliest > DAY:
        raise Refusal("A pickup window can be at most 24 hours wide.")
    hours = calendar.running_or_next(max(request.pickup_earliest, now))
    if hours.date > now.astimezone(calendar.zone).date() + DAYS_AHEAD * DAY:
        raise Refusal(f"Bookings are taken up to {DAYS_AHEAD} days ahead.")
    if request.pickup_latest < hours.start:
        raise Refusal(
            f"No van runs at that time: the hours are {hours.time(0):%H:%M} to "
            f"{hours.time(hours.minutes):%H:%M} ({calendar.zone.key})."
        )
    return hours


def row_of(world: World, hours: Hours, ride: Ride, request: BookingRequest, now: float) -> Record:
    earliest, latest = hours.minute(request.pickup_earliest), hours.minute(request.pickup_latest)
    if request.dropoff_latest is None:
        direct = arrival(world.travel, ride.line, latest, world.line_minutes[ride.line]) - latest
        deadline = latest + np.ceil(direct * world.scenario.demand.arrival_factor.mean)
    else:
        deadline = hours.minute(request.dropoff_latest)
    order = Orders(
        *(np.array([value]) for value in (ride.line, request.passengers, world.fare[ride.line])),
        *np.array([[now, earliest, latest, earliest, deadline, *ride.doors.ravel()]]).T,
    )
    return bookings_of(world, order)[0]


def at_other_times(
    calendar: Calendar, request: BookingRequest, now: dt.datetime
) -> list[BookingRequest]:
    """The same request moved in time, the nearest first. Some are just after the next opening."""
    asked = request.pickup_earliest
    shifts = {sign * minutes * MINUTE for minutes in _SHIFTS for sign in (1, -1)}
    opens = calendar.hours(calendar.last_begun(max(asked, now)).date + DAY).start
    shifts |= {opens - asked + minutes * MINUTE for minutes in _AFTER_OPENING}
    times = ("pickup_earliest", "pickup_latest", "dropoff_latest")
    given = {name: time for name in times if (time := getattr(request, name))}
    return [
        request.model_copy(update={name: time + shift for name, time in given.items()})
        for shift in sorted(shifts, key=lambda shift: (abs(shift), -shift))
        if shift and asked + shift >= now
    ]
