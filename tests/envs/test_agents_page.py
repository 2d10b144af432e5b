"""Runs the examples of docs/agents.md as they stand on the page."""

import re
import runpy
import shlex
import sys
from operator import attrgetter
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from intercity_env import load_scenario, parallel_env
from intercity_env.envs import episodes
from intercity_env.seeds import day_seed
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World

PAGE = (Path(__file__).parents[2] / "docs" / "agents.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"```python\n# (\S+)\n(.*?)```", PAGE, re.DOTALL))
COMMANDS = re.findall(r"```sh\nintercity (.*)\n```", PAGE)

pytestmark = pytest.mark.filterwarnings(
    "ignore:PettingZoo in TorchRL is tested", "ignore:Creating a tensor from a list"
)


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, code in FILES.items():
        Path(name).write_text(code)
    yield
    for name in FILES:
        sys.modules.pop(name.removesuffix(".py"), None)


def evaluated(intercity, policy):
    [command] = [command for command in COMMANDS if policy in command]
    result = intercity(*shlex.split(command), "--json")
    assert result.status == 0, result.err
    return result.json["policies"][-1]


def test_every_example_is_run_here():
    assert PAGE.count("```") == 2 * (len(FILES) + len(COMMANDS))
    assert set(FILES) == {
        "mine.py",
        "train_ppo.py",
        "ppo_policy.py",
        "rllib_ppo.py",
        "sb3_lines.py",
        "record.py",
        "shared_network.py",
    }
    assert len(COMMANDS) == 2


def test_the_short_policy_serves_orders(intercity):
    assert len(FILES["mine.py"].splitlines()) <= 10
    assert evaluated(intercity, "mine:act")["fulfilment"] > 0.3


def test_the_view_has_what_the_page_promises():
    day = Day(World(load_scenario("xiamen_friday")), 0)
    for _ in range(9):
        day.step(np.zeros(12, int))
    view = day.view()
    sizes = {"city": 7, "line": 12, "horizon": 60}
    sizes |= {"order": len(view.waiting.line), "vehicle": len(view.vehicles.home)}
    rows = re.findall(r"^\| (`view\..*?) \|(.*?)\|", PAGE, re.MULTILINE)
    assert len(rows) > 20
    for names, axes in rows:
        for name in re.findall(r"`view\.(.*?)`", names):
            value = attrgetter(name)(view)
            if axes.strip():
                assert np.shape(value) == tuple(sizes[a.strip()] for a in axes.split(",")), name


def test_maskable_ppo_trains_with_masks_and_can_be_evaluated(intercity):
    pytest.importorskip("sb3_contrib")
    buffer = runpy.run_path("train_ppo.py")["model"].rollout_buffer
    masks = buffer.action_masks.reshape(120, 24, 2)
    actions = buffer.actions.reshape(120, 24, 1).astype(int)
    assert not masks.all() and actions.any()
    assert np.take_along_axis(masks, actions, axis=2).all()

    first, again = (evaluated(intercity, "ppo_policy:Trained") for _ in range(2))
    assert first["served"] > 0 and first["daily_profit"] == again["daily_profit"]


def test_a_model_saved_with_finite_bounds_loads_as_the_page_says(tmp_path):
    ppo = pytest.importorskip("sb3_contrib").MaskablePPO
    then, env = (gymnasium.make("intercity_env:Intercity-v0") for _ in range(2))
    largest = float(np.finfo(np.float32).max)
    then.observation_space = gymnasium.spaces.Box(0, largest, env.observation_space.shape)
    ppo("MlpPolicy", then, n_steps=8, batch_size=8).save(tmp_path / "ppo")
    spaces = {"observation_space": env.observation_space}
    assert ppo.load(tmp_path / "ppo", env, custom_objects=spaces).learn(8).num_timesteps == 8


def test_stable_baselines_own_vector_environment_gives_masks_and_frames():
    pytest.importorskip("sb3_contrib")
    from sb3_contrib.common.maskable.utils import get_action_masks
    from stable_baselines3.common.env_util import make_vec_env

    envs = make_vec_env("intercity_env:Intercity-v0", 2)
    envs.reset()
    assert get_action_masks(envs).shape == (2, 48)
    assert envs.render().shape == (2 * 640, 1024, 3)


@pytest.fixture
def finished(monkeypatch):
    """The seeds of the days that environments play to their end."""
    seeds = []

    class NotedDay(Day):
        def step(self, counts):
            rewards = super().step(counts)
            seeds.extend([self.seed] * self.done)
            return rewards

    monkeypatch.setattr(episodes, "Day", NotedDay)
    return seeds


@pytest.mark.parametrize(
    ("file", "needs", "days"), [("rllib_ppo.py", "ray", 6), ("sb3_lines.py", "supersuit", 3)]
)
def test_a_stock_trainer_plays_each_day_once_and_no_test_day(finished, file, needs, days):
    pytest.importorskip(needs)
    runpy.run_path(file)
    assert len(finished) == len(set(finished)) == days
    assert min(finished) >= day_seed("train", 0, 0)


@pytest.mark.filterwarnings("ignore:`.*` is set to None")
def test_a_minari_recording_can_be_played_again(monkeypatch, tmp_path):
    minari = pytest.importorskip("minari")
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "datasets"))
    runpy.run_path("record.py")
    dataset = minari.load_dataset("intercity/random-v0")
    env = dataset.recover_environment()
    assert len(dataset) == 2 and env.spec.kwargs["changes"] == {"fleet.seats": 4}
    for seed, episode in enumerate(dataset):
        env.reset(seed=seed)
        assert [env.step(action)[1] for action in episode.actions] == episode.rewards.tolist()
        assert episode.infos["dispatch_rewards"].sum() == pytest.approx(episode.rewards.sum())


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments_agree_with_single_ones(mode):
    envs = gymnasium.make_vec("intercity_env:Intercity-v0", 2, mode)
    envs.reset(seed=1)
    assert np.shape(envs.call("action_masks")) == (2, 48)
    actions = np.random.default_rng(0).integers(2, size=(40, 2, 24))
    together = sum(envs.step(action)[1] for action in actions)
    envs.close()
    for number, total in enumerate(together):
        env = gymnasium.make("intercity_env:Intercity-v0")
        env.reset(seed=1 + number)
        assert sum(env.step(action)[1] for action in actions[:, number]) == pytest.approx(total)


def test_torchrl_plays_a_day_with_one_masked_network():
    pytest.importorskip("torchrl")
    day = runpy.run_path("shared_network.py")["day"]
    masks, actions = day["cities", "action_mask"], day["cities", "action"]
    assert masks.shape[:2] == (60, 7) and day["next", "terminated"][-1]
    assert not masks.all() and actions.any()
    assert masks.gather(-1, actions[..., None]).all()


@pytest.mark.parametrize(
    "options",
    [{}, {"padded": True}, {"padded": True, "flat": True}, {"agents": "lines", "flat": True}],
)
def test_torchrl_accepts_the_specs(options):
    envs = pytest.importorskip("torchrl.envs")
    env = parallel_env("xiamen_friday", **options)
    groups = {"all": env.possible_agents} if options else None
    envs.check_env_specs(envs.PettingZooWrapper(env, group_map=groups, return_state=True))
