import torch

from agents.networks.settings import SlotSettings
from agents.rllib.rewards import booked_fares, learning_rewards, reward_unit
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import orders_of, pair


def test_fares_count_in_the_horizon_after_which_they_are_first_seen():
    orders = orders_of(
        {"booked": -5.0},
        {"booked": 0.0},
        {"booked": 20.0, "passengers": 2},
        {"booked": 20.5, "line": 1, "pickup_x": 60.0, "dropoff_x": 0.0},
    )
    fares = booked_fares(Day(World(pair()), 0, "online", orders))
    assert fares[:2].tolist() == [[120, 0], [0, 60]]
    assert not fares[2:].any()


def test_the_baselines():
    played = {
        "dispatch_rewards": torch.tensor([1.0, 2.0]),
        "accrued_rewards": torch.tensor([10.0, 30.0]),
        "booked_fares": torch.tensor([4.0, 20.0]),
    }
    assert learning_rewards(played, SlotSettings()).tolist() == [1, 2]
    shaped = SlotSettings(rewards="accrued", demand_baseline=0.5, centre_rewards=True)
    assert learning_rewards(played, shaped).tolist() == [-6, 6]
    assert learning_rewards(played, SlotSettings(reward_scale=0.5)).tolist() == [0.5, 1]


def test_the_unit_does_not_depend_on_how_many_book_in_advance():
    units = {
        reward_unit(World(load_scenario("two_city", {"demand.advance_share": share})))
        for share in (0, 0.5, 1)
    }
    assert len(units) == 1


def test_a_scenario_without_demand_has_a_unit():
    assert reward_unit(World(pair())) == 1


def test_replays_are_centred_on_their_own_day_and_a_remainder_joins_the_last():
    played = {
        "dispatch_rewards": torch.tensor([1.0, 3.0, 10.0, 20.0, 60.0]),
        "booked_fares": torch.zeros(5),
    }
    settings = SlotSettings(centre_rewards=True, replays=2)
    assert learning_rewards(played, settings).tolist() == [-1, 1, -20, -10, 30]
