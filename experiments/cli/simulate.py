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
from experiments.cli.output import check_folder_is_free, messages, print_json, print_table
from experiments.cli.trip_options import with_read_options

if TYPE_CHECKING:
    from intercity_env.trips.options import ReadOptions

_SHARES = ("fulfilment", "utilisation", "occupancy")
_DECIMALS = {"wait_minutes": 1, "detour": 2}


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
    check_folder_is_free(out, overwrite)

    from agents.policy import load_policy
    from experiments.cli.running import load_inputs, running, warn_of_slot_limit
    from experiments.evaluation.one_day import play_day
    from intercity_env.daylog.figures import Figures
    from intercity_env.daylog.folder import write_day_log
    from intercity_env.simulation.world import World

    settings, trips = load_inputs(scenario, changes, orders, reading)
    notes = {"scenario": settings.name, "policy": policy}
    if trips is not None:
        notes["date"] = str(trips.dates[0])
        if len(trips.dates) > 1:
            messages.print(f"Replaying {trips.dates[0]}, the first of {len(trips.dates)} dates.")
    with running():
        day = play_day(World(settings), load_policy(policy), seed, 0, matching.value, trips)
    warn_of_slot_limit(policy, day.figures.get("departures_without_slot", 0))

    log = day.log
    if out is not None:
        write_day_log(out, log, notes)
        messages.print(f"Wrote the day log to {out}")
    summary = Figures(log).summary()
    if as_json:
        print_json({**notes, "seed": seed, "matching": matching.value, **summary})
        return
    rows = [
        [name, f"{value:.1%}" if name in _SHARES else f"{value:,.{_DECIMALS.get(name, 0)}f}"]
        for name, value in summary.items()
    ]
    print_table([settings.name, policy], rows)
