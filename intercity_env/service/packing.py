"""A day to and from the store. Every field goes under its name, and every code as its word."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from intercity_env.arrays import Record, Records
from intercity_env.operations.amending import retime
from intercity_env.operations.records import BOOKING, KINDS, STATUSES
from intercity_env.service.courses import Course, LogRow, Visit
from intercity_env.service.day import LiveDay
from intercity_env.service.entries import Entry
from intercity_env.service.store import Store, Write

_WORDS = {"kind": KINDS, "status": STATUSES, "phase": ("standing", "driving", "at_stop")}
# A van that only grows late need not be written again: its times follow from the clock.
_VAN_GIST = ("revision", "phase", "stops", "trips")
_RIDER_GIST = ("status", "van")
_SAVE_BOOKING = """
    INSERT INTO bookings (id, date, entry, rider) VALUES (?, ?, ?, ?)
    ON CONFLICT (id) DO UPDATE SET entry = excluded.entry, rider = excluded.rider"""


class Saver:
    """Knows how a day stood when it was last written."""

    def __init__(self, day: LiveDay) -> None:
        self._day = day
        self.mark_saved()

    def mark_saved(self) -> None:
        day = self._day
        self._vans, self._riders = self._gists()
        day.changed_vans.clear()
        day.changed_entries.clear()

    def is_behind(self, van: int | None) -> bool:
        """Whether the van, or any, has had a new plan since. The rest follows from the clock."""
        saved = self._vans[_VAN_GIST.index("revision")]
        is_new = self._day.desk.state.vans["revision"] != saved
        return bool(is_new.any() if van is None else is_new[van])

    def writes(self) -> Iterator[Write]:
        day, state, date = self._day, self._day.desk.state, str(self._day.hours.date)
        row = date, day.scenario, str(day.hours.start), day.desk.now, day.is_finished
        yield "INSERT OR REPLACE INTO days VALUES (?, ?, ?, ?, ?)", row
        vans, riders = self._gists()
        known = self._riders.shape[1]
        for rider in np.flatnonzero((riders[:, :known] != self._riders).any(axis=0)).tolist():
            day.touch(rider)
        for entry in day.changed_entries.values():
            yield save_booking(
                entry, None if entry.number is None else state.bookings[entry.number]
            )
        for van in day.changed_vans.union(
            np.flatnonzero((vans != self._vans).any(axis=0)).tolist()
        ):
            stops = state.plans[van, : state.vans[van]["stops"]]
            plan = {
                "van": _fields(state.vans[van]),
                "stops": _columns(_names(stops), stops.tolist()),
            }
            yield "INSERT OR REPLACE INTO plans VALUES (?, ?, ?)", (date, van, _text(plan))
        for van in day.changed_vans:
            course = _text(_packed(day.courses[van]))
            yield "INSERT OR REPLACE INTO courses VALUES (?, ?, ?)", (date, van, course)

    def _gists(self) -> tuple[np.ndarray, np.ndarray]:
        view = self._day.desk.view
        vans = np.array([view.vans[name] for name in _VAN_GIST])
        return vans, np.array([view.bookings[name] for name in _RIDER_GIST])


def save_booking(entry: Entry, rider: Record | None) -> Write:
    date, fields = entry.date and str(entry.date), None if rider is None else _text(_fields(rider))
    return _SAVE_BOOKING, (entry.id, date, entry.model_dump_json(), fields)


def rider_of(text: str) -> Record:
    rider = np.zeros(1, BOOKING)[0]
    _fill(rider, from_json(text))
    return rider


def fill_day(store: Store, day: LiveDay) -> None:
    """Put into a new day all that the store holds of its date."""
    desk, date = day.desk, str(day.hours.date)
    [(start, minute, is_finished)] = store.read(
        "SELECT start, minute, is_finished FROM days WHERE date = ?", date
    )
    day.hours = day.hours._replace(start=dt.datetime.fromisoformat(start))
    day.is_finished, desk.state.clock[0]["now"] = bool(is_finished), minute

    bookings = store.read("SELECT entry, rider FROM bookings WHERE date = ? ORDER BY serial", date)
    desk.make_room("bookings", len(bookings))
    for entry, rider in bookings:
        day.enter(Entry.model_validate_json(entry))
        if rider is not None:
            _fill(desk.state.bookings[len(day.riders) - 1], from_json(rider))
    desk.state.clock[0]["bookings"] = len(day.riders)

    for van, text in store.read("SELECT van, course FROM courses WHERE date = ?", date):
        day.courses[van] = _unpacked(from_json(text))
        day.vans_with_waiting_reports.add(van)
    for van, text in store.read("SELECT van, plan FROM plans WHERE date = ?", date):
        plan = from_json(text)
        _fill(desk.state.vans[van], plan["van"])
        desk.make_room("plans", plan["van"]["stops"])
        for name, column in _coded(plan["stops"]).items():
            desk.state.plans[name][van, : len(column)] = column
        retime(desk.rules, desk.state, van, minute)


def _packed(course: Course) -> dict[str, Any]:
    return {
        "facts": course.facts,
        "trips": [_columns(Visit._fields, trip) for trip in course.trips],
        "log": _columns(LogRow._fields, course.log),
        "turn": course.turn,
        "duty": course.duty,
    }


def _unpacked(packed: dict[str, Any]) -> Course:
    return Course(
        facts=packed["facts"],
        trips=[[Visit(**row) for row in _rows(trip)] for trip in packed["trips"]],
        log=[LogRow(**row) for row in _rows(packed["log"])],
        turn=packed["turn"],
        duty=packed["duty"] and tuple(packed["duty"]),
    )


def _text(value: Any) -> str:
    return to_json(value).decode()


def _names(records: Record | Records) -> tuple[str, ...]:
    return records.dtype.names or ()


def _fields(record: Record) -> dict[str, Any]:
    pairs = zip(_names(record), record.item(), strict=True)
    return {name: _WORDS[name][value] if name in _WORDS else value for name, value in pairs}


def _fill(record: Record, fields: dict[str, Any]) -> None:
    for name, value in fields.items():
        record[name] = _WORDS[name].index(value) if name in _WORDS else value


def _columns(names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> dict[str, Sequence[Any]]:
    return {
        name: [_WORDS[name][code] for code in column] if name in _WORDS else column
        for name, column in zip(names, zip(*rows, strict=True), strict=False)
    }


def _coded(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {
        name: list(map(_WORDS[name].index, column)) if name in _WORDS else column
        for name, column in columns.items()
    }


def _rows(columns: dict[str, list[Any]]) -> Iterator[dict[str, Any]]:
    for row in zip(*_coded(columns).values(), strict=True):
        yield dict(zip(columns, row, strict=True))
