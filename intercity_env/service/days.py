"""The days in memory, kept in step with the store."""

import datetime as dt
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from intercity_env.arrays import Record
from intercity_env.service.calendar import Calendar, Hours
from intercity_env.service.day import LiveDay, MakeDispatcher
from intercity_env.service.entries import Entry
from intercity_env.service.packing import Saver, fill_day, rider_of
from intercity_env.service.store import Store, Write
from intercity_env.simulation.world import World

# A booking: its entry, and its day's hours and its row on the desk if it got so far.
Found = tuple[Entry, Hours | None, Record | None]


class Days:
    """Each day plays by the scenario that it is stored with; a new day, by `world`."""

    def __init__(
        self, store: Store, world: World, scenario: int, make_dispatcher: MakeDispatcher
    ) -> None:
        self._store, self._scenario, self._make_dispatcher = store, scenario, make_dispatcher
        self._worlds = {scenario: world}
        self._held: dict[dt.date, tuple[LiveDay, Saver]] = {}
        self._unfinished = {
            dt.date.fromisoformat(date)
            for (date,) in store.read("SELECT date FROM days WHERE NOT is_finished")
        }

    def unfinished(self) -> list[LiveDay]:
        return [self.get(date) for date in sorted(self._unfinished)]

    def is_unfinished(self, date: dt.date) -> bool:
        return date in self._unfinished

    def is_known(self, date: dt.date) -> bool:
        query = "SELECT 1 FROM days WHERE date = ?"
        return date in self._unfinished or bool(self._store.read(query, str(date)))

    def get(self, date: dt.date) -> LiveDay:
        """A date that nothing is known of gives an empty day, which is not kept."""
        if date in self._held:
            return self._held[date][0]
        stored = self._store.read("SELECT scenario FROM days WHERE date = ?", str(date))
        day = self.empty(date, stored[0][0] if stored else self._scenario)
        if stored:
            fill_day(self._store, day)
            self._let_finished_days_go()
        if stored or date in self._unfinished:
            self.hold(day)
        return day

    def open(self, date: dt.date) -> LiveDay:
        day = self.get(date)
        if date not in self._held:
            self.hold(day)
        return day

    def empty(self, date: dt.date, scenario: int) -> LiveDay:
        if scenario not in self._worlds:
            self._worlds[scenario] = World(self._store.scenario(scenario))
        world = self._worlds[scenario]
        return LiveDay(world, scenario, Calendar(world.scenario).hours(date), self._make_dispatcher)

    def hold(self, day: LiveDay) -> None:
        self._held[day.hours.date] = day, Saver(day)
        if not day.is_finished:
            self._unfinished.add(day.hours.date)

    def forget(self, day: LiveDay) -> None:
        """Go back to what the store holds."""
        self._held.pop(day.hours.date, None)

    def forget_all(self) -> None:
        """Only while the store holds no day."""
        self._held.clear()
        self._unfinished.clear()

    def is_saved(self, day: LiveDay, van: int) -> bool:
        held = self._held.get(day.hours.date)
        return held is None or not held[1].is_behind(van)

    def save(self, day: LiveDay, more: Iterable[Write] = ()) -> None:
        """If it cannot be written, the day goes back to what the store holds."""
        if day.hours.date not in self._held:
            return
        saver = self._held[day.hours.date][1]
        try:
            self._store.write([*saver.writes(), *more])
        except BaseException:
            self.forget(day)
            raise
        saver.mark_saved()
        if day.is_finished:
            self._unfinished.discard(day.hours.date)
            day.restart_dispatcher()
            self._let_finished_days_go(but=day.hours.date)

    def find(self, booking: str, zone: ZoneInfo) -> Found | None:
        """It reads no more of a finished day than this booking."""
        rows = self._store.read(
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
        return entry, Hours(entry.date, dt.datetime.fromisoformat(start), 0, zone), rider_of(rider)

    def _let_finished_days_go(self, but: dt.date | None = None) -> None:
        for date in self._held.keys() - self._unfinished - {but}:
            del self._held[date]
