"""Drivers' reports. Each is checked, and kept as a fact about a stop or a van."""

from intercity_env.operations.records import CANCELLED
from intercity_env.service.courses import ASSUMED
from intercity_env.service.day import LiveDay
from intercity_env.service.errors import Conflict, Invalid
from intercity_env.service.following import Update, catch_up
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP

EARLIEST_MINUTE = -180.0  # no report on a stop is from longer before its day
_WATCHES_DIFFER_MINUTES = 1.0
_REPORTS = {
    PICKUP: ("left", "arrived", "picked_up", "no_show"),
    DROPOFF: ("left", "arrived", "dropped_off"),
    END: ("left", "arrived"),
}


def report_on_stop(day: LiveDay, van: int, stop: str, report: str, minute: float) -> None:
    kind, subject = day.stop_named(stop)
    if report not in _REPORTS[kind]:
        expected = ", ".join(_REPORTS[kind])
        raise Invalid(f"kind: for this stop, expected one of {expected}", "kind")
    if minute < EARLIEST_MINUTE:
        raise Invalid(f"time: it is long before the hours of {day.hours.date}", "time")
    made_on = day.courses[van].trip_of(stop)
    if made_on is None and day.is_finished:
        raise Conflict(f"{day.hours.date} is finished, and the van did not make this stop.", "stop")
    if kind != END:
        _check_rider(day, van, subject, report)
    if report == "no_show":
        _check_is_due(day, subject, minute)
    course = day.course_to_change(van)
    facts = course.facts.get(stop, {})
    course.facts[stop] = facts | {report: min(minute, facts.get(report, minute))}
    Update(day, van).apply(made_on)


def report_on_duty(day: LiveDay, van: int, report: str, minute: float) -> None:
    """The report with the latest time stands; at one time, it is out_of_service."""
    if day.is_finished:
        raise Conflict(f"{day.hours.date} is finished.", "date")
    course = day.course_to_change(van)
    course.duty = max(course.duty or (minute, report), (minute, report))
    if course.duty[1] == "back":
        day.desk.bring_back(van)
        return
    day.desk.state.vans[van]["out_since"] = course.duty[0]
    update = Update(day, van)
    update.free_waiting_riders()
    update.apply()


def cancel(day: LiveDay, rider: int) -> None:
    if (van := day.withdraw(rider)) != NONE:
        catch_up(day, van)


def give_up_on(day: LiveDay, van: int) -> None:
    """Nothing more will be heard. Whoever is on board is taken to have been set down."""
    course = day.course_to_change(van)
    update = Update(day, van)
    update.free_waiting_riders()
    for visit in update.plan:
        course.facts[visit.id] = course.facts.get(visit.id, {}) | {ASSUMED: day.desk.now}
    update.apply()


def _check_is_due(day: LiveDay, rider: int, minute: float) -> None:
    opens = float(day.desk.state.bookings[rider]["promised_earliest"])
    if minute < opens - _WATCHES_DIFFER_MINUTES:
        raise Conflict(f"This rider is not due until {day.hours.time(opens):%H:%M}.", "time")


def _check_rider(day: LiveDay, van: int, rider: int, report: str) -> None:
    course, pickup = day.courses[van], day.door_id(PICKUP, rider)
    if not (day.is_waiting(rider) or course.turn == pickup or course.trip_of(pickup) is not None):
        if day.desk.state.bookings[rider]["status"] == CANCELLED:
            raise Conflict("This booking was cancelled.", "stop")
        raise Conflict("This rider is no longer waiting for this van.", "stop")
    said = {report, *course.facts.get(pickup, ())}
    said |= {*course.facts.get(day.door_id(DROPOFF, rider), ())}
    if "no_show" in said and not said.isdisjoint(("picked_up", "dropped_off")):
        raise Conflict("An earlier report says otherwise about this rider, and it stands.", "kind")
