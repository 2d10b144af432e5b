"""The sums behind every figure, added up from the rows."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Sequence

from experiments.audit.log import Log, Row, Trip, door

DRIVES_HOME = "(drives home)"

Sum = defaultdict[str, float]
Group = tuple[Hashable, ...]


class Sums:
    """Sums by name, for the day and for each row of each breakdown."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._sums: defaultdict[Group, Sum] = defaultdict(lambda: defaultdict(float))
        settings = log.settings
        self._starts = [number * settings.horizon_minutes for number in range(1, settings.horizons)]
        for order in log.orders.values():
            self._add_order(order)
        for vehicle in log.vehicles.values():
            self._add_vehicle(vehicle)

    def of(self, *group: Hashable) -> Sum:
        """`of("day")`, `of("line", name)`, `of("timeline", name, horizon)` and so on."""
        return self._sums[group]

    def _add(self, groups: Sequence[Group], **amounts: float) -> None:
        for group in (("day",), *groups):
            for name, amount in amounts.items():
                self._sums[group][name] += amount

    def _horizon_at(self, minutes: float) -> int:
        return bisect_right(self._starts, minutes)

    def _add_order(self, order: Row) -> None:
        line, fares = f"{order.origin}->{order.destination}", order.fare * order.passengers
        opening = [("line", line), ("horizon", self._horizon_at(order.pickup_earliest))]
        closed = self._horizon_at(order.pickup_latest if order.matched is None else order.matched)
        self._add(opening, orders=1)
        self.of("timeline", line, self._horizon_at(order.booked))["booked"] += 1
        self.of("timeline", line, closed)[order.status] += 1
        if order.status == "lost":
            penalty = self._log.settings.penalty_rate * fares
            self._add([("line", line), ("horizon", closed)], penalty=penalty)
            return
        self._add(opening, served=1)
        if len(visits := self._log.visits[order.order]) == 2:
            (trip, pickup), (_, dropoff) = visits
            ridden = sum(stop.km for stop in trip[pickup + 1 : dropoff + 1])
            direct = self._log.travel.legs(door(order, "pickup"), door(order, "dropoff"), True)[
                0
            ].km
            wait = self._log.served_at(trip[pickup]) - order.pickup_earliest
            self._add(opening, wait=wait, detour=ridden / direct if direct else 1)

    def _add_vehicle(self, vehicle: Row) -> None:
        driver = [("home", vehicle.home), ("vehicle", vehicle.vehicle)]
        off_duty = vehicle.shift_end
        last = self._log.cities[vehicle.home]
        for trip in self._log.trips[vehicle.vehicle]:
            self._add_trip(last, trip, driver)
            last = trip[-1]
            if trip[0].kind != "home":
                off_duty = max(off_duty, trip[-1].arrive)
        self._add(driver, vehicles=1, duty=off_duty - vehicle.shift_start)

    def _add_trip(self, last: Row, trip: Trip, driver: Sequence[Group]) -> None:
        settings, first, km = self._log.settings, trip[0], sum(stop.km for stop in trip)
        if first.kind == "home":
            # It counts in the horizon at whose end it has begun.
            line = DRIVES_HOME
            horizon = self._horizon_at(self._log.travel.left_for_home(last, first) - 1e-6)
        else:
            line, horizon = f"{first.origin}->{first.destination}", self._horizon_at(first.depart)
        groups = [*driver, ("line", line), ("horizon", horizon)]
        self._add(groups, km=km, cost=settings.cost_per_km * km)
        if first.kind == "home":
            return
        self._add(groups, trips=1, busy=trip[-1].arrive - first.depart)
        self.of("timeline", line, horizon)["departures"] += 1
        for order in (self._log.orders[stop.order] for stop in trip if stop.kind == "pickup"):
            self._add(groups, passengers=order.passengers, revenue=order.fare * order.passengers)
