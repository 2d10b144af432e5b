import shutil
from pathlib import Path

import pytest

import agents
from agents.policy import load_policy, pretrained_names

NAMES = ["guided@two_city", "guided@xiamen_friday", "mfun@two_city", "mfun@xiamen_friday"]
SHIPPED = Path(agents.__file__).with_name("pretrained")


def test_these_are_all_and_they_stay_small():
    assert pretrained_names() == NAMES
    assert sum(file.stat().st_size for file in SHIPPED.glob("*/*")) < 3e6


@pytest.mark.parametrize(("scenario", "days"), [("two_city", 20), ("xiamen_friday", 4)])
def test_they_still_beat_myopic(intercity, scenario, days):
    names = ["myopic", f"mfun@{scenario}", f"guided@{scenario}"]
    flags = [part for name in names for part in ("--policy", name)]
    _, *trained = intercity("evaluate", scenario, *flags, "--days", days, "--json").json["policies"]
    for policy in trained:
        assert policy["gain_interval"][0] > 0
        assert policy["relative_gain"] > 0.15  # on Friday even `random` gains 5 %


def test_the_wrong_scenario_and_a_wrong_name_are_explained(intercity):
    run = intercity("simulate", "three_city_1", "--policy", "mfun@two_city")
    assert run.status == 2 and "the policy mfun@two_city does not fit three_city_1" in run.err
    run = intercity("simulate", "two_city", "--policy", "mfun")
    assert run.status == 2 and "mfun@two_city" in run.err


def test_a_users_folder_of_the_same_name_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(SHIPPED / "guided@two_city", "mfun@two_city")
    assert type(load_policy("mfun@two_city").network).__name__ == "GuidedNetwork"
