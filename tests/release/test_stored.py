"""What every release stored still opens. test_days.py plays its scenario and its policies."""

import json
import pickle
import shutil
from pathlib import Path

import gymnasium
import pandas as pd
import pytest

from intercity_env.scenario import load_scenario
from tests.release import cases


def test_a_day_log_passes_the_audit(release):
    assert json.loads(cases.intercity("audit day --json")) == {"ok": True, "violations": []}


@pytest.mark.parametrize("folder", ["day", "evaluation", "sweep", "trained_mfun"])
def test_a_result_gives_a_report_with_its_profit(release, folder):
    profit = {
        "day": lambda: read("day/summary.json")["profit"],
        "evaluation": lambda: read("evaluation/evaluation.json")["policies"][-1]["profit"],
        "sweep": lambda: read("sweep/sweep.json")["results"][-1]["profit"],
        "trained_mfun": lambda: pd.read_csv("trained_mfun/curve.csv")["profit"].iloc[-1],
    }[folder]()
    cases.intercity(f"report {folder}")
    assert f"{abs(profit):,.0f}" in Path(folder, "report.html").read_text("utf-8")


@pytest.mark.parametrize("name", cases.LEARNERS)
def test_a_training_goes_on(release, name):
    pytest.importorskip("ray", reason="needs the train extra")
    [before] = pd.read_csv(f"trained_{name}/curve.csv")["profit"]
    first, second = cases.train(name, 4, f"trained_{name}", resume=True)
    assert (first["days"], second["days"]) == (2, 4)
    assert first["profit"] == pytest.approx(before, rel=1e-5)


def test_a_saved_environment_spec_makes_the_environment(release):
    spec = gymnasium.envs.registration.EnvSpec.from_json(Path("spec.json").read_text())
    state, _ = gymnasium.make(spec).reset(seed=0)
    today = gymnasium.make("intercity_env:Intercity-v0", scenario="three_city_1")
    assert state.tolist() == today.reset(seed=0)[0].tolist()


def test_a_scenario_as_rllibs_checkpoints_hold_it_gains_the_newer_settings(release):
    assert pickle.loads(Path("scenario.pickle").read_bytes()) == load_scenario("two_city")


def test_a_finished_study_is_known_as_finished(tmp_path):
    """It knows its scenarios and settings by their digests, which must therefore not move."""
    folder = shutil.copytree(Path(__file__).parents[1] / "samples/studies_v1", tmp_path / "study")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    cases.intercity("reproduce distance --quick --workers 0 --out", folder)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def read(path):
    return json.loads(Path(path).read_text("utf-8"))
