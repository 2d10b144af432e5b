import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test
from pettingzoo.test import state_test as check_state
from pettingzoo.utils import parallel_to_aec

import intercity_env
from intercity_env import InputError, parallel_env

NAMES = ["two_city", "three_city_1", "xiamen_friday"]


def joint_env(name, **keywords):
    return gymnasium.make("intercity_env:Intercity-v0", scenario=name, **keywords)


@pytest.mark.parametrize("name", NAMES)
def test_pettingzoo_accepts_the_environment(name):
    parallel_api_test(parallel_env(name), num_cycles=70)
    parallel_seed_test(lambda: parallel_env(name))
    check_state(parallel_to_aec(parallel_env(name)), parallel_env(name))


@pytest.mark.parametrize("name", NAMES)
def test_gymnasium_accepts_the_joint_view(name):
    check_env(joint_env(name).unwrapped)


def test_both_views_play_the_same_day():
    cities, joint = parallel_env("three_city_2"), joint_env("three_city_2")
    observations, _ = cities.reset(seed=4)
    state, _ = joint.reset(seed=4)
    total = 0
    while cities.agents:
        np.testing.assert_array_equal(cities.state(), state)
        masks = [observations[agent]["action_mask"] for agent in cities.agents]
        flat = np.concatenate([slot for mask in masks for slot in mask])
        np.testing.assert_array_equal(joint.unwrapped.action_masks(), flat)
        assert all(cities.observation_space(a).contains(observations[a]) for a in cities.agents)
        actions = {
            agent: cities.action_space(agent).sample(mask=mask)
            for agent, mask in zip(cities.agents, masks, strict=True)
        }
        observations, rewards, ended, cut, _ = cities.step(actions)
        state, reward, terminated, truncated, info = joint.step(np.concatenate([*actions.values()]))
        assert list(rewards.values()) == info["city_rewards"].tolist()
        total += reward
    assert terminated and all(ended.values()) and not truncated and not any(cut.values())
    assert info["dispatch_rewards"].sum() == pytest.approx(total)


def test_masked_slots_are_ignored():
    masked, unmasked = parallel_env("two_city"), parallel_env("two_city")
    observations, _ = masked.reset(seed=1)
    unmasked.reset(seed=1)
    while masked.agents:
        allowed = {a: np.array([m[1] for m in o["action_mask"]]) for a, o in observations.items()}
        observations, rewards, *_ = masked.step(allowed)
        assert unmasked.step({a: np.ones_like(allowed[a]) for a in allowed})[1] == rewards


STAY = [0] * 12


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        ({"A": [1] * 12}, "no action for city 'B'"),
        ({"A": STAY, "B": STAY, "C": STAY}, "unknown city 'C'"),
        ({"A": [1] * 12, "B": [0]}, "'B' must be 12 whole numbers"),
        ({"A": [1] * 12, "B": [*STAY[1:], 2]}, "'B' has 2 in slot 11"),
        ({"A": [-1] * 12, "B": STAY}, "'A' has -1 in slot 0"),
        ({"A": [0.5] * 12, "B": STAY}, "'A' has 0.5"),
        ({"A": [np.nan] * 12, "B": STAY}, "'A' has nan"),
        ({"A": ["1"] * 12, "B": STAY}, "'A' must be"),
        ({"A": [[0], [0, 1]], "B": STAY}, "'A' must be"),
        (STAY, "takes a dict"),
    ],
)
def test_a_bad_action_is_named_and_changes_nothing(actions, message):
    env, twin = parallel_env("two_city"), parallel_env("two_city")
    env.reset(seed=2)
    twin.reset(seed=2)
    with pytest.raises(InputError, match=message):
        env.step(actions)
    good = {"A": [1, *STAY[1:]], "B": STAY}
    np.testing.assert_equal(env.step(good), twin.step(good))


def test_a_step_needs_a_day_under_way():
    env = joint_env(intercity_env.load_scenario("two_city", ["day.horizons=1"])).unwrapped
    with pytest.raises(InputError, match="reset"):
        env.step(STAY * 2)
    env.reset()
    assert env.step(STAY * 2)[2]
    with pytest.raises(InputError, match="reset"):
        env.step(STAY * 2)


def test_resets_without_a_seed_give_new_days_that_the_last_seed_fixes():
    def days():
        env = joint_env("xiamen_monday")
        return [tuple(env.reset(seed=seed)[0]) for seed in (7, None, None)]

    assert days() == days()
    assert len(set(days())) == 3


def test_a_bad_keyword_is_named():
    with pytest.raises(InputError, match="matching is 'live'"):
        parallel_env("two_city", matching="live")
    with pytest.raises(InputError, match="did you mean 'two_city'"):
        parallel_env("twocity")


def test_the_environment_loads_neither_torch_nor_ray_nor_pyomo():
    script = (
        "import sys, intercity_env; intercity_env.parallel_env('two_city').reset();"
        "print(sorted({'torch', 'ray', 'pyomo'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
