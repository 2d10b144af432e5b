import copy
import pickle
import subprocess
import sys

import gymnasium
import numpy as np
import pytest

from intercity_env import parallel_env
from intercity_env.simulation.horizon import run_horizon
from tests.trips.files import CITIES, HEADER, QUANZHOU, XIAMEN, write


def play(env, steps):
    """Everything that `env` returns over `steps` random steps, with new days as they end."""
    seen = []
    for _ in range(steps):
        if isinstance(env, gymnasium.Env):
            seen.append(env.step(env.action_space.sample()))
            ended = seen[-1][2]
        else:
            seen.append(env.step({city: env.action_space(city).sample() for city in env.agents}))
            ended = not env.agents
        seen.append(env.reset() if ended else env.render())
    return seen


def through_read_only_buffers(env):
    """As Ray's object store does it."""
    buffers = []
    pickled = pickle.dumps(env, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(pickled, buffers=[bytes(buffer) for buffer in buffers])


@pytest.fixture
def envs(intercity, tmp_path):
    """Both views in the middle of a day, sampled and replayed, with their files gone."""
    trips = [
        [f"2022-06-{date} {hour}:{date}", *ends, 1 + hour % 2]
        for date in (13, 14, 15)
        for hour in range(10, 20)
        for ends in (XIAMEN + QUANZHOU, QUANZHOU + XIAMEN)
    ]
    files = [write(tmp_path, [HEADER, *trips]), write(tmp_path, CITIES[:3], "cities.csv")]
    assert intercity("fit", files[0], "--cities", files[1], "--out", "fitted.toml").status == 0
    made = []
    for keywords in ({"scenario": "three_city_1"}, {"scenario": "fitted.toml", "orders": files[0]}):
        made += [
            gymnasium.make("intercity_env:Intercity-v0", render_mode="ansi", **keywords),
            parallel_env(render_mode="ansi", padded=True, **keywords),
        ]
    for file in [*files, tmp_path / "fitted.toml"]:
        file.unlink()
    for env in made:
        env.reset(seed=3)
        spaces = getattr(env, "action_spaces", {"": env.action_space})
        for seed, space in enumerate(spaces.values()):
            space.seed(seed)
        play(env, 11)
    return made


def test_copies_continue_identically_and_apart(envs):
    compiled = len(getattr(run_horizon, "signatures", []))
    for env in envs:
        twins = [
            copy.deepcopy(env),
            pickle.loads(pickle.dumps(env)),
            through_read_only_buffers(env),
        ]
        expected = play(env, 60)
        for twin in twins:
            np.testing.assert_equal(play(twin, 60), expected)
    assert len(getattr(run_horizon, "signatures", [])) == compiled


def test_a_copy_continues_identically_in_another_process(envs, request):
    script = (
        "import pickle, sys; from tests.envs.test_copies import play;"
        "pickle.dump([play(env, 60) for env in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)"
    )
    answer = subprocess.check_output(
        [sys.executable, "-c", script], input=pickle.dumps(envs), cwd=request.config.rootpath
    )
    np.testing.assert_equal(pickle.loads(answer), [play(env, 60) for env in envs])
