"""Routing problems from days that Myopic plays, as the router's benchmarks use them."""

from collections.abc import Iterator
from typing import NamedTuple

from agents.myopic import Myopic
from intercity_env.routing import Problem
from intercity_env.routing.solving import unpack
from intercity_env.scenario import load_scenario
from intercity_env.seeds import Purpose, day_seed, stream
from intercity_env.simulation.capture import capture_problems
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World


class LineProblem(NamedTuple):
    problem: Problem
    routes: list[list[int]]  # of the orders matched so far


def line_problems(scenario: str, purpose: Purpose, index: int) -> Iterator[LineProblem]:
    """Every problem of one day in `horizon` mode, where problems are largest."""
    world, policy = World(load_scenario(scenario)), Myopic()
    day = Day(world, day_seed(purpose, 0, index), "horizon")
    policy.reset(world, stream(day.seed, "policy"))
    while not day.done:
        counts = policy.act(day.view())
        for problem, routes in capture_problems(day, counts):
            yield LineProblem(problem, unpack(routes))
        day.step(counts)
