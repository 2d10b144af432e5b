"""`intercity train`"""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

from experiments.cli.options import (
    JsonOption,
    Matching,
    MatchingOption,
    OverwriteOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
)
from experiments.cli.output import check_folder_is_free, messages, print_json


def train(
    scenario: ScenarioArgument,
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the policy and its curve.")],
    algo: Annotated[str, Option(metavar="NAME", help="mfun, fun, mnfun, mlp or guided.")] = "mfun",
    days: Annotated[int, Option(min=1, max=10**8, help="Training days in all.")] = 3000,
    preset: Annotated[str, Option(metavar="NAME", help="tuned or paper.")] = "tuned",
    seed: SeedOption = 0,
    matching: MatchingOption = Matching.online,
    workers: Annotated[
        int, Option(min=0, max=256, help="Ray workers that play days; 0 starts no Ray.")
    ] = 2,
    resume: Annotated[bool, Option("--resume", help="Go on from the last save in --out.")] = False,
    address: Annotated[
        str | None, Option(metavar="RAY", help="Join this Ray cluster: HOST:PORT, or auto.")
    ] = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Train a dispatching policy, and save it with its learning curve."""
    from agents.algorithms import find_algorithm
    from intercity_env.scenario import load_scenario

    loaded = load_scenario(scenario, changes)
    find_algorithm(algo).preset(preset)
    check_folder_is_free(out, overwrite=True)  # the run itself knows what it may go on from

    from experiments.cli.training import default_config, recent_profit, train_with_progress

    config = (
        default_config(algo)
        .preset(preset)
        .environment(env_config={"scenario": loaded, "matching": matching.value})
        .env_runners(num_env_runners=workers)
        .debugging(seed=seed)
    )
    curve = train_with_progress(
        config, days, out, resume=resume, overwrite=overwrite, address=address
    )
    profit = recent_profit(curve)
    if as_json:
        print_json({"out": str(out), "days": days, "training_profit": profit})
    else:
        print(f"Trained {algo} for {days:,} days; the last ones made {profit:,.0f} a day.")
    compare = ["intercity", "evaluate", scenario, "--policy", "myopic", "--policy", str(out)]
    for change in changes or []:
        compare += ["--set", change]
    messages.print(f"Compare it on unseen days: {shlex.join(compare)}")
