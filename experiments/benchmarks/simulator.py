"""The speed and memory of a simulated day. Each case runs in a process of its own.

python -m experiments.benchmarks.simulator
"""

import math
import multiprocessing
import os
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple
from unittest.mock import patch

from experiments.cli.output import print_table
from intercity_env.scenario import Scenario, load_scenario


class Case(NamedTuple):
    name: str
    scenario: Scenario
    matching: str
    days: int
    policy: str = "myopic"
    compiled: bool = True


class Timing(NamedTuple):
    simulating: float  # seconds a day, the median
    deciding: float
    first_day: float  # with the imports and loading the compiled code
    megabytes: float
    first_profit: float


def cluster(cities: int) -> Scenario:
    """Xiamen's Friday with more spokes: copies of the six, each turned about the hub."""
    settings = load_scenario("xiamen_friday").model_dump(mode="json")
    hub, *spokes = settings["cities"]
    lines, copies = settings["lines"], (cities - 1) / len(spokes)
    hub["shifts"] = [s | {"vehicles": round(s["vehicles"] * copies)} for s in hub["shifts"]]
    settings |= {"cities": [hub], "lines": []}
    for number in range(cities - 1):
        copy, model = divmod(number, len(spokes))
        spoke, name = spokes[model], f"Spoke{number}"
        place = complex(spoke["x"], spoke["y"]) * 1j ** (4 * copy / math.ceil(copies))
        settings["cities"].append(spoke | {"name": name, "x": place.real, "y": place.imag})
        for line in lines:
            for end in ("origin", "destination"):
                if line[end] == spoke["name"]:
                    settings["lines"].append(line | {end: name})
    return Scenario.model_validate(settings)


def measure(case: Case) -> Timing:
    started = time.perf_counter()
    import numpy as np

    from agents.policy import load_policy
    from intercity_env.seeds import day_seed
    from intercity_env.simulation.day import Day
    from intercity_env.simulation.world import World

    world, policy = World(case.scenario), load_policy(case.policy)
    simulating, deciding, ends, profits = [], [], [], []
    # Day 0 is played twice where there is compiled code to load.
    for index in [0] * case.compiled + list(range(case.days)):
        policy.reset(world, np.random.default_rng(index))
        began, in_policy = time.perf_counter(), 0.0
        day = Day(world, day_seed("validation", 0, index), case.matching)
        while not day.done:
            asked = time.perf_counter()
            counts = np.asarray(policy.act(day.view()))
            in_policy += time.perf_counter() - asked
            day.step(counts)
        ends.append(time.perf_counter())
        simulating.append(ends[-1] - began - in_policy)
        deciding.append(in_policy)
        profits.append(day.profit())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Timing(
        statistics.median(simulating[-case.days :]),
        statistics.median(deciding[-case.days :]),
        ends[0] - started,
        peak / (2**20 if sys.platform == "darwin" else 2**10),
        profits[0],
    )


def in_own_process(case: Case) -> Timing:
    with (
        patch.dict(os.environ, NUMBA_DISABLE_JIT="0" if case.compiled else "1"),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
    ):
        return pool.submit(measure, case).result()


def main() -> None:
    friday = load_scenario("xiamen_friday")
    tenfold = load_scenario(friday, ["demand.scale=10", "fleet.scale=10"])
    cases = [
        Case("xiamen_friday", friday, "horizon", 15),
        Case("xiamen_friday", friday, "online", 15),
        Case("without Numba", friday, "horizon", 1, compiled=False),
        Case("with the planner", friday, "online", 5, policy="planner"),
        Case("10 x demand and fleet", tenfold, "horizon", 3),
        Case("10 x demand and fleet", tenfold, "online", 3),
        Case("30 cities (4.8 x)", cluster(30), "horizon", 3),
        Case("30 cities (4.8 x)", cluster(30), "online", 3),
        Case("two_city", load_scenario("two_city"), "online", 50),
    ]
    in_own_process(cases[3]._replace(days=1))  # fills the cache
    timings = [in_own_process(case) for case in cases]
    base = {case.matching: timing for case, timing in zip(cases[:2], timings, strict=False)}
    print_table(
        ["case", "matching", "day, ms", "x Friday", "policy, ms", "start, s", "MB", "profit"],
        [
            [
                case.name,
                case.matching,
                f"{1000 * timing.simulating:,.0f}",
                f"{timing.simulating / base[case.matching].simulating:.1f}",
                f"{1000 * timing.deciding:,.0f}",
                f"{timing.first_day:.1f}",
                f"{timing.megabytes:.0f}",
                f"{timing.first_profit:,.2f}",
            ]
            for case, timing in zip(cases, timings, strict=True)
        ],
    )


if __name__ == "__main__":
    main()
