"""The router on Li & Lim instances, held to the best known fleet size."""

import csv
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Annotated

import typer

from experiments.benchmarks.peers.launch import ask, checked, task_of
from experiments.cli.output import print_table
from intercity_env.routing import Solution, solve
from intercity_env.routing.li_lim import read_li_lim

_FOLDER = "Holds NAME.txt files, and best_known.csv with the columns instance, vehicles, distance."


def main(
    folder: Annotated[Path, typer.Argument(exists=True, file_okay=False, help=_FOLDER)],
    seconds: Annotated[float, typer.Option(min=0.001, help="For each instance.")] = 5.0,
    pyvrp: Annotated[bool, typer.Option("--pyvrp", help="Run PyVRP on a second core.")] = False,
    python: Annotated[str, typer.Option(help="An interpreter with PyVRP.")] = sys.executable,
) -> None:
    with (folder / "best_known.csv").open(encoding="utf-8-sig") as file:
        known = list(csv.DictReader(file))
    problems = [
        read_li_lim(folder / f"{row['instance']}.txt", int(row["vehicles"])).problem
        for row in known
    ]
    solve(problems[0], preset="paper")  # to compile
    with ThreadPoolExecutor() as pool:
        if pyvrp:
            tasks = [(task_of(p, [[] for _ in p.start]), seconds) for p in problems]
            answers = pool.submit(ask, "PyVRP", python, tasks)
        solutions: dict[str, list[Solution | None]] = {
            "ours": [solve(problem, seconds=seconds) for problem in problems]
        }
        if pyvrp:
            solutions["PyVRP"] = list(map(checked, problems, answers.result()))

    columns = []
    for found in solutions.values():
        gaps = [
            s.distance / float(row["distance"]) - 1 if s and not s.unserved else None
            for s, row in zip(found, known, strict=True)
        ]
        complete = [gap for gap in gaps if gap is not None]
        cells = ["incomplete" if gap is None else f"{gap:z.2%}" for gap in gaps]
        at_best = sum(gap < 1e-6 for gap in complete)
        average = f"{mean(complete):z.2%}" if complete else ""
        columns.append([*cells, str(len(complete)), str(at_best), average])
    names = [row["instance"] for row in known]
    names += ["all served", "at best known", "mean where all served"]
    print("Distance above the best known")
    print_table(["instance", *solutions], zip(names, *columns, strict=True))


if __name__ == "__main__":
    typer.run(main)
