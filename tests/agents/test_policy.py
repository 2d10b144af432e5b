import sys
from pathlib import Path

import numpy as np
import pytest

import agents.myopic
from agents.policy import load_policy
from intercity_env import InputError, load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World

ANSWER = "def act(view):\n    return 'mine'\n"
EXPLODES = "raise SystemExit('imported')"


def first_answers(policy, count=1):
    view = Day(World(load_scenario("two_city")), 0).view()
    policy.reset(view.world, np.random.default_rng(0))
    return [policy.act(view) for _ in range(count)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def fill(files):
        for name, code in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(code)

    yield fill
    sys.modules.pop("own", None)


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("agents:act", {"agents.py": ANSWER}),
        (
            "agents:act",
            {"agents/__init__.py": "from .policy import act", "agents/policy.py": ANSWER},
        ),
        ("agents.myopic:act", {"agents/myopic.py": ANSWER}),
        ("experiments.a.b:act", {"experiments/a/b.py": ANSWER, "agents.py": EXPLODES}),
        ("experiments.a:act", {"experiments/a.py": "from agents import act", "agents.py": ANSWER}),
        ("own:act", {"own.py": "from experiments.cli import act", "experiments/cli.py": ANSWER}),
        (
            "own:act",
            {
                "own.py": "def act(view):\n import agents\n return agents.act(0)",
                "agents.py": ANSWER,
            },
        ),
        ("own:act", {"own.py": "import experiments.cli\n" + ANSWER, "experiments/1.csv": ""}),
        ("code:act", {"code.py": ANSWER}),
    ],
)
def test_the_users_file_is_loaded_whatever_its_name_and_ours_stay(folder, name, files):
    folder(files)
    assert first_answers(load_policy(name)) == ["mine"]
    assert sys.modules["agents"] is agents and sys.modules["agents.myopic"] is agents.myopic


def test_our_policies_load_beside_the_users_files(folder, intercity):
    folder({"agents.py": EXPLODES, "experiments/__init__.py": EXPLODES})
    flags = ["--policy", "myopic", "--policy", "agents.myopic:Myopic", "--days", 1, "--json"]
    by_name, by_module = intercity("evaluate", "two_city", *flags).json["policies"]
    assert by_name["profit"] == by_module["profit"]


def test_the_users_module_is_imported_once(folder):
    code = "calls = []\ndef act(view):\n import agents\n agents.calls.append(0)\n return len(calls)"
    folder({"agents.py": code})
    assert first_answers(load_policy("agents:act"), 2) == [1, 2]


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("agents:act", "def act(", "agents.py, line 1"),
        ("agents:act", "import absent_library", "absent_library"),
        ("agents:other", ANSWER, "agents.py'> has no 'other'"),
        ("agents.py:act", ANSWER, "leave out the .py"),
        ("agents:act", "act = 3", "neither a function"),
        ("agents:act", "def act(state, mask): ...", r"as act\(view\).*'mask'"),
        ("agents:P", "class P:\n def __init__(self, size): ...", r"as P\(\).*'size'"),
        ("agents:P", "class P:\n def act(s, v): ...\n def reset(s): ...", r"reset\(world, rng\)"),
    ],
)
def test_a_mistake_is_named(folder, name, code, message):
    folder({"agents.py": code})
    with pytest.raises(InputError, match=message):
        load_policy(name)
    assert sys.modules["agents"] is agents
