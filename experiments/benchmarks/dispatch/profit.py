"""What the dispatchers earn on test days, calm and troubled.

    python -m experiments.benchmarks.dispatch.profit [--case NAME ...] [--data FOLDER]

FOLDER holds nyc_airports/ and yourcabs/, each with a trips.csv and a cities.csv. Each policy's days
go into the results as they end, and what is there already is not played again.
"""

from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from agents.policy import load_policy
from experiments.benchmarks.dispatch.cases import CASES, RIVALS, SETTINGS, TRIP_FILES, days_of
from experiments.benchmarks.dispatch.caution_plot import plot_caution
from experiments.cli.output import messages, print_table
from experiments.evaluation.intervals import estimate, measured
from experiments.evaluation.one_day import play_day
from intercity_env.daylog.bookings import log_of_desk
from intercity_env.daylog.figures import Figures
from intercity_env.errors import did_you_mean
from intercity_env.operations.day import BookingDay
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.seeds import day_seed
from intercity_env.simulation.world import World
from intercity_env.tables import write_table
from intercity_env.trips.replay import TripDays

_KEYS = ["case", "policy", "day"]
_FIGURES = ["profit", "orders", "served", "refused", "abandoned", "on_time", "late_minutes"]


def play(scenario: Scenario, trips: TripDays | None, name: str, days: int) -> pd.DataFrame:
    world, rows = World(load_scenario(scenario, SETTINGS.get(name))), []
    for index in range(days):
        if name in RIVALS:
            seed = day_seed("test", 0, index)
            desk = RIVALS[name](BookingDay(world, seed))
            log, faults = log_of_desk(desk, seed), list(desk.faults)
        else:
            policy = load_policy("scheduler" if name in SETTINGS else name)
            played = play_day(world, policy, 0, index, "online", trips)
            log, faults = played.log, list(played.faults)
        if faults:
            raise SystemExit(f"{name}, day {index}: {faults[0]}")
        rows.append({"day": index} | Figures(log).summary())
    return pd.DataFrame(rows).reindex(columns=["day", *_FIGURES]).round(5)


def show(days: pd.DataFrame) -> None:
    profits = days.pivot(index="day", columns="policy", values="profit")
    first, rows = days["policy"].iloc[0], []
    for name, own in days.groupby("policy", sort=False):
        means = measured(own[_FIGURES]).mean()
        rows.append(
            [
                str(name),
                f"{means['profit']:,.0f}",
                estimate(profits[name] - profits[first]).format("+,.0f"),
                f"{means['served'] / means['orders']:.1%}",
                *(f"{means[figure]:.4g}" for figure in ("on_time", "abandoned")),
            ]
        )
    print_table(["policy", "profit", f"over {first}", "served", "on time", "abandoned"], rows)


def main(
    cases: Annotated[list[str] | None, typer.Option("--case", help="Only this case.")] = None,
    data: Annotated[Path | None, typer.Option(help="Folder of the real trips.")] = None,
    results: Path = Path("docs/results/dispatch/days.csv"),
) -> None:
    playable = [name for name, case in CASES.items() if data or case.scenario not in TRIP_FILES]
    for name in set(cases or ()) - set(playable):
        advice = "it needs --data" if name in CASES else did_you_mean(name, CASES)
        raise typer.BadParameter(f"cannot play the case {name!r}; {advice}")
    table = pd.read_csv(results) if results.exists() else pd.DataFrame(columns=_KEYS)
    for name in cases or playable:
        case = CASES[name]
        scenario, trips = days_of(case, data)
        for policy in case.policies:
            if not ((table["case"] == name) & (table["policy"] == policy)).any():
                messages.print(f"{name}: {policy}")
                days = play(scenario, trips, policy, case.days).assign(case=name, policy=policy)
                table = pd.concat([table, days] if len(table) else [days])[_KEYS + _FIGURES]
                write_table(results, table)
        print(name)
        show(table[table["case"] == name])
        if name == "delays":
            plot_caution(table[table["case"] == name], results.with_name("caution.png"))


if __name__ == "__main__":
    typer.run(main)
