"""Days small enough to work out on paper."""

import numpy as np
import pytest

from agents.play import play
from agents.policy import load_policy
from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import log_of
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import GO, orders_of, pair, played, stops_of


def test_an_early_vehicle_waits_and_is_paid_per_passenger():
    order = {"passengers": 2, "pickup_x": -10, "pickup_earliest": 25, "dropoff_x": 65}
    day, rewards = played(pair(), orders_of(order), GO)
    assert stops_of(day) == [
        ("start", 0, 0, 0, 0),
        ("pickup", -10, 10, 25, 10),
        ("dropoff", 65, 100, 100, 75),
        ("end", 60, 105, 105, 5),
    ]
    assert rewards[0].tolist() == [120 - 90, 0]
    summary = Figures(log_of(day)).summary()
    assert summary["profit"] == day.profit() == 30
    assert summary["utilisation"] == 105 / 240
    assert summary["occupancy"] == 2 / 6
    assert (summary["wait_minutes"], summary["detour"]) == (0, 1)


def test_wait_and_detour_of_a_shared_ride():
    first = {"pickup_x": 0, "pickup_latest": 0}
    second = {"pickup_x": -6, "pickup_earliest": 2}
    summary = Figures(log_of(played(pair(), orders_of(first, second), GO)[0])).summary()
    assert summary["wait_minutes"] == (0 + 4) / 2
    assert summary["detour"] == pytest.approx((72 / 60 + 66 / 66) / 2)


def test_a_vehicle_is_diverted_mid_leg_at_the_next_matching():
    day, _ = played(pair(), orders_of({"booked": 9.5, "pickup_earliest": 10, "pickup_x": 4}), GO)
    assert stops_of(day)[1:3] == [("turn", 10, 10, 10, 10), ("pickup", 4, 16, 16, 6)]
    assert day.profit() == pytest.approx(60 - (10 + 6 + 56))


@pytest.mark.parametrize(("matching", "status"), [("online", "lost"), ("horizon", "served")])
def test_an_order_booked_once_the_vehicle_has_left_needs_foresight(matching, status):
    order = {"booked": 15.5, "pickup_earliest": 16, "pickup_x": 14}
    day, _ = played(pair(), orders_of(order), GO, matching)
    assert log_of(day).orders["status"].tolist() == [status]


def test_legs_in_one_city_are_urban():
    travel = {"urban_speed_kmh": 30, "urban_detour": 1.5, "intercity_detour": 1.2}
    day, _ = played(pair(travel=travel), orders_of({"pickup_x": 10, "dropoff_x": 58}), GO)
    assert stops_of(day)[1:] == [
        ("pickup", 10, 30, 30, 15),
        ("dropoff", 58, 87.6, 87.6, 57.6),
        ("end", 60, 93.6, 93.6, 3),
    ]


@pytest.mark.parametrize(("opens", "served"), [(120, 1), (120.5, 0)])
def test_a_trip_ends_within_its_slack(opens, served):
    day, _ = played(pair(), orders_of({"pickup_earliest": opens, "pickup_latest": 200}), GO)
    assert Figures(log_of(day)).summary()["served"] == served


def test_an_order_that_costs_more_than_its_fare_is_refused():
    day, _ = played(pair(), orders_of({"pickup_x": -15, "fare": 29}), GO)
    assert day.profit() == -60 - 29 / 2


def test_the_two_reward_splits():
    waits = {"pickup_earliest": 50}
    joins_later = {"booked": 30, "pickup_earliest": 30, "passengers": 2}
    lost = {"line": 1, "pickup_x": 60, "dropoff_x": 0, "pickup_latest": 45, "passengers": 3}
    day, accrued = played(pair(), orders_of(waits, joins_later, lost), GO)
    assert accrued[:3].tolist() == [[60 - 60, 0], [120, 0], [0, -90]]
    assert day.dispatch_rewards()[:3].tolist() == [[120, 0], [0, 0], [0, -90]]
    timeline = Figures(log_of(day)).timeline().set_index(["line", "horizon"])
    timeline = timeline[["departures", "served", "waiting", "lost"]]
    assert timeline.loc["A->B"][:2].to_numpy().tolist() == [[1, 1, 0, 0], [0, 1, 0, 0]]
    assert timeline.loc["B->A"][1:3].to_numpy().tolist() == [[0, 0, 1, 0], [0, 0, 0, 1]]


def test_a_vehicle_rests_and_is_idle_from_the_next_horizon():
    day = Day(World(pair()), 0, orders=orders_of({"pickup_x": -1}))
    idle_at_b = []
    for counts in [[1, 0]] + [[0, 0]] * 4:
        day.step(counts)
        idle_at_b.append(day.idle()[1])
    assert idle_at_b == [0, 0, 0, 0, 1]  # arrives at 62, rested at 82, idle at 100


@pytest.mark.parametrize(("shift", "home_at"), [(150, 210), (600, 300)])
def test_a_vehicle_drives_home_when_its_shift_or_the_day_ends(shift, home_at):
    day, rewards = played(pair(fleet={"shift_minutes": shift}), orders_of(), GO)
    assert stops_of(day)[-1] == ("home", 0, home_at, home_at, 60)
    assert rewards.sum(axis=0).tolist() == [-60, -60]


def test_a_vehicle_short_of_time_is_not_sent_away_from_home():
    day, _ = played(pair(fleet={"shift_minutes": 139}), orders_of(), GO)
    assert stops_of(day) == []


def test_the_state_of_section_3_3():
    orders = orders_of(
        {"passengers": 2, "pickup_earliest": 30},
        {"line": 1, "pickup_latest": 39},
        {"line": 1, "pickup_latest": 41, "booked": 20, "pickup_earliest": 20},
        {"line": 1, "booked": 20.5, "pickup_earliest": 21},
    )
    lines = [line.model_dump() | {"orders_per_hour": 6} for line in pair().lines]
    seen = {"supply_horizons": 5, "demand_horizons": 1}
    day = Day(World(pair(vehicles=3, lines=lines, observation=seen)), 0, orders=orders)
    day.step([1, 0])
    # The vehicle leaves A at 30, reaches B at 90, and is rested at 110.
    city_a = [4, 2, 2, 2, 2, 2, 2, 0, 0, 2]
    city_b = [0, 0, 0, 0, 0, 0, 1, 1, 2, 2]
    np.testing.assert_allclose(day.state(), [1, *city_a, *city_b], atol=1e-6)


@pytest.mark.parametrize("counts", [[2, 0], [0, 1], [-1, 0], [1]])
def test_impossible_counts_are_refused(counts):
    with pytest.raises(InputError, match="count"):
        Day(World(pair()), 0).step(counts)


@pytest.mark.parametrize("policy", ["myopic", "planner"])
def test_no_vehicle_is_sent_for_parties_that_cannot_fit(policy):
    day = Day(World(load_scenario("two_city", {"demand.party_weights": [0] * 6 + [1]})), 0)
    play(day, load_policy(policy))
    summary = Figures(log_of(day)).summary()
    assert summary["km"] == 0
    assert summary["penalty"] == 0.5 * 60 * 7 * summary["orders"] > 0
