"""Training from a terminal: a progress bar, and what to do next."""

import statistics
from pathlib import Path
from pkgutil import resolve_name

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from agents.algorithms import find_algorithm
from agents.rllib.config import DayConfig
from agents.rllib.curve import Row
from agents.rllib.training import train
from experiments.cli.output import messages

_RECENT_UPDATES = 10
_LINES_WITHOUT_TERMINAL = 10


def default_config(algorithm: str) -> DayConfig:
    return resolve_name(find_algorithm(algorithm).config)()


def recent_profit(curve: list[Row]) -> float:
    return statistics.fmean(row["profit"] for row in curve[-_RECENT_UPDATES:])


def train_with_progress(
    config: DayConfig,
    days: int,
    out: Path,
    *,
    resume: bool = False,
    overwrite: bool = False,
    address: str | None = None,
) -> list[Row]:
    """`train` with a progress bar. Ctrl-C ends the program with status 130."""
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

    def show(curve: list[Row]) -> None:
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
            return train(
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
        raise SystemExit(130) from None
