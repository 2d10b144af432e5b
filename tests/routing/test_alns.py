import numpy as np
import pytest

from intercity_env.routing.alns import improve
from intercity_env.routing.schedule import PRESETS
from tests.routing.reference import brute_force, packed, profit_of, random_problem, unpacked


def improved(problem, routes, preset="strong", seed=0, most_stops=None):
    result = packed(routes, most_stops or 2 * len(problem.dropoff))
    improve(problem, result, PRESETS[preset], np.array([seed], np.uint64))
    return unpacked(result)


@pytest.mark.parametrize("preset", PRESETS)
def test_routes_keep_every_rule_and_never_get_worse(preset):
    for seed in range(60):
        problem, routes = random_problem(seed, 1 + seed % 5, 1 + seed % 17)
        assert profit_of(problem, improved(problem, routes, preset)) >= profit_of(problem, routes)


def test_strong_preset_finds_the_brute_force_optimum():
    for seed in range(40):
        problem, routes = random_problem(seed, 1 + seed % 3, 4, metric=True)
        assert profit_of(problem, improved(problem, routes)) == pytest.approx(brute_force(problem))
