"""The entry point: the list of commands, and the exit status of a user's mistake."""

import atexit
import gc
import io
import sys

import typer

from experiments.cli.audit import audit
from experiments.cli.demo import demo
from experiments.cli.evaluate import evaluate
from experiments.cli.fit import fit
from experiments.cli.legs import legs
from experiments.cli.output import messages
from experiments.cli.report import report
from experiments.cli.roads import roads
from experiments.cli.route import route
from experiments.cli.scenarios import scenarios
from experiments.cli.serve import serve
from experiments.cli.simulate import simulate
from experiments.cli.studies import redraw, reproduce
from experiments.cli.sweep import sweep
from experiments.cli.train import train

app = typer.Typer(
    help="Simulate, train and compare dispatchers for intercity ride-pooling.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(scenarios)
app.command()(fit)
app.command()(roads)
app.command()(legs)
app.command()(simulate)
app.command()(evaluate)
app.command()(train)
app.command()(demo)
app.command()(serve)
app.command()(route)
app.command()(audit)
app.command()(sweep)
app.command()(report)
app.command()(reproduce)
app.command()(redraw)


def main() -> None:
    atexit.register(gc.freeze)  # or Python spends half a second collecting Numba's objects
    # A terminal with a legacy code page must not lose a result over a Chinese name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="intercity")
    except Exception as error:
        from intercity_env.errors import InputError

        if not isinstance(error, InputError | OSError):
            raise
        messages.print(f"Error: {error}")
        sys.exit(2)


if __name__ == "__main__":
    main()
