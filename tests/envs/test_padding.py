import numpy as np
import pytest
from hypothesis import given, settings
from pettingzoo.test import parallel_api_test

from intercity_env import InputError, load_scenario, parallel_env
from tests.worlds import scenarios


def test_pettingzoo_accepts_padded_spaces():
    parallel_api_test(parallel_env("xiamen_friday", padded=True), num_cycles=70)


@pytest.mark.filterwarnings("ignore:.*parties too large")
@settings(max_examples=15)
@given(scenarios())
def test_any_padded_action_plays_the_day_of_its_unpadded_part(scenario):
    changes = ["cities.A.slots=2", "cities.B.slots=5", "observation.demand_horizons=2"]
    scenario = load_scenario(scenario, changes)
    plain, padded = parallel_env(scenario), parallel_env(scenario, padded=True)
    space, seen_space = padded.action_space("A"), padded.observation_space("A")
    space.seed(0)
    most_lines = space.nvec[0] - 1
    own, wide = plain.reset(seed=0)[0], padded.reset(seed=0)[0]
    while plain.agents:
        actions, own_actions = {}, {}
        for city in plain.agents:
            assert padded.action_space(city) == space
            assert padded.observation_space(city) == seen_space and wide[city] in seen_space
            slots, choices = np.shape(own[city]["action_mask"])
            lines, lacking = choices - 1, most_lines - choices + 1
            head, rest = np.split(own[city]["observation"], [1 + lines])
            expected = [*head, *[0] * lacking, *rest, *[0] * 4 * lacking]
            assert wide[city]["observation"].tolist() == expected

            mask = np.array(wide[city]["action_mask"])
            np.testing.assert_array_equal(mask[:slots, :choices], own[city]["action_mask"])
            assert mask[:, 0].all() and not mask[slots:, 1:].any() and not mask[:, choices:].any()

            actions[city] = space.sample()
            own_actions[city] = [a if a <= lines else 0 for a in actions[city][:slots]]
        own, *outcome = plain.step(own_actions)
        wide, *padded_outcome = padded.step(actions)
        assert outcome == padded_outcome
        np.testing.assert_array_equal(plain.state(), padded.state())


def test_an_action_outside_the_padded_space_is_refused():
    env = parallel_env("xiamen_friday", padded=True)
    env.reset(seed=0)
    with pytest.raises(InputError, match="from 0 to 6"):
        env.step({city: env.action_space(city).nvec for city in env.agents})
