"""The cities and lines that trips call for."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.scenario.settings import MAX_ORDERS_PER_LINE_HOUR, City
from intercity_env.trips.placing import Places
from intercity_env.trips.tally import some

_POINTS_PER_LINE = 300
_POINTS_IN_ALL = 20_000


class Network:
    """A line for each pair of cities with trips, and its return line."""

    def __init__(self, cities: Sequence[City], places: Places) -> None:
        self._listed, self._places = cities, places
        key = places.origin * len(cities) + places.destination
        keys = np.union1d(key, places.destination * len(cities) + places.origin)
        self.line = np.searchsorted(keys, key)  # per trip
        ends = np.bincount(self.line, minlength=len(keys)).cumsum()
        groups = np.split(np.argsort(self.line, kind="stable"), ends[:-1])
        pairs = [divmod(number, len(cities)) for number in keys.tolist()]
        self.rows = dict(zip(pairs, groups, strict=True))  # per (origin, destination), its trips
        self.cities = [cities[number] for number in sorted({origin for origin, _ in pairs})]
        centres = [(city.x, city.y) for city in cities]
        self.straight_km = np.array([math.dist(centres[a], centres[b]) for a, b in pairs])

    def remarks(self) -> list[str]:
        lists = {
            "Return lines added, with no demand": [
                self._name(pair) for pair, rows in self.rows.items() if not len(rows)
            ],
            "Cities left out, having no trips": [
                city.name for city in self._listed if city not in self.cities
            ],
        }
        return [f"{title}: {some(names)}." for title, names in lists.items() if names]

    def lines(
        self, rates: Floats, fares: Sequence[float], slowdowns: Floats
    ) -> list[dict[str, Any]]:
        """The `lines` of a scenario."""
        most_points = int(np.clip(_POINTS_IN_ALL // len(self.rows), 5, _POINTS_PER_LINE))
        lines, has_door = [], self._places.has_door
        for (pair, rows), rate, fare, slowdown in zip(
            self.rows.items(), rates, fares, slowdowns, strict=True
        ):
            if rate.max() > MAX_ORDERS_PER_LINE_HOUR:
                raise InputError(
                    f"line {self._name(pair)} reaches {rate.max():,.0f} orders an hour, above the "
                    f"limit of {MAX_ORDERS_PER_LINE_HOUR:,}; check the times, split the cities, "
                    "or spread departures with --set demand.bin_minutes=60"
                )
            lines.append(
                {
                    "origin": self._listed[pair[0]].name,
                    "destination": self._listed[pair[1]].name,
                    "fare": round(fare, 2) or fare,
                    "orders_per_hour": list(map(four_digits, rate.tolist())) if len(rows) else 0.0,
                    "slowdown": as_slowdown(slowdown),
                    "pickup_points": _sample(
                        self._places.pickup[rows[has_door[rows, 0]]], most_points
                    ),
                    "dropoff_points": _sample(
                        self._places.dropoff[rows[has_door[rows, 1]]], most_points
                    ),
                }
            )
        return lines

    def _name(self, pair: tuple[int, int]) -> str:
        return "->".join(self._listed[number].name for number in pair)


def as_slowdown(factors: Floats) -> list[float]:
    return factors.tolist() if np.ptp(factors) else factors[:1].tolist()


def four_digits(value: float) -> float:
    return float(f"{value:.4g}")


def _sample(points: Floats, most: int) -> list[list[float]]:
    """Evenly through the sorted points, so the order of the rows does not matter; to 10 m."""
    x, y = np.round(100 * points).astype(np.int64).T
    order = np.argsort((x << 32) + y)
    if len(order) > most:
        order = order[((np.arange(most) + 0.5) * len(order) / most).astype(int)]
    return (points[order].round(2) + 0.0).tolist()
