"""The studies of `paper`, the ladder and the peaks, each cut down to a few runs."""

import json
import shutil

import pytest

from agents.rllib.training import train
from experiments.interface.training import config_for
from experiments.studies.catalogue import QUICK, UNTRAINED, Run, studies
from experiments.studies.claims import judge
from experiments.studies.figures import draw
from experiments.studies.recording import copy_shared_runs, record
from experiments.studies.results import Results
from experiments.studies.work import perform
from intercity_env.errors import InputError

STUDIES = studies(QUICK)
TWO_CITY = STUDIES["ladder_two_city"].cases["two_city"]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    (tables,) = perform([Run(TWO_CITY, "myopic")], QUICK, tmp_path_factory.mktemp("unused"))
    return tables


def earning(tables, more):
    days = tables["days"]
    curves = days[["profit"]].head(1).assign(days=QUICK.training_days)[["days", "profit"]]
    return tables | {"days": days.assign(profit=days["profit"] + more), "curves": curves}


def test_a_rung_trains_with_the_changes_up_to_it(tmp_path):
    perform([Run(TWO_CITY, "mfun", "accrued_rewards", 0)], QUICK, tmp_path / "run")
    settings = json.loads((tmp_path / "run/policy.json").read_text())["settings"]
    changed = [settings[name] for name in ("team_share", "rewards", "demand_baseline")]
    assert changed == [1, "accrued", 0]


def test_the_untrained_policy_has_played_no_day(tmp_path):
    (tables,) = perform([Run(TWO_CITY, UNTRAINED, "paper", 0)], QUICK, tmp_path / "run")
    assert json.loads((tmp_path / "run/policy.json").read_text())["days"] == 0
    assert len(tables["days"]) == QUICK.test_days


def test_a_training_begun_with_an_earlier_paper_is_not_recorded_as_todays(tmp_path):
    config = config_for(TWO_CITY.load(), "mfun", "paper").training(centre_rewards=False)
    train(config, QUICK.training_days, tmp_path)
    with pytest.raises(InputError, match="trained with an earlier paper"):
        perform([Run(TWO_CITY, "mfun", "paper", 0)], QUICK, tmp_path)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ladder_two_city", {"the step adds profit": "+1 ± 0"}),
        ("line_scorer", {"the step adds profit": "+1 ± 0"}),
        ("paper_friday", {"training adds profit": "+1 ± 0", "shuffled goals hurt": "+2 ± 0"}),
        ("peak_goals", {"another day's goals hurt": "+1 ± 0"}),
        ("peak_learners", {"MFuN above mlp": "-3 ± 0"}),
    ],
)
def test_findings_compare_the_right_runs(name, expected, tables, tmp_path):
    """Each run earns 1 more than the one before it in the study."""
    results = Results(tmp_path, STUDIES[name], QUICK)
    for more, run in enumerate(results.study.runs):
        record(results, run, earning(tables, more))
    found = judge({name: results}).groupby("claim")["measured"].first()
    assert found[list(expected)].to_dict() == expected
    draw(results)
    assert list(tmp_path.glob(f"{name}*.png"))


@pytest.mark.parametrize(("ahead", "expected"), [(("adam", "tuned"), ["two_city, adam"]), ((), [])])
def test_the_ladder_names_its_lowest_rung_above_myopic(ahead, expected, tables, tmp_path):
    results = Results(tmp_path, STUDIES["ladder_two_city"], QUICK)
    for run in results.study.runs:
        more = 5 if run.preset in ahead else -5 if run.preset else 0
        record(results, run, earning(tables, more))
    found = judge({"ladder_two_city": results}).query("claim == 'profit on the toys'")
    assert found["where"].tolist() == expected


def test_a_run_that_another_study_has_is_copied_if_it_was_measured_alike(tables, tmp_path):
    run = Run(TWO_CITY, "mfun", "paper", 0)
    record(Results(tmp_path / "same", STUDIES["paper_two_city"], QUICK), run, earning(tables, 7))
    settings = shutil.copytree(tmp_path / "same", tmp_path / "other") / "paper_two_city.json"
    settings.write_text(settings.read_text().replace('"gamma": 0.95', '"gamma": 0.9'))

    same, other = (
        Results(tmp_path / folder, STUDIES["ladder_two_city"], QUICK)
        for folder in ("same", "other")
    )
    copy_shared_runs(same)
    copy_shared_runs(other)
    assert set(other.unfinished()) - set(same.unfinished()) == {run}
    profits = same.rows("days", run)["profit"]
    assert profits.tolist() == pytest.approx((tables["days"]["profit"] + 7).tolist())
