"""How much slower than usual each hour and line is, from the durations of trips.

The logarithm of a trip's duration over that at one speed is the sum of a curve over the hours for
all trips, one for those between cities, and one for its line, plus noise. The curves are Gaussian
processes about zero. So an hour or a line with few trips borrows from its neighbours, and with
none nearby its factor is 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from intercity_env.arrays import Floats, Ints
from intercity_env.scenario.settings import HOURS

IN_TOWN = -1  # in place of a line

_SLOT_MINUTES = 15
_SLOTS = HOURS * 60 // _SLOT_MINUTES
_ROUNDS = 4
_OUTLYING_SDS = 2.0
# The noise is taken to be this until trips say otherwise, with the weight of so many trips.
_USUAL_SD, _USUAL_SD_TRIPS = 0.25, 10
_FEWEST_FOR_SCATTER = 20


def _prior(level_sd: float, hourly_sd: float) -> Floats:
    """[hour, hour] the covariance of a curve: a level, and a wander that lasts some hours."""
    chord = HOURS / np.pi * np.abs(np.sin(np.pi / HOURS * np.arange(HOURS)))
    apart = chord[np.subtract.outer(np.arange(HOURS), np.arange(HOURS))]
    return level_sd**2 + hourly_sd**2 * np.exp(-apart / 3)


_ALL, _TOWNS, _BETWEEN, _LINE = _prior(0, 0.2), _prior(1, 0), _prior(0.1, 0.1), _prior(0.15, 0.15)


class TimedTrips(NamedTuple):
    line: Ints  # or IN_TOWN
    leaves: Floats  # minutes after midnight
    minutes: Floats
    at_one_speed: Floats  # the minutes that its length would take

    @property
    def ratio(self) -> Floats:
        return self.minutes / self.at_one_speed


class RushHours(NamedTuple):
    trips: TimedTrips
    shared: Floats  # [hour] travel.slowdown
    lines: Floats  # [line, hour] lines.*.slowdown, which multiply it
    delay_sd: float | None  # of the logarithm of what is left, between cities

    def factor(self, line: Ints, minutes_after_midnight: Floats) -> Floats:
        return (self.shared * self.lines)[line, (minutes_after_midnight // 60).astype(int) % HOURS]

    def remarks(self) -> list[str]:
        remarks = []
        if np.ptp(self.shared):
            fastest, slowest = self.shared.argmin(), self.shared.argmax()
            remarks.append(
                f"Driving takes from {self.shared[fastest]:g} times the usual at {fastest:02}:00 "
                f"to {self.shared[slowest]:g} times at {slowest:02}:00, and each line has its own "
                "factors on that; --set travel.slowdown=1 fits one speed."
            )
        if self.delay_sd:
            remarks.append(
                f"Durations still scatter with a log standard deviation of {self.delay_sd:g}. "
                "The scenario has no delays, which the paper's day does not model; for a policy "
                f"that answers bookings, add --set travel.delay_sd={self.delay_sd:g}"
            )
        return remarks


class _Evidence(NamedTuple):
    """What trips say of a curve f: the log-likelihood is pull·f - f·precision·f / 2."""

    precision: Floats  # [..., hour, hour]
    pull: Floats  # [..., hour, 1]

    def through(self, prior: Floats) -> "_Evidence":
        """What they say of it, when a curve of their own with that prior is added."""
        damping = np.linalg.inv(np.eye(HOURS) + self.precision @ prior)
        return _Evidence(damping @ self.precision, damping @ self.pull)

    def curve(self, prior: Floats, beside: Floats) -> Floats:
        """The likeliest curve with that prior, if another is added to it."""
        passed = self.through(prior)
        return prior @ (passed.pull - passed.precision @ beside)

    def total(self) -> "_Evidence":
        return _Evidence(self.precision.sum(axis=0), self.pull.sum(axis=0))


def fit_rush_hours(trips: TimedTrips, lines: int) -> RushHours:
    """`trips` has at least one between cities."""
    # Trips of one line that leave in one slot are pooled. Group 0 is that of the towns.
    slot = (trips.leaves // _SLOT_MINUTES).astype(int) % _SLOTS
    key = (trips.line - IN_TOWN) * _SLOTS + slot
    count = np.bincount(key)
    keys, cell = np.flatnonzero(count), (np.cumsum(count > 0) - 1)[key]
    count, timed = count[keys], np.union1d(keys // _SLOTS, [0])
    group = np.searchsorted(timed, keys // _SLOTS)
    members = np.split(np.arange(len(keys)), np.searchsorted(group, range(1, len(timed))))
    leaves, usual = (np.bincount(cell, x) / count for x in (trips.leaves, trips.at_one_speed))
    is_between = trips.line != IN_TOWN

    observed = np.log(trips.ratio)
    expected, residual, skew = np.zeros(len(keys)), observed, 0.0
    for _ in range(_ROUNDS):
        shares = _hour_shares(leaves, usual * np.exp(expected))
        weight = len(residual) / _USUAL_SD_TRIPS
        sd = np.sqrt((_USUAL_SD**2 + weight * _robust_sd(residual) ** 2) / (1 + weight))
        reach = _OUTLYING_SDS * max(sd, _USUAL_SD)
        sums = count * (expected + skew) + np.bincount(cell, np.clip(residual, -reach, reach))
        evidence = _Evidence(
            np.array([shares[own].T * count[own] @ shares[own] for own in members]) / sd**2,
            np.array([shares[own].T @ sums[own, None] for own in members]) / sd**2,
        )
        shared, between, own_curves = _curves(evidence)
        expected = (shares * (shared + own_curves[group])).sum(axis=1) - skew
        residual = observed - expected[cell]
        scatter = _robust_sd(residual[is_between])
        # The factors are to give the mean duration, which lies this far above the median.
        skew = scatter**2 / 2

    curves = np.tile(between, (lines, 1))
    curves[timed[1:] - 1] = own_curves[1:]
    delay_sd = round(scatter, 2) if is_between.sum() >= _FEWEST_FOR_SCATTER else None
    return RushHours(trips, _as_factors(shared), _as_factors(curves), delay_sd)


def _curves(groups: _Evidence) -> tuple[Floats, Floats, Floats]:
    """The curve of all trips; and beside it that between cities, and [group, hour] each group's."""
    towns = _Evidence(groups.precision[0], groups.pull[0])
    lines = _Evidence(groups.precision[1:], groups.pull[1:])
    all_lines = lines.through(_LINE).total()
    both = zip(towns.through(_TOWNS), all_lines.through(_BETWEEN), strict=True)
    shared = _Evidence._make(map(np.array, both)).total().curve(_ALL, np.zeros((HOURS, 1)))
    between = all_lines.curve(_BETWEEN, shared)
    own = [towns.curve(_TOWNS, shared), *(between + lines.curve(_LINE, shared + between))]
    return shared[:, 0], between[:, 0], np.array(own)[..., 0]


def _hour_shares(leaves: Floats, minutes: Floats) -> Floats:
    """[trip, hour] the share of its time that falls in each hour of the clock."""

    def spent_until(moment: Floats) -> Floats:
        days, rest = np.divmod(moment[:, None], 60 * HOURS)
        return 60 * days + np.clip(rest - 60 * np.arange(HOURS), 0, 60)

    return (spent_until(leaves + minutes) - spent_until(leaves)) / minutes[:, None]


def _robust_sd(values: Floats) -> float:
    """That of a normal distribution with the same middle 80 %."""
    low, high = np.quantile(values, [0.1, 0.9])
    return float((high - low) / (2 * ndtri(0.9)))


def _as_factors(curves: Floats) -> Floats:
    return np.exp(curves).clip(0.25, 4).round(2)
