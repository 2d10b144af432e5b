"""The sums behind every figure, added up from the rows."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Sequence

from experiments.audit.log import Log, Row, Trip, door

DRIVES_HOME = "(drives home)"
SHIFTS = "(shifts)"
_ON_TIME_MINUTES = 5
_ROUNDING_MINUTES = 1e-5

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
        booked = order.booked
        closed = order.pickup_latest if order.matched is None else order.matched
        outcomes = {"no_shows" if order.status == "no_show" else order.status: 1}
        if self._log.is_instant:
            booked = closed = order.pickup_earliest
            if order.status == "lost":
                outcomes["abandoned" if order.accepted else "refused"] = 1
        self._add(opening, orders=1, **outcomes)
        self.of("timeline", line, self._horizon_at(booked))["booked"] += 1
        for name in ("closed", *outcomes):
            self.of("timeline", line, self._horizon_at(closed))[name] += 1
        if order.status == "lost":
            penalty = self._log.settings.penalty_rate * fares
            self._add([("line", line), ("horizon", self._horizon_at(closed))], penalty=penalty)
        elif order.status == "served" and len(self._log.visits[order.order]) == 2:
            self._add_ride(order, opening)

    def _add_ride(self, order: Row, groups: Sequence[Group]) -> None:
        log = self._log
        (trip, pickup), (last_trip, dropoff) = log.visits[order.order]
        ridden = sum(stop.km for stop in trip[pickup + 1 : dropoff + 1])
        direct = log.travel.legs(door(order, "pickup"), door(order, "dropoff"), True)[0].km
        picked_up, dropped_off = log.served_at(trip[pickup]), log.served_at(last_trip[dropoff])
        past = picked_up - log.window(order, "pickup")[1], dropped_off - order.dropoff_latest
        late = order.passengers * sum(one for one in past if one > _ROUNDING_MINUTES)
        self._add(
            groups,
            wait=max(picked_up - order.pickup_earliest, 0),
            detour=ridden / direct if direct else 1,
            on_time=past[0] <= _ON_TIME_MINUTES + _ROUNDING_MINUTES,
            late_minutes=late,
            penalty=log.settings.late_penalty_per_minute * late,
        )

    def _add_vehicle(self, vehicle: Row) -> None:
        driver = [("home", vehicle.home), ("vehicle", vehicle.vehicle)]
        on_duty, off_duty = vehicle.shift_start, vehicle.shift_end
        if off_duty > on_duty:
            groups = [*driver, ("line", SHIFTS), ("horizon", self._horizon_at(on_duty))]
            self._add(groups, shift_cost=self._log.settings.cost_per_shift)
        if self._log.is_instant and vehicle.out_of_service is not None:
            off_duty = min(off_duty, max(vehicle.out_of_service, on_duty))
        last = self._log.cities[vehicle.home]
        for trip in self._log.trips[vehicle.vehicle]:
            self._add_trip(last, trip, driver)
            last = trip[-1]
            if trip[0].kind != "home":
                off_duty = max(off_duty, trip[-1].arrive)
        self._add(driver, vehicles=1, duty=off_duty - on_duty)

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
