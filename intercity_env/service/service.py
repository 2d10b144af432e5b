"""What the routes do. All of it runs on one thread, and what it returns is on the disk."""

import datetime as dt
import logging
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from intercity_env.errors import InputError
from intercity_env.operations.records import CANCELLED, REFUSED, STATUSES
from intercity_env.scenario import Scenario
from intercity_env.service import asking, reports
from intercity_env.service.asking import Refusal
from intercity_env.service.calendar import DAY, MINUTE, Calendar
from intercity_env.service.changing import move_days
from intercity_env.service.clock import Clock
from intercity_env.service.day import LiveDay, MakeDispatcher
from intercity_env.service.days import Days, Found
from intercity_env.service.entries import Entry
from intercity_env.service.erasing import erase_doors, without_places
from intercity_env.service.errors import Conflict, Declined, Invalid, NotFound, NotSaved
from intercity_env.service.metrics import Metrics
from intercity_env.service.models import BookingRequest, Caller, Quote, Report, Window
from intercity_env.service.packing import save_booking
from intercity_env.service.positions import Positions
from intercity_env.service.store import Store, Write
from intercity_env.service.tokens import Tokens
from intercity_env.service.warming import warm_up
from intercity_env.simulation.world import World

AHEAD_MINUTES = 5  # by which a report's time may be ahead of the clock
SILENCE_MINUTES = 240  # after the last trip should have ended, until the day is finished anyway

_log = logging.getLogger("intercity.service")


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
            self.positions = Positions(self.store)
            self._open_days(make_dispatcher)
            if operator_token is not None:
                self.tokens.set_operator(operator_token)
        except BaseException as error:
            self.store.close()
            if isinstance(error, NotSaved):
                raise InputError(
                    f"{self.store.path} cannot be written: {error.__cause__}"
                ) from None
            raise

    def _open_days(self, make_dispatcher: MakeDispatcher) -> None:
        number, writes = self.store.number_of(self.world.scenario)
        self.days = Days(self.store, self.world, number, make_dispatcher)
        warm_up(self.days.empty(self.today(), number))
        for day in self.days.unfinished():
            day.advance(self.clock.now)
            if day.scenario != number:
                self._finish_if_over(day)
        moved, more = move_days(self.days, number)
        if writes or more:
            self.store.write([*writes, *more])
        for day in moved:
            self.days.hold(day)
        self.tick()

    def close(self) -> None:
        self.store.close()

    # Time

    def today(self, time: dt.datetime | None = None) -> dt.date:
        """The service date that is running or whose vans are still out, or else the next."""
        time = time or self.clock.now
        last = self.calendar.last_begun(time)
        is_on = time < last.end or self.days.is_unfinished(last.date)
        return last.date if is_on else last.date + DAY

    def set_clock(self, time: dt.datetime) -> None:
        is_going_back = time < self.clock.now
        self.clock.set(time)
        if is_going_back:
            self.days.forget_all()

    def tick(self) -> None:
        """Do what is due by the clock."""
        self._check_disk()
        if self.clock.is_set:
            self.days.open(self.calendar.running_or_next(self.clock.now).date)
        for day in self.days.unfinished():
            day.advance(self.clock.now)
            if day.begin_step():
                with self._guarding(day):
                    for van in sorted(day.vans_with_waiting_reports):
                        reports.catch_up(day, van)
                    self._replan(day)
                if day.changed_vans:
                    self._save(day)
            self._finish_if_over(day)

    def search(self) -> bool:
        """Take a few steps of the search, on the first day that is owed any. False if none is."""
        for day in () if self.store.is_failing else self.days.unfinished():
            if day.has_work:
                day.advance(self.clock.now)
                with self._guarding(day):
                    self._replan(day)
                return True
        return False

    def _replan(self, day: LiveDay) -> None:
        day.replan()
        self.metrics.searches.inc()
        self._note_faults(day)

    def _note_faults(self, day: LiveDay) -> None:
        if day.desk.faults:
            _log.warning("%s: %s", day.hours.date, day.desk.faults[-1])
            self.metrics.dispatcher_faults.inc(len(day.desk.faults))
            day.desk.faults.clear()
            day.restart_dispatcher()

    def _finish_if_over(self, day: LiveDay) -> None:
        overtime, stops = day.desk.now - day.hours.minutes, day.desk.state.vans["stops"]
        longest_trip = day.world.line_minutes.max() + day.desk.rules.trip_slack_minutes
        if overtime < 0 or (stops.any() and overtime < longest_trip + SILENCE_MINUTES):
            return
        with self._guarding(day):
            for van in stops.nonzero()[0].tolist():
                reports.give_up_on(day, van)
            day.desk.close()
            day.is_finished = True
        self._save(day)

    # Bookings

    def booking(self, booking: str, caller: Caller) -> Found:
        found = self.days.find(booking, self.calendar.zone)
        if found is None or not _may_see(caller, found[0]):
            raise NotFound("There is no booking with this id.", "id")
        return found

    def book(self, booking: str, request: BookingRequest, caller: Caller) -> tuple[Found, bool]:
        """The booking, and whether it is new."""
        if found := self.days.find(booking, self.calendar.zone):
            is_same = all(getattr(found[0], name) == value for name, value in request)
            if not (is_same and _may_see(caller, found[0])):
                raise Conflict("This id is taken by another booking; choose a new one.", "id")
            return found, False
        now, reference = self.clock.now, secrets.token_hex(8)
        entry = Entry(
            id=booking, channel=caller.channel, booked_at=now, reference=reference, **dict(request)
        )
        day, ride = self._place(entry, request, now)
        if day is None:
            self.store.write([save_booking(entry, None), self.clock.stamp()])
        else:
            with self._guarding(day):
                if ride is not None:
                    row = asking.row_of(day.world, day.hours, ride, request, day.desk.now)
                    entry.number = day.desk.book(row, day.dispatcher)
                    if day.desk.state.bookings[entry.number]["status"] == REFUSED:
                        entry.reason = asking.NO_VAN
                    self._note_faults(day)
                day.enter(entry)
                day.changed_entries[booking] = entry
            self._save(day)
        self.metrics.bookings.labels("refused" if entry.reason else "confirmed").inc()
        return self.booking(booking, caller), True

    def _place(
        self, entry: Entry, request: BookingRequest, now: dt.datetime
    ) -> tuple[LiveDay | None, asking.Ride | None]:
        """Note in `entry` the request's day, line and fare, or why it cannot go to a desk."""
        day = None
        try:
            entry.date = asking.hours_for(self.calendar, request, now).date
            day = self.days.open(entry.date)
            day.advance(now)
            if day.is_finished:
                raise Refusal("The last van of that day has run.")
        except Refusal as refusal:
            entry.reason = str(refusal)
        world = self.world if day is None else day.world
        try:
            ride = asking.ride_of(world, request)
            entry.origin, entry.destination = asking.ends_of(world, ride.line)
            entry.fare = float(world.fare[ride.line]) * request.passengers
            asking.check_party(world, request)
        except Refusal as refusal:
            entry.reason = str(refusal)
        return day, None if entry.reason else ride

    def quote(self, request: BookingRequest) -> tuple[Quote, list[BookingRequest]]:
        """The answer for the times asked, and the other times that are worth trying."""
        entry, window = self.try_out(request)
        quote = Quote(available=bool(window), fare=entry.fare, reason=entry.reason, alternatives=[])
        if window or entry.fare is None or request.passengers > self.world.scenario.fleet.seats:
            return quote, []
        return quote, asking.at_other_times(self.calendar, request, self.clock.now)

    def try_out(self, request: BookingRequest) -> tuple[Entry, Window | None]:
        """What `book` would say now, with the windows if that is yes. It holds nothing."""
        now = self.clock.now
        entry = Entry(id="", channel=None, booked_at=now, reference="", **dict(request))
        day, ride = self._place(entry, request, now)
        if day is None or ride is None:
            return entry, None
        row = asking.row_of(day.world, day.hours, ride, request, day.desk.now)
        if not day.desk.would_accept(row, day.dispatcher.copy()):
            entry.reason = asking.NO_VAN
            return entry, None
        return entry, Window(**{name: day.hours.time(row[name]) for name in Window.model_fields})

    def cancel(self, booking: str, caller: Caller) -> Found:
        entry, _, rider = found = self.booking(booking, caller)
        if rider is None or rider["status"] in (REFUSED, CANCELLED):
            return found
        assert entry.date is not None and entry.number is not None
        day = self.day(entry.date)
        if not day.is_waiting(entry.number):
            progress = STATUSES[rider["status"]].replace("_", " ")
            raise Conflict(f"It is too late to cancel: this booking stands as {progress}.", "id")
        with self._guarding(day):
            reports.cancel(day, entry.number)
        self._save(day)
        return self.booking(booking, caller)

    def erase(self, booking: str, caller: Caller) -> Found:
        entry = without_places(self.booking(booking, caller)[0])
        if entry.date is None:
            self.store.write([save_booking(entry, None)])
        else:
            day = self.day(entry.date)
            with self._guarding(day):
                if entry.number is not None:
                    erase_doors(day, entry.number)
                    day.riders[entry.number] = entry
                day.entries[booking] = day.changed_entries[booking] = entry
            self._save(day)
        self.store.scrub()
        return self.booking(booking, caller)

    # Vans

    def day(self, date: dt.date) -> LiveDay:
        day = self.days.get(date)
        day.advance(self.clock.now)
        return day

    def saved_day(self, date: dt.date, van: int | None = None) -> LiveDay:
        """A day whose plan, or that of one van, would outlive a crash. Drivers get no other."""
        day = self.day(date)
        if self.days.is_unfinished(date) and (van is None or not self.days.is_saved(day, van)):
            with suppress(NotSaved):
                self._save(day)
        return self.day(date) if self.store.is_failing else day

    def day_of_van(self, van: int) -> LiveDay:
        """The day of its next stops: an earlier one while the van is still out on it."""
        date = self.today()
        for day in self.days.unfinished():
            vans = day.desk.state.vans
            if day.hours.date < date and van < len(vans) and vans[van]["stops"]:
                date = day.hours.date
        _check_van(self.days.get(date), van)
        return self.saved_day(date, van)

    def report(self, van: int, event: str, report: Report) -> bool:
        """Whether it is new."""
        now, text = self.clock.now, report.model_dump_json()
        if known := self.store.read(
            "SELECT report FROM reports WHERE van = ? AND id = ?", van, event
        ):
            if Report.model_validate_json(known[0][0]) != report:
                raise Conflict("This id is taken by another report; choose a new one.", "event_id")
            return False
        if report.time > now + AHEAD_MINUTES * MINUTE:
            raise Invalid(f"time: it is in the future; the clock is at {now.isoformat()}", "time")
        time = min(report.time, now)
        if report.position is not None:
            _check_van(self.days.get(self.today()), van)
            return self.positions.note(van, time, report.position)
        day = self._day_of_report(report, time)
        _check_van(day, van)
        with self._guarding(day):
            if report.stop is None:
                reports.report_on_duty(day, van, report.kind, day.hours.minute(time))
                self._replan(day)
            else:
                reports.report_on_stop(day, van, report.stop, report.kind, day.hours.minute(time))
        self._save(day, ("INSERT INTO reports VALUES (?, ?, ?)", (van, event, text)))
        if not day.is_finished:
            with suppress(NotSaved):  # the report itself is safe
                self._finish_if_over(day)
        return True

    def _day_of_report(self, report: Report, time: dt.datetime) -> LiveDay:
        field, date = "date", report.date or self.today(time)
        if report.stop is not None:
            field, date = "stop", dt.date.min
            with suppress(ValueError):
                date = dt.date.fromisoformat(report.stop.partition(".")[0])
        ahead = (date - self.calendar.running_or_next(self.clock.now).date).days
        if field == "date" and 0 <= ahead <= asking.DAYS_AHEAD:
            self.days.open(date)
        if not self.days.is_known(date):
            raise NotFound(f"{field}: the service has no such {field}", field)
        return self.day(date)

    # Saving

    def _save(self, day: LiveDay, *more: Write) -> None:
        self.days.save(day, [*more, self.clock.stamp()])

    def _check_disk(self) -> None:
        """After a failure, try a small write first. To undo a change takes far longer."""
        if self.store.is_failing:
            self.store.write([self.clock.stamp()])

    @contextmanager
    def _guarding(self, day: LiveDay) -> Iterator[None]:
        """A change that fails half way is undone, by going back to what the store holds."""
        self._check_disk()
        try:
            yield
        except Declined:
            raise
        except BaseException:
            self.days.forget(day)
            raise


def _may_see(caller: Caller, entry: Entry) -> bool:
    return caller.role == "operator" or caller.channel == entry.channel


def _check_van(day: LiveDay, van: int) -> None:
    if van >= len(day.courses):
        raise NotFound(f"There is no van {van}: the {len(day.courses)} vans count from 0.", "id")
