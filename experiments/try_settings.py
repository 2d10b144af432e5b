"""Train with changed settings, and add each trial's profit on validation days to a table.

python experiments/try_settings.py SCENARIO "lr=0.002 gamma=0.99" ... [--preset P] [--out FILE]
"""

import hashlib
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from typer import Argument, Option

from agents.algorithms import DEFAULT_MATCHING
from agents.myopic import Myopic
from agents.networks.settings import LearnerSettings
from agents.play import play
from agents.policy import Policy, load_policy
from agents.rllib.config import DayConfig
from experiments.cli.options import SeedOption
from experiments.cli.scripts import DaysOption, run
from experiments.evaluation.intervals import estimate
from experiments.evaluation.one_day import start_day
from experiments.interface.training import config_for
from experiments.report.reading import read_rows
from experiments.studies.runner import TRAININGS
from experiments.studies.work import trained
from intercity_env.scenario import load_scenario
from intercity_env.scenario.changes import pairs_of
from intercity_env.simulation.world import World
from intercity_env.tables import write_table

_KEYS = ["scenario", "algorithm", "settings", "training_seed", "training_days", "validation_days"]
_SIGNS = ["entropy", "goal_variation", "policy_grad_norm", "vf_grad_norm"]
_LAST_UPDATES = 20


def main(
    scenario: Annotated[str, Argument(help="A built-in name or a TOML file.")],
    trials: Annotated[list[str], Argument(help='Changes to the preset, as "lr=0.002 gamma=0.9".')],
    algo: Annotated[str, Option(help="The learner.")] = "mfun",
    preset: Annotated[str, Option(help="What the trials change.")] = "tuned",
    days: DaysOption = 3000,
    validation_days: Annotated[int, Option(min=2, help="Days that judge a trial.")] = 40,
    seed: SeedOption = 0,
    out: Annotated[Path, Option(metavar="FILE", help="The table.")] = Path("runs/trials.csv"),
) -> None:
    """Train once per trial. One that the table has is skipped, and a shorter one is extended."""
    world = World(load_scenario(scenario))
    configs = [
        config_for(world.scenario, algo, preset, seed).training(**dict(pairs_of(trial.split())))
        for trial in trials
    ]
    described = [_described(config.settings) for config in configs]
    rows = read_rows(out, _KEYS, []).to_dict("records") if out.exists() else []
    myopic = _profits(world, Myopic(), validation_days)
    for trial, config, settings in zip(trials, configs, described, strict=True):
        values = map(str, (scenario, algo, settings, seed, days, validation_days))
        key: dict[Any, Any] = dict(zip(_KEYS, values, strict=True))
        row = next((row for row in rows if key.items() <= row.items()), None)
        if row is None:
            name = hashlib.sha256(f"{scenario} {algo} {preset} {settings} {seed}".encode())
            folder = out.parent / TRAININGS / f"trial-{name.hexdigest()[:12]}"
            rows.append(row := key | _measured(config, days, folder, myopic))
            write_table(out, pd.DataFrame(rows).convert_dtypes())
        gain = f"{row['profit_over_myopic']:+,.0f} ± {row['profit_over_myopic_95']:,.0f}"
        print(f"{trial or preset}: {gain} a day over Myopic", flush=True)


def _described(settings: LearnerSettings) -> str:
    """As changes to `plain`, the one preset that never changes."""
    changed = settings.model_dump(exclude_defaults=True).items()
    return " ".join(f"{name}={str(value).lower()}" for name, value in changed)


def _measured(config: DayConfig, days: int, folder: Path, myopic: np.ndarray) -> dict[str, float]:
    curve = pd.DataFrame(trained(config, days, folder))
    profits = _profits(World(config.scenario), load_policy(str(folder)), len(myopic))
    gain = estimate(profits - myopic)
    return {
        "myopic_profit": round(myopic.mean()),
        "profit_over_myopic": round(gain.mean),
        "profit_over_myopic_95": round(gain.half_width or 0),
        **curve.filter(_SIGNS).tail(_LAST_UPDATES).mean().round(4).to_dict(),
    }


def _profits(world: World, policy: Policy, days: int) -> np.ndarray:
    profits = []
    for index in range(days):
        day = start_day(world, 0, index, DEFAULT_MATCHING, purpose="validation")
        play(day, policy)
        profits.append(day.profit())
    return np.array(profits)


if __name__ == "__main__":
    run(main)
