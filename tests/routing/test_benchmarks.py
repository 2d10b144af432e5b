from itertools import pairwise

import pytest

from experiments.benchmarks import router_optimum
from experiments.benchmarks.peers.launch import checked, task_of
from experiments.benchmarks.peers.task import Answer
from experiments.benchmarks.router_peers import peak_problem
from intercity_env.routing import check_routes, solve


def test_peers_are_given_the_same_objective_up_to_a_constant():
    case = peak_problem("validation", 0)
    task = task_of(*case)

    def their_profit(solution):
        paths = zip(task.start, solution.routes, task.end, strict=True)
        cost = sum(
            task.cost[i][j] for s, stops, e in paths if stops for i, j in pairwise([s, *stops, e])
        )
        return (sum(task.prize) - sum(task.prize[r] for r in solution.unserved) - cost) / 100

    before, after = check_routes(*case), solve(*case)
    assert after.profit > before.profit + 100
    gain = their_profit(after) - their_profit(before)
    assert gain == pytest.approx(after.profit - before.profit, abs=0.2)
    assert checked(case.problem, Answer([stops[::-1] for stops in after.routes], 0)) is None


def test_strong_preset_is_optimal_on_a_problem_from_a_simulated_day(capsys):
    router_optimum.main(problems=1)
    assert capsys.readouterr().out.splitlines()[-1].split()[:3] == ["strong", "100.0%", "0"]
