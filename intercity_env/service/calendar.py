"""Service dates. Within one, time is the minutes that have really passed since it began."""

import datetime as dt
from typing import NamedTuple
from zoneinfo import ZoneInfo

from intercity_env.errors import InputError
from intercity_env.scenario import Scenario

DAY, MINUTE = dt.timedelta(days=1), dt.timedelta(minutes=1)


class Hours(NamedTuple):
    """One service date. Its start is in UTC, where sums are safe from daylight saving time."""

    date: dt.date
    start: dt.datetime
    minutes: float
    zone: ZoneInfo

    @property
    def end(self) -> dt.datetime:
        return self.start + self.minutes * MINUTE

    def minute(self, time: dt.datetime) -> float:
        return (time - self.start) / MINUTE

    def time(self, minute: float) -> dt.datetime:
        return (self.start + minute * MINUTE).astimezone(self.zone)


class Calendar:
    def __init__(self, scenario: Scenario) -> None:
        if scenario.map is None:
            raise InputError(
                f"{scenario.name} has no [map], so its cities are nowhere on Earth; give each city "
                "a latitude and longitude, or make the scenario with `intercity fit`"
            )
        if scenario.map.timezone is None:
            raise InputError(
                f"{scenario.name} has no time zone; add one, as in --set map.timezone=Asia/Shanghai"
            )
        if scenario.day.minutes > DAY / MINUTE:
            raise InputError(
                "day.horizons x day.horizon_minutes is above 24 hours, so service dates would "
                "overlap and promise one van twice"
            )
        self.zone, self._day = ZoneInfo(scenario.map.timezone), scenario.day

    def hours(self, date: dt.date) -> Hours:
        midnight = dt.datetime.combine(date, dt.time(), self.zone)
        start = midnight + dt.timedelta(hours=self._day.start_hour)  # on the wall clock
        return Hours(date, start.astimezone(dt.UTC), self._day.minutes, self.zone)

    def last_begun(self, time: dt.datetime) -> Hours:
        hours = self.hours(time.astimezone(self.zone).date())
        return hours if hours.start <= time else self.hours(hours.date - DAY)

    def running_or_next(self, time: dt.datetime) -> Hours:
        hours = self.last_begun(time)
        return hours if time < hours.end else self.hours(hours.date + DAY)
