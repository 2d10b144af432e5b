"""Running the experiment files beside this one as programs."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from agents.rllib.config import DayConfig
from experiments.cli.options import AddressOption as AddressOption
from experiments.cli.options import OverwriteOption
from experiments.cli.output import messages
from experiments.interface.training import recent_profit, train_with_progress
from intercity_env.errors import InputError

DaysOption = Annotated[int, typer.Option(min=1, help="Training days.")]
FolderOption = Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")]


def run(main: Callable[..., object]) -> None:
    """Call `main` with the command line's options. A user's mistake exits with status 2."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command()(main)
    try:
        app()
    except (InputError, OSError) as error:
        messages.print(f"Error: {error}")
        sys.exit(2)


def run_training(config: DayConfig, days: int) -> None:
    """Train `config` as `intercity train` does."""

    def main(
        days: DaysOption = days,
        out: FolderOption = Path("runs", config.algorithm),
        resume: Annotated[bool, typer.Option("--resume", help="Go on from the last save.")] = False,
        overwrite: OverwriteOption = False,
        address: AddressOption = None,
    ) -> None:
        """Train with the settings in this file."""
        curve = train_with_progress(
            config, days, out, resume=resume, overwrite=overwrite, address=address
        )
        print(f"The last days made {recent_profit(curve):,.0f} a day. The policy is in {out}")

    run(main)
