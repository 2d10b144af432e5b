"""`intercity sweep`"""

import shlex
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
    workers: Annotated[
        int | None, Option(min=0, max=256, help="Processes that play days: one per core.")
    ] = None,
    out: OutOption = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    *,
    reading: "ReadOptions",
) -> None:
    """What if: profit and fulfilment at each value of a scenario setting, on the same days."""
    from intercity_env.errors import InputError

    if len(vary) > 1:
        raise InputError("a sweep varies one setting; fix the others with --set")
    check_folder_is_free(out, overwrite)

    from experiments.cli.running import days_to_play, load_inputs, running, warn_of_slot_limit
    from experiments.evaluation.sweep_cases import cases_of, trip_notes, with_trips
    from experiments.evaluation.sweep_workers import usable_cores
    from experiments.evaluation.sweeping import check_policies, run_sweep

    settings, _ = load_inputs(scenario, changes, None, reading)
    key, cases = cases_of(settings, vary[0])
    with running():
        check_policies(key, cases, policies)
    if orders is not None:
        cases = with_trips(key, cases, orders, reading)
        for note in trip_notes(key, cases):
            messages.print(note)
    days = days_to_play(days, cases[0].trips)
    with running(), progress_bar("Sweeping", len(cases) * len(policies) * days) as advance:
        swept = run_sweep(
            settings,
            key,
            cases,
            policies,
            days=days,
            seed=seed,
            matching=matching.value,
            workers=usable_cores() if workers is None else workers,
            on_day_played=advance,
        )
    for policy, curve in swept.curves.items():
        worst = max(curve, key=lambda point: point.days["departures_without_slot"].mean())
        refused = worst.days["departures_without_slot"].mean()
        warn_of_slot_limit(f"At {key}={worst.value}, {policy}", refused)

    if out is not None:
        from experiments.report.sweep_plot import save_sweep_plot

        save_sweep_plot(out / "sweep.png", swept)
        swept.write(out)
    if as_json:
        print_json(swept.to_dict())
    else:
        basis = f"means of {days} days ± 95 % intervals" if days > 1 else "one day, so no intervals"
        messages.print(f"{settings.name}, {matching.value} matching: {basis}")
        print_table(*swept.table())
    for caution in swept.cautions():
        messages.print(caution)
    if out is None:
        messages.print("Add --out DIR for the plot and the tables.")
    else:
        page = shlex.join(["intercity", "report", str(out)])
        messages.print(f"Wrote the tables and {out / 'sweep.png'}; `{page}` makes a page of them.")
