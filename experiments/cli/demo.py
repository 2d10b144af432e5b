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
    from experiments.demo_plot import save_demo_plot
    from experiments.evaluation import evaluate
    from experiments.training import default_config, train_with_progress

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
    evaluation.write(out / "evaluation")
    save_demo_plot(out / "demo.png", curve, evaluation)

    messages.print("Daily figures on 20 unseen days with online matching, with 95 % intervals:")
    print_table(*evaluation.table())
    messages.print(f"The policy is in {out}, and the plot in {out / 'demo.png'}")


def _unused_folder() -> Path:
    names = (f"demo-{number}" if number > 1 else "demo" for number in count(1))
    return next(folder for name in names if not (folder := Path("runs", name)).exists())
