"""`intercity evaluate`"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from experiments.cli.options import (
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
)
from experiments.cli.output import (
    check_folder_is_free,
    messages,
    print_json,
    print_table,
    progress_bar,
)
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
        bool, Option("--bound", help="Also give the profit that no policy could exceed.")
    ] = False,
    out: OutOption = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    *,
    reading: "ReadOptions",
) -> None:
    """Compare policies on the same unseen days, with paired 95 % intervals."""
    check_folder_is_free(out, overwrite)

    from agents.policy import load_policy
    from experiments.cli.running import days_to_play, load_inputs, running, warn_of_slot_limit
    from experiments.evaluation import comparison

    settings, trips = load_inputs(scenario, changes, orders, reading)
    days = days_to_play(days, trips)
    with running(), progress_bar("Evaluating", days * len(policies)) as advance:
        evaluated = comparison.evaluate(
            settings,
            [(name, load_policy(name)) for name in policies],
            days=days,
            seed=seed,
            matching=matching.value,
            trips=trips,
            with_bound=bound,
            on_day_played=advance,
        )
    for result in evaluated.results:
        warn_of_slot_limit(result.policy, result.days["departures_without_slot"].mean())

    if out is not None:
        evaluated.write(out)
        messages.print(f"Wrote the evaluation to {out}")
    if as_json:
        print_json(evaluated.to_dict())
        return
    basis = f"means of {days} days ± 95 % intervals" if days > 1 else "one day, so no intervals"
    messages.print(f"{settings.name}, {matching.value} matching: {basis}")
    print_table(*evaluated.table())
