import subprocess
import sys

import pytest

from intercity_env.errors import InputError
from intercity_env.routing import ON_BOARD, solve_exactly
from tests.routing.reference import brute_force, on_a_line, profit_of, random_problem


@pytest.mark.parametrize("seed", range(16))
def test_optimum_is_that_of_brute_force(seed):
    problem, _ = random_problem(seed, 1 + seed % 3, 3 + (seed < 4), metric=seed % 4 == 0)
    solution = solve_exactly(problem)
    assert solution.profit == pytest.approx(brute_force(problem), abs=1e-6)
    assert solution.profit == pytest.approx(profit_of(problem, solution.routes))


def test_stops_at_one_place_cannot_be_served_by_a_detached_loop():
    solution = solve_exactly(on_a_line(vehicles=[(0, 0)], requests=[(30, 30, 5), (30, 30, 5)]))
    assert (solution.profit, solution.unserved) == (0, [0, 1])


def test_passenger_on_board_holds_a_seat():
    problem = on_a_line(vehicles=[(0, 10)], requests=[(0, 8, 0), (1, 9, 20)])
    problem.pickup[0], problem.matched_to[0] = ON_BOARD, 0
    solution = solve_exactly(problem)
    assert solution.routes == [[4, 3, 5]]
    assert solution.profit == 20 - (8 + 7 + 8 + 1)


@pytest.mark.parametrize("deadlines", [(0.5, 100), (1, 1)])
def test_matches_that_cannot_be_kept_are_refused(deadlines):
    problem = on_a_line(vehicles=[(0, 10)], requests=[(1, 8, 5), (-1, 9, 5)], capacity=2)
    problem.matched_to[:] = 0
    problem.latest[problem.pickup] = deadlines
    with pytest.raises(InputError, match="no routes serve every matched request"):
        solve_exactly(problem)


def test_running_out_of_time_is_not_passed_off_as_an_optimum():
    with pytest.raises(TimeoutError, match="no optimum was proven"):
        solve_exactly(random_problem(0, 2, 7)[0], seconds=1e-4)


def test_threads_get_the_serial_results_and_leave_the_output_alone(request):
    # In a process of its own, because the fault was a hang.
    script = """
from concurrent.futures import ThreadPoolExecutor
from intercity_env.routing import solve_exactly
from tests.routing.reference import random_problem

def profit(seed):
    print(end="x", flush=True)
    return solve_exactly(random_problem(seed, 1, 4)[0]).profit

with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(profit, range(8))) == list(map(profit, range(8)))
"""
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, cwd=request.config.rootpath, timeout=300) == b"x" * 16
