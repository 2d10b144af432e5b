"""Rush hours. Each line has a clock of its own, which runs slow while its traffic does.

On that clock, tau(t) = the integral of dt / slowdown(t), a leg takes the same minutes whenever it
is driven. So leaving later never arrives sooner, and a router needs to know nothing of the hour.
"""

import math

import numpy as np

from intercity_env.arrays import Floats, Ints, Records
from intercity_env.compiled import inlined
from intercity_env.scenario.settings import HOURS, Scenario
from intercity_env.travel.legs import Travel

NO_LINE = -1  # the clock of `travel.slowdown` alone, for drives home

# Hour 0 is the one in which the day starts. `began` counts the line's own minutes from the
# beginning of that hour. One more entry closes the 24 hours, which then repeat.
HOUR = np.dtype([("slowdown", "f8"), ("began", "f8")])
_EDGES: Floats = np.linspace(0, 60 * HOURS, HOURS + 1, dtype=np.float64)


def slowdowns(scenario: Scenario) -> Floats:
    """[line, hour from midnight] the factor on driving time. The last row is that of NO_LINE."""
    own = [np.resize(line.slowdown, HOURS) for line in scenario.lines]
    return np.array([*own, np.ones(HOURS)]) * np.resize(scenario.travel.slowdown, HOURS)


def hours_of(scenario: Scenario) -> Records:
    given = [scenario.travel.slowdown, *(line.slowdown for line in scenario.lines)]
    if all(factor == 1 for factors in given for factor in factors):
        return np.zeros((len(scenario.lines) + 1, 0), HOUR)
    factors = np.roll(slowdowns(scenario), -int(scenario.day.start_hour), axis=1)
    hours = np.zeros((len(factors), HOURS + 1), HOUR)
    hours["slowdown"] = np.column_stack([factors, factors[:, 0]])
    hours["began"][:, 1:] = np.cumsum(60 / factors, axis=1)
    return hours


@inlined
def is_steady(travel: Travel) -> bool:
    return bool(travel.hours.shape[1] == 0)


@inlined
def to_clock(travel: Travel, line: int, minute: float) -> float:
    """What the line's own clock reads at `minute` of the day."""
    if is_steady(travel) or not math.isfinite(minute):
        return minute
    elapsed = minute - travel.first_hour_began
    days = np.floor(elapsed / (60 * HOURS))
    elapsed -= days * 60 * HOURS
    number = min(max(int(elapsed / 60), 0), HOURS)
    hour = travel.hours[line, number]
    today = hour["began"] + (elapsed - 60 * number) / hour["slowdown"]
    return float(days * travel.hours[line, HOURS]["began"] + today)


@inlined
def from_clock(travel: Travel, line: int, tau: float) -> float:
    """The minute of the day at which the line's own clock reads `tau`."""
    if is_steady(travel) or not math.isfinite(tau):
        return tau
    period = travel.hours[line, HOURS]["began"]
    days = np.floor(tau / period)
    tau -= days * period
    number = 0
    for step in (12, 6, 3, 2, 1):
        if travel.hours[line, number + step]["began"] <= tau:
            number += step
    hour = travel.hours[line, number]
    today = 60 * number + (tau - hour["began"]) * hour["slowdown"]
    return float(travel.first_hour_began + days * 60 * HOURS + today)


@inlined
def arrival(travel: Travel, line: int, leaves: float, minutes: float) -> float:
    """When a leg of so many `minutes`, before slowdown, ends."""
    if is_steady(travel):
        return leaves + minutes
    if minutes == 0:
        return leaves
    return max(from_clock(travel, line, to_clock(travel, line, leaves) + minutes), leaves)


@inlined
def latest_departure(travel: Travel, line: int, arrives: float, minutes: float) -> float:
    """The inverse of `arrival`, but for rounding."""
    if is_steady(travel):
        return arrives - minutes
    if minutes == 0:
        return arrives
    return min(from_clock(travel, line, to_clock(travel, line, arrives) - minutes), arrives)


@inlined
def slowdown_range(travel: Travel, line: int, first: float, last: float) -> tuple[float, float]:
    """The line's smallest and largest slowdown between two minutes, which may be infinite."""
    if is_steady(travel):
        return 1.0, 1.0
    begins, count = 0, HOURS
    if last - first < 60 * HOURS:
        begins = math.floor((first - travel.first_hour_began) / 60)
        count = math.floor((last - travel.first_hour_began) / 60) - begins + 1
    smallest, largest = np.inf, 0.0
    for number in range(begins, begins + max(count, 1)):
        slowdown = travel.hours[line, number % HOURS]["slowdown"]
        smallest, largest = min(smallest, slowdown), max(largest, slowdown)
    return smallest, largest


def driving_minutes(
    travel: Travel, line: Ints | int, leaves: Floats | float, minutes: Floats | float
) -> Floats:
    """How long legs take with their slowdown: for arrays that broadcast, from Python."""
    lines, starts, lengths = np.broadcast_arrays(line, leaves, minutes)
    taken: Floats = lengths.astype(float)
    if is_steady(travel):
        return taken
    for number in np.unique(lines):
        mine = lines == number
        tau = clock_readings(travel, number, starts[mine]) + lengths[mine]
        taken[mine] = clock_minutes(travel, number, tau) - starts[mine]
    return np.maximum(taken, 0)


def leaving_times(travel: Travel, line: int, arrives: Floats, minutes: Floats) -> Floats:
    """`latest_departure` for arrays, from Python."""
    return clock_minutes(travel, line, clock_readings(travel, line, arrives) - minutes)


def clock_readings(travel: Travel, line: int, minutes: Floats) -> Floats:
    """`to_clock` for an array of finite minutes, from Python."""
    if is_steady(travel):
        return minutes
    return _repeating(minutes - travel.first_hour_began, _EDGES, travel.hours[line]["began"])


def clock_minutes(travel: Travel, line: int, taus: Floats) -> Floats:
    """`from_clock` for an array of finite readings, from Python."""
    if is_steady(travel):
        return taus
    return travel.first_hour_began + _repeating(taus, travel.hours[line]["began"], _EDGES)


def _repeating(values: Floats, edges: Floats, images: Floats) -> Floats:
    days, rest = np.divmod(values, edges[-1])
    mapped: Floats = days * images[-1] + np.interp(rest, edges, images)
    return mapped
