"""`intercity evaluate`"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from experiments.cli.options import (
    AddressOption,
    DaysOption,
    JsonOption,
    Matching,
    MatchingOption,
    OrdersOption,
    OutOption,
    OverwriteOption,
    PoliciesOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    WorkersOption,
)
from experiments.cli.output import print_result, prints_as_messages
from experiments.cli.trip_options import with_read_options

if TYPE_CHECKING:
    from intercity_env.trips.options import ReadOptions


@with_read_options
def evaluate(
    scenario: ScenarioArgument,
    policies: PoliciesOption,
    days: DaysOption = None,
    seed: SeedOption = 0,
    matching: MatchingOption = Matching.online,
    orders: OrdersOption = None,
    bound: Annotated[
        bool, Option("--bound", help="Also give the most that the paper's policies could earn.")
    ] = False,
    workers: WorkersOption = None,
    address: AddressOption = None,
    out: OutOption = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    *,
    reading: "ReadOptions",
) -> None:
    """Compare policies on the same unseen days, with paired 95 % intervals."""
    import experiments
    from experiments.evaluation.pool import head_start

    with head_start(workers, address), prints_as_messages():
        result = experiments.evaluate(
            scenario,
            policies,
            days=days,
            seed=seed,
            matching=matching.value,
            changes=changes,
            orders=orders,
            bound=bound,
            workers=workers,
            address=address,
            out=out,
            overwrite=overwrite,
            **vars(reading),
        )
    print_result(result, as_json)
