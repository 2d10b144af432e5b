"""The assignment of all cities as one small linear programme.

Like vehicles form a group, with a column for each option that (39) allows it. Each column meets
one group row and one option row, so the matrix is a network matrix and every vertex is integral.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Flags, Floats, Ints, Record, Records
from intercity_env.assignment.problem import STAY, Network, lines_out_of_time, may_go
from intercity_env.compiled import inlined, jit

_SETTLED = -1


class Programme(NamedTuple):
    """Minimise `cost` x over x >= 0, with each row equal to its `total`. Stored by column."""

    cost: Floats
    total: Floats
    start: NDArray[np.int32]
    row: NDArray[np.int32]
    value: Floats
    column_group: Ints  # for the groups' columns, which come first
    column_line: Ints
    vehicle_group: Ints


@jit
def wanted_per_option(network: Network, idle: Records, counts: Ints) -> Ints:
    """The paper's a_v. An entry is negative where `counts` asks for more than there is."""
    wanted = np.zeros(len(network.option_line), np.int64)
    for vehicle in idle:
        wanted[network.first_option[vehicle["city"]]] += 1
    for city in range(len(network.first_option) - 1):
        stay = network.first_option[city]
        for option in range(stay + 1, network.first_option[city + 1]):
            wanted[option] = counts[network.option_line[option]]
            wanted[stay] -= wanted[option]
    return wanted


@inlined
def _option_cost(network: Network, vehicle: Record, is_closing: bool, option: int) -> float:
    """The vehicle's terms in (36) and (37)."""
    cost = 0.0
    if is_closing:
        cost += network.home_weight * network.city_km[network.option_city[option], vehicle["home"]]
    if vehicle["underworked"] and network.option_line[option] != STAY:
        cost -= network.fairness_weight
    return cost


@jit
def settle_plain_cities(network: Network, idle: Records, wanted: Ints) -> tuple[Ints, Flags]:
    """Assign the cities that leave no choice. Returns each vehicle's line, and the other cities.

    One vehicle too many on a line costs twice the count weight. Where no vehicle gains that much
    by leaving, the counts are met exactly: by nobody, or, with no vehicle in F, by the least
    worked, who come first in `idle`.
    """
    needs_solver = np.zeros(len(network.first_option) - 1, np.bool_)
    for vehicle in idle:
        city = vehicle["city"]
        stay, is_closing = network.first_option[city], lines_out_of_time(network, vehicle) > 0
        staying = _option_cost(network, vehicle, is_closing, stay)
        for option in range(stay + 1, network.first_option[city + 1]):
            gain = staying - _option_cost(network, vehicle, is_closing, option)
            if gain > 2 * network.count_weight or (is_closing and wanted[option] > 0):
                needs_solver[city] = True

    line = np.full(len(idle), STAY, np.int64)
    unmet = wanted.copy()
    for place, vehicle in enumerate(idle):
        city = vehicle["city"]
        if needs_solver[city]:
            continue
        for option in range(network.first_option[city] + 1, network.first_option[city + 1]):
            if unmet[option] > 0:
                unmet[option] -= 1
                line[place] = network.option_line[option]
                break
    return line, needs_solver


@jit
def _group(network: Network, idle: Records, needs_solver: Flags) -> tuple[Ints, Ints, Ints]:
    """Each vehicle's group, and each group's first member and size."""
    cities, options = len(needs_solver), len(network.option_line)
    vehicle_group = np.full(len(idle), _SETTLED, np.int64)
    key_of, member, size = np.zeros((3, len(idle)), np.int64)
    groups = 0
    for place, vehicle in enumerate(idle):
        if not needs_solver[vehicle["city"]]:
            continue
        # From one city to one home, the number of lines out of time says which they are.
        closed = lines_out_of_time(network, vehicle)
        home = vehicle["home"] if closed else 0
        key = ((vehicle["city"] * cities + home) * options + closed) * 2 + vehicle["underworked"]
        group = 0
        while group < groups and key_of[group] != key:
            group += 1
        if group == groups:
            key_of[group], member[group] = key, place
            groups += 1
        size[group] += 1
        vehicle_group[place] = group
    return vehicle_group, member[:groups], size[:groups]


@jit
def build_programme(
    network: Network, idle: Records, wanted: Ints, needs_solver: Flags
) -> Programme:
    vehicle_group, member, size = _group(network, idle, needs_solver)
    first_option = network.first_option
    total = [float(vehicles) for vehicles in size]
    option_row = np.zeros(len(wanted), np.int64)
    for city in range(len(needs_solver)):
        if needs_solver[city]:
            for option in range(first_option[city], first_option[city + 1]):
                option_row[option] = len(total)
                total.append(float(wanted[option]))

    most = 2 * len(wanted)
    for place in member:
        most += first_option[idle[place]["city"] + 1] - first_option[idle[place]["city"]]
    cost, value = np.empty(most), np.ones(2 * most)
    start, row = np.zeros(most + 1, np.int32), np.empty(2 * most, np.int32)
    column_group, column_line = np.empty((2, most), np.int64)

    column = 0
    for group, place in enumerate(member):
        vehicle = idle[place]
        city, home, left = vehicle["city"], vehicle["home"], vehicle["minutes_left"]
        is_closing = lines_out_of_time(network, vehicle) > 0
        for option in range(first_option[city], first_option[city + 1]):
            if may_go(network, city, home, left, network.option_city[option]):
                cost[column] = _option_cost(network, vehicle, is_closing, option)
                row[start[column]], row[start[column] + 1] = group, option_row[option]
                column_group[column], column_line[column] = group, network.option_line[option]
                start[column + 1] = start[column] + 2
                column += 1
    group_columns = column

    # The shortfall and the excess on each option: together the z of (40) and (41).
    for number in range(len(size), len(total)):
        for sign in (1.0, -1.0):
            cost[column] = network.count_weight
            row[start[column]], value[start[column]] = number, sign
            start[column + 1] = start[column] + 1
            column += 1

    return Programme(
        cost[:column],
        np.array(total),
        start[: column + 1],
        row[: start[column]],
        value[: start[column]],
        column_group[:group_columns],
        column_line[:group_columns],
        vehicle_group,
    )


@jit
def hand_out(programme: Programme, solution: Floats, line: Ints) -> None:
    """Write each group's lines into `line`; its least worked members are the ones who leave."""
    place = 0
    for column, group in enumerate(programme.column_group):
        if programme.column_line[column] == STAY:  # a group's first column
            place = 0
            continue
        for _ in range(round(solution[column])):
            while programme.vehicle_group[place] != group:
                place += 1
            line[place] = programme.column_line[column]
            place += 1
