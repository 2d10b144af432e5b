"""Starting with another scenario than the stored days have. Every promise must still hold."""

from collections.abc import Iterator

import numpy as np

from intercity_env.arrays import Flags, Floats, Records
from intercity_env.errors import InputError
from intercity_env.operations.plans import Stop
from intercity_env.operations.records import FETCHING, ON_BOARD, PROMISED, REFUSED
from intercity_env.operations.rules import TOLERANCE
from intercity_env.operations.view import DeskView
from intercity_env.scenario.projection import to_degrees, to_plane
from intercity_env.service.asking import map_of
from intercity_env.service.day import LiveDay
from intercity_env.service.days import Days
from intercity_env.service.packing import Saver
from intercity_env.service.store import Write
from intercity_env.simulation.records import END, NONE, PICKUP, STOP_KINDS
from intercity_env.travel.legs import places_of

_MOST_NAMED = 50
_SEARCHES = 3
_TIMES = (
    *("booked", "answered", "pickup_earliest", "pickup_latest", "dropoff_earliest"),
    *("dropoff_latest", "promised_earliest", "promised_latest"),
)


def move_days(days: Days, scenario: int) -> tuple[list[LiveDay], list[Write]]:
    """The days as they are under the new scenario, and what stores them.

    A day on which a van has left, or that has a booking on a line that is gone, is only tried
    under the new scenario. It ends under its own, so that its log stays true.
    """
    moved, broken = [], []
    writes: list[Write] = []
    for old in days.unfinished():
        if old.scenario == scenario:
            continue
        new = days.empty(old.hours.date, scenario)
        saver, move = Saver(new), _Move(old, new)
        broken += [f"{old.riders[rider].id} ({old.hours.date})" for rider in move.broken()]
        if move.is_whole:
            new.changed_entries.update(new.entries)
            new.changed_vans.update(range(len(new.courses)))
            for table in ("plans", "courses"):
                writes.append((f"DELETE FROM {table} WHERE date = ?", [str(new.hours.date)]))
            writes += saver.writes()
            moved.append(new)
    if broken:
        more = f", and {len(broken) - _MOST_NAMED:,} more" if len(broken) > _MOST_NAMED else ""
        raise InputError(
            f"the scenario has changed, and would break the promises to these bookings: "
            f"{', '.join(broken[:_MOST_NAMED])}{more}. Nothing was changed. Start with the "
            "scenario as it was, and cancel them or wait until they have been served"
        )
    return moved, writes


class _Fixed:
    """A dispatcher with one plan to propose."""

    def __init__(self, plan: dict[int, list[Stop]]) -> None:
        self._plan = plan

    def replan(self, desk: DeskView) -> dict[int, list[Stop]]:
        return self._plan


class _Move:
    def __init__(self, old: LiveDay, new: LiveDay) -> None:
        self._old, self._new = old, new
        self._shift = new.hours.minute(old.hours.start)
        self._lines = _renumbering(old.world.line_names, new.world.line_names)
        self._cities = _renumbering(old.world.city_names, new.world.city_names)
        has_lines = (self._lines[old.desk.view.bookings["line"]] != NONE).all()
        self.is_whole = bool(has_lines and not old.desk.state.vans["trips"].any())

    def broken(self) -> list[int]:
        old, new = self._old, self._new
        lost = self._copy_bookings()
        for van in range(len(old.courses)):
            lost[list(self._copy_van(van))] = True
        # A rider whom the old plan could not serve in time has nothing to lose.
        allowed = _lateness(old.desk.view.bookings) + 1e3 * TOLERANCE
        for _ in range(_SEARCHES):
            if (new.desk.view.bookings["status"] == PROMISED).any():
                new.replan()
        rows = new.desk.view.bookings
        lost |= (rows["status"] == PROMISED) & (_lateness(rows) > allowed)
        return np.flatnonzero(lost).tolist()

    def _copy_bookings(self) -> Flags:
        """All waiting riders are on no van at first. Returns those who have lost their line."""
        old, new = self._old, self._new
        rows = old.desk.view.bookings.copy()
        for name in _TIMES:
            rows[name] += self._shift
        for end in ("pickup", "dropoff"):
            doors = np.column_stack([rows[f"{end}_x"], rows[f"{end}_y"]])
            if map_of(old.world) != map_of(new.world) and len(rows):
                doors = to_plane(to_degrees(doors, map_of(old.world)), map_of(new.world))
            rows[f"{end}_x"], rows[f"{end}_y"] = doors.T
            rows[f"{end}_place"] = places_of(new.world.travel, *doors.T)
        rows["line"], rows["van"] = self._lines[rows["line"]], NONE
        rows["pickup_at"] = rows["dropoff_at"] = np.nan
        is_lost: Flags = (rows["line"] == NONE) & (rows["status"] <= ON_BOARD)
        # Riders on trips under way stay with their vans, and need no place in the trial.
        is_spoken_for = np.isin(rows["status"], (FETCHING, ON_BOARD))
        rows["status"][is_spoken_for | (rows["line"] == NONE)] = REFUSED
        rows["line"] = np.maximum(rows["line"], 0)
        new.desk.make_room("bookings", len(rows))
        new.desk.state.bookings[: len(rows)] = rows
        new.desk.state.clock[0]["bookings"] = len(rows)
        new.desk.advance(old.desk.now + self._shift)
        for entry in old.entries.values():
            new.enter(entry)
        return is_lost

    def _copy_van(self, number: int) -> Iterator[int]:
        """Yields the riders of its trip under way, if it could no longer carry them."""
        old, new = self._old, self._new
        was, visits = old.desk.state.vans[number], old.planned(number)
        under_way = [visit.kind for visit in visits].index(END) + 1 if was["line"] != NONE else 0
        riders = list({visit.booking for visit in visits[:under_way]} - {NONE})
        new.desk.state.bookings["status"][riders] = REFUSED
        is_gone = number >= len(new.courses)
        if is_gone or old.desk.state.bookings["passengers"][riders].sum() > new.desk.rules.seats:
            yield from riders
        if is_gone:
            return
        van, city = new.desk.state.vans[number], self._cities[was["city"]]
        van["out_since"] = was["out_since"] + self._shift
        if duty := old.courses[number].duty:
            new.courses[number].duty = duty[0] + self._shift, duty[1]
        if was["trips"] and city != NONE:
            free = was["free"]
            if under_way:
                ends = old.desk.state.plans[number, under_way - 1]["arrive"]
                free = ends + new.desk.rules.rest_minutes
            van["city"], van["free"] = city, max(free + self._shift, van["free"])
            van["x"], van["y"], van["place"] = new.desk.rules.depots[city].item()
        stops = [
            Stop(STOP_KINDS[one.kind], self._lines[one.line], one.booking, one.leave + self._shift)
            for one in visits[under_way:]
        ]
        self._keep_plan(number, stops, [v.booking for v in visits[under_way:] if v.kind == PICKUP])

    def _keep_plan(self, van: int, stops: list[Stop], riders: list[int]) -> None:
        """If it is still sound. The desk holds riders who have a van to their expected times."""
        desk, old = self._new.desk, self._old.desk.state.bookings
        rows = desk.state.bookings
        rows["van"][riders] = van
        for name in ("pickup_at", "dropoff_at"):
            rows[name][riders] = old[name][riders] + self._shift
        if stops and desk.view.fault({van: stops}) is None:
            desk.replan(_Fixed({van: stops}))  # type: ignore[arg-type]
        else:
            rows["van"][riders] = NONE
            rows["pickup_at"][riders] = rows["dropoff_at"][riders] = np.nan


def _renumbering(old: tuple[str, ...], new: tuple[str, ...]) -> np.ndarray:
    return np.array([new.index(name) if name in new else NONE for name in old])


def _lateness(rows: Records) -> Floats:
    """Minutes past either promise; infinite with no van."""
    late = np.maximum(
        rows["pickup_at"] - rows["promised_latest"], rows["dropoff_at"] - rows["dropoff_latest"]
    )
    return np.where(rows["van"] == NONE, np.inf, np.maximum(late, 0))
