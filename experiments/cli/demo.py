"""`intercity demo`"""

from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Option

from experiments.cli.options import OutOption, OverwriteOption
from experiments.cli.output import check_folder_is_free, messages, print_table
from experiments.interface.arguments import MOST_TRAINING_DAYS


def demo(
    out: OutOption = None,
    days: Annotated[int, Option(min=1, max=MOST_TRAINING_DAYS, help="Training days.")] = 1000,
    overwrite: OverwriteOption = False,
) -> None:
    """Train MFuN on two_city, and compare it with Myopic on unseen days."""
    check_folder_is_free(out, overwrite)
    out = out or _unused_folder()

    from experiments import evaluate, train
    from experiments.report import report_html
    from experiments.report.demo_plot import save_demo_plot
    from experiments.report.training import add_evaluation
    from intercity_env.files import write_atomically

    messages.print(
        f"Training MFuN for {days:,} days on two_city, whose demand is a reconstruction."
    )
    run = train("two_city", out, days=days, overwrite=overwrite)
    evaluation = evaluate("two_city", {"myopic": "myopic", "mfun": run})
    add_evaluation(out, evaluation)
    save_demo_plot(out / "demo.png", run.curve.to_dict("records"), evaluation)
    page = out / "report.html"
    write_atomically(page, report_html(out))

    messages.print("Daily figures on 20 unseen days with online matching, with 95 % intervals:")
    print_table(*evaluation.table())
    messages.print(f"The policy is in {out}, and the plot in {out / 'demo.png'}")
    messages.print(f"Open the report in a browser: {page}")


def _unused_folder() -> Path:
    names = (f"demo-{number}" if number > 1 else "demo" for number in count(1))
    return next(folder for name in names if not (folder := Path("runs", name)).exists())
