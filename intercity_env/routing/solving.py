"""The router and the exact solver, for problems from outside the simulator."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np

from intercity_env.errors import InputError, did_you_mean
from intercity_env.routing.problem import Problem, Routes
from intercity_env.routing.schedule import PRESETS
from intercity_env.routing.solution import Solution, scored
from intercity_env.routing.validation import validated


def solve(
    problem: Problem,
    routes: Sequence[Sequence[int]] | None = None,
    *,
    preset: str | None = None,
    seconds: float | None = None,
    seed: int = 0,
) -> Solution:
    """Search for profitable routes, by a `preset` ("strong" by default) or for so many `seconds`.

    `routes` are feasible routes to start from, which are needed if any request is matched.
    With a preset, the same seed gives the same solution.
    """
    from intercity_env.routing.alns import improve
    from intercity_env.routing.timed import search_for

    if preset is not None and seconds is not None:
        raise InputError("give either a preset or seconds, not both")
    if preset is not None and preset not in PRESETS:
        raise InputError(f"unknown preset {preset!r}; {did_you_mean(str(preset), PRESETS)}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}, and must be a whole number from 0")
    _check_seconds(seconds)
    problem = validated(problem)
    try:
        first = scored(problem, [[] for _ in problem.start] if routes is None else routes)
    except InputError as error:
        raise InputError(f"feasible `routes` are needed to start from: {error}") from error

    packed = pack(first.routes, 2 * len(problem.dropoff))
    rng = np.array([int(seed) % 2**64], np.uint64)
    if seconds is None:
        improve(problem, packed, PRESETS[preset or "strong"], rng)
    else:
        packed = search_for(problem, packed, seconds, rng)
    return scored(problem, unpack(packed))


def solve_exactly(problem: Problem, *, seconds: float | None = None) -> Solution:
    """A proven optimum. Raises `TimeoutError` if the solver needs more than `seconds`."""
    from intercity_env.routing.milp import optimal_routes

    _check_seconds(seconds)
    problem = validated(problem)
    return scored(problem, optimal_routes(problem, seconds))


def pack(routes: Sequence[Sequence[int]], most_stops: int) -> Routes:
    stops = np.zeros((len(routes), most_stops), np.int64)
    for row, route in zip(stops, routes, strict=True):
        row[: len(route)] = route
    return Routes(stops, np.array([len(route) for route in routes], np.int64))


def unpack(routes: Routes) -> list[list[int]]:
    return [row[:length].tolist() for row, length in zip(*routes, strict=True)]


def _check_seconds(seconds: float | None) -> None:
    if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise InputError(f"seconds is {seconds!r}, and must be a finite number above 0")
