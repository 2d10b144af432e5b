"""One day, stepped horizon by horizon. The environments are thin views of it."""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Floats, Ints, Records
from intercity_env.assignment.solver import Assigner
from intercity_env.demand.orders import Orders
from intercity_env.demand.sampling import OrderSampler
from intercity_env.errors import InputError
from intercity_env.seeds import stream
from intercity_env.simulation import ledger
from intercity_env.simulation.horizon import run_horizon
from intercity_env.simulation.observation import observe
from intercity_env.simulation.opening import opening_state, router_schedule
from intercity_env.simulation.records import STOP, WAITING
from intercity_env.simulation.scope import check_paper_day
from intercity_env.simulation.staffing import idle_vehicles
from intercity_env.simulation.view import Vehicles, View
from intercity_env.simulation.world import World

Matching = Literal["online", "horizon"]


def check_matching(matching: str) -> None:
    if matching not in get_args(Matching):
        raise InputError(f"matching is {matching!r}; expected 'online' or 'horizon'")


class Day:
    """The day that `seed` fixes, or one with the given `orders`."""

    def __init__(
        self, world: World, seed: int, matching: str = "online", orders: Orders | None = None
    ) -> None:
        check_matching(matching)
        check_paper_day(world.scenario)
        if orders is None:
            orders = OrderSampler(world.scenario, world).sample(stream(seed, "demand"))
        self.world, self.seed, self.matching, self.orders = world, seed, matching, orders
        self.horizon = 0
        self.records = opening_state(world, orders, stream(seed, "router"))
        self._schedule = router_schedule(world.scenario)
        self._assigner = Assigner(world.scenario, world)
        self._observe()

    @property
    def now(self) -> float:
        return self.horizon * self.records.rules.horizon_minutes

    @property
    def done(self) -> bool:
        return self.horizon == self.world.scenario.day.horizons

    def state(self) -> NDArray[np.float32]:
        return self._state.copy()

    def idle(self) -> Ints:
        return self._idle.copy()

    def step(self, counts: Ints) -> Floats:
        """Ask for `counts` idle vehicles per line. Returns what accrued to each city."""
        sent_on = self.assign(counts)
        self.make_room_in_log()
        online = self.matching == "online"
        run_horizon(self.records, self._schedule, sent_on, self.horizon, online)
        self.horizon += 1
        self._observe()
        return ledger.accrued_rewards(self.records.ledger[self.horizon - 1])

    def assign(self, counts: Ints) -> Ints:
        """The line that each vehicle would be sent on, or -1."""
        if self.done:
            raise InputError("the day is over; call reset() to start another")
        idle = idle_vehicles(self.records.vehicles, self.now, self.records.rules.horizon_minutes)
        sent_on = np.full(len(self.records.vehicles), -1)
        sent_on[idle["vehicle"]] = self._assigner.assign(idle, counts)
        return sent_on

    def dispatch_rewards(self) -> Floats:
        """[horizon, city] the rewards of equation (6). They are final once the day is over."""
        return ledger.dispatch_rewards(self.records.ledger)

    def profit(self) -> float:
        return float(ledger.accrued_rewards(self.records.ledger[: self.horizon]).sum())

    def stops(self) -> Records:
        """The stops made so far, in driving order per vehicle."""
        made = self.records.log[: self.records.tally["logged"][0]]
        return made[np.argsort(made["vehicle"], kind="stable")]

    def view(self) -> View:
        orders, fleet = self.records.orders, self.records.vehicles
        is_waiting = (orders["status"] == WAITING) & (orders["booked"] <= self.now)
        is_waiting &= orders["passengers"] <= self.records.rules.seats
        working = np.flatnonzero(fleet["shift_end"] > self.now)
        columns = (fleet[name][working] for name in ("home", "city", "ready", "shift_end", "line"))
        return View(
            world=self.world.as_forecast,
            horizon=self.horizon,
            now=self.now,
            state=self.state(),
            idle=self.idle(),
            vehicles=Vehicles._make([*columns, self._open_seats[working]]),
            waiting=self.orders.select(np.flatnonzero(is_waiting)),
        )

    def make_room_in_log(self) -> None:
        """Compiled code cannot grow the log, so it must hold the most that a horizon can add."""
        rules, log = self.records.rules, self.records.log
        turns = math.ceil(rules.horizon_minutes / rules.matching_minutes) + 1
        start_end_home = 3
        most = len(self.records.vehicles) * (2 * rules.seats + turns + start_end_home)
        needed = self.records.tally["logged"][0] + most
        if needed > len(log):
            larger = np.zeros(2 * needed, STOP)
            larger[: len(log)] = log
            self.records = self.records._replace(log=larger)

    def _observe(self) -> None:
        seen = self.world.scenario.observation
        self._state, self._idle, self._open_seats = observe(
            self.records,
            self.horizon,
            self.world.local_starts,
            self.world.forecast.bookings,
            seen.supply_horizons,
            seen.demand_horizons,
        )
