"""The scheduler's plan: a chain of trips for each van, with booked and expected orders in them.

A trip's times are on its line's own clock, where a leg takes the same minutes at any hour. The
times between trips, `ready` of a chain and `free` and `due` of a trip, are minutes of the day.
"""

from typing import NamedTuple

import numpy as np

from agents.scheduler.tuning import Tuning
from intercity_env.arrays import Floats, Ints, Records
from intercity_env.operations.records import fields
from intercity_env.operations.rules import Rules
from intercity_env.routing.chance import RandomState

# Rounding may put a time so far past its limit. The desk allows more.
SLOP = 1e-8

# A DORMANT order is expected only on a day that is busier than this one seems to be.
GONE, DORMANT, EXPECTED, ASKED, BOOKED, FIXED = range(6)  # FIXED: its pickup can no longer change

REQUEST = np.dtype(
    fields("i8", "state", "van", "line", "size", "is_pooled")
    + fields("f8", "worth", "time", "booked", "rank")  # `time`: the middle of its pickup window
)

# Request r has doors 2r and 2r + 1. No van sets off for one before its `release`. A delay can
# put `close` past `aim`, which is the promise less a margin.
DOOR = np.dtype(
    fields("f8", "x", "y", "release", "open", "close", "aim", "margin") + fields("i8", "place")
)

# A trip's stop with the leg to it. The entry after the last one is the leg to the depot.
VISIT = np.dtype(fields("i8", "door") + fields("f8", "km", "minutes"))

TRIP = np.dtype(
    fields("i8", "line", "pickups", "stops", "load")
    + fields("i8", "serial")  # how many trips its van begins before it, by the desk's plan
    + fields("f8", "km", "worth")
    # Started between `opens` and `closes`, it ends `minutes` later, and no sooner than `ends`.
    + fields("f8", "opens", "closes", "minutes", "ends")
    + fields("f8", "guard")  # the van should be ready so long before it must be
    # What the rest of the chain leaves it:
    + fields("f8", "ready", "last_start", "due_end", "free", "due")
)

CHAIN = np.dtype(
    fields("i8", "home", "trips", "city")
    + fields("f8", "shift_end", "ready", "value")
    # While its first trip is under way and can still take riders, that trip goes on from here.
    + fields("i8", "is_under_way", "place")
    + fields("f8", "x", "y", "deadline")
    + fields("i8", "is_parked")  # at a depot, where no delay can reach it
    + fields("i8", "is_locked", "is_eased", "is_stale", "is_changed", "saved_in")
    + fields("i8", "revision", "version")  # the desk's, as last seen
)

# The empty legs from one city to another, and the drive home, which needs no line.
LINK = np.dtype(fields("i8", "hops") + fields("f8", "km", "home_km"))

# Of each line, on its own clock.
PACE = np.dtype(fields("f8", "boarding", "longest_trip", "margin", "guard", "lead"))

# Room to work on one trip: each stop's times, and the legs to and from a door put in after it.
NODE = np.dtype(
    fields("f8", "leaves", "due", "km_to", "minutes_to", "km_from", "minutes_from", "added_km")
)

TUNING = np.dtype(fields("f8", *Tuning._fields))

TALLY = np.dtype(
    fields("f8", "now", "minute", "level", "cost_per_km", "mean_worth", "penalty_rate")
    + fields("f8", "look_ahead")  # an expected order goes so long before its booking time
    + fields("i8", "vans", "expected", "first_booking", "bookings", "vanished", "listed")
    + fields("i8", "saved", "pooled", "receivers", "polished", "last_promised")
)

MOST_POOLED = 48
MOST_SAVED = 2 * MOST_POOLED + 16
POOL, RECEIVERS, SAVED = range(3)  # the rows of `lists`


class Board(NamedTuple):
    """`chains`, `trips` and `visits` have more rows than there are vans, to undo a change from."""

    rules: Rules
    tuning: Records  # one TUNING
    tally: Records  # one TALLY
    paces: Records  # [line] PACE
    links: Records  # [city, city] LINK
    paths: Ints  # [city, city, hop] the lines of a link
    requests: Records  # REQUEST: the expected orders by booking time, and then the bookings
    doors: Records  # DOOR
    keys: Floats  # sorted: a request's line and time as one number
    by_key: Ints  # the requests in that order
    chains: Records  # [van] CHAIN
    trips: Records  # [van, trip] TRIP
    visits: Records  # [van, trip, stop] VISIT
    nodes: Records  # [door of the request, stop] NODE
    lists: Ints  # the requests and vans of the change in hand
    rng: RandomState
