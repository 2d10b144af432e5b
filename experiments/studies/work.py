"""One run: train what it needs, play the test days, and return its tables."""

from pathlib import Path
from typing import Any

import pandas as pd

from agents.policy import Policy, load_policy
from agents.rllib.curve import Row
from agents.rllib.training import train
from experiments.cli.training import default_config
from experiments.evaluation.comparison import evaluate
from experiments.studies.catalogue import ABLATIONS, CURVE_STEP_DAYS, Protocol, Run
from experiments.studies.goals import BorrowedGoals, recorded_goals
from experiments.studies.measures import study_figures, surge_lines
from intercity_env.scenario import Scenario
from intercity_env.simulation.world import World

Tables = dict[str, pd.DataFrame]


def perform(runs: list[Run], protocol: Protocol, trainings: Path) -> list[Tables]:
    """The tables of runs that share one policy: it, and its ablations."""
    first = runs[0].unablated
    scenario = first.case.load()
    source, shared = first.policy, {}
    if first.preset:
        folder = trainings / first.name
        shared["curves"] = _binned(_trained(first, scenario, protocol, folder))
        source = str(folder)
    policy = load_policy(source)
    policies = {first.policy: policy}
    if any(run.policy in ABLATIONS for run in runs):
        policies |= _ablated(policy, scenario, protocol)

    evaluation = evaluate(
        scenario,
        [(run.policy, policies[run.policy]) for run in runs],
        days=protocol.test_days,
        seed=protocol.test_seed,
        matching=protocol.matching,
        more_figures=study_figures,
    )
    lines = surge_lines(scenario)
    return [
        {
            "days": result.days.reset_index(names="day"),
            "timeline": result.tables["timeline"].set_index("line").loc[lines].reset_index(),
            "homes": result.tables["by_home"],
            **shared,
        }
        for result in evaluation.results
    ]


def _trained(run: Run, scenario: Scenario, protocol: Protocol, folder: Path) -> list[Row]:
    config = (
        default_config(run.policy)
        .preset(run.preset)
        .environment(env_config={"scenario": scenario, "matching": protocol.matching})
        .debugging(seed=run.seed)
    )
    return train(config, run.training_days(protocol), folder, resume=folder.is_dir())


def _ablated(policy: Any, scenario: Scenario, protocol: Protocol) -> dict[str, Policy]:
    goals = recorded_goals(policy.network, World(scenario), protocol.goal_days, protocol.matching)
    return {
        name: BorrowedGoals(policy.network, goals, shuffled=name == "mfun_shuffled")
        for name in ABLATIONS
    }


def _binned(curve: list[Row]) -> pd.DataFrame:
    """The mean profit of each stretch of training days, whatever the size of a batch."""
    updates = pd.DataFrame(curve)
    stretches = updates.groupby((updates["days"] - 1) // CURVE_STEP_DAYS)
    return stretches.agg({"days": "max", "profit": "mean"}).reset_index(drop=True)
