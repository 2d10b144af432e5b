"""`intercity scenarios`"""

import sys
from typing import Annotated

from typer import Argument

from experiments.cli.options import JsonOption, SetOption
from experiments.cli.output import messages, print_json, print_table


def scenarios(
    name: Annotated[str | None, Argument(help="The scenario to print as TOML.")] = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the built-in scenarios, or print one as TOML to edit."""
    from intercity_env.errors import InputError
    from intercity_env.scenario import builtin_names, load_scenario, to_toml

    if name is not None:
        scenario = load_scenario(name, changes)
        if as_json:
            print_json(scenario.model_dump(mode="json", exclude_none=True))
        else:
            sys.stdout.buffer.write(to_toml(scenario).encode())  # TOML is UTF-8 in any locale
        return
    if changes:
        raise InputError("--set needs the NAME of a scenario to change")

    from intercity_env.demand.forecast import orders_per_bin

    rows = [
        {
            "name": scenario.name,
            "cities": len(scenario.cities),
            "lines": len(scenario.lines),
            "vehicles": scenario.vehicles,
            "horizons": scenario.day.horizons,
            "orders": round(orders_per_bin(scenario).sum()),
        }
        for scenario in map(load_scenario, builtin_names())
    ]
    if as_json:
        print_json({"scenarios": rows})
    else:
        print_table(list(rows[0]), [[str(cell) for cell in row.values()] for row in rows])
    messages.print("Demand in all of these is a reconstruction: the paper's data is not public.")
