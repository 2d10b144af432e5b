"""A simulated day of bookings: riders, drivers and troubles send their events to a desk."""

import numpy as np

from intercity_env.demand.orders import Orders
from intercity_env.demand.sampling import OrderSampler
from intercity_env.operations.desk import Desk, bookings_of
from intercity_env.operations.drivers import drive_until
from intercity_env.operations.troubles import Troubles, draw_troubles
from intercity_env.operations.view import Dispatcher
from intercity_env.seeds import stream
from intercity_env.simulation.world import World

# Events of one moment come in this order.
_BOOKING, _CANCELLATION, _BREAKDOWN, _REPLANNING = range(4)
_LONG_BEFORE = -1e6  # the minute at which a dispatcher makes its first plan, with no booking yet


class BookingDay:
    """The day that `seed` fixes. Its orders are those of the paper's day of that seed."""

    def __init__(
        self,
        world: World,
        seed: int,
        orders: Orders | None = None,
        troubles: Troubles | None = None,
    ) -> None:
        if orders is None:
            orders = OrderSampler(world.scenario, world).sample(stream(seed, "demand"))
        self.world, self.seed = world, seed
        self.orders = orders.select(np.argsort(orders.booked, kind="stable"))
        self.troubles = draw_troubles(world, self.orders, seed) if troubles is None else troubles
        self.desk = Desk(world)
        self._rows = bookings_of(world, self.orders)
        self._arrives = np.zeros(len(world.vehicle_home))
        self._events = self._timetable()

    def play(self, dispatcher: Dispatcher, until: float = np.inf) -> None:
        """Play on to just before minute `until`, or to the end. The dispatcher has been reset."""
        desk = self.desk
        while self._events and self._events[-1][0] < until:
            time, kind, subject = self._events.pop()
            self._drive(time)
            desk.advance(time)
            if kind == _BOOKING:
                desk.book(self._rows[subject], dispatcher)
            elif kind == _CANCELLATION:
                desk.cancel(subject)
            elif kind == _BREAKDOWN:
                desk.take_out(subject)
            else:
                desk.replan(dispatcher)
        if until == np.inf:
            self._drive(until)
            desk.close()

    def _drive(self, until: float) -> None:
        drive_until(self.desk.rules, self.desk.state, self.troubles, self._arrives, until)

    def _timetable(self) -> list[tuple[float, int, int]]:
        """The last event first. Before the day starts, plans are improved only after bookings."""
        day, booked = self.world.scenario.day, self.orders.booked
        early = np.unique(np.ceil(booked[booked < 0] / day.matching_minutes))
        steps = np.union1d(early, np.arange(np.ceil(day.minutes / day.matching_minutes)))
        times = {
            _BOOKING: booked,
            _CANCELLATION: self.troubles.cancels_at,
            _BREAKDOWN: self.troubles.breaks_at,
            _REPLANNING: np.append(steps * day.matching_minutes, _LONG_BEFORE),
        }
        events = [
            (time, kind, subject)
            for kind, own in times.items()
            for subject, time in enumerate(own.tolist())
            if time < np.inf
        ]
        return sorted(events, reverse=True)
