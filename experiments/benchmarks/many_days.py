"""How much faster several workers evaluate than one, their start included.

python -m experiments.benchmarks.many_days [--workers 2] [--days 40]
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Annotated

import typer

from experiments import evaluate
from experiments.cli.output import print_table


def main(
    scenario: str = "xiamen_friday",
    policy: str = "planner",
    days: Annotated[int, typer.Option(min=2)] = 40,
    workers: Annotated[int, typer.Option(min=2)] = 2,
    repeats: Annotated[int, typer.Option(min=1, help="The median of so many runs is shown.")] = 3,
) -> None:
    def by_function(count: int) -> list[float]:
        return evaluate(scenario, [policy], days=days, workers=count).days["profit"].tolist()

    def by_command(count: int) -> list[float]:
        options = ["--policy", policy, "--days", str(days), "--workers", str(count), "--json"]
        command = [sys.executable, "-m", "experiments.cli.main", "evaluate", scenario, *options]
        return json.loads(subprocess.check_output(command))["policies"][0]["daily_profit"]

    expected = by_function(1)  # it also fills the compiler's cache

    def seconds(way: Callable[[int], list[float]], count: int) -> float:
        started = time.perf_counter()
        if way(count) != expected:
            raise SystemExit(f"{count} workers gave other profits")
        return time.perf_counter() - started

    rows = []
    for name, way in (("evaluate()", by_function), ("intercity evaluate", by_command)):
        pairs = [(seconds(way, 1), seconds(way, workers)) for _ in range(repeats)]
        one, several = map(statistics.median, zip(*pairs, strict=True))
        rows.append([name, f"{one:.1f}", f"{several:.1f}", f"{one / several:.2f}"])
    print_table(["", "1 worker, s", f"{workers} workers, s", "times as fast"], rows)


if __name__ == "__main__":
    typer.run(main)
