"""Which day a driver is shown, and which day a report belongs to."""

import datetime as dt
from contextlib import suppress

from intercity_env.service import reports
from intercity_env.service.asking import DAYS_AHEAD
from intercity_env.service.calendar import MINUTE
from intercity_env.service.day import LiveDay
from intercity_env.service.days import Days
from intercity_env.service.errors import Conflict, Invalid, NotFound, NotSaved
from intercity_env.service.models.vans import Report
from intercity_env.service.planning import Planning
from intercity_env.service.positions import Positions

AHEAD_MINUTES = 5  # by which a report's time may be ahead of the clock


class Fleet:
    def __init__(self, days: Days, planning: Planning) -> None:
        self._days, self._planning, self.positions = days, planning, Positions(days.store)

    def day_of(self, van: int) -> LiveDay:
        date = self._date_of(van, self._days.clock.now)
        _check_van(self._days.get(date), van)
        return self._days.saved(date, van)

    def report(self, van: int, event: str, report: Report) -> bool:
        """Whether it is new. It is on the disk when this returns."""
        days, now = self._days, self._days.clock.now
        query = "SELECT report FROM reports WHERE van = ? AND id = ?"
        if known := days.store.read(query, van, event):
            if Report.model_validate_json(known[0][0]) != report:
                raise Conflict("This id is taken by another report; choose a new one.", "event_id")
            return False
        if report.time > now + AHEAD_MINUTES * MINUTE:
            raise Invalid(f"time: it is in the future; the clock is at {now.isoformat()}", "time")
        time = min(report.time, now)
        if report.position is not None:
            self.day_of(van)
            return self.positions.note(van, time, report.position)
        day = self._day_of_report(van, report, time)
        _check_van(day, van)
        with days.changing(day):
            if report.stop is None:
                reports.report_on_duty(day, van, report.kind, day.hours.minute(time))
                self._planning.replan(day)
            else:
                reports.report_on_stop(day, van, report.stop, report.kind, day.hours.minute(time))
        days.save(
            day, ("INSERT INTO reports VALUES (?, ?, ?)", (van, event, report.model_dump_json()))
        )
        with suppress(NotSaved):  # the report itself is safe
            self._planning.finish_if_over(day)
        return True

    def _date_of(self, van: int, time: dt.datetime) -> dt.date:
        """The date that is running or next, or an earlier one while the van is still out on it."""
        date = self._days.calendar.running_or_next(time).date
        for day in self._days.unfinished(before=date):
            if day.desk.state.vans["stops"][van : van + 1].any():
                return day.hours.date
        return date

    def _day_of_report(self, van: int, report: Report, time: dt.datetime) -> LiveDay:
        days = self._days
        field, date = "date", report.date or self._date_of(van, time)
        if report.stop is not None:
            field, date = "stop", dt.date.min
            with suppress(ValueError):
                date = dt.date.fromisoformat(report.stop.partition(".")[0])
        ahead = (date - days.calendar.running_or_next(days.clock.now).date).days
        if field == "date" and 0 <= ahead <= DAYS_AHEAD:
            days.open(date)
        if not days.is_known(date):
            raise NotFound(f"{field}: the service has no such {field}", field)
        return days.get(date)


def _check_van(day: LiveDay, van: int) -> None:
    if van >= len(day.courses):
        raise NotFound(f"There is no van {van}: the {len(day.courses)} vans count from 0.", "id")
