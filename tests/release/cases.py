"""What is compared with a release. It runs under both, so it keeps to what they document."""

import csv
import hashlib
import io
import json
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from unittest import mock

import gymnasium
import numpy as np

import intercity_env
from experiments.cli.main import main

# The arguments of `intercity simulate`, in the folder of what the release stored.
DAYS = [
    "two_city --policy myopic",
    "two_city --policy random --seed 1",
    "two_city --policy planner --seed 2",
    "two_city --policy mfun@two_city --seed 3",
    "two_city --policy guided@two_city --seed 4",
    "two_city --policy planner --matching horizon --set fleet.seats=4 --set demand.surprise=1.3",
    "three_city_1 --policy myopic --matching horizon",
    "three_city_2 --policy random",
    "three_city_3 --policy planner",
    "three_city_4 --policy myopic --set router.preset=paper",
    "three_city_5 --policy planner --seed 5",
    "xiamen_friday --policy myopic",
    "xiamen_friday --policy planner --seed 1",
    "xiamen_friday --policy mfun@xiamen_friday --seed 2",
    "xiamen_friday --policy guided@xiamen_friday --seed 3",
    "xiamen_sunday --policy random",
    "xiamen_monday --policy myopic --matching horizon",
    "xiamen_wednesday --policy myopic --seed 6",
    "fitted.toml --policy planner",
    "fitted.toml --policy myopic --orders trips.csv",
    *(f"two_city --policy trained_{name}" for name in ("mfun", "fun", "mnfun", "mlp", "guided")),
]
EVALUATION = "two_city --policy myopic --policy random --policy planner --days 3 --seed 7"
ENVIRONMENTS = ["joint", "cities", "padded"]

# Tiny learners, trained for one update.
LEARNERS = {
    "mfun": ("agents.rllib.feudal:MFuNConfig", {"hidden_size": 2}),
    "fun": ("agents.rllib.feudal:FuNConfig", {"hidden_size": 2}),
    "mnfun": ("agents.rllib.feudal:MNFuNConfig", {"hidden_size": 2}),
    "mlp": ("agents.rllib.mlp:MLPConfig", {"hidden_size": 2}),
    "guided": ("agents.rllib.guided:GuidedConfig", {}),
}


def intercity(line, *more):
    """What the command prints. It must succeed."""
    arguments = ["intercity", *shlex.split(line), *map(str, more)]
    with mock.patch.object(sys, "argv", arguments), redirect_stdout(io.StringIO()) as printed:
        try:
            main()
        except SystemExit as stopped:
            assert not stopped.code, f"intercity {line} ended with {stopped.code}"
    return printed.getvalue()


def digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def columns_of(folder):
    """The header of each table of a day log."""
    return {
        path.name: path.read_text("utf-8-sig").partition("\n")[0].split(",")
        for path in sorted(Path(folder).glob("*.csv"))
    }


def day_log(arguments, out, columns):
    """The figures of a day, and a digest of each file. A later release may add to `columns`."""
    intercity(f"simulate {arguments}", "--out", out)
    files = {"scenario.toml": digest((out / "scenario.toml").read_text("utf-8"))}
    for name, header in columns.items():
        with (out / name).open(encoding="utf-8-sig", newline="") as table:
            files[name] = digest([[row[key] for key in header] for row in csv.DictReader(table)])
    return json.loads((out / "summary.json").read_text("utf-8")) | files


def daily_profits():
    policies = json.loads(intercity(f"evaluate {EVALUATION} --json"))["policies"]
    return {policy["policy"]: policy["daily_profit"] for policy in policies}


def episodes(kind):
    """A digest of all that an environment returns on a seeded day, and on the day after it."""
    seen, rng = [], np.random.RandomState(0)  # its stream is the same in every NumPy
    if kind == "joint":
        env = gymnasium.make("intercity_env:Intercity-v0", scenario="three_city_1")
        for seed in (3, None):
            seen.append(env.reset(seed=seed)[0])
            ended = False
            while not ended:
                state, reward, ended, cut, info = env.step(rng.randint(env.action_space.nvec))
                masks = env.unwrapped.action_masks()
                seen += [state, reward, ended, cut, info["city_rewards"], masks]
            seen.append(info["dispatch_rewards"])
    else:
        changes = ["cities.0.slots=5"]
        scenario = intercity_env.load_scenario("three_city_1", changes)
        env = intercity_env.parallel_env(scenario, padded=kind == "padded")
        for seed in (3, None):
            env.reset(seed=seed)
            while env.agents:
                actions = {city: rng.randint(env.action_space(city).nvec) for city in env.agents}
                observations, rewards, ended, cut, infos = env.step(actions)
                for city, own in observations.items():
                    seen += [city, own["observation"], own["action_mask"], infos[city]["idle"]]
                    seen += [rewards[city], ended[city], cut[city]]
                seen.append(env.state())
    return digest([np.asarray(item).tolist() for item in seen])


def train(name, days, out, resume=False):
    from pkgutil import resolve_name

    from agents.rllib import training

    config_class, settings = LEARNERS[name]
    config = resolve_name(config_class)().environment(env_config={"scenario": "two_city"})
    config = config.training(batch_days=2, minibatch_days=None, **settings)
    return training.train(config.env_runners(num_env_runners=0), days, out, resume=resume)
