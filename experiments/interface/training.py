"""`train`: from a scenario to a folder that holds a policy."""

import statistics
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import pandas as pd
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from agents.algorithms import DEFAULT_MATCHING, find_algorithm
from experiments.interface.arguments import (
    MOST_SEED,
    MOST_TRAINING_DAYS,
    MOST_WORKERS,
    Folder,
    check_folder_is_free,
    whole,
)
from experiments.interface.console import messages
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.cautions import cautions
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.loading import ScenarioSource
from intercity_env.simulation.scope import check_paper_day

if TYPE_CHECKING:
    from agents.rllib.config import DayConfig

Curve = list[dict[str, float]]

_RECENT_UPDATES = 10
_LINES_WITHOUT_TERMINAL = 10


class Training:
    """A finished run. It stands for its `folder` wherever a policy or a path is wanted."""

    def __init__(self, folder: Path, algorithm: str, curve: Curve) -> None:
        self.folder, self.curve = folder, pd.DataFrame(curve)
        self.profit = recent_profit(curve)  # a day, on the last training days
        self._algorithm = algorithm

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        days = int(self.curve["days"].iloc[-1])
        made = f"the last ones made {self.profit:,.0f} a day"
        return f"Trained {self._algorithm} for {days:,} days; {made}."


def train(
    scenario: ScenarioSource,
    out: Folder,
    *,
    algo: str = "mfun",
    days: int = 3000,
    preset: str = "tuned",
    seed: int = 0,
    matching: str = DEFAULT_MATCHING,
    changes: Changes | None = None,
    workers: int = 2,
    address: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> Training:
    """Train a policy until `days` days are played in all, and save it in the folder `out`.

    The result can be handed to `evaluate` as a policy, and has the learning curve as the DataFrame
    `curve`. This needs the extra `train`; `workers=0` starts no Ray. docs/training.md has the rest.
    """
    settings = load_scenario(scenario, changes)
    days = whole("days", days, 1, MOST_TRAINING_DAYS)
    seed, workers = whole("seed", seed, 0, MOST_SEED), whole("workers", workers, 0, MOST_WORKERS)
    check_folder_is_free(out, overwrite=True)  # the run itself knows what it may go on from
    config = config_for(settings, algo, preset, seed, matching)
    config.env_runners(num_env_runners=workers)
    curve = train_with_progress(
        config, days, Path(out), resume=resume, overwrite=overwrite, address=address
    )
    return Training(Path(out), algo, curve)


def default_config(algorithm: str) -> "DayConfig":
    return resolve_name(find_algorithm(algorithm).config)()


def config_for(
    scenario: Scenario,
    algorithm: str,
    preset: str = "tuned",
    seed: int | None = 0,
    matching: str = DEFAULT_MATCHING,
) -> "DayConfig":
    find_algorithm(algorithm).preset(preset)  # a wrong name is refused before torch is loaded
    check_paper_day(scenario)
    return (
        default_config(algorithm)
        .preset(preset)
        .environment(env_config={"scenario": scenario, "matching": matching})
        .debugging(seed=seed)
    )


def recent_profit(curve: Curve) -> float:
    return statistics.fmean(row["profit"] for row in curve[-_RECENT_UPDATES:])


def train_with_progress(
    config: "DayConfig",
    days: int,
    out: Path,
    *,
    resume: bool = False,
    overwrite: bool = False,
    address: str | None = None,
) -> Curve:
    """Ctrl-C saves the run, says how to go on, and is raised again."""
    from agents.rllib import training

    for caution in cautions(config.scenario):
        messages.print(caution)
    bar = Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("days {task.fields[profit]}"),
        TimeRemainingColumn(elapsed_when_finished=True),
        console=messages,
        disable=not messages.is_terminal,
        transient=True,
    )
    task = bar.add_task("Starting", total=days, profit="")
    lines_shown = 0
    has_saved = False

    def show(curve: Curve) -> None:
        nonlocal lines_shown, has_saved
        has_saved = True
        done = int(curve[-1]["days"]) if curve else 0
        profit = f"at a profit of {recent_profit(curve):,.0f}" if curve else ""
        bar.update(task, description="Training", completed=done, profit=profit)
        if bar.disable and (due := done * _LINES_WITHOUT_TERMINAL // days) > lines_shown:
            lines_shown = due
            messages.print(f"{done:,}/{days:,} days {profit}")

    try:
        with bar:
            return training.train(
                config,
                days,
                out,
                resume=resume,
                overwrite=overwrite,
                address=address,
                on_update=show,
            )
    except KeyboardInterrupt:
        hint = f" The last save is in {out}; train with --resume to go on from it."
        messages.print("Stopped." + hint * has_saved)
        raise
