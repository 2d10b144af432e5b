"""A day log as plain rows."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

from experiments.audit.travel import Travel

Row = SimpleNamespace  # a row's cells by column, and `where` it stands
Trip = list[Row]  # its stops

# In km, minutes or money. A spreadsheet keeps about ten digits of a number that it saves.
TOLERANCE = 1e-4
# Rounded coordinates may put a point just outside its city's circle.
RIM_KM = 0.011


class Violation(NamedTuple):
    kind: str
    where: str
    message: str


@dataclass
class Log:
    summary: dict[str, Any]
    settings: Row  # those of the scenario that the rules need
    cities: dict[str, Row]
    fares: dict[tuple[str, str], float]  # by line
    tables: dict[str, list[Row]]  # by file name
    travel: Travel

    @cached_property
    def orders(self) -> dict[int, Row]:
        return {row.order: row for row in self.tables["orders.csv"]}

    @cached_property
    def vehicles(self) -> dict[int, Row]:
        return {row.vehicle: row for row in self.tables["vehicles.csv"]}

    @property
    def stops(self) -> list[Row]:
        return self.tables["stops.csv"]

    @property
    def day_minutes(self) -> float:
        return self.settings.horizons * self.settings.horizon_minutes

    def served_at(self, stop: Row) -> float:
        """When a pickup or drop-off begins."""
        return stop.depart - self.settings.boarding_minutes

    @cached_property
    def trips(self) -> dict[int, list[Trip]]:
        """Each vehicle's trips in driving order."""
        trips: dict[int, list[Trip]] = {vehicle: [] for vehicle in self.vehicles}
        for stop in self.stops:
            own = trips[stop.vehicle]
            if not own or own[-1][0].trip != stop.trip:
                own.append([])
            own[-1].append(stop)
        return trips

    @cached_property
    def visits(self) -> dict[int, list[tuple[Trip, int]]]:
        """Each order's pickups and drop-offs, as a trip and a position in it."""
        visits = defaultdict(list)
        for trips in self.trips.values():
            for trip in trips:
                for position, stop in enumerate(trip):
                    if stop.order is not None:
                        visits[stop.order].append((trip, position))
        return visits


def distance(here: Row, there: Row) -> float:
    return math.hypot(here.x - there.x, here.y - there.y)


def is_inside(place: Row, city: Row) -> bool:
    return distance(place, city) <= city.radius_km + RIM_KM


def door(order: Row, end: str) -> Row:
    """Where the order's "pickup" or "dropoff" is."""
    return Row(x=getattr(order, f"{end}_x"), y=getattr(order, f"{end}_y"))
