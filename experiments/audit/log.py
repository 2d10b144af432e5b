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
LATER_FIGURES = (
    *("shift_cost", "on_time", "late_minutes"),
    *("refused", "abandoned", "cancelled", "no_shows"),
)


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

    @property
    def is_instant(self) -> bool:
        """Whether it is a day of bookings, and not the paper's day."""
        return self.summary.get("matching") == "instant"

    @property
    def is_live(self) -> bool:
        """Whether real drivers reported its times."""
        return self.is_instant and self.summary.get("live") is True

    @property
    def has_delays(self) -> bool:
        return self.is_live or (self.is_instant and self.settings.delay_sd > 0)

    @property
    def has_later_figures(self) -> bool:
        """A log of the first release lacks them."""
        needs_them = self.is_instant or self.settings.cost_per_shift > 0
        return needs_them or any(name in self.summary for name in LATER_FIGURES)

    @cached_property
    def troubles(self) -> set[str]:
        """Those that befell the day."""
        if not self.is_instant:
            return set()
        found = {order.status for order in self.orders.values()} & {"cancelled", "no_show"}
        if any(vehicle.out_of_service is not None for vehicle in self.vehicles.values()):
            found.add("breakdown")
        return found | {"delay"} if self.has_delays else found

    @cached_property
    def excuses_broken_promises(self) -> bool:
        """A cancellation delays nobody, unless the way by that door was the quicker one."""
        return bool(self.troubles - ({"cancelled"} if self.travel.has_one_pace() else set()))

    def served_at(self, stop: Row) -> float:
        """When a pickup or drop-off begins."""
        begins = stop.depart - self.settings.boarding_minutes
        return max(begins, stop.arrive) if self.is_live else begins

    def window(self, order: Row, end: str) -> tuple[float, float]:
        """Of the order's "pickup" or "dropoff": as promised, or else as asked for."""
        if end == "pickup" and self.is_instant:
            promise = order.promised_earliest, order.promised_latest
            if None not in promise:
                return promise
        return getattr(order, f"{end}_earliest"), getattr(order, f"{end}_latest")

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
        """Each order's stops, as a trip and a position in it."""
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
