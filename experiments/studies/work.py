"""One run: train what it needs, play the test days, and return its tables."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from agents.policy import Policy, load_policy
from agents.rllib.config import DayConfig
from agents.rllib.curve import EVENT_FILES, Row
from agents.rllib.training import train
from experiments.evaluation.comparison import compare
from experiments.interface.training import config_for
from experiments.studies.catalogue import ABLATIONS, CURVE_STEP_DAYS, Protocol, Run
from experiments.studies.goals import BorrowedGoals, recorded_goals
from experiments.studies.ladder import preset_and_changes
from experiments.studies.measures import study_figures, surge_lines
from intercity_env.errors import InputError
from intercity_env.files import write_atomically
from intercity_env.scenario import Scenario
from intercity_env.simulation.world import World

Tables = dict[str, pd.DataFrame]
Files = dict[str, bytes]


def perform(runs: list[Run], protocol: Protocol, folder: Path) -> list[Tables]:
    """The tables of runs that share one policy: it, and its ablations. It trains in `folder`."""
    first = runs[0].unablated
    scenario = first.case.load()
    source, shared = first.policy, {}
    if first.preset:
        preset, _ = preset_and_changes(first.preset)
        config = config_for(scenario, first.learner, preset, first.seed, protocol.matching)
        config.training(**first.settings().model_dump())
        if curve := trained(config, first.training_days(protocol), folder):
            shared["curves"] = _binned(curve)
        source = str(folder)
    policy: Any = load_policy(source)
    if first.preset and policy.network.settings != first.settings():
        raise InputError(f"{folder} was trained with an earlier {first.preset}; move it away")
    policies = {first.policy: policy}
    if any(run.policy in ABLATIONS for run in runs):
        policies |= _ablated(policy, scenario, protocol)

    evaluation = compare(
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


def trained(config: DayConfig, days: int, folder: Path) -> list[Row]:
    """Train what `folder` still lacks of `days`. Returns the whole learning curve."""
    return train(config, days, folder, resume=folder.is_dir())


def perform_away(runs: list[Run], protocol: Protocol, files: Files) -> tuple[list[Tables], Files]:
    """`perform` on a machine that shares no disk: the training folder comes and goes as data."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, runs[0].unablated.name)
        unpack(files, folder)
        return perform(runs, protocol, folder), packed(folder)


def packed(folder: Path) -> Files:
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def unpack(files: Files, folder: Path) -> None:
    for earlier in folder.glob(EVENT_FILES):  # the new ones have other names
        earlier.unlink()
    for name, content in files.items():
        write_atomically(folder / name, content)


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
