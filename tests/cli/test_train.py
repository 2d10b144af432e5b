import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from agents.algorithms import ALGORITHMS
from agents.rllib import training
from intercity_env.scenario import to_toml
from tests.agents.tiny import TINY

PROJECT = Path(__file__).parents[2]


@pytest.fixture
def train(intercity):
    Path("tiny.toml").write_text(to_toml(TINY))
    return lambda *more: intercity("train", "tiny.toml", "--workers", 0, "--out", "run", *more)


@pytest.fixture
def without_ray(monkeypatch):
    """For commands that have no --workers; starting Ray is tested elsewhere."""
    original = training.train

    def train(config, *arguments, **keywords):
        return original(config.env_runners(num_env_runners=0), *arguments, **keywords)

    monkeypatch.setattr(training, "train", train)


def test_train_resume_and_evaluate(train, intercity):
    options = ["--algo", "fun", "--preset", "paper", "--seed", 4, "--matching", "horizon"]
    first = train("--days", 10, *options, "--json")
    assert (first.status, first.json["days"]) == (0, 10)
    assert "10/10 days" in first.err

    assert "seed was 4 and is now 0" in train("--days", 20, "--resume", *options[:4]).err
    assert train("--days", 20, "--resume", *options).status == 0
    saved = json.loads(Path("run/policy.json").read_text())
    facts = [saved[key] for key in ("algorithm", "preset", "seed", "matching", "days")]
    assert facts == ["fun", "paper", 4, "horizon", 20]

    assert intercity("evaluate", "tiny.toml", "--policy", "run", "--days", 2).status == 0
    misfit = intercity("evaluate", "two_city", "--policy", "run")
    assert misfit.status == 2
    assert "does not fit two_city" in misfit.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--algo", "mfum"], "did you mean 'mfun'"),
        (["--preset", "best"], "expected one of: no_scorer, paper, plain, tuned"),
        (["--resume"], "no such folder"),
        (["--resume", "--overwrite"], "choose one"),
        (["--address", "auto"], "needs at least one worker"),
        (["--out", "tiny.toml"], "is a file"),
        (["--days", 0], "--days"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_folder(train, arguments, message):
    result = train(*arguments)
    assert result.status == 2
    assert message in result.err
    assert not Path("run").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ["train", "two_city", "--out", "run"],
        ["demo"],
        ["simulate", "two_city", "--policy", PROJECT / "tests/samples/training_v1"],
    ],
)
def test_the_missing_extra_is_named(arguments, tmp_path):
    program = f"""
import sys
sys.path.insert(0, {str(PROJECT)!r})
sys.modules.update(ray=None, torch=None)
from experiments.cli.main import main
main()
"""
    command = [sys.executable, "-c", program, *arguments]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 2
    assert "the extra 'train'" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_experiment_file_trains_its_algorithm(algorithm, without_ray, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", ["train.py", "--days", "2", "--out", str(tmp_path)])
    with pytest.raises(SystemExit, match="0"):
        runpy.run_path(f"{PROJECT}/experiments/train_{algorithm}.py", run_name="__main__")
    saved = json.loads((tmp_path / "policy.json").read_text())
    assert (saved["algorithm"], saved["days"]) == (algorithm, 2)
    assert saved["settings"] == ALGORITHMS[algorithm].presets["tuned"].model_dump()


def test_the_demo_runs_twice_without_overwriting(intercity, without_ray):
    for folder in ("runs/demo", "runs/demo-2"):
        result = intercity("demo", "--days", 10)
        assert [line.split()[0] for line in result.out.splitlines()] == ["policy", "myopic", "mfun"]
        assert Path(folder, "demo.png").read_bytes().startswith(b"\x89PNG")
    assert intercity("demo", "--out", "runs/demo").status == 2
