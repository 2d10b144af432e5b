"""What stays the same on every day of bookings in a scenario."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Record, Records
from intercity_env.assignment.problem import leads_away, minutes_to_get_home
from intercity_env.compiled import inlined
from intercity_env.simulation.world import World
from intercity_env.travel.clocks import arrival
from intercity_env.travel.legs import Travel

# Minutes by which rounding may put a time past its limit.
TOLERANCE = 1e-7
# No trip starts at the very end of a shift or of the day.
_JUST_BEFORE = 1e-3

LINE = np.dtype([("origin", "i8"), ("destination", "i8"), ("km", "f8"), ("minutes", "f8")])
DEPOT = np.dtype([("x", "f8"), ("y", "f8"), ("place", "i8")])


class Rules(NamedTuple):
    seats: int
    rest_minutes: float
    boarding_minutes: float
    trip_slack_minutes: float
    day_minutes: float
    promise_minutes: float  # infinite where the promise is the booking's own window
    lines: Records  # LINE
    depots: Records  # DEPOT
    reserve: Floats  # [home, line] the minutes of its shift that a van needs to take the line
    travel: Travel


def rules_of(world: World) -> Rules:
    scenario = world.scenario
    lines = np.zeros(len(world.line_names), LINE)
    lines["origin"], lines["destination"] = world.line_origin, world.line_destination
    lines["km"], lines["minutes"] = world.line_km, world.line_minutes
    depots = np.zeros(len(world.city_names), DEPOT)
    depots["x"], depots["y"] = world.centre.T
    depots["place"] = world.depot_place

    network = world.network
    reserve = np.zeros((len(depots), len(lines)))
    for home in np.unique(world.vehicle_home):
        for line, (city, to) in enumerate(lines[["origin", "destination"]].tolist()):
            if leads_away(network, city, home, to):
                reserve[home, line] = minutes_to_get_home(network, city, home, to)

    promise = scenario.service.promise_minutes
    return Rules(
        seats=scenario.fleet.seats,
        rest_minutes=float(scenario.fleet.rest_minutes),
        boarding_minutes=float(scenario.fleet.boarding_minutes),
        trip_slack_minutes=float(scenario.fleet.trip_slack_minutes),
        day_minutes=float(scenario.day.minutes),
        promise_minutes=np.inf if promise is None else float(promise),
        lines=lines,
        depots=depots,
        reserve=reserve,
        travel=world.travel,
    )


@inlined
def last_start(rules: Rules, van: Record, line: int) -> float:
    """The last minute at which a van may start on a line, by the day, its shift and (39)."""
    ends = min(van["shift_end"], rules.day_minutes) - _JUST_BEFORE
    return min(ends, van["shift_end"] - rules.reserve[van["home"], line])


@inlined
def trip_deadline(rules: Rules, line: int, started: float) -> float:
    direct = rules.lines[line]["minutes"]
    return arrival(rules.travel, line, started, direct) + rules.trip_slack_minutes


@inlined
def promise_around(rules: Rules, booking: Record, time: float) -> tuple[float, float]:
    """The promised pickup window: the booking's own, or a narrower one with `time` amid it."""
    earliest, latest = booking["pickup_earliest"], booking["pickup_latest"]
    if latest - earliest <= rules.promise_minutes:
        return earliest, latest
    opens = max(min(time - rules.promise_minutes / 2, latest - rules.promise_minutes), earliest)
    return opens, min(opens + rules.promise_minutes, latest)
