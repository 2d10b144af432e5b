"""The search against the clock: short runs of the compiled search, each cooler than the last."""

import time

import numpy as np

from intercity_env.routing.alns import anneal
from intercity_env.routing.chance import RandomState
from intercity_env.routing.problem import NO_ARC, Problem, Routes
from intercity_env.routing.schedule import PRESETS, Schedule

_HOTTEST, _COOLEST = 6.0, 0.03  # times the cost of a typical leg
_RUNS = 100  # in the time allowed, within these bounds on a run's seconds:
_SHORTEST_RUN, _LONGEST_RUN = 2e-4, 0.1
_SEGMENT = 50  # iterations


def search_for(problem: Problem, routes: Routes, seconds: float, rng: RandomState) -> Routes:
    """The best routes found from `routes`, which it overwrites, in about `seconds`.

    The clock starts after compilation and the first construction.
    """
    best, found = (Routes(routes.stops.copy(), routes.length.copy()) for _ in range(2))
    best_profit = anneal(problem, routes, best, _steady(1.0, 0), rng)
    began = time.perf_counter()
    leg_cost = _typical_leg_cost(problem)
    run_seconds = min(max(seconds / _RUNS, _SHORTEST_RUN), _LONGEST_RUN)
    iterations = 10
    while (elapsed := time.perf_counter() - began) < seconds:
        temperature = leg_cost * _HOTTEST * (_COOLEST / _HOTTEST) ** (elapsed / seconds)
        profit = anneal(problem, routes, found, _steady(temperature, iterations), rng)
        if profit > best_profit:
            best, found, best_profit = found, best, profit
        spent = max(time.perf_counter() - began - elapsed, 1e-6)
        iterations = min(int(iterations * min(run_seconds / spent, 4.0)) + 1, 1_000_000)
    return best


def _steady(temperature: float, iterations: int) -> Schedule:
    """About so many iterations of the strong search, which barely cool."""
    segments, rate = max(iterations // _SEGMENT, 1), 1 - 1e-6
    return PRESETS["strong"]._replace(
        start_temperature=temperature,
        end_temperature=temperature * rate ** (segments - 0.5),
        cooling_rate=rate,
        segment_iterations=iterations // segments,
        # A longer order of the matched stops may be the only one with room for another request.
        matched_blink_rate=0.2,
    )


def _typical_leg_cost(problem: Problem) -> float:
    """A scale for temperatures, so that the search is the same in any unit of money."""
    legs = np.ix_(problem.dropoff, problem.dropoff)
    distances = problem.distance[legs][problem.duration[legs] < NO_ARC]
    cost = problem.cost_per_distance * distances.sum() / max(distances.size, 1)
    return float(cost or problem.prize.max(initial=0.0) or 1.0)
