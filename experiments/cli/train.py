"""`intercity train`"""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

from experiments.cli.options import (
    AddressOption,
    JsonOption,
    Matching,
    MatchingOption,
    OverwriteOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
)
from experiments.cli.output import messages, print_json
from experiments.interface.arguments import MOST_TRAINING_DAYS, MOST_WORKERS


def train(
    scenario: ScenarioArgument,
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the policy and its curve.")],
    algo: Annotated[str, Option(metavar="NAME", help="mfun, fun, mnfun, mlp or guided.")] = "mfun",
    days: Annotated[
        int, Option(min=1, max=MOST_TRAINING_DAYS, help="Training days in all.")
    ] = 3000,
    preset: Annotated[
        str, Option(metavar="NAME", help="tuned, no_scorer, paper or plain.")
    ] = "tuned",
    seed: SeedOption = 0,
    matching: MatchingOption = Matching.online,
    workers: Annotated[
        int, Option(min=0, max=MOST_WORKERS, help="Ray workers that play days; 0 starts no Ray.")
    ] = 2,
    resume: Annotated[bool, Option("--resume", help="Go on from the last save in --out.")] = False,
    address: AddressOption = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Train a dispatching policy, and save it with its learning curve."""
    import experiments

    run = experiments.train(
        scenario,
        out,
        algo=algo,
        days=days,
        preset=preset,
        seed=seed,
        matching=matching.value,
        changes=changes,
        workers=workers,
        address=address,
        resume=resume,
        overwrite=overwrite,
    )
    if as_json:
        print_json({"out": str(out), "days": days, "training_profit": run.profit})
    else:
        print(run)
    compare = ["intercity", "evaluate", scenario, "--policy", "myopic", "--policy", str(out)]
    for change in changes or []:
        compare += ["--set", change]
    messages.print(f"Compare it on unseen days: {shlex.join(compare)}")
