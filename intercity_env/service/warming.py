"""Compiling, or loading compiled code, before any caller has to wait for it."""

import numba

from intercity_env.operations import events
from intercity_env.operations.amending import retime
from intercity_env.operations.checking import check_plan
from intercity_env.operations.plans import as_plan
from intercity_env.service.asking import Ride, row_of
from intercity_env.service.day import LiveDay
from intercity_env.service.models.bookings import BookingRequest


def warm_up(day: LiveDay) -> None:
    """`day` is an empty one, and of no use afterwards."""
    desk, world, hours = day.desk, day.world, day.hours
    day.advance(hours.start)
    depots = world.centre[[world.line_origin[0], world.line_destination[0]]]
    request = BookingRequest.model_construct(
        passengers=1, pickup_earliest=hours.start, pickup_latest=hours.end
    )
    desk.book(row_of(world, hours, Ride(0, depots), request, 0.0), day.dispatcher.copy())
    day.replan()

    plan = as_plan({})
    draft = check_plan(desk.rules, desk.view.state, plan)[1]
    timed = (events.set_off, events.arrive, events.serve, events.miss, retime)
    calls: dict[object, tuple[object, ...]] = dict.fromkeys(timed, (0, 0.0))
    calls |= {events.cancel: (0,), events.adopt: (plan.vans, draft, 0.0)}
    for kernel, arguments in calls.items():
        if hasattr(kernel, "compile"):  # unless compiling is switched off
            kernel.compile(tuple(map(numba.typeof, (desk.rules, desk.state, *arguments))))
