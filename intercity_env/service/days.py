"""The days in memory, kept in step with the store and the clock."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from intercity_env.arrays import Record
from intercity_env.service.calendar import DAY, Calendar, Hours
from intercity_env.service.clock import Clock
from intercity_env.service.day import LiveDay, MakeDispatcher
from intercity_env.service.entries import Entry
from intercity_env.service.errors import Declined, NotSaved
from intercity_env.service.packing import Saver, fill_day, rider_of, save_booking
from intercity_env.service.store import Store, Write
from intercity_env.simulation.world import World

# A booking: its entry, and its day's hours and its row on the desk if it got so far.
Found = tuple[Entry, Hours | None, Record | None]


class Days:
    """Each day plays by the scenario that it is stored with; a new day, by `world`."""

    def __init__(
        self,
        store: Store,
        clock: Clock,
        world: World,
        scenario: int,
        make_dispatcher: MakeDispatcher,
    ) -> None:
        self.store, self.clock, self.world = store, clock, world
        self.calendar = Calendar(world.scenario)
        self._scenario, self._make_dispatcher = scenario, make_dispatcher
        self._worlds = {scenario: world}
        self._held: dict[dt.date, tuple[LiveDay, Saver]] = {}
        self._unfinished = {
            dt.date.fromisoformat(date)
            for (date,) in store.read("SELECT date FROM days WHERE NOT is_finished")
        }

    # Finding

    def today(self) -> dt.date:
        """The service date that is running or whose vans are still out, or else the next."""
        time = self.clock.now
        last = self.calendar.last_begun(time)
        return last.date if time < last.end or last.date in self._unfinished else last.date + DAY

    def unfinished(self, before: dt.date = dt.date.max) -> list[LiveDay]:
        return [self.get(date) for date in sorted(self._unfinished) if date < before]

    def first_with_work(self) -> LiveDay | None:
        dates = [date for date, (day, _) in self._held.items() if day.has_work]
        return self.get(min(dates)) if dates else None

    def is_known(self, date: dt.date) -> bool:
        query = "SELECT 1 FROM days WHERE date = ?"
        return date in self._unfinished or bool(self.store.read(query, str(date)))

    def get(self, date: dt.date) -> LiveDay:
        """As of now. A date that nothing is known of gives an empty day, which is not kept."""
        day = self._held[date][0] if date in self._held else self._load(date)
        day.advance(self.clock.now)
        return day

    def open(self, date: dt.date) -> LiveDay:
        day = self.get(date)
        if date not in self._held:
            self.hold(day)
        return day

    def saved(self, date: dt.date, van: int | None = None) -> LiveDay:
        """A day whose plan, or that of one van, would outlive a crash. Drivers get no other."""
        day = self.get(date)
        if date in self._held and self._held[date][1].is_behind(van):
            with suppress(NotSaved):
                self.save(day)
            return self.get(date)
        return day

    def empty(self, date: dt.date, scenario: int) -> LiveDay:
        if scenario not in self._worlds:
            self._worlds[scenario] = World(self.store.scenario(scenario))
        world = self._worlds[scenario]
        return LiveDay(world, scenario, Calendar(world.scenario).hours(date), self._make_dispatcher)

    def find(self, booking: str) -> Found | None:
        """It reads no more of a finished day than this booking."""
        rows = self.store.read(
            "SELECT entry, rider, start FROM bookings LEFT JOIN days USING (date) WHERE id = ?",
            booking,
        )
        if not rows:
            return None
        [(text, rider, start)] = rows
        entry = Entry.model_validate_json(text)
        if entry.date is None or entry.number is None:
            return entry, None, None
        if entry.date in self._unfinished:
            day = self.get(entry.date)
            return entry, day.hours, day.desk.state.bookings[entry.number]
        hours = Hours(entry.date, dt.datetime.fromisoformat(start), 0, self.calendar.zone)
        return entry, hours, rider_of(rider)

    # Changing

    @contextmanager
    def changing(self, day: LiveDay) -> Iterator[None]:
        """A change that fails half way is undone, by going back to what the store holds."""
        self.check_disk()
        try:
            yield
        except Declined:
            raise
        except BaseException:
            self._held.pop(day.hours.date, None)
            raise

    def check_disk(self) -> None:
        """After a failure, try a small write first. To undo a change takes far longer."""
        if self.store.is_failing:
            self.store.write([self.clock.stamp()])

    def save(self, day: LiveDay, *more: Write) -> None:
        """If it cannot be written, the day goes back to what the store holds."""
        date = day.hours.date
        held, saver = self._held.pop(date)
        assert held is day
        self.store.write([*saver.writes(), *more, self.clock.stamp()])
        saver.mark_saved()
        if day.is_finished:
            self._unfinished.discard(date)
            day.restart_dispatcher()
            self._let_finished_days_go()
        self._held[date] = day, saver

    def save_undated(self, entry: Entry) -> None:
        self.store.write([save_booking(entry, None), self.clock.stamp()])

    def hold(self, day: LiveDay) -> None:
        self._held[day.hours.date] = day, Saver(day)
        if not day.is_finished:
            self._unfinished.add(day.hours.date)

    def forget_all(self) -> None:
        """Only while the store holds no day."""
        self._held.clear()
        self._unfinished.clear()

    def _load(self, date: dt.date) -> LiveDay:
        stored = self.store.read("SELECT scenario FROM days WHERE date = ?", str(date))
        day = self.empty(date, stored[0][0] if stored else self._scenario)
        if stored:
            fill_day(self.store, day)
            self._let_finished_days_go()
        if stored or date in self._unfinished:
            self.hold(day)
        return day

    def _let_finished_days_go(self) -> None:
        for date in self._held.keys() - self._unfinished:
            del self._held[date]
