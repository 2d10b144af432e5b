"""What happens between requests: the search goes on, and days end."""

import logging

from intercity_env.service import reports
from intercity_env.service.day import LiveDay
from intercity_env.service.days import Days
from intercity_env.service.following import catch_up
from intercity_env.service.metrics import Metrics

SILENCE_MINUTES = 240  # after the last trip should have ended, until the day is finished anyway

_log = logging.getLogger("intercity.service")


class Planning:
    def __init__(self, days: Days, metrics: Metrics) -> None:
        self._days, self._metrics = days, metrics

    def tick(self) -> None:
        """Do what is due by the clock."""
        days = self._days
        days.check_disk()
        if days.clock.is_set:
            days.open(days.calendar.running_or_next(days.clock.now).date)
        for day in days.unfinished():
            if day.begin_step():
                with days.changing(day):
                    for van in sorted(day.vans_with_waiting_reports):
                        catch_up(day, van)
                    self.replan(day)
                if day.changed_vans:
                    days.save(day)
            self.finish_if_over(day)

    def search(self) -> bool:
        """Take a few steps of the search, on the first day that is owed any. False if none is."""
        if self._days.store.is_failing or (day := self._days.first_with_work()) is None:
            return False
        with self._days.changing(day):
            self.replan(day)
        return True

    def replan(self, day: LiveDay) -> None:
        day.replan()
        self._metrics.searches.inc()
        self.note_faults(day)

    def note_faults(self, day: LiveDay) -> None:
        if day.desk.faults:
            _log.warning("%s: %s", day.hours.date, day.desk.faults[-1])
            self._metrics.dispatcher_faults.inc(len(day.desk.faults))
            day.desk.faults.clear()
            day.restart_dispatcher()

    def finish_if_over(self, day: LiveDay) -> None:
        overtime = day.desk.now - day.hours.minutes
        if day.is_finished or overtime < 0:
            return
        longest_trip = day.world.line_minutes.max() + day.desk.rules.trip_slack_minutes
        if day.desk.state.vans["stops"].any() and overtime < longest_trip + SILENCE_MINUTES:
            return
        with self._days.changing(day):
            # A stop that is assumed can let a waiting report through, which brings more stops.
            while (stops := day.desk.state.vans["stops"]).any():
                reports.give_up_on(day, int(stops.argmax()))
            day.desk.close()
            day.is_finished = True
        self._days.save(day)
