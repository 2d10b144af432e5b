"""What-if: policies on the same days, at each value of one scenario setting."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agents.policy import Policy
from experiments.evaluation.lineup import Lineup, check_rules
from experiments.evaluation.many_days import Player, Spread, play_days
from experiments.evaluation.records import dates_played
from experiments.evaluation.sweep_cases import Case
from experiments.evaluation.sweep_results import Sweep
from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.simulation.world import World


def check_policies(
    key: str, cases: Sequence[Case], policies: Sequence[tuple[str, Policy]], matching: str
) -> None:
    """Refuse a policy given twice, or one that does not fit a case, before any work."""
    for case in cases:
        check_rules(case.scenario, policies, matching)
    names = [name for name, _ in policies]
    for name, policy in policies:
        if names.count(name) > 1:
            raise InputError(f"--policy {name} is given twice")
        for case in cases if hasattr(policy, "network") else ():
            try:
                policy.reset(World(case.scenario), np.random.default_rng(0))
            except InputError as error:
                raise InputError(f"at {key}={case.value}, {error}") from None


def run_sweep(
    scenario: Scenario,
    key: str,
    cases: Sequence[Case],
    policies: Sequence[tuple[str, Policy]],
    *,
    days: int,
    seed: int,
    matching: str,
    spread: Spread,
) -> Sweep:
    """Play the test days that `evaluate` plays, for each case and policy."""
    player = Player([(case.scenario, case.trips) for case in cases], seed, matching)
    names = [name for name, _ in policies]
    rows = [
        {"policy": name, "day": day, **measured.figures}
        for of_case in play_days(player, policies, days, spread)
        for name, of_policy in zip(names, of_case, strict=True)
        for day, measured in enumerate(of_policy)
    ]
    values, dates = [case.value for case in cases], dates_played(cases[0].trips, days)
    accounts = [case.trips.account if case.trips else None for case in cases]
    shared = accounts[0] if all(account == accounts[0] for account in accounts) else None
    lineup, table = Lineup.of(policies), pd.DataFrame(rows)
    matching = lineup.matching(names, matching)
    return Sweep(scenario, key, values, names, seed, matching, dates, table, shared, lineup)
