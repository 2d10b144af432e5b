"""One service date: its desk, its dispatcher, and the names by which callers know things."""

import copy
import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, Self

from intercity_env.operations.desk import Desk
from intercity_env.operations.records import AT_STOP, DRIVING, FETCHING, PROMISED
from intercity_env.operations.view import Dispatcher
from intercity_env.seeds import stream
from intercity_env.service.calendar import Hours
from intercity_env.service.courses import Course, Visit
from intercity_env.service.entries import Entry
from intercity_env.service.errors import NotFound
from intercity_env.simulation.records import END, PICKUP, STOP_KINDS, TURN
from intercity_env.simulation.world import World

PLANNED_FIELDS = list(Visit._fields[1:])
_MOST_TRIPS = 1000


class LiveDispatcher(Dispatcher, Protocol):
    """It takes over from the desk's state alone, and no call of `replan` takes long."""

    @property
    def has_work(self) -> bool:
        """Whether `replan` should be called again soon."""

    def copy(self) -> Self:
        """One that would answer just as this one."""


MakeDispatcher = Callable[[], LiveDispatcher]


class LiveDay:
    def __init__(
        self, world: World, scenario: int, hours: Hours, make_dispatcher: MakeDispatcher
    ) -> None:
        self.world, self.scenario, self.hours = world, scenario, hours  # the scenario's number
        self.desk = Desk(world)
        self.entries: dict[str, Entry] = {}  # in the order of booking
        self.riders: list[Entry] = []  # those that reached the desk, by their number there
        self.by_reference: dict[str, int] = {}
        self.courses = [Course() for _ in world.vehicle_home]
        self.is_finished = False
        self._step: float | None = None
        self.vans_with_waiting_reports: set[int] = set()
        # What must be saved, though the desk's arrays may not show it.
        self.changed_vans: set[int] = set()
        self.changed_entries: dict[str, Entry] = {}
        self._make_dispatcher = make_dispatcher
        self._dispatcher: LiveDispatcher | None = None

    @property
    def dispatcher(self) -> LiveDispatcher:
        if self._dispatcher is None:
            dispatcher = self._make_dispatcher()
            dispatcher.reset(self.world.as_forecast, stream(self.hours.date.toordinal(), "policy"))
            self._dispatcher = dispatcher
        return self._dispatcher

    @property
    def has_work(self) -> bool:
        return self._dispatcher is not None and self._dispatcher.has_work

    def restart_dispatcher(self) -> None:
        self._dispatcher = None

    def advance(self, now: dt.datetime) -> None:
        if not self.is_finished and (minute := self.hours.minute(now)) > self.desk.now:
            self.desk.advance(minute)

    def replan(self) -> None:
        self.desk.replan(self.dispatcher)

    def begin_step(self) -> bool:
        """True once in each matching step of the day, when the simulator would plan again."""
        last, self._step = self._step, self.desk.now // self.world.scenario.day.matching_minutes
        return last is None or last != self._step >= 0

    def enter(self, entry: Entry) -> None:
        self.entries[entry.id] = entry
        if entry.number is not None:
            self.riders.append(entry)
            self.by_reference[entry.reference] = entry.number

    def touch(self, rider: int) -> None:
        self.changed_entries[self.riders[rider].id] = self.riders[rider]

    def withdraw(self, rider: int) -> int:
        """Cancel a waiting rider on the desk. Returns the van that they had, or NONE."""
        booking = self.desk.state.bookings[rider]
        van = int(booking["van"])
        if booking["status"] == FETCHING:
            self.courses[van].turn = self.door_id(PICKUP, rider)
            if self.desk.state.vans[van]["phase"] == AT_STOP:
                # Or the desk would make the stop, and the van's course would not know.
                self.desk.state.vans[van]["phase"] = DRIVING
        self.desk.cancel(rider)
        return van

    def is_waiting(self, rider: int) -> bool:
        return self.desk.state.bookings[rider]["status"] in (PROMISED, FETCHING)

    def door_id(self, kind: int, rider: int) -> str:
        return f"{self.hours.date}.{STOP_KINDS[kind]}.{self.riders[rider].reference}"

    def end_id(self, trip: int, line: int) -> str:
        return f"{self.hours.date}.end.{trip}.{line}"

    def stop_named(self, stop: str) -> tuple[int, int]:
        """The kind of a stop, and its rider or, for a depot, its line."""
        match stop.split(".")[1:]:
            case ["pickup" | "dropoff" as kind, reference] if reference in self.by_reference:
                door = STOP_KINDS.index(kind), self.by_reference[reference]
                if stop == self.door_id(*door):
                    return door
            case ["end", trip, line] if trip.isdigit() and line.isdigit():
                is_known = int(line) < len(self.world.line_names) and int(trip) < _MOST_TRIPS
                if is_known and stop == self.end_id(int(trip), int(line)):
                    return END, int(line)
        raise NotFound("There is no stop with this id.", "stop")

    def course_to_change(self, van: int) -> Course:
        """A new one, since a frozen copy of the day may hold the old."""
        old = self.courses[van]
        self.courses[van] = replace(old, facts=dict(old.facts), trips=list(map(list, old.trips)))
        self.changed_vans.add(van)
        return self.courses[van]

    def planned(self, van: int) -> list[Visit]:
        course, state = self.courses[van], self.desk.state
        trip, visits = course.trips_ended, []
        for row in state.plans[van, : state.vans[van]["stops"]][PLANNED_FIELDS].tolist():
            kind, rider, line = row[:3]
            if kind == END:
                name, trip = self.end_id(trip, line), trip + 1
            else:
                name = str(course.turn) if kind == TURN else self.door_id(kind, rider)
            visits.append(Visit(name, *row))
        return visits

    def frozen(self) -> "LiveDay":
        """A copy that can be read while this one moves on."""
        twin = copy.copy(self)
        twin.desk, twin.entries = copy.copy(self.desk), dict(self.entries)
        twin.courses = list(self.courses)
        return twin
