import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from intercity_env.routing.alns import anneal, improve
from intercity_env.routing.problem import UNMATCHED
from intercity_env.routing.schedule import PRESETS, Schedule
from intercity_env.routing.solving import pack, unpack
from tests.routing.reference import brute_force, on_a_line, profit_of, random_problem

SEEDS = [0, 1, 2**63, 2**64 - 1]


def improved(problem, routes, schedule=PRESETS["strong"], seed=0, most_stops=None):
    result = pack(routes, 2 * len(problem.dropoff) if most_stops is None else most_stops)
    improve(problem, result, schedule, np.array([seed], np.uint64))
    return unpack(result)


def sample_results():
    return [
        improved(*random_problem(case, 3, 12), PRESETS[preset], seed)
        for case, seed in enumerate(SEEDS)
        for preset in ("paper", "standard")
    ]


@pytest.mark.parametrize("preset", PRESETS)
def test_routes_keep_every_rule_and_never_get_worse(preset):
    for seed in range(150):
        problem, routes = random_problem(seed, 1 + seed % 5, 1 + seed % 23)
        result = improved(problem, routes, PRESETS[preset], seed)
        assert profit_of(problem, result) >= profit_of(problem, routes)


@pytest.mark.parametrize("metric", [True, False])
def test_strong_preset_finds_the_brute_force_optimum(metric):
    cases = [random_problem(seed, 1 + seed % 3, 4, metric) for seed in range(40)]
    gaps = [brute_force(p) - profit_of(p, improved(p, routes)) for p, routes in cases]
    assert min(gaps) > -1e-9
    # Without the triangle inequality, an optimum may lie beyond every feasible insertion.
    assert sum(gap > 1e-9 for gap in gaps) <= (0 if metric else 2)


def test_search_improves_on_the_construction():
    cases = [random_problem(seed, 4, 20) for seed in range(30)]
    schedules = [Schedule(segment_iterations=0), PRESETS["paper"], PRESETS["strong"]]
    none, paper, strong = (
        sum(profit_of(p, improved(p, routes, schedule)) for p, routes in cases)
        for schedule in schedules
    )
    assert none < paper < strong


def test_construction_serves_first_the_request_with_no_second_choice():
    # Both prefer vehicle 0, and the richer would take it if insertion were greedy.
    problem = on_a_line(vehicles=[(0, 10), (4, 10)], requests=[(1, 10, 50), (1.5, 10, 90)])
    problem.latest[problem.pickup] = [1, 3]
    routes = improved(problem, [[], []], Schedule(segment_iterations=0))
    assert routes == [[4, 6], [5, 7]]


def test_request_that_does_not_pay_is_rejected_unless_matched():
    problem = on_a_line(vehicles=[(0, 0)], requests=[(5, 10, 19)])
    assert improved(problem, [[]]) == [[]]
    problem.matched_to[0] = 0
    assert improved(problem, [[2, 3]]) == [[2, 3]]


def test_requests_that_pay_only_together_are_served():
    problem = on_a_line(vehicles=[(0, 0)], requests=[(5, 10, 15), (5, 10, 15)], capacity=2)
    assert profit_of(problem, improved(problem, [[]])) == pytest.approx(10)


def test_matched_stops_are_reordered():
    problem = on_a_line(vehicles=[(0, 10)], requests=[(1, 8, 0), (2, 9, 0)], capacity=2)
    problem.matched_to[:] = 0
    assert improved(problem, [[3, 2, 5, 4]]) == [[2, 3, 4, 5]]


@pytest.mark.parametrize(("lateness", "joined"), [(1e-9, True), (1.0, False)])
def test_a_late_route_is_kept_and_rounding_does_not_close_it(lateness, joined):
    problem = on_a_line(vehicles=[(0, 10)], requests=[(1, 8, 5), (2, 7, 5)], capacity=2)
    problem.matched_to[0] = 0
    problem.latest[4] = 8 - lateness
    assert improved(problem, [[2, 4]]) == [[2, 3, 5, 4] if joined else [2, 4]]


def test_routes_stay_within_the_room_for_stops():
    for seed in range(40):
        problem, routes = random_problem(seed, 2, 10, metric=True)
        room = max(3, *map(len, routes))
        result = pack(routes, room)
        improve(problem, result, PRESETS["strong"], np.array([seed], np.uint64))
        assert result.length.max() <= room
        assert profit_of(problem, unpack(result)) >= profit_of(problem, routes)


def test_anneal_reports_the_profit_of_its_best_routes():
    hot = PRESETS["strong"]._replace(start_temperature=500.0, end_temperature=400.0)
    for seed in range(20):
        problem, routes = random_problem(seed, 3, 12)
        last, best = pack(routes, 24), pack(routes, 24)
        profit = anneal(problem, last, best, hot, np.array([seed], np.uint64))
        assert profit == pytest.approx(profit_of(problem, unpack(best)))
        assert profit_of(problem, unpack(last)) <= profit + 1e-6


def test_no_vehicles_or_no_requests():
    assert improved(on_a_line(vehicles=[], requests=[(1, 2, 9)]), []) == []
    assert improved(on_a_line(vehicles=[(0, 1)], requests=[]), [[]]) == [[]]


def test_the_problem_is_left_as_it_was():
    problem, routes = random_problem(3, 3, 12)
    improved(problem, routes)
    assert (problem.matched_to == UNMATCHED).any()
    for field, original in zip(problem, random_problem(3, 3, 12)[0], strict=True):
        assert np.array_equal(field, original)


def test_plain_python_gives_the_same_routes_without_warnings():
    code = "from tests.routing.test_alns import sample_results; print(sample_results())"
    printed = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", code],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        stdout=subprocess.PIPE,
        check=True,
    ).stdout
    assert json.loads(printed) == sample_results()
