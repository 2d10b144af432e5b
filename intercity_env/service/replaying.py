"""Playing the stops that a van has made to the desk, with times that come from reports alone.

A late report plays its trip again, so the order in which reports came leaves no trace.
"""

import math

from intercity_env.arrays import Record
from intercity_env.operations import events
from intercity_env.operations.amending import retime
from intercity_env.operations.records import FETCHING, PROMISED, STANDING
from intercity_env.operations.timing import is_door
from intercity_env.service.courses import OUTCOMES, Facts, LogRow, Visit
from intercity_env.service.day import PLANNED_FIELDS, LiveDay
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP
from intercity_env.travel.clocks import arrival
from intercity_env.travel.legs import leg

_MOMENT = 1e-3  # minutes; a shorter pause is rounding


def done_at(kind: int, facts: Facts) -> float | None:
    """When a stop was made, if a report says so."""
    reports = OUTCOMES if is_door(kind) else ("arrived", *OUTCOMES)
    return min((facts[report] for report in reports if report in facts), default=None)


def replay(day: LiveDay, van: int, first_trip: int, plan: list[Visit], left: float | None) -> None:
    """Play the van's course from a trip on, and give it `plan`.

    `left` is when it was taken to have left for the plan's first stop, if it was.
    """
    desk, course = day.desk, day.courses[van]
    desk.make_room("plans", max(len(plan), 1))
    desk.make_room("log", 2 * sum(map(len, course.trips[first_trip:])))
    course.log = [row for row in course.log if row.trip < first_trip]
    player = _Player(day, van, first_trip)
    for trip in course.trips[first_trip:]:
        trip.sort(key=player.place_in_trip)
        reported = [done_at(visit.kind, player.facts(visit)) for visit in trip]
        for index, visit in enumerate(trip):
            limit = min((time for time in reported[index:] if time is not None), default=desk.now)
            player.make(visit, limit)
    logged = desk.state.log[: desk.state.clock[0]["logged"]]
    course.log += map(LogRow._make, logged[list(LogRow._fields)].tolist())
    desk.state.clock[0]["logged"] = 0
    player.go_on(plan, left)
    desk.advance(desk.now)


class _Player:
    def __init__(self, day: LiveDay, van: int, first_trip: int) -> None:
        self._day, self._number, self._course = day, van, day.courses[van]
        self._rules, self._state = day.desk.rules, day.desk.state
        self._van: Record = self._state.vans[van]
        self._last = -math.inf  # when it made its last stop
        self._rewind(first_trip)

    def facts(self, visit: Visit) -> Facts:
        return self._course.facts.get(visit.id, {})

    def place_in_trip(self, visit: Visit) -> tuple[int, float, float, int]:
        """Pickups, drop-offs and the depot; within each, as the reports' times have it."""
        facts = self.facts(visit)
        done = done_at(visit.kind, facts)
        last = math.inf if done is None else done
        return max(visit.kind, PICKUP), last, facts.get("left", last), visit.booking

    def make(self, visit: Visit, limit: float) -> None:
        """`limit` is the time of the first outcome that is known, from this stop on."""
        facts, rules = self.facts(visit), self._rules
        boarding = rules.boarding_minutes * is_door(visit.kind)
        done = done_at(visit.kind, facts)
        if done is None:
            done = min(self._expected(visit, facts) + boarding, limit)
        arrived = min(facts.get("arrived", done - boarding), done)
        self._lay_out([visit])
        left = self._set_off(visit, min(facts.get("left", self._needed(visit, arrived)), arrived))
        self._last = max(done, left)
        events.arrive(rules, self._state, self._number, max(arrived, left))
        if is_door(visit.kind):
            finish = events.miss if "no_show" in facts else events.serve
            finish(rules, self._state, self._number, self._last)
            self._day.touch(visit.booking)

    def go_on(self, plan: list[Visit], left: float | None) -> None:
        self._lay_out(plan)
        if plan:
            facts = self.facts(plan[0])
            arrived = facts.get("arrived", math.inf)
            if "left" in facts or "arrived" in facts:
                left = min(facts.get("left", self._needed(plan[0], arrived)), arrived)
            if left is not None:
                left = self._set_off(plan[0], left)
                if "arrived" in facts:
                    events.arrive(self._rules, self._state, self._number, max(arrived, left))
        retime(self._rules, self._state, self._number, self._day.desk.now)

    def _rewind(self, trip: int) -> None:
        van, head = self._van, self._state.plans[self._number, 0]
        if van["phase"] != STANDING and head["kind"] == PICKUP:
            booking = self._state.bookings[head["booking"]]
            if booking["status"] == FETCHING:
                booking["status"] = PROMISED
        van["city"], van["free"] = van["home"], van["shift_start"]
        if trip > 0:
            end = self._course.log[-1]
            van["city"], self._last = self._rules.lines[end.line]["destination"], end.depart
            van["free"] = end.depart + self._rules.rest_minutes
        van["x"], van["y"], van["place"] = self._rules.depots[van["city"]].item()
        van["line"], van["phase"], van["trips"] = NONE, STANDING, trip
        van["stops_made"] = van["passengers"] = van["has_crossed"] = van["started"] = 0

    def _lay_out(self, visits: list[Visit]) -> None:
        self._van["stops"] = len(visits)
        if visits:
            stops = self._state.plans[self._number, : len(visits)]
            stops[PLANNED_FIELDS] = [visit[1:] for visit in visits]

    def _set_off(self, visit: Visit, time: float) -> float:
        if visit.kind == PICKUP:
            time = max(time, float(self._state.bookings[visit.booking]["answered"]))
        # Once it has left its origin, a van is on its way until its next stop.
        if self._van["has_crossed"] or time < self._last + _MOMENT:
            time = self._last
        events.set_off(self._rules, self._state, self._number, time)
        return time

    def _arrival(self, visit: Visit, leaves: float) -> float:
        van, travel = self._van, self._rules.travel
        crosses = not van["has_crossed"] and visit.kind in (DROPOFF, END)
        here = van["x"], van["y"], van["place"]
        minutes = leg(travel, *here, visit.x, visit.y, visit.place, crosses)[1]
        return float(arrival(travel, visit.line, leaves, minutes))

    def _needed(self, visit: Visit, arrived: float) -> float:
        """About when a van that did not say so must have left."""
        if arrived == math.inf:
            return arrived
        return max(2 * arrived - self._arrival(visit, arrived), float(self._van["free"]))

    def _expected(self, visit: Visit, facts: Facts) -> float:
        leaves = facts.get("left", float(self._van["free"]))
        there = facts.get("arrived", self._arrival(visit, leaves))
        if visit.kind != PICKUP:
            return there
        return max(there, float(self._state.bookings[visit.booking]["promised_earliest"]))
