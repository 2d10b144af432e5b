"""`intercity simulate`"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from experiments.cli.options import (
    POLICY_HELP,
    JsonOption,
    Matching,
    MatchingOption,
    OrdersOption,
    OutOption,
    OverwriteOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
)
from experiments.cli.output import print_json, print_table, prints_as_messages
from experiments.cli.trip_options import with_read_options

if TYPE_CHECKING:
    from intercity_env.trips.options import ReadOptions


@with_read_options
def simulate(
    scenario: ScenarioArgument,
    policy: Annotated[str, Option(metavar="P", help=POLICY_HELP)] = "myopic",
    seed: SeedOption = 0,
    matching: MatchingOption = Matching.online,
    orders: OrdersOption = None,
    out: OutOption = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    *,
    reading: "ReadOptions",
) -> None:
    """Simulate one day, and write its log to --out."""
    import experiments

    with prints_as_messages():
        result = experiments.simulate(
            scenario,
            policy,
            seed=seed,
            matching=matching.value,
            changes=changes,
            orders=orders,
            out=out,
            overwrite=overwrite,
            **vars(reading),
        )
    if as_json:
        print_json(result.to_dict())
    else:
        print_table(*result.table())
