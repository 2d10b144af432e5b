"""Daily profit and time against the router's effort, with Myopic dispatching on the same days."""

import time
from typing import Annotated

import numpy as np
import typer

from agents.myopic import Myopic
from agents.play import play
from experiments.cli.output import print_table
from experiments.evaluation.intervals import estimate
from intercity_env.scenario import load_scenario
from intercity_env.seeds import day_seed
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World

EFFORTS = {
    "construction only": ["router.start_temperature=1", "router.end_temperature=1"],
    "paper (10)": ['router.preset="paper"'],
    "standard, 8": ["router.segment_iterations=2"],
    "standard (20)": [],
    "standard, 60": ["router.segment_iterations=15"],
    "standard, 200": ["router.segment_iterations=50"],
    "strong (2,200)": ['router.preset="strong"'],
}


def played(world: World, matching: str, days: int) -> tuple[np.ndarray, float]:
    """The profit of each validation day, and the CPU seconds of a day."""
    profits, began = [], time.process_time()
    for index in range(days):
        day = Day(world, day_seed("validation", 1, index), matching)
        play(day, Myopic())
        profits.append(day.profit())
    return np.array(profits), (time.process_time() - began) / days


def main(
    scenario: str = "xiamen_friday",
    days: Annotated[int, typer.Option(min=2)] = 20,
) -> None:
    worlds = {name: World(load_scenario(scenario, changes)) for name, changes in EFFORTS.items()}
    for matching in ("horizon", "online"):
        played(worlds["paper (10)"], matching, 1)  # to warm up
        results = {name: played(world, matching, days) for name, world in worlds.items()}
        paper = results["paper (10)"][0]
        print(f"\n{scenario}, {matching} matching, {days} days")
        print_table(
            ["router (iterations)", "profit", "over paper", "%", "CPU s per day"],
            [
                [
                    name,
                    f"{profits.mean():,.0f}",
                    estimate(profits - paper).format("+,.0f"),
                    f"{(profits - paper).mean() / abs(paper.mean()):+.1%}",
                    f"{seconds:.3f}",
                ]
                for name, (profits, seconds) in results.items()
            ],
        )


if __name__ == "__main__":
    typer.run(main)
