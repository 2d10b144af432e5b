import numpy as np
import pyomo.environ as pyo
import pytest

from intercity_env.assignment.problem import IDLE_VEHICLE, STAY, network_of
from intercity_env.assignment.reference import assignment_model
from intercity_env.assignment.solver import Assigner
from intercity_env.scenario import load_scenario
from intercity_env.travel.geography import Geography


def idle_of(*vehicles):
    return np.array([(k, *vehicle) for k, vehicle in enumerate(vehicles)], IDLE_VEHICLE)


def assign(idle, counts):
    scenario = load_scenario("three_city_1")
    return Assigner(scenario, Geography(scenario)).assign(idle, counts).tolist()


@pytest.mark.parametrize("seed", range(40))
def test_the_solver_reaches_the_optimum_of_the_pyomo_statement(seed):
    rng = np.random.default_rng(seed)
    weights = [] if seed % 2 else [f"assignment.count_weight={rng.choice([0.2, 1.0])}"]
    scenario = load_scenario("xiamen_friday", weights)
    geography = Geography(scenario)
    idle = np.zeros(rng.integers(8, 30), IDLE_VEHICLE)
    idle["city"] = rng.choice([0, 0, 0, 1, 6], len(idle))
    idle["home"] = rng.choice([0, 0, 1, 3, 6], len(idle))
    idle["minutes_left"] = rng.uniform(0 if seed % 5 else 400, 600, len(idle))
    idle["underworked"] = np.arange(len(idle)) < rng.integers(len(idle))
    counts = np.zeros(len(scenario.lines), int)
    for city in idle["city"][rng.random(len(idle)) < rng.choice([0, 0.5, 1])]:
        counts[rng.choice(geography.outgoing[city])] += 1

    line = Assigner(scenario, geography).assign(idle, counts)

    for city in np.unique(idle["city"]).tolist():
        here = idle["city"] == city
        model = assignment_model(network_of(scenario, geography), city, idle[here], counts)
        pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model))
        optimum = pyo.value(model.objective)
        goes_to = np.where(line[here] == STAY, city, geography.line_destination[line[here]])
        for (k, v), variable in model.x.items():
            variable.fix(int(goes_to[k] == v))
        pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model))
        assert pyo.value(model.objective) == pytest.approx(optimum, abs=1e-6)


def test_the_underworked_go_first():
    assert assign(idle_of((0, 0, 600, True), (0, 0, 600, False)), [1, 0, 0, 0]) == [0, STAY]


def test_a_closing_shift_is_sent_home_and_never_further_away():
    from_b, from_c, from_a = (0, 1, 100, False), (0, 2, 100, False), (0, 0, 100, False)
    assert assign(idle_of(from_c, from_b, from_a), [2, 0, 1, 0]) == [2, 0, STAY]


def test_too_little_time_for_the_far_line_leaves_the_near_one_open():
    scenario = load_scenario("xiamen_friday")
    assigner, idle = Assigner(scenario, Geography(scenario)), idle_of((0, 0, 200, False))
    to_longhai, to_xianyou = np.eye(12, dtype=int)[[0, 10]]
    assert assigner.assign(idle, to_longhai).tolist() == [0]
    assert assigner.assign(idle, to_xianyou).tolist() == [STAY]
