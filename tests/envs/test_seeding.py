import copy
import pickle
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from intercity_env import InputError, parallel_env
from intercity_env.envs import episodes
from intercity_env.seeds import day_seed

SHORT = {"day.horizons": 3}


def joint_env(**keywords):
    return gymnasium.make("intercity_env:Intercity-v0", changes=SHORT, **keywords)


def play(env, seed=None):
    env.reset(seed=seed)
    finish(env)


def finish(env):
    while not env.step(np.zeros(24, int))[2]:
        pass


@pytest.fixture
def started(monkeypatch):
    """The seed of each day that any environment starts."""
    seeds, day = [], episodes.Day

    def noting(world, seed, *rest):
        seeds.append(seed)
        return day(world, seed, *rest)

    monkeypatch.setattr(episodes, "Day", noting)
    return seeds


@pytest.mark.parametrize(
    "seeds",
    [[0] * 4, [0, None] * 2, [None] * 4, [0, 1, 0, 1], [day_seed("validation", 0, 0), 2**70] * 2],
)
def test_training_days_are_new_and_never_test_days_however_they_are_seeded(started, seeds):
    for _ in range(2):
        env = joint_env(days="training")
        for seed in seeds:
            play(env, seed)
    assert len(set(started[:4])) == 4
    assert min(started) >= day_seed("train", 0, 0)
    assert (started[:4] == started[4:]) == (seeds[0] is not None)


def test_training_days_pass_gymnasiums_check():
    check_env(joint_env(days="training").unwrapped)


def test_a_day_that_keeps_coming_back_is_warned_of_once():
    env = joint_env()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for seed in (1, 2, 1, 0, 0):
            play(env, seed)
        for _ in range(3):
            env.reset(seed=5)
        assert not caught
        for seed in (0, None) * 5:
            play(env, seed)
    [warning] = caught
    assert 'days="training"' in str(warning.message)


@pytest.mark.parametrize("use", [lambda env: None, lambda env: env.reset(), play])
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_copies_of_a_never_seeded_environment_start_days_of_their_own(started, use, clone):
    env = joint_env()
    use(env)
    for twin in (clone(env), clone(env), env):
        twin.reset()
    assert len(set(started)) == len(started)


@pytest.mark.parametrize("days", ["any", "training"])
def test_a_copy_that_goes_on_with_the_day_stays_with_its_original(started, days):
    env = joint_env(days=days)
    env.reset()
    for twin in (copy.deepcopy(env), env):
        finish(twin)
        twin.reset()
    assert started[1] == started[2] != started[0]


def test_copies_of_a_seeded_environment_play_the_same_days(started):
    env = joint_env()
    play(env, 3)
    for twin in (copy.deepcopy(env), env):
        twin.reset()
    assert started[1] == started[2] != started[0]


def test_training_on_a_trip_file_takes_its_dates_in_turn_under_one_seed(request):
    stored = request.config.rootpath / "tests/samples/release_54ef31b/stored"
    env = parallel_env(stored / "fitted.toml", orders=stored / "trips.csv", days="training")
    seeding, dates = env._episodes._seeding, []
    for _ in range(3):
        dates.append(seeding.next_day(0)[1])
        env.reset(seed=0)
        while env.agents:
            env.step({city: env.action_space(city).sample() for city in env.agents})
    assert dates == [0, 1, 2]


def test_unknown_days_are_refused():
    with pytest.raises(InputError, match="days is 'train'"):
        parallel_env(days="train")
