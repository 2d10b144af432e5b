import pandas as pd
import pytest

from experiments import try_settings
from intercity_env.errors import InputError
from intercity_env.scenario import write_scenario
from tests.agents.tiny import TINY, tiny_config


@pytest.fixture
def attempt(tmp_path):
    write_scenario(tmp_path / "tiny.toml", TINY)

    def attempt(*trials, days=5, preset="paper"):
        out = tmp_path / "trials.csv"
        scenario = str(tmp_path / "tiny.toml")
        try_settings.main(scenario, list(trials), "mfun", preset, days, 6, 0, out)
        return pd.read_csv(out)

    return attempt


def test_a_trial_earns_what_training_reports_for_the_validation_days(attempt):
    (row,) = attempt("lr=0.01 hidden_size=4").itertuples()
    config = tiny_config(preset="paper", lr=0.01, hidden_size=4)
    config.evaluation(evaluation_interval=1, evaluation_duration=6)
    reported = config.build_algo().train()["evaluation"]["env_runners"]["episode_return_mean"]
    assert row.myopic_profit + row.profit_over_myopic == pytest.approx(reported, abs=1)


def test_a_recorded_trial_is_skipped_and_a_longer_one_goes_on_from_it(attempt, tmp_path):
    first = attempt("hidden_size=4")
    assert attempt(first["settings"][0], preset="plain").equals(first)
    assert attempt("hidden_size=4", days=10)["training_days"].tolist() == [5, 10]
    assert len(list(tmp_path.glob("training/trial-*"))) == 1


def test_a_wrong_setting_is_refused_before_any_training(attempt, tmp_path):
    with pytest.raises(InputError, match="the setting lr is -1"):
        attempt("hidden_size=4", "lr=-1")
    assert not (tmp_path / "training").exists()
