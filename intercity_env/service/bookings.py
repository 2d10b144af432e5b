"""Quotes, bookings, cancellations and erasures. What these return is on the disk."""

import secrets

from intercity_env.operations.records import CANCELLED, REFUSED, STATUSES
from intercity_env.service import asking, reports
from intercity_env.service.asking import Refusal
from intercity_env.service.day import LiveDay
from intercity_env.service.days import Days, Found
from intercity_env.service.entries import Entry
from intercity_env.service.erasing import erase_doors, without_places
from intercity_env.service.errors import Conflict, NotFound
from intercity_env.service.metrics import Metrics
from intercity_env.service.models.bookings import BookingRequest, Quote, Window
from intercity_env.service.models.operating import Caller
from intercity_env.service.planning import Planning


class Bookings:
    def __init__(self, days: Days, planning: Planning, metrics: Metrics) -> None:
        self._days, self._planning, self._metrics = days, planning, metrics

    def get(self, booking: str, caller: Caller) -> Found:
        found = self._days.find(booking)
        if found is None or not _may_see(caller, found[0]):
            raise NotFound("There is no booking with this id.", "id")
        return found

    def book(self, booking: str, request: BookingRequest, caller: Caller) -> tuple[Found, bool]:
        """The booking, and whether it is new."""
        days = self._days
        if found := days.find(booking):
            is_same = all(getattr(found[0], name) == value for name, value in request)
            if not (is_same and _may_see(caller, found[0])):
                raise Conflict("This id is taken by another booking; choose a new one.", "id")
            return found, False
        now, reference = days.clock.now, secrets.token_hex(8)
        entry = Entry(
            id=booking, channel=caller.channel, booked_at=now, reference=reference, **dict(request)
        )
        day, ride = self._place(entry, request)
        if day is None:
            days.save_undated(entry)
        else:
            with days.changing(day):
                if ride is not None:
                    row = asking.row_of(day.world, day.hours, ride, request, day.desk.now)
                    entry.number = day.desk.book(row, day.dispatcher)
                    if day.desk.state.bookings[entry.number]["status"] == REFUSED:
                        entry.reason = asking.NO_VAN
                    self._planning.note_faults(day)
                day.enter(entry)
                day.changed_entries[booking] = entry
            days.save(day)
        self._metrics.bookings.labels("refused" if entry.reason else "confirmed").inc()
        return self.get(booking, caller), True

    def quote(self, request: BookingRequest) -> tuple[Quote, list[BookingRequest]]:
        """The answer for the times asked, and the other times that are worth trying."""
        days, (entry, window) = self._days, self.try_out(request)
        quote = Quote(available=bool(window), fare=entry.fare, reason=entry.reason, alternatives=[])
        if window or entry.fare is None or request.passengers > days.world.scenario.fleet.seats:
            return quote, []
        return quote, asking.at_other_times(days.calendar, request, days.clock.now)

    def try_out(self, request: BookingRequest) -> tuple[Entry, Window | None]:
        """What `book` would say now, with the windows if that is yes. It holds nothing."""
        now = self._days.clock.now
        entry = Entry(id="", channel=None, booked_at=now, reference="", **dict(request))
        day, ride = self._place(entry, request)
        if day is None or ride is None:
            return entry, None
        row = asking.row_of(day.world, day.hours, ride, request, day.desk.now)
        if not day.desk.would_accept(row, day.dispatcher.copy()):
            entry.reason = asking.NO_VAN
            return entry, None
        return entry, Window(**{name: day.hours.time(row[name]) for name in Window.model_fields})

    def cancel(self, booking: str, caller: Caller) -> Found:
        entry, _, rider = found = self.get(booking, caller)
        if rider is None or rider["status"] in (REFUSED, CANCELLED):
            return found
        assert entry.date is not None and entry.number is not None
        day = self._days.get(entry.date)
        if not day.is_waiting(entry.number):
            progress = STATUSES[rider["status"]].replace("_", " ")
            raise Conflict(f"It is too late to cancel: this booking stands as {progress}.", "id")
        with self._days.changing(day):
            reports.cancel(day, entry.number)
        self._days.save(day)
        return self.get(booking, caller)

    def erase(self, booking: str, caller: Caller) -> Found:
        days, entry = self._days, without_places(self.get(booking, caller)[0])
        if entry.date is None:
            days.save_undated(entry)
        else:
            day = days.get(entry.date)
            with days.changing(day):
                if entry.number is not None:
                    erase_doors(day, entry.number)
                    day.riders[entry.number] = entry
                day.entries[booking] = day.changed_entries[booking] = entry
            days.save(day)
        days.store.scrub()
        return self.get(booking, caller)

    def _place(
        self, entry: Entry, request: BookingRequest
    ) -> tuple[LiveDay | None, asking.Ride | None]:
        """Note in `entry` the request's day, line and fare, or why it cannot go to a desk."""
        day = None
        try:
            entry.date = asking.hours_for(self._days.calendar, request, entry.booked_at).date
            day = self._days.open(entry.date)
            if day.is_finished:
                raise Refusal("The last van of that day has run.")
        except Refusal as refusal:
            entry.reason = str(refusal)
        world = self._days.world if day is None else day.world
        try:
            ride = asking.ride_of(world, request)
            entry.origin, entry.destination = asking.ends_of(world, ride.line)
            entry.fare = float(world.fare[ride.line]) * request.passengers
            asking.check_party(world, request)
        except Refusal as refusal:
            entry.reason = str(refusal)
        return day, None if entry.reason else ride


def _may_see(caller: Caller, entry: Entry) -> bool:
    if caller.role == "channel":
        return caller.channel == entry.channel
    return caller.role == "operator"
