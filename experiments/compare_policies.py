"""Every policy on every scenario: the figures of docs/planning.md.

    python -m experiments.compare_policies runs/compare [--case NAME ...] [--new-york DIR]

It trains what is not yet trained, plays 20 test days, and rewrites each case's rows in
docs/results/policies.csv as it finishes. Stop it at any time, and run it again to go on.
"""

from pathlib import Path
from typing import Annotated, NamedTuple

import pandas as pd
import typer

from experiments import evaluate
from experiments.cli.output import messages, print_table
from experiments.evaluation.comparison import Evaluation
from experiments.evaluation.intervals import estimate
from experiments.interface.training import config_for
from experiments.report.reading import read_rows
from experiments.studies.work import trained
from intercity_env.errors import did_you_mean
from intercity_env.scenario import load_scenario
from intercity_env.tables import write_table

RESULTS = Path("docs/results/policies.csv")
NEW_YORK = "new_york"


class Case(NamedTuple):
    scenario: str
    training_days: dict[str, int]
    surprise: float = 1.0


_PRESETS = {"mfun": "no_scorer", "guided": "tuned"}  # those of the pretrained policies
_DAYS = {"mfun": 3000, "guided": 1200}
CASES = {
    "two_city": Case("two_city", _DAYS),
    **{f"three_city_{number}": Case(f"three_city_{number}", _DAYS) for number in range(1, 6)},
    "xiamen_monday": Case("xiamen_monday", _DAYS),
    "xiamen_wednesday": Case("xiamen_wednesday", _DAYS),
    "xiamen_friday": Case("xiamen_friday", _DAYS),
    "xiamen_sunday": Case("xiamen_sunday", _DAYS),
    "two_city-30": Case("two_city", _DAYS, 0.7),
    "two_city+30": Case("two_city", _DAYS, 1.3),
    "xiamen_friday-30": Case("xiamen_friday", _DAYS, 0.7),
    "xiamen_friday+30": Case("xiamen_friday", _DAYS, 1.3),
    NEW_YORK: Case(NEW_YORK, {"mfun": 1000, "guided": 600}),
}


def play_case(case: Case, runs: Path, new_york: Path | None) -> Evaluation:
    trips = None
    if case.scenario != NEW_YORK:
        scenario = load_scenario(case.scenario)
    elif new_york is None:
        raise typer.BadParameter(f"the case {NEW_YORK} needs --new-york")
    else:
        scenario = load_scenario(new_york / "mine.toml", [f"name={NEW_YORK}", "fleet.scale=0.5"])
        trips = new_york / "trips.csv"
    policies: dict[str, object] = {name: name for name in ("myopic", "random", "planner")}
    for algorithm, days in case.training_days.items():
        policies[algorithm] = folder = runs / f"{scenario.name}-{algorithm}"
        messages.print(f"Training {folder} to {days:,} days")
        trained(config_for(scenario, algorithm, _PRESETS[algorithm]), days, folder)
    changes = {"demand.surprise": case.surprise}
    return evaluate(
        scenario, policies, days=20, changes=changes, orders=trips, bound=case.surprise == 1
    )


def rows_of(name: str, evaluation: Evaluation) -> pd.DataFrame:
    profits = {result.policy: result.days["profit"] for result in evaluation.results}
    rows = []
    for result in evaluation.results:
        row: dict[str, object] = {"case": name, "policy": result.policy}
        row |= {"training_days": CASES[name].training_days.get(result.policy, 0)}
        row["profit"], row["profit_95"] = estimate(profits[result.policy])
        for rival in filter(profits.__contains__, ("myopic", "planner", "mfun")):
            gain = estimate(profits[result.policy] - profits[rival])
            row[f"over_{rival}"], row[f"over_{rival}_95"] = gain
        means = result.days[["fulfilment", "utilisation", "departures_without_slot"]].mean()
        rows.append(row | means.to_dict() | {"bound": evaluation.bound})
    return pd.DataFrame(rows).round(3)


def main(
    runs: Annotated[Path, typer.Argument(help="Folder for the training runs.")],
    cases: Annotated[list[str] | None, typer.Option("--case", help="Only this case.")] = None,
    new_york: Annotated[
        Path | None, typer.Option(help="Folder with the trips.csv and mine.toml of the docs.")
    ] = None,
) -> None:
    for name in set(cases or ()) - CASES.keys():
        raise typer.BadParameter(f"unknown case {name!r}; {did_you_mean(name, CASES)}")
    for name in cases or [name for name in CASES if new_york or name != NEW_YORK]:
        messages.print(name)
        evaluation = play_case(CASES[name], runs, new_york)
        print_table(*evaluation.table())
        table = rows_of(name, evaluation)
        if RESULTS.exists():
            earlier = read_rows(RESULTS, ["case", "policy"], ["training_days"])
            table = pd.concat([earlier[earlier["case"] != name], table])
        order = {case: place for place, case in enumerate(CASES)}
        table = table.sort_values("case", key=lambda column: column.map(order), kind="stable")
        write_table(RESULTS, table.astype({"training_days": int}))


if __name__ == "__main__":
    typer.run(main)
