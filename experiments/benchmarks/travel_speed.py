"""What rush hours and roads add to the time of a simulated day.

python -m experiments.benchmarks.travel_speed [--against CHECKOUT] [SCENARIO_ON_ROADS ...]

`--against` also times the built-in scenarios here and in another checkout, such as a release.
Cases take turns day by day, and each day counts with its least processor time over the rounds.
"""

import argparse
import inspect
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from experiments.cli.output import print_table
from intercity_env.scenario import Scenario, load_scenario, write_scenario
from intercity_env.travel.geography import Geography
from intercity_env.travel.on_roads import with_roads
from intercity_env.travel.roads.network import Network, fastest_routes
from intercity_env.travel.roads.table import Circle, RoadTable

_HERE = Path(__file__).parents[2]
_RUSH_HOURS = [0.8] * 6 + [1, 1.3, 1.4, 1.1] + [1] * 6 + [1.2, 1.4, 1.3] + [1] * 2 + [0.8] * 3
_STREETS_APART_KM = 0.5
_ROUNDS = 3


class Case(NamedTuple):
    name: str
    scenario: str
    matching: str
    checkout: Path = _HERE


def street_grids(scenario: Scenario) -> RoadTable:
    """A grid of streets in each circle, and a road for each line, at the scenario's speeds."""
    cities = [Circle(city.name, city.x, city.y, city.radius_km) for city in scenario.cities]
    number: dict[tuple[str, int, int], int] = {}
    points: list[np.ndarray] = []
    for city in cities:
        reach = int(city.radius_km / _STREETS_APART_KM)
        for east, north in product(range(-reach, reach + 1), repeat=2):
            if np.hypot(east, north) < reach:
                number[city.name, east, north] = len(points)
                points.append(np.add(city[1:3], _STREETS_APART_KM * np.array([east, north])))
    places = np.round(points, 3)

    travel = scenario.travel
    links = [
        (tail, number[neighbour], 1.0, travel.urban_speed_kmh)
        for (name, east, north), tail in number.items()
        for step_east, step_north in ((1, 0), (-1, 0), (0, 1), (0, -1))
        if (neighbour := (name, east + step_east, north + step_north)) in number
    ]
    circles = {city.name: city for city in cities}

    def gate(city: Circle, towards: Circle) -> int:
        inside = np.flatnonzero(city.holds(places))
        return int(inside[np.hypot(*(places[inside] - towards[1:3]).T).argmin()])

    for line in scenario.lines:
        ends = circles[line.origin], circles[line.destination]
        gates = gate(*ends), gate(*ends[::-1])
        links.append((*gates, travel.intercity_detour, travel.intercity_speed_kmh))
    tails, heads, detour, kmh = map(np.array, zip(*links, strict=True))
    metres = 1000 * detour * np.hypot(*(places[tails] - places[heads]).T)
    lengths = np.ceil([metres, 360 * metres / kmh]).astype(np.int64)
    network = Network(places, tails, heads, *lengths)
    return RoadTable.of(cities, None, network, fastest_routes(network, len(places)))


def on_straight_lines(scenario: Scenario) -> Scenario:
    """A scenario on roads, with their mean pace in their place."""
    geography = Geography(scenario)
    travel: dict[str, float] = {}
    for kind, pace in (("urban", geography.urban), ("intercity", geography.intercity)):
        travel |= {f"{kind}_detour": pace.km, f"{kind}_speed_kmh": 60 * pace.km / pace.minutes}
    straight = scenario.model_copy(update={"roads": None})
    return load_scenario(straight, {"travel": travel, "lines.*.slowdown": 1})


def _serve_days(name: str, matching: str) -> None:
    """Play the day of each seed read, under Myopic. It runs as text, in any checkout."""
    import sys
    import time

    import numpy as np

    from agents.policy import load_policy
    from intercity_env.scenario import load_scenario
    from intercity_env.seeds import day_seed
    from intercity_env.simulation.day import Day
    from intercity_env.simulation.world import World

    scenario, policy = load_scenario(name), load_policy("myopic")
    for index in map(int, sys.stdin):
        began = time.process_time()
        day = Day(World(scenario), day_seed("validation", 0, index), matching)
        policy.reset(day.world, np.random.default_rng(index))
        while not day.done:
            day.step(np.asarray(policy.act(day.view())))
        print(time.process_time() - began, day.profit(), flush=True)


def compare(cases: Sequence[Case], days: int) -> list[list[str]]:
    """A row for each case, with its time against that of the first."""
    results = np.zeros((_ROUNDS, days, len(cases), 2))
    with ExitStack() as stack:
        servers = []
        for case in cases:
            code = inspect.getsource(_serve_days) + f"_serve_days{case[1:3]!r}"
            pipe, command = subprocess.PIPE, [sys.executable, "-c", code]
            server = subprocess.Popen(command, cwd=case.checkout, stdin=pipe, stdout=pipe)
            servers.append(stack.enter_context(server))
        for turn, day, (number, server) in product(range(_ROUNDS), range(days), enumerate(servers)):
            assert server.stdin and server.stdout
            server.stdin.write(b"%d\n" % day)
            server.stdin.flush()
            results[turn, day, number] = list(map(float, server.stdout.readline().split()))
    seconds, profits = results.min(axis=0).mean(axis=0).T
    return [
        [case.name, case.matching, f"{1000 * own:.1f}", f"{own / seconds[0]:.2f}", f"{profit:,.2f}"]
        for case, own, profit in zip(cases, seconds, profits, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", help="more scenarios on roads")
    parser.add_argument("--against", type=Path, help="the folder of another checkout")
    parser.add_argument("--days", type=int, default=10)
    options = parser.parse_args()

    friday = load_scenario("xiamen_friday")
    pairs = [(friday, with_roads(friday, street_grids(friday)))]
    pairs += [(on_straight_lines(one), one) for one in map(load_scenario, options.scenarios)]
    rows = []
    with TemporaryDirectory() as folder:
        for (straight, roads), matching in product(pairs, ("online", "horizon")):
            rush = {"travel.slowdown": _RUSH_HOURS}
            variants = {
                "straight lines": straight,
                "rush hours": load_scenario(straight, rush),
                "roads, rush hours": load_scenario(roads, rush),
                "and boarding": load_scenario(roads, rush | {"fleet.boarding_minutes": 1}),
            }
            cases = []
            for number, (name, scenario) in enumerate(variants.items()):
                write_scenario(path := Path(folder, f"{number}.toml"), scenario)
                cases.append(Case(f"{scenario.name}: {name}", str(path), matching))
            rows += compare(cases, options.days)
    for name, matching in product(("xiamen_friday", "two_city"), ("online", "horizon")):
        if options.against:
            other = Case(f"{name}: the other checkout", name, matching, options.against)
            rows += compare([other, Case(f"{name}: this one", name, matching)], options.days)
    print_table(["case", "matching", "day, ms", "x the first", "profit"], rows)


if __name__ == "__main__":
    main()
