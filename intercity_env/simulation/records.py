"""The changing state of a day, as record arrays that compiled code and NumPy share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Ints, Records
from intercity_env.demand.orders import Orders
from intercity_env.travel.legs import Travel

NONE = -1  # no line, order or vehicle

STOP_KINDS = ("start", "turn", "pickup", "dropoff", "end", "home")
START, TURN, PICKUP, DROPOFF, END, HOME = range(len(STOP_KINDS))

WAITING, MATCHED, LOST = range(3)

VEHICLE = np.dtype(
    [
        ("number", "i8"),
        ("home", "i8"),
        ("shift_start", "f8"),
        ("shift_end", "f8"),
        ("off_duty", "?"),
        ("city", "i8"),  # where it is, or where its trip ends
        ("ready", "f8"),  # when it can next leave that city, as now planned
        ("minutes_driven", "f8"),  # on finished trips
        # The trip under way:
        ("line", "i8"),
        ("trip", "i8"),
        ("dispatched_in", "i8"),  # horizon
        ("deadline", "f8"),
        ("passengers", "i8"),  # matched so far
        ("next_stop", "i8"),  # of its plan
        ("stops", "i8"),  # in its plan
        # The last stop that it left:
        ("last_kind", "i8"),
        ("x", "f8"),
        ("y", "f8"),
        ("place", "i8"),
        ("since", "f8"),  # still to come while it boards there, or drives to a turn
        # On roads, the next place at which it can turn off its leg, and when it gets there:
        ("turn_place", "i8"),
        ("turn_at", "f8"),
    ],
    align=True,
)

STOP = np.dtype(
    [(name, "i8") for name in ("vehicle", "trip", "kind", "order", "line", "place")]
    + [(name, "f8") for name in ("x", "y", "arrive", "depart", "km")]
)

ORDER = np.dtype(
    [(name, "i8" if name in ("line", "passengers") else "f8") for name in Orders._fields]
    + [("pickup_place", "i8"), ("dropoff_place", "i8")]
    + [("status", "i8"), ("vehicle", "i8"), ("matched", "f8")]
)

LINE = np.dtype(
    [(name, "i8") for name in ("number", "origin", "destination", "start_place", "end_place")]
    + [(name, "f8") for name in ("start_x", "start_y", "radius", "end_x", "end_y", "minutes")]
    # In the queue: the oldest order that may still wait, the first not yet known, and the end.
    + [(name, "i8") for name in ("oldest", "known", "last")]
)

DEPOT = np.dtype([("x", "f8"), ("y", "f8"), ("place", "i8")])

ACCOUNT = np.dtype(
    [
        ("trips", "f8"),  # fares less driving costs, as they accrue
        ("trips_by_dispatch", "f8"),  # the same, in the horizon in which each trip began
        ("other_costs", "f8"),  # penalties, and drives home from this city
    ]
)

TALLY = np.dtype([("logged", "i8"), ("trips", "i8")])


class Rules(NamedTuple):
    seats: int
    horizon_minutes: float
    matching_minutes: float
    rest_minutes: float
    trip_slack_minutes: float
    boarding_minutes: float
    drives_home: bool
    cost_per_km: float
    penalty_rate: float


class State(NamedTuple):
    rules: Rules
    travel: Travel
    depots: Records  # DEPOT, by city
    lines: Records  # LINE
    vehicles: Records  # VEHICLE
    plans: Records  # [vehicle, stop] STOP: the rest of each trip, up to its END
    orders: Records  # ORDER
    queue: Ints  # order numbers by line, then by booking time
    log: Records  # STOP: the stops made
    ledger: Records  # [horizon, city] ACCOUNT
    tally: Records  # one TALLY
    router_rng: NDArray[np.uint64]
