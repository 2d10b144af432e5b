"""The desk: a day's bookings, promises and vans. It does not know who sends it events."""

import copy
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from intercity_env.arrays import Record, Records
from intercity_env.demand.orders import Orders
from intercity_env.operations import events, records
from intercity_env.operations.checking import check_plan, describe
from intercity_env.operations.plans import Proposal, as_plan
from intercity_env.operations.records import ABANDONED, ASKED, FETCHING, PROMISED, REFUSED, State
from intercity_env.operations.rules import rules_of
from intercity_env.operations.view import DeskView, Dispatcher
from intercity_env.simulation.records import NONE, STOP
from intercity_env.simulation.world import World
from intercity_env.travel.legs import places_of


def bookings_of(world: World, orders: Orders) -> Records:
    """Orders as the rows that `Desk.book` takes."""
    rows = np.zeros(len(orders.line), records.BOOKING)
    for name, column in orders._asdict().items():
        rows[name] = column
    rows["pickup_place"] = places_of(world.travel, orders.pickup_x, orders.pickup_y)
    rows["dropoff_place"] = places_of(world.travel, orders.dropoff_x, orders.dropoff_y)
    rows["promised_earliest"], rows["promised_latest"] = (
        rows["pickup_earliest"],
        rows["pickup_latest"],
    )
    rows["status"], rows["van"] = ASKED, NONE
    rows["pickup_at"] = rows["dropoff_at"] = np.nan
    return rows


class Desk:
    """Times are minutes from the day's start. Drivers' reports go to `events`, with `state`."""

    def __init__(self, world: World, state: State | None = None) -> None:
        self.world, self.rules = world, rules_of(world)
        self.faults: list[str] = []  # the dispatcher's, none of which has cost a promise
        self._hold(_opening_state(world) if state is None else state)

    @classmethod
    def restore(cls, world: World, snapshot: Mapping[str, np.ndarray]) -> Self:
        return cls(world, State._make(np.array(snapshot[name]) for name in State._fields))

    def snapshot(self) -> dict[str, np.ndarray]:
        """All that `restore` needs, as plain arrays."""
        return {name: array.copy() for name, array in self.state._asdict().items()}

    @property
    def now(self) -> float:
        return self.view.now

    def advance(self, now: float) -> None:
        if now < self.now:
            raise ValueError(f"the clock cannot go back from minute {self.now:g} to {now:g}")
        events.pass_time(self.rules, self.state, float(now))

    def book(self, row: Record, dispatcher: Dispatcher) -> int:
        """Answer a row of `bookings_of`, now and for good. Returns its number."""
        number = int(self.state.clock[0]["bookings"])
        self.make_room("bookings", number + 1)
        self.state.bookings[number] = row
        self.state.clock[0]["bookings"] += 1
        booking = self.state.bookings[number]
        booking["answered"] = self.now
        try:
            self._consult(lambda: dispatcher.answer(self.view, number))
        finally:
            if booking["status"] == ASKED:
                booking["status"] = REFUSED
        return number

    def would_accept(self, row: Record, dispatcher: Dispatcher) -> bool:
        """The answer that `book` would give. It leaves a trace in `dispatcher`, and none here."""
        twin = copy.copy(self)
        number = twin.book(row, dispatcher)
        return bool(twin.state.bookings[number]["status"] != REFUSED)

    def replan(self, dispatcher: Dispatcher) -> None:
        self._consult(lambda: dispatcher.replan(self.view))

    def cancel(self, booking: int) -> bool:
        """False where there is nothing to cancel: no promise stands, or the rider is on board."""
        if self.view.bookings[booking]["status"] not in (PROMISED, FETCHING):
            return False
        events.cancel(self.rules, self.state, booking)
        return True

    def take_out(self, van: int) -> None:
        events.take_out(self.rules, self.state, range(len(self.state.vans))[van])

    def bring_back(self, van: int) -> None:
        self.state.vans[van]["out_since"] = np.inf
        self.state.vans[van]["version"] += 1

    def close(self) -> None:
        """No trip can start any more, so the riders who still have no van are abandoned."""
        bookings = self.state.bookings
        is_stranded = (bookings["status"] == PROMISED) & (bookings["van"] == NONE)
        bookings["status"][is_stranded] = ABANDONED

    def _consult(self, ask: Callable[[], Proposal | None]) -> None:
        try:
            proposal = ask()
            if proposal is None:
                return
            plan = as_plan(proposal)
        except Exception as error:
            self._report(f"the dispatcher raised {type(error).__name__}: {error}")
            return
        fault, draft = check_plan(self.rules, self.view.state, plan)
        if reason := describe(fault):
            self._report(f"the dispatcher's plan was turned down: {reason}")
            return
        if len(plan.vans):
            self.make_room("plans", int((draft.first[1:] - draft.first[:-1]).max()))
            events.adopt(self.rules, self.state, plan.vans, draft, plan.promise_at)
            # Compiled code cannot grow the log. Each planned stop adds at most two rows to it.
            self.make_room("log", self.state.clock[0]["logged"] + 2 * self.state.plans.size)

    def _report(self, fault: str) -> None:
        self.faults.append(f"at minute {self.now:.1f}, {fault}")

    def make_room(self, name: str, needed: int) -> None:
        """Let an array of the state hold so many rows. It may be another array afterwards."""
        array = getattr(self.state, name)
        if needed > array.shape[-1]:
            larger = np.zeros((*array.shape[:-1], needed + needed // 2), array.dtype)
            larger[..., : array.shape[-1]] = array
            self._hold(self.state._replace(**{name: larger}))

    def _hold(self, state: State) -> None:
        self.state = state
        self.view = DeskView(self.rules, state)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.world, twin.rules, twin.faults = self.world, self.rules, []
        log, logged = np.zeros(len(self.state.log), STOP), self.state.clock[0]["logged"]
        log[:logged] = self.state.log[:logged]
        # Through bytes, since NumPy copies records field by field.
        rest = (array.view(np.uint8).copy().view(array.dtype) for array in self.state[:-1])
        twin._hold(State._make([*rest, log]))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy of the view would no longer share the state's memory.
        return self.restore, (self.world, self.snapshot())


def _opening_state(world: World) -> State:
    vans = np.zeros(len(world.vehicle_home), records.VAN)
    vans["home"] = vans["city"] = world.vehicle_home
    vans["shift_start"] = vans["free"] = world.shift_start
    vans["shift_end"], vans["out_since"], vans["line"] = world.shift_end, np.inf, NONE
    vans["x"], vans["y"] = world.centre[world.vehicle_home].T
    vans["place"] = world.depot_place[world.vehicle_home]
    clock = np.zeros(1, records.CLOCK)
    clock["now"] = -np.inf
    return State(
        clock=clock,
        bookings=np.zeros(64, records.BOOKING),
        vans=vans,
        plans=np.zeros((len(vans), 4), records.PLANNED),
        log=np.zeros(1, STOP),
    )
