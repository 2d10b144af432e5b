"""What-if: policies on the same days, at each value of one scenario setting."""

from collections.abc import Callable, Sequence
from itertools import cycle, islice, product
from pathlib import Path

import numpy as np
import pandas as pd

from agents.policy import load_policy
from experiments.evaluation.sweep_cases import Case
from experiments.evaluation.sweep_results import Sweep
from experiments.evaluation.sweep_workers import Task, play_all
from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.simulation.world import World


def check_policies(key: str, cases: Sequence[Case], names: Sequence[str]) -> None:
    """Refuse an unknown policy, or a saved one that does not fit a case, before any work."""
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"--policy {name} is given twice")
        policy = load_policy(name)
        for case in cases if Path(name).is_dir() else ():
            try:
                policy.reset(World(case.scenario), np.random.default_rng(0))
            except InputError as error:
                raise InputError(f"at {key}={case.value}, {error}") from None


def run_sweep(
    scenario: Scenario,
    key: str,
    cases: Sequence[Case],
    policies: Sequence[str],
    *,
    days: int,
    seed: int,
    matching: str,
    workers: int,
    on_day_played: Callable[[], None] = lambda: None,
) -> Sweep:
    """Play the test days that `evaluate` plays, for each case and policy."""
    tasks = [Task(*task) for task in product(range(len(cases)), policies, range(days))]
    rows = []
    for task, figures in zip(tasks, play_all(cases, tasks, seed, matching, workers), strict=True):
        rows.append({"policy": task.policy, "day": task.day, **figures})
        on_day_played()
    trips = cases[0].trips
    dates = [str(date) for date in islice(cycle(trips.dates), days)] if trips else None
    values = [case.value for case in cases]
    return Sweep(scenario, key, values, list(policies), seed, matching, dates, pd.DataFrame(rows))
