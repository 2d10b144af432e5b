"""`intercity demo`"""

from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Option

from experiments.cli.options import OutOption, OverwriteOption
from experiments.cli.output import check_folder_is_free, messages, print_table


def demo(
    out: OutOption = None,
    days: Annotated[int, Option(min=1, max=10**8, help="Training days.")] = 1000,
    overwrite: OverwriteOption = False,
) -> None:
    """Train MFuN on two_city, and compare it with Myopic on unseen days."""
    check_folder_is_free(out, overwrite)
    out = out or _unused_folder()

    from agents.policy import load_policy
    from experiments.cli.training import default_config, train_with_progress
    from experiments.evaluation.comparison import evaluate
    from experiments.report import report_html
    from experiments.report.demo_plot import save_demo_plot
    from experiments.report.training import add_evaluation
    from intercity_env.files import write_atomically

    config = (
        default_config("mfun")
        .environment(env_config={"scenario": "two_city"})
        .env_runners(num_env_runners=2)
    )
    messages.print(
        f"Training MFuN for {days:,} days on two_city, whose demand is a reconstruction. "
        "The first run also compiles the simulator."
    )
    curve = train_with_progress(config, days, out, overwrite=overwrite)
    policies = [("myopic", load_policy("myopic")), ("mfun", load_policy(str(out.absolute())))]
    evaluation = evaluate(config.scenario, policies)
    add_evaluation(out, evaluation)
    save_demo_plot(out / "demo.png", curve, evaluation)
    page = out / "report.html"
    write_atomically(page, report_html(out))

    messages.print("Daily figures on 20 unseen days with online matching, with 95 % intervals:")
    print_table(*evaluation.table())
    messages.print(f"The policy is in {out}, and the plot in {out / 'demo.png'}")
    messages.print(f"Open the report in a browser: {page}")


def _unused_folder() -> Path:
    names = (f"demo-{number}" if number > 1 else "demo" for number in count(1))
    return next(folder for name in names if not (folder := Path("runs", name)).exists())
