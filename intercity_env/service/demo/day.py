"""A day played through the routes, a minute at a time."""

import datetime as dt
import math
from collections import deque
from contextlib import suppress

from intercity_env.service.calendar import Calendar
from intercity_env.service.demo.client import Client, RemoteClock
from intercity_env.service.demo.drivers import Drivers
from intercity_env.service.demo.riders import Rider, riders_of, simulated_day
from intercity_env.service.errors import Conflict
from intercity_env.simulation.world import World


class PlayedDay:
    """It begins where the service's clock stands; what comes before that is taken to be done."""

    def __init__(self, client: Client, world: World, date: dt.date) -> None:
        self._client, self._clock = client, RemoteClock(client)
        self.hours, day = Calendar(world.scenario).hours(date), simulated_day(world, date)
        self.minute = max(math.floor(self.hours.minute(self._clock.now)), 0)
        since = self.minute or -math.inf
        riders = riders_of(day, self.hours)
        self.to_book = deque(rider for rider in riders if rider.books_at >= since)
        self._to_cancel: list[Rider] = []
        self._breakdowns = {
            van: at for van, at in enumerate(day.troubles.breaks_at) if since <= at < math.inf
        }
        absent = {rider.id for rider in riders if rider.is_absent}
        self._drivers = Drivers(client, self._clock, world.scenario, date, absent)

    def play_minute(self, search: str = "all") -> bool:
        """False once the day is over. Riders act at the first whole minute after their time."""
        now = self.hours.time(self.minute)
        self._clock.move(now)
        while self.to_book and self.to_book[0].books_at <= self.minute:
            self._book(self.to_book.popleft())
        for rider in [one for one in self._to_cancel if one.cancels_at <= self.minute]:
            self._to_cancel.remove(rider)
            with suppress(Conflict):
                self._client.call("DELETE", f"bookings/{rider.id}")
        for van in [van for van, at in self._breakdowns.items() if at <= self.minute]:
            del self._breakdowns[van]
            with suppress(Conflict):
                self._drivers.report(van, "out_of_service", now, date=self.hours.date)
        self._clock.move(now, search)
        self.minute += 1
        has_work = self._drivers.drive_until(self.hours.time(self.minute))
        return has_work or now < self.hours.end

    def _book(self, rider: Rider) -> None:
        with suppress(Conflict):  # the id is taken, by the same date of another year
            self._client.call("PUT", f"bookings/{rider.id}", rider.request)
            if rider.cancels_at < math.inf:
                self._to_cancel.append(rider)
