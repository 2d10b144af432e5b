"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.interface.arguments import MOST_DAYS, MOST_SEED, MOST_WORKERS


class Matching(StrEnum):
    online = "online"
    horizon = "horizon"


ScenarioArgument = Annotated[
    str, Argument(metavar="SCENARIO", help="A built-in name or a TOML file.")
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a scenario setting, as in fleet.seats=4."),
]
SeedOption = Annotated[int, Option("--seed", min=0, max=MOST_SEED, help="Fixes all randomness.")]
MatchingOption = Annotated[
    Matching, Option("--matching", help="The paper's day: match each minute, or each horizon.")
]
OrdersOption = Annotated[
    Path | None, Option("--orders", metavar="TRIPS", help="Replay a trip file, not sampled days.")
]
OutOption = Annotated[Path | None, Option("--out", metavar="DIR", help="Folder for the results.")]
OverwriteOption = Annotated[bool, Option("--overwrite", help="Replace an existing result.")]
JsonOption = Annotated[bool, Option("--json", help="Print one JSON object on standard output.")]

POLICY_HELP = (
    "scheduler, insertion or hindsight, which answer bookings at once; myopic, random, planner, "
    "a pretrained one such as mfun@two_city or a training folder; or module:attribute."
)
PoliciesOption = Annotated[
    list[str], Option("--policy", metavar="P", help=f"Once per policy: {POLICY_HELP}")
]
DaysOption = Annotated[
    int | None,
    Option("--days", min=1, max=MOST_DAYS, help="Days to play: 20, or each date of --orders."),
]
WorkersOption = Annotated[
    int | None,
    Option(min=0, max=MOST_WORKERS, help="Processes that play days: up to one per core."),
]
AddressOption = Annotated[
    str | None, Option(metavar="RAY", help="Join this Ray cluster: HOST:PORT, or auto.")
]
