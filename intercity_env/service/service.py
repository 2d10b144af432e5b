"""The parts of the service, put together. All run on one thread."""

import datetime as dt
import sqlite3
from pathlib import Path

from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.service.bookings import Bookings
from intercity_env.service.calendar import Calendar
from intercity_env.service.changing import move_days
from intercity_env.service.clock import Clock
from intercity_env.service.day import MakeDispatcher
from intercity_env.service.days import Days
from intercity_env.service.errors import NotSaved
from intercity_env.service.fleet import Fleet
from intercity_env.service.metrics import Metrics
from intercity_env.service.planning import Planning
from intercity_env.service.store import Store
from intercity_env.service.tokens import Tokens
from intercity_env.service.warming import warm_up
from intercity_env.simulation.world import World


class Service:
    """`manual_clock` is the time at which a manual clock starts, or True to leave that open."""

    def __init__(
        self,
        scenario: Scenario,
        folder: Path,
        make_dispatcher: MakeDispatcher,
        manual_clock: dt.datetime | bool | None = None,
        operator_token: str | None = None,
        is_demo: bool = False,
    ) -> None:
        self.is_demo = is_demo
        self.calendar, self.world, self.metrics = Calendar(scenario), World(scenario), Metrics()
        self.store = Store(Path(folder))
        try:
            self.clock, self.tokens = Clock(self.store, manual_clock), Tokens(self.store)
            self._open_days(make_dispatcher)
            self.bookings = Bookings(self.days, self.planning, self.metrics)
            self.fleet = Fleet(self.days, self.planning)
            if operator_token is not None:
                self.tokens.set_operator(operator_token)
        except BaseException as error:
            self.store.close()
            path = self.store.path
            if isinstance(error, NotSaved):
                raise InputError(f"{path} cannot be written: {error.__cause__}") from None
            if isinstance(error, sqlite3.DatabaseError):
                raise InputError(f"{path} cannot be read: {error}; restore a backup") from None
            raise

    def _open_days(self, make_dispatcher: MakeDispatcher) -> None:
        number, writes = self.store.number_of(self.world.scenario)
        self.days = Days(self.store, self.clock, self.world, number, make_dispatcher)
        self.planning = Planning(self.days, self.metrics)
        warm_up(self.days.empty(self.days.today(), number))
        for day in self.days.unfinished():
            if day.scenario != number:
                self.planning.finish_if_over(day)
        moved, more = move_days(self.days, number)
        if writes or more:
            self.store.write([*writes, *more])
        for day in moved:
            self.days.hold(day)
        self.planning.tick()

    def set_clock(self, time: dt.datetime) -> None:
        is_going_back = time < self.clock.now
        self.clock.set(time)
        if is_going_back:
            self.days.forget_all()

    def close(self) -> None:
        self.store.close()
