"""Search MFuN's settings with Ray Tune, stopping weak trials early.

python experiments/tune_mfun.py [--scenario S] [--trials N] [--days N] [--out DIR]
"""

import shutil
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from ray import tune
from ray.tune.schedulers import ASHAScheduler
from ray.tune.search import BasicVariantGenerator
from typer import Option

from agents.rllib.cluster import ray_session
from agents.rllib.feudal import MFuN, MFuNConfig
from agents.rllib.training import compile_simulator
from agents.saved import DESCRIPTION_FILE, WEIGHTS_FILE
from experiments.cli.options import OverwriteOption, SeedOption
from experiments.cli.output import check_folder_is_free, messages, print_table
from experiments.cli.scripts import AddressOption, DaysOption, FolderOption, run
from intercity_env.files import write_atomically
from intercity_env.tables import write_table

SEARCH_SPACE = {
    "lr": tune.loguniform(1e-4, 5e-3),
    "intrinsic_weight": tune.loguniform(0.01, 1.0),  # alpha
    "goal_horizons": tune.choice([1, 2, 3, 5]),  # c
    "dilation": tune.choice([1, 3, 5, 10]),  # r
    "slot_share": tune.choice([0.5, 0.75, 1.0]),  # of the scenario's virtual fleet
}
VALIDATION_PROFIT = "evaluation/env_runners/episode_return_mean"
CHECKS = 8  # how often a trial that is not stopped plays the validation days


class TrialProgress(tune.Callback):
    """A line per trial, in place of Tune's tables of every RLlib setting."""

    def on_trial_complete(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        days = trial.last_result["days"]
        messages.print(f"Trial {trials.index(trial) + 1} ended after {days:,} days")


def main(
    scenario: Annotated[str, Option(help="A built-in name or a TOML file.")] = "two_city",
    trials: Annotated[int, Option(min=1, help="How many settings to try.")] = 16,
    days: DaysOption = 1600,
    validation_days: Annotated[int, Option(min=1, help="Days that judge a trial.")] = 40,
    seed: SeedOption = 0,
    out: FolderOption = Path("runs/tune_mfun"),
    overwrite: OverwriteOption = False,
    address: AddressOption = None,
) -> None:
    """Rank random settings by their profit on validation days, and keep the best policy."""
    check_folder_is_free(out, overwrite)
    config = MFuNConfig().environment(env_config={"scenario": scenario}).debugging(seed=seed)
    compile_simulator(config)
    # One of Tune's iterations is a stretch of training, and then the validation days.
    stretch = max(days // CHECKS, 1)
    config.reporting(min_sample_timesteps_per_iteration=stretch * config.scenario.day.horizons)
    config.evaluation(evaluation_interval=1, evaluation_duration=validation_days)
    config.training(**SEARCH_SPACE)

    shutil.rmtree(out / "trials", ignore_errors=True)
    with ray_session(address):
        results = tune.Tuner(
            MFuN,
            param_space=config,  # type: ignore[arg-type]
            tune_config=tune.TuneConfig(
                metric=VALIDATION_PROFIT,
                mode="max",
                num_samples=trials,
                search_alg=BasicVariantGenerator(random_state=seed),
                # The worse half stops at a quarter of the days, and again at half.
                scheduler=ASHAScheduler(
                    "days", max_t=days, grace_period=max(days // 4, 1), reduction_factor=2
                ),
            ),
            run_config=tune.RunConfig(
                name="trials",
                storage_path=str(out.absolute()),
                checkpoint_config=tune.CheckpointConfig(checkpoint_frequency=1, num_to_keep=1),
                callbacks=[TrialProgress()],
                verbose=0,
            ),
        ).fit()
    _report([results[number] for number in range(len(results))], out)


def _report(results: list[Any], out: Path) -> None:
    """A trial that went further ranks above one that was stopped."""
    judged = [result for result in results if not result.error and result.checkpoint]
    if len(judged) < len(results):
        messages.print(f"{len(results) - len(judged)} trials failed; see {out / 'trials'}")
    if not judged:
        raise SystemExit(1)
    ranking = pd.DataFrame(
        {
            "days": result.metrics["days"],
            "validation_profit": result.metrics["evaluation"]["env_runners"]["episode_return_mean"],
            **{name: result.config[name] for name in SEARCH_SPACE},
        }
        for result in judged
    ).sort_values(["days", "validation_profit"], ascending=False)
    with judged[ranking.index[0]].checkpoint.as_directory() as checkpoint:
        for name in (WEIGHTS_FILE, DESCRIPTION_FILE):
            write_atomically(out / "best" / name, Path(checkpoint, name).read_bytes())
    ranking.insert(0, "rank", range(1, len(ranking) + 1))
    write_table(out / "ranking.csv", ranking)
    rows = [[f"{v:,.0f}" if abs(v) >= 100 else f"{v:.3g}" for v in row] for row in ranking.values]
    print_table(list(ranking), rows)
    messages.print(f"The best policy is in {out / 'best'}; judge it with `intercity evaluate`.")


if __name__ == "__main__":
    run(main)
