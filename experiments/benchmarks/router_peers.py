"""Profit against wall time on peak-hour line problems: our router, PyVRP, VROOM and OR-Tools."""

import sys
import time
from statistics import mean
from typing import Annotated

import typer

from experiments.benchmarks.line_problems import LineProblem, line_problems
from experiments.benchmarks.peers.launch import PEERS, ask, checked, task_of
from experiments.benchmarks.peers.task import Answer
from experiments.cli.output import print_table
from intercity_env.routing import check_routes, solve
from intercity_env.seeds import Purpose

BUDGETS = (0.001, 0.003, 0.01, 0.03, 0.06, 0.1, 0.3, 1.0)


def peak_problem(purpose: Purpose, index: int) -> LineProblem:
    """The day's problem with the most pairs of a vehicle and a request."""
    problems = line_problems("xiamen_friday", purpose, index)
    return max(problems, key=lambda case: len(case.problem.start) * len(case.problem.size))


def our_answer(case: LineProblem, seconds: float) -> Answer:
    began = time.perf_counter()
    solution = solve(case.problem, case.routes, seconds=seconds)
    return Answer(solution.routes, time.perf_counter() - began)


def profit_of(case: LineProblem, answer: Answer) -> float:
    """With no valid answer, the vehicles keep the routes that they had."""
    return (checked(case.problem, answer) or check_routes(*case)).profit


def main(
    days: Annotated[int, typer.Option(min=1, help="One problem is taken from each.")] = 30,
    python: Annotated[str, typer.Option(help="An interpreter with the peers.")] = sys.executable,
) -> None:
    cases = [peak_problem("test", index) for index in range(days)]
    sizes = [len(case.problem.size) for case in cases], [len(case.routes) for case in cases]
    print("{} to {} requests, {} to {} vehicles".format(*(f(s) for s in sizes for f in (min, max))))
    jobs = [(case, seconds) for seconds in BUDGETS for case in cases]
    tasks = [(task_of(*case), seconds) for case, seconds in jobs]
    peers = {peer: ask(peer, python, tasks) for peer in PEERS}
    our_answer(cases[0], 0.01)  # to warm up
    answers = {"ours": [our_answer(*job) for job in jobs], **peers}

    profits, times, invalid = {}, {}, {}
    for name, flat in answers.items():
        by_budget = [flat[first : first + days] for first in range(0, len(flat), days)]
        profits[name] = [list(map(profit_of, cases, row)) for row in by_budget]
        times[name] = [mean(answer.seconds for answer in row) for row in by_budget]
        invalid[name] = sum(
            checked(case.problem, answer) is None
            for (case, _), answer in zip(jobs, flat, strict=True)
        )
    print("\nMean profit (mean ms really taken)")
    print_table(
        ["ms allowed", *answers],
        [
            [
                f"{seconds * 1000:g}",
                *(f"{mean(profits[n][row]):,.1f} ({times[n][row] * 1000:,.1f})" for n in answers),
            ]
            for row, seconds in enumerate(BUDGETS)
        ]
        + [["no valid answer", *map(str, invalid.values())]],
    )
    print()
    for peer in PEERS:
        print(f"{peer}:", _lead(profits["ours"], times["ours"], profits[peer][-1], times[peer][-1]))


def _lead(ours: list[list[float]], times: list[float], theirs: list[float], taken: float) -> str:
    for profits, seconds in zip(ours, times, strict=True):
        if mean(profits) >= mean(theirs):
            tenth = ours[BUDGETS.index(0.1)]
            level = sum(our >= their - 1e-6 for our, their in zip(tenth, theirs, strict=True))
            return (
                f"its last mean profit, which took {taken * 1000:,.0f} ms, is reached in "
                f"{seconds * 1000:.1f} ms ({taken / seconds:.1f} times sooner); in 100 ms we are "
                f"level or ahead on {level} of {len(theirs)} problems"
            )
    return "its last mean profit is not reached"


if __name__ == "__main__":
    typer.run(main)
