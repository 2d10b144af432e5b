"""The operator's view, turned into supply and demand for each step of the look-ahead."""

from typing import NamedTuple

import numpy as np

from agents.planner.constants import Constants
from intercity_env.arrays import Floats
from intercity_env.assignment.problem import Network, may_go
from intercity_env.compiled import jit
from intercity_env.simulation.view import Vehicles, View
from intercity_env.travel.legs import legs


class Demand(NamedTuple):
    """Passengers, [line, step]."""

    released: Floats  # whom a departure can serve from this step on
    may_wait: Floats  # at most this many can be left to a later step


class Supply(NamedTuple):
    arriving: Floats  # [city, step] vehicles that become idle
    allowed_now: Floats  # [line] idle vehicles that their shifts allow on it
    retiring: Floats  # [home, step] vehicles whose shift or day ends before this step


def seats_on_sale(view: View) -> Floats:
    """[line] in vehicles that are still in their origin. One on no line has -1, and is left out."""
    vehicles, lines = view.vehicles, len(view.world.line_names)
    return np.bincount(vehicles.line + 1, vehicles.open_seats, lines + 1)[1:].astype(float)


def demand_outlook(view: View, constants: Constants, steps: int) -> Demand:
    world, orders = view.world, view.waiting
    scenario, lines = world.scenario, len(world.line_names)
    minutes = scenario.day.horizon_minutes

    # The first and last departure that can serve each booked order, in steps from now.
    direct = world.direct_minutes[:, view.horizon]
    slowdown = direct / world.line_minutes
    pickups = np.column_stack([orders.pickup_x, orders.pickup_y])
    dropoffs = np.column_stack([orders.dropoff_x, orders.dropoff_y])
    starts = world.centre[world.line_origin[orders.line]]
    ends = world.centre[world.line_destination[orders.line]]
    approach = legs(world.travel, starts, pickups, crosses=False)[1] * slowdown[orders.line]
    last_leg = legs(world.travel, dropoffs, ends, crosses=False)[1] * slowdown[orders.line]
    longest_trip = direct[orders.line] + scenario.fleet.trip_slack_minutes
    first = np.maximum(
        orders.pickup_earliest - approach - constants.early_minutes,
        orders.dropoff_earliest + last_leg - longest_trip,
    )
    last = orders.pickup_latest - approach - view.now
    passengers = orders.passengers * (last >= 0)
    last_step = np.maximum((last - constants.late_margin_minutes) // minutes, 0)
    first_step = np.clip(np.ceil((first - view.now) / minutes), 0, last_step)

    def booked_by(step: Floats) -> Floats:
        cell = orders.line * (steps + 1) + np.minimum(step, steps).astype(np.int64)
        counts = np.bincount(cell, passengers, lines * (steps + 1))
        return counts.reshape(lines, -1)[:, :steps].cumsum(axis=1)

    # Orders to come, less those that vehicles still in the city will take.
    on_sale = seats_on_sale(view)
    opened = view.unbooked[:, view.horizon :].cumsum(axis=1) * scenario.demand.mean_party
    soon = opened[:, min(1, opened.shape[1] - 1)]
    opened = np.maximum(opened - np.minimum(constants.open_seats_sold * on_sale, soon)[:, None], 0)
    mean_approach = 2 / 3 * world.radius[world.line_origin] * world.urban.minutes * slowdown
    ahead = (mean_approach + constants.forecast_early_minutes) / minutes
    window = scenario.demand.pickup_window_minutes.mean - constants.late_margin_minutes
    behind = np.minimum(1 - (window - mean_approach) / minutes, ahead)

    released = booked_by(first_step) + _shifted(opened, ahead, steps)
    due = booked_by(last_step) + _shifted(opened, behind, steps)
    return Demand(np.diff(released, prepend=0), np.maximum(released - due, 0))


@jit
def _shifted(opened: Floats, shift: Floats, steps: int) -> Floats:
    """[line, step] the running total `opened` (by the end of each step) at step + shift."""
    lines, known = opened.shape
    result = np.zeros((lines, steps))
    for line in range(lines):
        for step in range(steps):
            at = min(max(step + shift[line], 0.0), known)
            whole = min(int(at), known - 1)
            before = opened[line, whole - 1] if whole else 0.0
            result[line, step] = before + (at - whole) * (opened[line, whole] - before)
    return result


@jit
def supply_outlook(
    network: Network,
    vehicles: Vehicles,
    now: float,
    minutes: float,
    steps: int,
    day_end: float,
    overtime: float,
) -> Supply:
    """Only vehicles that can make another trip count: where the others end is settled."""
    cities = len(network.first_option) - 1
    supply = Supply(
        np.zeros((cities, steps)),
        np.zeros(len(network.option_line) - cities),
        np.zeros((cities, steps + 1)),
    )
    for number in range(len(vehicles.city)):
        city, home = vehicles.city[number], vehicles.home[number]
        step = max(int(np.ceil((vehicles.ready[number] - now) / minutes)), 0)
        minutes_left = vehicles.shift_end[number] - now - step * minutes
        if step >= steps or minutes_left <= 0:
            continue
        can_work = False
        for option in range(network.first_option[city] + 1, network.first_option[city + 1]):
            if may_go(network, city, home, minutes_left, network.option_city[option]):
                can_work = True
                supply.allowed_now[network.option_line[option]] += step == 0
        if can_work:
            supply.arriving[city, step] += 1
            ends = np.ceil((min(vehicles.shift_end[number] + overtime, day_end) - now) / minutes)
            if np.isfinite(minutes_left) and ends <= steps:
                supply.retiring[home, max(int(ends), step + 1)] += 1
    return supply
