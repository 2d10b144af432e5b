"""`intercity legs`"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from experiments.cli.options import JsonOption, OverwriteOption, ScenarioArgument, SetOption
from experiments.cli.output import check_file_is_free, messages, print_json, print_table
from experiments.cli.trip_options import with_read_options

if TYPE_CHECKING:
    import pandas as pd

    from intercity_env.arrays import Floats
    from intercity_env.scenario import Scenario
    from intercity_env.trips.legs import Legs
    from intercity_env.trips.options import ReadOptions

_MOST_ROWS_SHOWN = 20


@with_read_options
def legs(
    scenario: ScenarioArgument,
    trips: Annotated[
        Path,
        Argument(metavar="TRIPS", help="A file with both ends of each trip, and maybe a time."),
    ],
    out: Annotated[
        Path | None, Option("--out", metavar="LEGS.csv", help="Write every row to this file.")
    ] = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    *,
    reading: "ReadOptions",
) -> None:
    """Give a scenario's km and minutes for your own trips, and their error."""
    from intercity_env.errors import InputError
    from intercity_env.scenario import load_scenario
    from intercity_env.tables import write_table
    from intercity_env.trips.legs import legs_of

    if out is not None:
        if out.resolve() in (trips.resolve(), Path(scenario).resolve()):
            raise InputError(f"--out {out} is an input file; choose another name")
        check_file_is_free(out, overwrite)
    loaded = load_scenario(scenario, changes)
    found = legs_of(loaded, trips, reading)
    messages.print("\n".join(found.tally.account() + found.tally.remarks))
    if out is not None:
        write_table(out, _by_row(loaded, found).round(3))
        messages.print(f"Wrote {out}")
    if as_json:
        _print_json(found)
        return
    if out is None:
        _print_rows(_by_row(loaded, found)[found.tally.kept])
    _print_errors(found)


def _by_row(scenario: "Scenario", found: "Legs") -> "pd.DataFrame":
    import numpy as np
    import pandas as pd

    names = np.array([*(city.name for city in scenario.cities), ""])  # the last is NOWHERE's
    columns = {
        "row": found.tally.row_numbers,
        "origin": names[found.origin],
        "destination": names[found.destination],
        "km": found.km,
        "minutes": found.minutes,
        "file_km": found.file_km,
        "file_minutes": found.file_minutes,
    }
    return pd.DataFrame(columns).dropna(axis="columns", how="all")


def _print_json(found: "Legs") -> None:
    def listed(values: "Floats") -> list[float | None]:
        return [None if math.isnan(value) else value for value in values.tolist()]

    tally = found.tally
    print_json(
        {
            "rows": tally.rows,
            "used": tally.used,
            "skipped": tally.skipped,
            "errors": {
                name: {kind: errors._asdict() for kind, errors in kinds.items()}
                for name, kinds in found.errors().items()
            },
            "km": listed(found.km),
            "minutes": listed(found.minutes),
        }
    )


def _print_rows(table: "pd.DataFrame") -> None:
    rows = [
        [
            f"{row}: {origin}->{destination}",
            *("" if math.isnan(n) else f"{n:,.1f}" for n in figures),
        ]
        for row, origin, destination, *figures in table.head(_MOST_ROWS_SHOWN).to_numpy().tolist()
    ]
    print_table(["row", *(name.replace("_", "'s ") for name in table.columns[3:])], rows)
    if len(table) > len(rows):
        print(f"and {len(table) - len(rows):,} more; --out and --json give them all")
    print()


def _print_errors(found: "Legs") -> None:
    labels = {"between": "between cities", "within": "within a city"}
    rows = [
        [f"{name} {labels[kind]}", f"{trips:,}", f"{median:.1%}", f"{p90:.1%}", f"{bias:+.1%}"]
        for name, kinds in found.errors().items()
        for kind, (trips, median, p90, bias) in kinds.items()
    ]
    if rows:
        print_table(["error of", "trips", "median", "90th percentile", "bias"], rows)
    else:
        messages.print("The file has no distances or durations to compare with.")
