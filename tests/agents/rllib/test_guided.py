from pathlib import Path

import numpy as np
import pytest

from agents.myopic import Myopic
from agents.planner.constants import Constants
from agents.planner.policy import Planner
from agents.play import play
from agents.rllib.guided import GuidedConfig
from agents.rllib.training import train
from agents.saved import load_saved_policy
from experiments.evaluation.one_day import start_day
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World
from tests.agents.tiny import contents

SHORT = load_scenario("two_city", ["day.horizons=8"])


def config(**settings):
    return GuidedConfig().environment(env_config={"scenario": SHORT}).training(**settings)


def profits(policy, days=10, scenario=SHORT):
    played = [start_day(World(scenario), 0, i, "online", purpose="validation") for i in range(days)]
    for day in played:
        play(day, policy)
    return np.array([day.profit() for day in played])


def test_untrained_it_is_the_planner(tmp_path):
    config().build_algo().save_policy(tmp_path)
    np.testing.assert_array_equal(profits(load_saved_policy(tmp_path)), profits(Planner()))


def test_a_pair_has_the_same_orders_and_opposite_nudges_that_last_all_day():
    played = config().build_algo().play([1, 2, 3, 4], "online", explore=True).played
    assert played["seed"].tolist() == [1, 2, 1, 2]
    actions = played["actions"]
    np.testing.assert_array_equal(actions[:2], -actions[2:])
    assert (actions == actions[:, :1]).all() and (actions[0] != actions[1]).all()


def test_it_learns_to_mend_a_planner_that_is_too_timid(tmp_path):
    timid = Constants(usable_seats=0.3, round_up_from=0.95, early_minutes=0.0)
    train(config(planner=timid, lr=0.4), 180, tmp_path)
    before, learned, calibrated = (
        profits(policy, 20).mean()
        for policy in (Planner(timid), load_saved_policy(tmp_path), Planner())
    )
    assert calibrated - before > 200
    assert learned - before > 0.7 * (calibrated - before)


def test_a_resumed_run_equals_an_unbroken_one(tmp_path):
    train(config(batch_days=4), 8, tmp_path / "whole")
    train(config(batch_days=4), 4, tmp_path / "parts")
    train(config(batch_days=4), 8, tmp_path / "parts", resume=True)
    assert contents(tmp_path / "parts") == contents(tmp_path / "whole")


@pytest.mark.parametrize("days", [1, 7])
def test_an_odd_number_of_days_can_be_trained(days, tmp_path):
    assert train(config(), days, tmp_path)[-1]["days"] == days


def test_the_sample_policy_of_format_1_still_beats_myopic():
    policy = load_saved_policy(Path(__file__).parents[2] / "samples/guided_v1")
    scenario = load_scenario("three_city_1")
    assert profits(policy, 4, scenario).mean() > profits(Myopic(), 4, scenario).mean() + 1000
