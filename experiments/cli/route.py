"""`intercity route`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.cli.options import JsonOption, SeedOption
from experiments.cli.output import messages, print_json


def route(
    file: Annotated[Path, Argument(metavar="LI_LIM_FILE", help="A Li & Lim instance.")],
    vehicles: Annotated[
        int | None, Option("--vehicles", min=1, help="The most to use; by default the file's.")
    ] = None,
    seconds: Annotated[float, Option("--seconds", help="How long to search.")] = 5.0,
    seed: SeedOption = 0,
    as_json: JsonOption = False,
) -> None:
    """Solve a pickup-and-delivery benchmark with the simulator's router."""
    from intercity_env.routing import solve
    from intercity_env.routing.li_lim import read_li_lim

    problem, ids = read_li_lim(file, vehicles)
    solution = solve(problem, seconds=seconds, seed=seed)
    routes = [[ids[node] for node in stops] for stops in solution.routes if stops]
    unserved = sorted(ids[problem.pickup[request]] for request in solution.unserved)
    if as_json:
        print_json({"routes": routes, "distance": solution.distance, "unserved": unserved})
    else:
        for number, stops in enumerate(routes, 1):
            print(f"Route {number}:", *stops)
        print(f"Vehicles: {len(routes)}\nDistance: {solution.distance:.2f}")
        print("Unserved pickups:", *unserved or ["none"])
    if unserved:
        messages.print(
            f"{len(unserved)} of {len(problem.pickup)} requests are unserved; "
            "more --vehicles or --seconds may serve them."
        )
