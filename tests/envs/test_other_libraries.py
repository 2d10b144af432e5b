"""What stock trainers, wrappers and recorders ask of an environment."""

import gymnasium
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from pettingzoo.test import parallel_api_test

from intercity_env import load_scenario, parallel_env

JOINT = "intercity_env:Intercity-v0"


def test_flat_moves_the_mask_to_the_info_and_changes_nothing_else():
    nested, flat = (parallel_env("three_city_1", padded=True, flat=flat) for flat in (False, True))
    parallel_api_test(flat, num_cycles=50)
    observations, boxes, infos = nested.reset(seed=0)[0], *flat.reset(seed=0)
    while flat.agents:
        for city, own in observations.items():
            assert boxes[city] in flat.observation_space(city)
            np.testing.assert_equal(boxes[city], own["observation"])
            np.testing.assert_equal(infos[city]["action_mask"], own["action_mask"])
        actions = {a: flat.action_space(a).sample(infos[a]["action_mask"]) for a in flat.agents}
        observations, rewards, *_ = nested.step(actions)
        boxes, same_rewards, *_, infos = flat.step(actions)
        assert rewards == same_rewards


@pytest.mark.parametrize("agents", ["cities", "lines"])
@pytest.mark.parametrize(
    "wrapper", ["pad_observations_v0", "flatten_v0", "frame_stack_v2", "agent_indicator_v0"]
)
def test_supersuit_wraps_flat_observations(wrapper, agents):
    wrap = getattr(pytest.importorskip("supersuit"), wrapper)
    env = wrap(parallel_env("three_city_1", agents=agents, padded=True, flat=True))
    env.reset(seed=0)
    observations = env.step({agent: env.action_space(agent).sample() for agent in env.agents})[0]
    for agent, seen in observations.items():
        assert seen in env.observation_space(agent) and 0 < seen.max() < 1000


def test_supersuits_copies_play_different_days():
    supersuit = pytest.importorskip("supersuit")
    env = supersuit.pettingzoo_env_to_vec_env_v1(parallel_env(padded=True, flat=True))
    envs = supersuit.concat_vec_envs_v1(env, 3)
    envs.reset()
    rewards = np.array([envs.step(np.ones((6, 12), int))[1] for _ in range(40)])
    assert len(set(rewards.reshape(40, 3, 2).sum(axis=(0, 2)))) == 3


def test_info_has_the_same_keys_and_shapes_at_reset_and_at_every_step():
    def form(info):
        return {key: (np.shape(value), np.asarray(value).dtype) for key, value in info.items()}

    joint = gymnasium.make(JOINT)
    first = form(joint.reset(seed=0)[1])
    assert all(form(joint.step(joint.action_space.sample())[4]) == first for _ in range(40))
    for keywords in ({}, {"flat": True}, {"flat": True, "agents": "lines"}):
        env = parallel_env(**keywords)
        first = [*map(form, env.reset(seed=0)[1].values())]
        while env.agents:
            infos = env.step({agent: env.action_space(agent).sample() for agent in env.agents})[4]
            assert [*map(form, infos.values())] == first


@pytest.mark.parametrize("changes", [{"demand.scale": 3}, ["demand.scale=3"]])
def test_a_changed_scenario_survives_in_a_spec(changes):
    saved = gymnasium.make(JOINT, changes=changes).spec.to_json()
    state = gymnasium.make(EnvSpec.from_json(saved)).reset(seed=0)[0].tolist()
    changed = gymnasium.make(JOINT, scenario=load_scenario("two_city", changes))
    assert state == changed.reset(seed=0)[0].tolist()
    assert state != gymnasium.make(JOINT).reset(seed=0)[0].tolist()


def test_no_space_passes_for_bounded():
    cities, lines = parallel_env(), parallel_env(agents="lines", flat=True)
    joint = gymnasium.make(JOINT)
    spaces = [cities.state_space, cities.observation_space("A")["observation"]]
    for space in [*spaces, lines.observation_space("A->B"), joint.observation_space]:
        assert np.isposinf(space.high).all()
    with pytest.raises(AssertionError):  # where it used to turn every state into -1
        gymnasium.wrappers.RescaleObservation(joint, np.float32(-1), np.float32(1))


def test_parties_that_fit_no_vehicle_are_warned_of(request):
    with pytest.warns(UserWarning, match="33.3 % of the orders .* fleet.seats = 2"):
        parallel_env(changes={"fleet.seats": 2})
    stored = request.config.rootpath / "tests/samples/release_54ef31b/stored"
    with pytest.warns(UserWarning, match=r"trips\.csv: 8 skipped, party larger"):
        parallel_env(
            stored / "fitted.toml", changes={"fleet.seats": 1}, orders=stored / "trips.csv"
        )


@pytest.mark.filterwarnings("ignore:.*parties too large")
def test_an_agent_sees_no_demand_in_parties_that_fit_no_vehicle():
    env = parallel_env(changes={"demand.party_weights": [0] * 6 + [1]}, agents="lines", flat=True)
    env.reset(seed=0)
    penalties = 0
    while env.agents:
        observations, rewards, *_ = env.step(dict.fromkeys(env.agents, 0))
        penalties -= sum(rewards.values())
        assert not any(seen[6:13].any() for seen in observations.values())
    assert penalties > 0
