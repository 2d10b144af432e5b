"""Proposing a fleet: enough vehicles on duty, hour by hour, for the expected departures."""

import math

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.demand.forecast import bin_edges, orders_per_bin
from intercity_env.scenario.settings import Scenario, Shift
from intercity_env.scenario.validation import validated
from intercity_env.travel.clocks import slowdowns
from intercity_env.travel.geography import Geography

_SEATS_FILLED = 0.7


def with_proposed_fleet(scenario: Scenario) -> Scenario:
    """With shifts in its cities, made long enough for a round trip on the longest line."""
    fleet = scenario.fleet
    slowest = Geography(scenario).line_minutes * slowdowns(scenario)[:-1].max(axis=1)
    round_trip = 2 * (slowest.max() + fleet.trip_slack_minutes)
    hours = math.ceil((round_trip + fleet.rest_minutes + scenario.day.horizon_minutes) / 60)
    fleet = fleet.model_copy(update={"shift_minutes": max(fleet.shift_minutes, 60.0 * hours)})
    scenario = scenario.model_copy(update={"fleet": fleet})
    cities = [
        city.model_copy(update={"shifts": tuple(shifts)})
        for city, shifts in zip(scenario.cities, _shifts(scenario), strict=True)
    ]
    return validated(dict(scenario) | {"cities": cities}, "the fitted scenario")


def _leg_minutes(scenario: Scenario) -> Floats:
    """Per line, from one departure to the vehicle's next: collecting, driving, rest, waiting."""
    geography = Geography(scenario)
    radii = geography.radius[geography.line_origin] + geography.radius[geography.line_destination]
    in_town = np.minimum(radii * geography.urban.minutes, scenario.fleet.trip_slack_minutes)
    pause = scenario.fleet.rest_minutes + scenario.day.horizon_minutes / 2
    return geography.line_minutes * slowdowns(scenario)[:-1].mean(axis=1) + in_town + pause


def _shifts(scenario: Scenario) -> list[list[Shift]]:
    """Per city. A shift starts whenever too few are on duty, where most leave from just then."""
    geography = Geography(scenario)
    departures = _departures_per_hour(scenario)
    hours = departures.shape[1]
    # Vehicles must come back, so the busier direction sets the pace of both.
    ends = list(zip(geography.line_origin, geography.line_destination, strict=True))
    number = {pair: line for line, pair in enumerate(ends)}
    back = [number.get(pair[::-1], line) for line, pair in enumerate(ends)]
    legs = _leg_minutes(scenario) / 60
    needed = np.maximum(departures, departures[back]).T @ legs
    leaving = np.zeros((len(scenario.cities), hours))
    np.add.at(leaving, geography.line_origin, departures * legs[:, None])

    shift_hours = scenario.fleet.shift_minutes / 60 if scenario.fleet.limit_shifts else hours
    # The end of a shift is too short for another round trip.
    useful = max(1, round(shift_hours - float(np.average(legs, weights=departures.sum(axis=1)))))
    starts = np.zeros((len(scenario.cities), hours), dtype=int)
    owed = np.zeros(len(scenario.cities))
    for hour in range(hours):
        # An hour early, to reach the first pickups; and early enough for a round trip.
        start = max(0, min(hour - 1, hours - math.ceil(2 * legs.max())))
        on_duty = starts[:, max(0, min(hour - useful + 1, start)) :].sum()
        short = math.ceil(needed[hour] - on_duty - 1e-9)
        weights = leaving[:, start : hour + 3].sum(axis=1)
        for _ in range(short):
            owed += weights / weights.sum()
            starts[owed.argmax(), start] += 1
            owed[owed.argmax()] -= 1
    return [
        [Shift(start=60.0 * hour, vehicles=int(row[hour])) for hour in np.flatnonzero(row).tolist()]
        for row in starts
    ]


def _departures_per_hour(scenario: Scenario) -> Floats:
    """[line, hour], from demand averaged over three hours."""
    hours = math.ceil(scenario.day.minutes / 60)
    so_far = np.pad(orders_per_bin(scenario).cumsum(axis=1), ((0, 0), (1, 0)))
    first = np.maximum(np.arange(hours) - 1, 0)
    last = np.minimum(np.arange(hours) + 2, hours)
    edges = bin_edges(scenario) / 60
    orders = np.array(
        [np.interp(last, edges, row) - np.interp(first, edges, row) for row in so_far]
    )
    orders /= last - first
    party = scenario.demand.mean_party
    to_seat_all = orders * party / max(_SEATS_FILLED * scenario.fleet.seats, party)
    # Where orders are few, any hour with an order needs a vehicle, however empty.
    return np.maximum(to_seat_all, 1 - np.exp(-orders))
