import re
from pathlib import Path

import numpy as np
import pytest

from intercity_env.errors import InputError
from intercity_env.routing import ON_BOARD, Problem, check_routes, solve, solve_exactly
from tests.routing.reference import brute_force, on_a_line, profit_of, random_problem, route_profit


def two_requests():
    return on_a_line(vehicles=[(0, 10)], requests=[(1, 8, 30), (2, 9, 30)])


@pytest.mark.parametrize("effort", [{}, {"seconds": 0.02}, {"preset": "paper"}])
def test_solution_states_its_own_figures(effort):
    problem, routes = random_problem(5, 3, 14)
    solution = solve(problem, routes, **effort)
    assert solution.profit == pytest.approx(profit_of(problem, solution.routes))
    prizes = problem.prize.sum() - problem.prize[solution.unserved].sum()
    assert solution.profit == pytest.approx(prizes - problem.cost_per_distance * solution.distance)
    assert solution.profit > profit_of(problem, routes)


def test_seed_fixes_the_solution():
    problem, routes = random_problem(1, 5, 40)
    first, again, other = (solve(problem, routes, preset="standard", seed=s) for s in (1, 1, 2))
    assert first == again != other


def test_lists_do_as_well_as_arrays():
    problem, routes = random_problem(2, 2, 4, metric=True)
    lists = Problem(*(np.asarray(field).tolist() for field in problem))
    assert solve(lists, routes).profit == pytest.approx(brute_force(problem))


@pytest.mark.parametrize("solver", [solve, solve_exactly, lambda p: solve(p, seconds=0.001)])
def test_empty_problems(solver):
    assert solver(on_a_line([], [(1, 2, 9)])).unserved == [0]
    assert solver(on_a_line([(0, 3)], [])).profit == -3
    assert solver(on_a_line([], [])).routes == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distance": np.zeros((5, 6))}, "distance has shape (5, 6), and (6, 6) is needed"),
        ({"duration": np.full((6, 6), np.nan)}, "duration[0, 0] is nan"),
        ({"duration": [[1], [1, 2]]}, "duration must hold numbers"),
        ({"service": [0, 0, -1, 0, 0, 0]}, "service[2] is -1, and must be at least 0"),
        ({"latest": [9, 9, 9, -1, 9, 9]}, "latest[3] is -1, and must be at least its earliest"),
        ({"latest": [9, 1e9, 9, 9, 9, 9]}, "latest[1] is 1e+09, and must be less than NO_ARC"),
        ({"dropoff": [4, 6]}, "dropoff[1] is 6, and must be at most 5"),
        ({"size": [1, 1.5]}, "size[1] is 1.5, and must be a whole number"),
        ({"prize": [1]}, "prize has shape (1,)"),
        ({"matched_to": [1, -1]}, "matched_to[0] is 1, and must be at most 0"),
        ({"pickup": [2, ON_BOARD]}, "matched_to[1] is -1, and must be the vehicle"),
        ({"end": [0]}, "node 0 is used twice"),
        ({"cost_per_distance": -1}, "cost_per_distance is -1"),
    ],
)
@pytest.mark.parametrize("solver", [solve, solve_exactly])
def test_bad_problem_is_named(solver, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solver(two_requests()._replace(**change))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"preset": "strng"}, "did you mean 'strong'"),
        ({"preset": "paper", "seconds": 1}, "not both"),
        ({"seconds": 0}, "seconds is 0"),
        ({"seconds": float("nan")}, "seconds is nan"),
        ({"seed": -1}, "seed is -1"),
        ({"routes": [[2]]}, "feasible `routes` are needed"),
    ],
)
def test_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(two_requests(), **arguments)


@pytest.mark.parametrize(
    ("routes", "change", "message"),
    [
        ([], {}, "0 routes were given for 1 vehicles"),
        ([[1]], {}, "node 1 is no pickup or drop-off"),
        ([[2, 4, 2]], {}, "node 2 is visited twice"),
        ([[4, 2]], {}, "request 0 is dropped off before its pickup"),
        ([[2]], {}, "request 0 is never dropped off"),
        ([[2, 3, 4, 5]], {}, "a load of 2 on the way to node 4"),
        ([[2, 4]], {"matched_to": [-1, 0]}, "route 0 must serve request 1"),
        ([[2, 4]], {"latest": [9] * 6}, "node 1 is reached at 10"),
    ],
)
def test_checker_names_the_broken_rule(routes, change, message):
    with pytest.raises(InputError, match=message):
        check_routes(two_requests()._replace(**change), routes)


def test_checker_agrees_with_the_reference_on_random_routes():
    rng, accepted = np.random.default_rng(0), 0
    for seed in range(400):
        problem, _ = random_problem(seed, 1, 2)
        nodes = [node for node in (*problem.pickup, *problem.dropoff) if node != ON_BOARD]
        stops = rng.permutation(nodes)[: rng.choice([2, 4])]
        try:
            profit = check_routes(problem, [stops]).profit
            accepted += 1
        except InputError:
            profit = -np.inf
        assert profit == pytest.approx(route_profit(problem, 0, stops))
    assert 30 < accepted < 370


def test_example_in_the_docs_runs():
    page = (Path(__file__).parents[2] / "docs" / "router.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(example, names)
    assert names["solution"].distance == 60
