"""The data of the assignment, and who may go where near the end of a shift."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints, Record
from intercity_env.compiled import inlined
from intercity_env.scenario.settings import Scenario
from intercity_env.travel.geography import Geography

STAY = -1

IDLE_VEHICLE = np.dtype(
    [
        ("vehicle", "i8"),
        ("city", "i8"),
        ("home", "i8"),
        ("minutes_left", "f8"),  # of its shift
        ("underworked", "?"),  # in transit for less of its time than the average vehicle
    ],
    align=True,
)


class Network(NamedTuple):
    """Each city's options: first to stay, then each of its lines."""

    first_option: Ints  # [city + 1]
    option_line: Ints  # [option] a line, or STAY
    option_city: Ints  # [option] where it leads
    city_km: Floats
    city_minutes: Floats
    rest_minutes: float
    count_weight: float
    home_weight: float
    fairness_weight: float


def network_of(scenario: Scenario, geography: Geography) -> Network:
    lines, cities = [], []
    for city, outgoing in enumerate(geography.outgoing):
        lines += [STAY, *outgoing]
        cities += [city, *geography.line_destination[outgoing]]
    weights = scenario.assignment
    return Network(
        first_option=np.cumsum([0, *(len(outgoing) + 1 for outgoing in geography.outgoing)]),
        option_line=np.array(lines, dtype=np.int64),
        option_city=np.array(cities, dtype=np.int64),
        city_km=geography.city_km,
        city_minutes=geography.city_minutes,
        rest_minutes=float(scenario.fleet.rest_minutes),
        count_weight=float(weights.count_weight),
        home_weight=float(weights.home_weight),
        fairness_weight=float(weights.fairness_weight),
    )


@inlined
def minutes_to_get_home(network: Network, city: int, home: int, to: int) -> float:
    """Driving to `to`, resting and driving home, all directly and before any slowdown."""
    minutes = network.city_minutes
    return minutes[city, to] + network.rest_minutes + minutes[to, home]


@inlined
def lacks_time(network: Network, city: int, home: int, minutes_left: float, to: int) -> bool:
    return minutes_to_get_home(network, city, home, to) > minutes_left


@inlined
def leads_away(network: Network, city: int, home: int, to: int) -> bool:
    return network.city_km[to, home] > network.city_km[city, home]


@inlined
def may_go(network: Network, city: int, home: int, minutes_left: float, to: int) -> bool:
    """Constraint (39), on the lines for which the vehicle lacks the time."""
    away = leads_away(network, city, home, to)
    return not (away and lacks_time(network, city, home, minutes_left, to))


@inlined
def lines_out_of_time(network: Network, vehicle: Record) -> int:
    """On how many of its city's lines a vehicle lacks the time. With any, it is in the set F."""
    city, home, count = vehicle["city"], vehicle["home"], 0
    for option in range(network.first_option[city] + 1, network.first_option[city + 1]):
        count += lacks_time(
            network, city, home, vehicle["minutes_left"], network.option_city[option]
        )
    return count
