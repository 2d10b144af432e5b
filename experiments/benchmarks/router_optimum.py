"""The router's presets against the proven optimum, on small problems from simulated days."""

from itertools import count, islice
from statistics import mean
from typing import Annotated

import numpy as np
import typer
from rich.progress import track

from experiments.benchmarks.line_problems import LineProblem, line_problems
from experiments.cli.output import messages, print_table
from intercity_env.routing import UNMATCHED, solve, solve_exactly
from intercity_env.routing.schedule import PRESETS

SCENARIOS = ("xiamen_friday", "two_city", "three_city_1")
_PER_DAY = 10
_EQUAL = 1e-5  # in money


def is_small(case: LineProblem) -> bool:
    problem = case.problem
    waiting = (problem.matched_to == UNMATCHED).sum()
    return 4 <= len(problem.size) <= 8 and len(problem.start) <= 3 and waiting >= 2


def small_problems(wanted: int) -> list[LineProblem]:
    """A few from each test day of each scenario, drawn by size alone."""
    rng = np.random.default_rng(0)

    def drawn(scenario: str, index: int) -> list[LineProblem]:
        small = list(filter(is_small, line_problems(scenario, "test", index)))
        return [small[position] for position in rng.permutation(len(small))[:_PER_DAY]]

    cases = (case for index in count() for name in SCENARIOS for case in drawn(name, index))
    return list(islice(cases, wanted))


def main(problems: Annotated[int, typer.Option(min=1)] = 200) -> None:
    cases = small_problems(problems)
    optima = [solve_exactly(case.problem).profit for case in track(cases, console=messages)]
    print(
        f"{problems} problems, with on average {mean(len(c.problem.size) for c in cases):.1f} "
        f"requests, {mean(len(c.routes) for c in cases):.1f} vehicles "
        f"and an optimum of {mean(optima):.1f}"
    )
    rows = []
    for preset in PRESETS:
        gaps = np.array(optima) - [solve(*case, preset=preset).profit for case in cases]
        optimal, above = (abs(gaps) <= _EQUAL).mean(), (gaps < -_EQUAL).sum()
        rows.append(
            [preset, f"{optimal:.1%}", str(above), f"{gaps.mean():.3f}", f"{gaps.max():.2f}"]
        )
    print_table(["preset", "optimal", "above the optimum", "mean loss", "largest loss"], rows)


if __name__ == "__main__":
    typer.run(main)
