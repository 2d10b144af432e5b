"""A van's course follows from all of its facts, in whatever order they came.

A report that has overtaken one that it needs waits for it: a drop-off for its trip's pickups, a
depot for the drop-offs, and a trip for the one before.
"""

import math

import numpy as np

from intercity_env.operations.records import ON_BOARD, PLANNED, PROMISED, STANDING
from intercity_env.operations.timing import is_door, locate
from intercity_env.service.courses import ASSUMED, Visit
from intercity_env.service.day import PLANNED_FIELDS, LiveDay
from intercity_env.service.replaying import done_at, replay
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP


def catch_up(day: LiveDay, van: int) -> None:
    """Take up the reports that were waiting, if the van's plan now lets them through."""
    day.course_to_change(van)
    Update(day, van).apply()


class Update:
    """Moves stops from a van's plan to its course, and plays the result to the desk."""

    def __init__(self, day: LiveDay, van: int) -> None:
        self._day, self._van, self._course = day, van, day.courses[van]
        self.plan = day.planned(van)
        self._first_trip = self._course.trips_ended
        self._is_as_planned = True
        self._losers: set[int] = set()  # the vans from which it takes riders
        state = day.desk.state
        has_left = state.vans[van]["phase"] != STANDING
        self._left = {self.plan[0].id: float(state.plans[van, 0]["set_off"])} if has_left else {}

    def apply(self, from_trip: int | None = None) -> None:
        day, course = self._day, self._course
        while self._take_stray_pickup() or self._take_planned_stop() or self._take_stray_depot():
            pass
        if not self.plan or self.plan[0].id != course.turn:
            # A door that is nobody's is driven to only while it is the very next stop.
            course.turn = None
        first = self._first_trip if from_trip is None else min(from_trip, self._first_trip)
        replay(
            day, self._van, first, self.plan, self._left.get(self.plan[0].id) if self.plan else None
        )
        if not self._is_as_planned:
            day.desk.state.vans[self._van]["revision"] += 1
        if self._unmade():
            day.vans_with_waiting_reports.add(self._van)
        else:
            day.vans_with_waiting_reports.discard(self._van)
        if self._losers:
            day.restart_dispatcher()
        for van in sorted(self._losers - {NONE}):
            catch_up(day, van)

    def free_waiting_riders(self) -> None:
        """Leave only what it takes to finish a trip that the van is known to be on."""
        trip = self._trip_in_hand()
        is_crossing = len(trip) == 1 and trip[0].id in self._course.facts
        is_begun = bool(self._course.open_trip) or is_crossing
        self._keep_only([visit for visit in trip if is_begun and self._is_owed(visit)])

    def _is_owed(self, visit: Visit) -> bool:
        bookings = self._day.desk.state.bookings
        is_aboard = visit.kind == DROPOFF and bookings[visit.booking]["status"] == ON_BOARD
        return visit.kind == END or is_aboard

    def _keep_only(self, kept: list[Visit]) -> None:
        for visit in self.plan:
            if visit.kind == PICKUP and visit not in kept:
                booking = self._day.desk.state.bookings[visit.booking]
                booking["status"], booking["van"] = PROMISED, NONE
                booking["pickup_at"] = booking["dropoff_at"] = np.nan
        self.plan, self._is_as_planned = kept, False

    def _trip_in_hand(self) -> list[Visit]:
        kinds = [visit.kind for visit in self.plan]
        return self.plan[: kinds.index(END) + 1] if kinds else []

    def _is_made(self, visit: Visit) -> bool:
        facts = self._course.facts.get(visit.id, {})
        if ASSUMED in facts or done_at(visit.kind, facts) is not None:
            return True
        if visit.kind != PICKUP:
            return False
        dropoff = self._day.door_id(DROPOFF, visit.booking)
        return "dropped_off" in self._course.facts.get(dropoff, {})

    def _take_planned_stop(self) -> bool:
        trip = self._trip_in_hand()
        for visit in trip:
            if max(visit.kind, PICKUP) == max(trip[0].kind, PICKUP) and self._is_made(visit):
                self._is_as_planned &= visit is trip[0]
                self._make(visit)
                return True
        return False

    def _make(self, visit: Visit) -> None:
        course = self._course
        self.plan.remove(visit)
        if not course.open_trip:
            course.trips.append([])
        course.trips[-1].append(visit)
        if visit.kind == PICKUP and "no_show" in course.facts.get(visit.id, {}):
            self.plan = [one for one in self.plan if one.booking != visit.booking]

    def _unmade(self) -> list[tuple[float, int, int, str]]:
        """The outcomes that are not yet part of the course: minute, kind, subject and id."""
        made = {visit.id for trip in self._course.trips for visit in trip}
        found = []
        for stop in self._course.facts.keys() - made:
            kind, subject = self._day.stop_named(stop)
            if (minute := done_at(kind, self._course.facts[stop])) is not None:
                found.append((minute, kind, subject, stop))
        return sorted(found)

    def _strays(self) -> list[tuple[int, int, str]]:
        """Those of them, since the last trip, that the plan has lost while the report was late."""
        course, planned = self._course, {visit.id for visit in self.plan}
        since = -math.inf
        if course.trips_ended:
            since = course.facts[course.trips[course.trips_ended - 1][-1].id].get("arrived", since)
        return [
            (kind, subject, stop)
            for minute, kind, subject, stop in self._unmade()
            if stop not in planned and minute >= since
        ]

    def _take_stray_pickup(self) -> bool:
        """The driver has seen to a rider whom the desk had since moved. The driver is right."""
        day, course = self._day, self._course
        for kind, rider, _ in self._strays():
            if kind == END or not day.is_waiting(rider):
                continue
            visits = [*self.plan, *(visit for trip in course.trips for visit in trip)]
            line = int(day.desk.state.bookings[rider]["line"])
            if any(visit.booking == rider for visit in visits):
                continue
            trip = self._trip_in_hand()
            fits_in = bool(trip) and trip[0].line == line and self._has_seats(rider, trip)
            if not (fits_in or (self._has_seats(rider, []) and self._turn_to(line))):
                continue
            self._is_as_planned = False
            self._losers.add(day.withdraw(rider))
            pickup, dropoff = (self._visit(door, rider, line) for door in (PICKUP, DROPOFF))
            self.plan.insert(len(self._trip_in_hand()) - 1, dropoff)
            self.plan.insert(0, pickup)
            self._make(pickup)
            return True
        return False

    def _has_seats(self, rider: int, planned: list[Visit]) -> bool:
        party, facts = self._day.desk.state.bookings["passengers"], self._course.facts
        taken = sum(
            party[visit.booking]
            for visit in (*self._course.open_trip, *planned)
            if visit.kind == PICKUP and "no_show" not in facts.get(visit.id, {})
        )
        return bool(taken + party[rider] <= self._day.desk.rules.seats)

    def _take_stray_depot(self) -> bool:
        """Likewise for an empty trip."""
        day, course = self._day, self._course
        for kind, line, stop in self._strays():
            is_next = kind == END and stop == day.end_id(course.trips_ended, line)
            if is_next and not course.open_trip and self._turn_to(line):
                return True
        return False

    def _turn_to(self, line: int) -> bool:
        """Put the trip in hand on `line`, if the van can be on it, freeing who still waits."""
        day, course = self._day, self._course
        if trip := course.open_trip:
            if trip[0].line != line:
                return False
        else:
            city = day.desk.state.vans[self._van]["home"]
            if course.trips:
                city = day.world.line_destination[course.trips[-1][-1].line]
            if day.world.line_origin[line] != city:
                return False
        aboard = {visit.booking for visit in trip if visit.kind == PICKUP}
        kept = [one for one in self.plan if one.kind == DROPOFF and one.booking in aboard]
        self._keep_only([*kept, self._visit(END, NONE, line)])
        day.restart_dispatcher()
        return True

    def _visit(self, kind: int, rider: int, line: int) -> Visit:
        day, stop = self._day, np.zeros(1, PLANNED)
        stop["kind"], stop["booking"], stop["line"] = kind, rider, line
        locate(day.desk.rules, day.desk.state.bookings, stop[0])
        name = (
            day.door_id(kind, rider)
            if is_door(kind)
            else day.end_id(self._course.trips_ended, line)
        )
        return Visit(name, *stop[PLANNED_FIELDS].item())
