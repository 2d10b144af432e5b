"""Playing the days of a what-if sweep on plain processes, so that it needs no Ray."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from agents.policy import Policy, load_policy
from experiments.evaluation.one_day import play_day
from experiments.evaluation.sweep_cases import Case
from intercity_env.daylog.figures import Figures
from intercity_env.simulation.world import World


class Task(NamedTuple):
    case: int
    policy: str
    day: int


@dataclass
class Player:
    cases: Sequence[Case]
    seed: int
    matching: str
    _ready: dict[tuple[int, str], tuple[World, Policy]] = field(default_factory=dict)

    def __call__(self, task: Task) -> dict[str, Any]:
        case, key = self.cases[task.case], (task.case, task.policy)
        # A policy may prepare for its scenario, so it is kept for as long as its days come.
        if key not in self._ready:
            self._ready = {key: (World(case.scenario), load_policy(task.policy))}
        world, policy = self._ready[key]
        day = play_day(world, policy, self.seed, task.day, self.matching, case.trips)
        return Figures(day.log).summary() | day.figures


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def play_all(
    cases: Sequence[Case], tasks: Sequence[Task], seed: int, matching: str, workers: int
) -> Iterator[dict[str, Any]]:
    """The figures of each task, in order. They do not depend on the number of workers."""
    player = Player(cases, seed, matching)
    # The first day is played here, so that the simulator is compiled once and not by each worker.
    yield player(tasks[0])
    workers = min(workers, len(tasks) - 1)
    if workers <= 1:
        yield from map(player, tasks[1:])
        return
    # Not fork: HiGHS and torch may have threads.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (Player(cases, seed, matching),))
    try:
        yield from pool.map(_play_in_worker, tasks[1:])
    except BrokenProcessPool:
        raise OSError("a worker process died; if memory ran out, try fewer --workers") from None
    finally:
        pool.shutdown(cancel_futures=True)


_player: Player


def _start_worker(player: Player) -> None:
    global _player
    _player = player
    sys.stdout = sys.stderr  # what a user's policy prints is not a result
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, with no traceback
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _play_in_worker(task: Task) -> dict[str, Any]:
    return _player(task)
