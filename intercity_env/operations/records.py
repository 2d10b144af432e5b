"""The state of a desk, as record arrays that compiled code and NumPy share."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Records
from intercity_env.demand.orders import Orders
from intercity_env.simulation.records import STOP_KINDS

# Besides the kinds of stop in the paper's day: a door at which the van waited in vain.
KINDS = (*STOP_KINDS, "no_show")
MISSED = KINDS.index("no_show")

# ASKED lasts only while a booking is being answered. FETCHING: a van has set off for the door.
STATUSES = (
    *("asked", "promised", "fetching", "on_board"),
    *("served", "refused", "cancelled", "no_show", "abandoned"),
)
ASKED, PROMISED, FETCHING, ON_BOARD, SERVED, REFUSED, CANCELLED, NO_SHOW, ABANDONED = range(9)

# What a van does about the first stop of its plan. Only while STANDING may that stop be changed.
STANDING, DRIVING, AT_STOP = range(3)


def fields(kind: str, *names: str) -> list[tuple[str, str]]:
    return [(name, kind) for name in names]


BOOKING = np.dtype(
    # What was asked:
    [(name, "i8" if name in ("line", "passengers") else "f8") for name in Orders._fields]
    + fields("i8", "pickup_place", "dropoff_place")
    # What was promised:
    + fields("f8", "answered", "promised_earliest", "promised_latest")
    # How it stands. A promised rider has no van only after a trouble took theirs away.
    + fields("i8", "status", "van")
    + fields("f8", "pickup_at", "dropoff_at")  # as now expected, and then as they were
)

VAN = np.dtype(
    fields("i8", "home")
    + fields("f8", "shift_start", "shift_end", "out_since")  # infinite while it is in service
    # The last stop that it made, and when it could leave there, its rest included:
    + fields("f8", "x", "y", "free")
    + fields("i8", "place", "city")  # during a trip, `city` is the one in which that will end
    # The trip under way, if `line` is not NONE:
    + fields("i8", "line", "stops_made", "passengers", "has_crossed")
    + fields("f8", "started")
    + fields("i8", "phase", "stops", "trips")  # stops in its plan, and trips begun today
    # How many plans it has been given, and how often an event has changed its state.
    + fields("i8", "revision", "version")
)

# One stop, as a dispatcher asks for it. The van sets off for it no sooner than `leave`.
MOVE = np.dtype(fields("i8", "kind", "booking", "line") + fields("f8", "leave"))

# The same with its place and times. Boarding lasts from `begin` to `depart`.
PLANNED = np.dtype(
    MOVE.descr
    + fields("i8", "place")
    + fields("f8", "x", "y", "km", "set_off", "arrive", "begin", "depart")
)

CLOCK = np.dtype(fields("f8", "now") + fields("i8", "bookings", "logged"))


class State(NamedTuple):
    """`bookings`, `plans` and `log` have spare rows at their ends."""

    clock: Records  # one CLOCK
    bookings: Records  # BOOKING, in the order of booking
    vans: Records  # VAN
    plans: Records  # [van, stop] PLANNED: the rest of each van's day
    log: Records  # STOP: the stops made
