"""`intercity sweep`"""

import shlex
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
from experiments.cli.output import messages, print_result, prints_as_messages
from experiments.cli.trip_options import with_read_options

if TYPE_CHECKING:
    from intercity_env.trips.options import ReadOptions


@with_read_options
def sweep(
    scenario: ScenarioArgument,
    vary: Annotated[
        list[str],
        Option(metavar="KEY=V1,V2,...", help="One setting's values, as in fleet.scale=0.8,1,1.2."),
    ],
    policies: PoliciesOption,
    days: DaysOption = None,
    seed: SeedOption = 0,
    matching: MatchingOption = Matching.online,
    orders: OrdersOption = None,
    workers: WorkersOption = None,
    address: AddressOption = None,
    out: OutOption = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    *,
    reading: "ReadOptions",
) -> None:
    """What if: profit and fulfilment at each value of a scenario setting, on the same days."""
    import experiments
    from experiments.evaluation.pool import head_start
    from intercity_env.errors import InputError

    if len(vary) > 1:
        raise InputError("a sweep varies one setting; fix the others with --set")
    with head_start(workers, address), prints_as_messages():
        result = experiments.sweep(
            scenario,
            vary[0],
            policies,
            days=days,
            seed=seed,
            matching=matching.value,
            changes=changes,
            orders=orders,
            workers=workers,
            address=address,
            out=out,
            overwrite=overwrite,
            **vars(reading),
        )
    print_result(result, as_json)
    if out is None:
        messages.print("Add --out DIR for the plot and the tables.")
    else:
        page = shlex.join(["intercity", "report", str(out)])
        messages.print(f"Wrote the tables and {out / 'sweep.png'}; `{page}` makes a page of them.")
