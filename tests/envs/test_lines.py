import numpy as np
import pytest
from hypothesis import given, settings
from pettingzoo.test import parallel_api_test, parallel_seed_test

from agents.play import play
from intercity_env import InputError, load_scenario, parallel_env
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import scenarios


@pytest.mark.parametrize("flat", [False, True])
def test_pettingzoo_accepts_the_lines(flat):
    parallel_api_test(parallel_env("three_city_1", agents="lines", flat=flat), num_cycles=50)
    parallel_seed_test(lambda: parallel_env(agents="lines", flat=flat, days="training"))


class Scripted:
    def __init__(self, counts):
        self.counts = counts

    def reset(self, world, rng):
        pass

    def act(self, view):
        return self.counts[view.horizon]


@pytest.mark.filterwarnings("ignore:.*parties too large")
@settings(max_examples=15)
@given(scenarios())
def test_the_lines_play_the_day_of_a_policy_and_their_rewards_add_up_to_its_profit(scenario):
    scenario = load_scenario(scenario, {"cities.A.slots": 2})
    env = parallel_env(scenario, agents="lines")
    lines = env.possible_agents
    assert lines == [line.name for line in scenario.lines]
    space, seen_space = env.action_space(lines[0]), env.observation_space(lines[0])
    counts = np.random.default_rng(0).integers(space.n, size=(scenario.day.horizons, len(lines)))
    env.reset(seed=1)
    total = 0
    for row in counts:
        observations, rewards, *_ = env.step(dict(zip(lines, row, strict=True)))
        assert all(env.action_space(line) == space for line in lines)
        assert all(observations[line] in seen_space for line in lines)
        total += sum(rewards.values())
    day = Day(World(scenario), 1)
    play(day, Scripted(counts))
    assert not env.agents and total == pytest.approx(day.profit())
    np.testing.assert_array_equal(env.state(), day.state())


def test_a_line_sees_its_part_of_what_the_cities_see():
    lines, cities = (
        parallel_env("xiamen_friday", agents=agents, flat=True) for agents in ("lines", "cities")
    )
    for env in (lines, cities):
        env.reset(seed=0)
    for _ in range(9):  # one van on each city's first line
        first = {name.split("->")[0]: name for name in reversed(lines.agents)}.values()
        seen, paid, *_ = lines.step({name: int(name in first) for name in lines.agents})
        slots = {city: np.eye(len(cities.action_space(city)))[0] for city in cities.agents}
        by_city, paid_to_city, *_ = cities.step(slots)
    out = [name for name in lines.agents if name.startswith("Xiamen->")]
    horizon, seats, supply, demand = np.split(by_city["Xiamen"], [1, 7, 11])
    demand = demand.reshape(6, 7)
    for number, name in enumerate(out):
        others = np.delete(demand, number, axis=0).sum(axis=0)
        far_supply = by_city[name.split("->")[1]][2:6]
        expected = [*horizon, seats[number], *supply, *demand[number], *others, *far_supply]
        assert seen[name] == pytest.approx(expected)
        assert paid[name] == pytest.approx(paid_to_city["Xiamen"] / 6) and paid[name]


@pytest.mark.parametrize(("vehicles", "slots", "most"), [(3, 5, 3), (9, 2, 2)])
def test_the_mask_allows_what_the_city_could_send(vehicles, slots, most):
    changes = {"cities.A.shifts": [{"vehicles": vehicles}], "cities.*.slots": 7}
    env = parallel_env(changes=changes | {"cities.A.slots": slots}, agents="lines", flat=True)
    info = env.reset(seed=0)[1]["A->B"]
    assert info["idle"] == vehicles
    assert info["action_mask"].tolist() == [1] * (most + 1) + [0] * (7 - most)


@pytest.mark.parametrize("action", [-1, 13, 0.5, np.nan, "1", [1, 1], None])
def test_a_bad_count_is_named(action):
    env = parallel_env(agents="lines")
    env.reset(seed=0)
    with pytest.raises(InputError, match="'B->A' must be a whole number from 0 to 12"):
        env.step({"A->B": 1, "B->A": action})
    with pytest.raises(InputError, match="no action for line 'B->A'"):
        env.step({"A->B": 1})
    assert env.state()[0] == 0
