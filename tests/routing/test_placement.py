"""Called from Python, the inlined functions run uncompiled, with NumPy's bounds checks."""

import math

import pytest

from intercity_env.routing import ON_BOARD, solve
from intercity_env.routing.placement import cheapest_place
from intercity_env.routing.plan import empty_plan, read_routes
from intercity_env.routing.solving import pack
from tests.routing.reference import random_problem, route_profit


def with_request(problem, stops, request, pickup_after, dropoff_after):
    pickup = [] if problem.pickup[request] == ON_BOARD else [problem.pickup[request]]
    carried = stops[pickup_after:dropoff_after]
    return [
        *stops[:pickup_after],
        *pickup,
        *carried,
        problem.dropoff[request],
        *stops[dropoff_after:],
    ]


@pytest.mark.parametrize("metric", [True, False])
def test_pruning_never_misses_the_cheapest_place(metric):
    fitted = mended = 0
    for seed in range(60):
        problem, routes = random_problem(seed, 1, 9, metric)
        (full,) = solve(problem, routes, preset="paper").routes
        for request in range(9):
            stops = [
                n for n in full if n not in (problem.pickup[request], problem.dropoff[request])
            ]
            packed = pack([stops], 18)
            plan = empty_plan(problem, packed)
            read_routes(problem, plan, packed)
            detour, *place = cheapest_place(problem, plan, 0, request, math.inf, 0.0, None)

            firsts = range(1 if problem.pickup[request] == ON_BOARD else len(stops) + 1)
            best = max(
                route_profit(problem, 0, with_request(problem, stops, request, first, second))
                for first in firsts
                for second in range(first, len(stops) + 1)
            )
            gain = problem.prize[request] - problem.cost_per_distance * detour
            assert plan.profit[0] + gain == pytest.approx(best)
            if detour < math.inf:
                chosen = with_request(problem, stops, request, *place)
                assert route_profit(problem, 0, chosen) == pytest.approx(best)
                fitted += 1
                mended += plan.depart[0, len(stops) + 1] == math.inf
    assert fitted > 100
    assert (mended == 0) if metric else (mended > 5)
