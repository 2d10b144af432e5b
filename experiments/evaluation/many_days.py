"""Many days of several policies, here and on workers. Where a day is played changes no result."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from agents.policy import Policy
from agents.user_policy import UserPolicy
from experiments.evaluation.one_day import fault_warning, play_day
from experiments.evaluation.pool import Call, Parcel, Pool, pool_of
from experiments.evaluation.worker import WorkerFault
from intercity_env.bound import profit_bound
from intercity_env.compiled import has_compiled_before
from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import DayLog
from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.simulation.world import World

if TYPE_CHECKING:
    from intercity_env.trips.replay import TripDays

MoreFigures = Callable[[DayLog, Figures], dict[str, float]]

# Unless their number is given, a worker is started for each such stretch of work.
_SECONDS_WORTH_A_WORKER = 3.0


class Spread(NamedTuple):
    """Where days are played, and who hears of it. Without an address, this process is a worker."""

    workers: int | None = 1
    address: str | None = None
    on_day_played: Callable[[], object] = lambda: None
    say: Callable[[str], object] = lambda message: None


HERE = Spread()


class Task(NamedTuple):
    case: int
    policy: int
    day: int
    with_bound: bool = False


class Measured(NamedTuple):
    figures: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    bound: float | None
    first_fault: str | None  # of a dispatcher


@dataclass
class Player:
    """All that fixes a day but its policy, and what to measure of it."""

    cases: Sequence[tuple[Scenario, "TripDays | None"]]
    seed: int
    matching: str
    tables: Sequence[str] = ()
    more_figures: MoreFigures | None = None
    _worlds: dict[int, World] = field(default_factory=dict, init=False)

    def play(self, policy: Policy, task: Task) -> Measured:
        scenario, trips = self.cases[task.case]
        if task.case not in self._worlds:
            self._worlds[task.case] = World(scenario)
        world = self._worlds[task.case]
        day = play_day(world, policy, self.seed, task.day, self.matching, trips)
        figures = Figures(day.log)
        more = self.more_figures(day.log, figures) if self.more_figures else {}
        return Measured(
            figures.summary() | day.figures | more,
            {name: getattr(figures, name)() for name in self.tables},
            profit_bound(world, day.orders) if task.with_bound else None,
            next(iter(day.faults), None),
        )


def play_days(
    player: Player,
    policies: Sequence[tuple[str, Policy]],
    days: int,
    spread: Spread = HERE,
    with_bound: bool = False,
) -> list[list[list[Measured]]]:
    """[case][policy][day]. The bound of a day comes with one of the policies."""
    cases = range(len(player.cases))
    # With one of ours if possible, since a user's may have to stay in this process.
    bounded = min(range(len(policies)), key=lambda at: isinstance(policies[at][1], UserPolicy))
    tasks = [
        [
            Task(case, at, day, with_bound and at == bounded)
            for case, day in product(cases, range(days))
        ]
        for at in range(len(policies))
    ]
    with pool_of(spread.workers, spread.address, __name__) as pool:
        run = _Run(player, policies, spread, pool)
        run.play(tasks)
    for (name, _), own in zip(policies, tasks, strict=True):
        if faulty := [run.measured[task] for task in own if run.measured[task].first_fault]:
            count = sum(day.figures["dispatcher_faults"] for day in faulty)
            spread.say(fault_warning(name, count, str(faulty[0].first_fault)))
    return [
        [[run.measured[task] for task in own[case * days : (case + 1) * days]] for own in tasks]
        for case in cases
    ]


class _Run:
    """Each policy's first days are played here.

    On a first run, that compiles the simulator once for all workers. It stops at once at a policy
    that does not work, and shows how long a day takes and whether the policy remembers its days.
    """

    def __init__(
        self, player: Player, policies: Sequence[tuple[str, Policy]], spread: Spread, pool: Pool
    ) -> None:
        self.measured: dict[Task, Measured] = {}
        self._player, self._policies, self._spread, self._pool = player, policies, spread, pool
        self._plays_too = spread.address is None
        self._room = pool.most - self._plays_too
        self._goes_by_time = self._plays_too and spread.workers is None
        self._kept: list[Task] = []
        self._offered: list[tuple[Task, Call]] = []
        self._workers_worth = 0.0
        self._failed_elsewhere: set[int] = set()

    def play(self, tasks: list[list[Task]]) -> None:
        """`tasks` has a list per policy."""
        if self._room < 1 or len(tasks[0]) == 1:
            self._kept = [task for own in tasks for task in own]
        else:
            self._begin(tasks)
        for task in sorted(self._kept, key=attrgetter("case", "day", "policy")):
            self._play_here(task)
        self._finish_offered()

    def _begin(self, tasks: list[list[Task]]) -> None:
        if not self._goes_by_time:
            self._pool.grow_to(min(self._room, sum(len(own) - 1 for own in tasks)))
        # Pickled before they play, while they are small.
        player = Parcel(self._player)
        parcels = [_parcel_of(policy) for _, policy in self._policies]
        needs_second_day = []
        for own, parcel, (_, policy) in zip(tasks, parcels, self._policies, strict=True):
            if is_users := isinstance(policy, UserPolicy):
                policy.watch_memory()
            if is_users or self._goes_by_time:  # the first day's time includes the compiler's
                self._play_here(own[0])
                needs_second_day.append((own, parcel))
            elif self._plays_too and has_compiled_before():  # so the workers need not wait
                self._share_out(own[1:], player, parcel, 0.0)
                self._play_here(own[0])
            else:
                self._share_out(own[1:], player, parcel, self._play_here(own[0]))
        for own, parcel in needs_second_day:
            self._share_out(own[2:], player, parcel, self._play_here(own[1]))

    def _share_out(
        self, tasks: list[Task], player: Parcel, parcel: Parcel | None, seconds_a_day: float
    ) -> None:
        """Offer one policy's remaining days to the workers, or keep them for this process."""
        if not tasks:
            return
        name, policy = self._policies[tasks[0].policy]
        worth = seconds_a_day * len(tasks) / _SECONDS_WORTH_A_WORKER
        if parcel is None or (isinstance(policy, UserPolicy) and not policy.starts_days_alike):
            self._kept += tasks
            if worth >= 1 or not self._goes_by_time:
                why = "it carries state from day to day" if parcel else "it cannot be pickled"
                self._spread.say(f"{name} plays its days in this process, in order: {why}.")
            return
        for task in tasks:
            self._offered.append((task, self._pool.submit(Player.play, [player, parcel], task)))
        self._workers_worth += worth
        self._pool.grow_to(min(self._room, len(self._offered), int(self._workers_worth)))

    def _finish_offered(self) -> None:
        taken: deque[tuple[Task, Call]] = deque()
        for task, call in self._offered:
            if self._plays_too and call.cancel():
                self._play_here(task)
            else:
                taken.append((task, call))
            while taken and taken[0][1].done():
                self._collect(*taken.popleft())
        for task, call in taken:
            self._collect(task, call)

    def _play_here(self, task: Task) -> float:
        """Returns the seconds that it took."""
        started = time.perf_counter()
        self.measured[task] = self._player.play(self._policies[task.policy][1], task)
        self._spread.on_day_played()
        return time.perf_counter() - started

    def _collect(self, task: Task, call: Call) -> None:
        try:
            self.measured[task] = call.outcome()
        except (InputError, WorkerFault) as error:
            # Here it either raises its own error, or has the file or library that a worker lacks.
            self._play_here(task)
            if task.policy not in self._failed_elsewhere:
                self._failed_elsewhere.add(task.policy)
                self._spread.say(
                    f"{self._policies[task.policy][0]} failed on a worker, so such days are played "
                    f"in this process: {str(error).splitlines()[-1]}"
                )
        else:
            self._spread.on_day_played()


def _parcel_of(policy: Policy) -> Parcel | None:
    with suppress(Exception):  # pickling runs the user's code, which may raise anything
        return Parcel(policy)
    return None
