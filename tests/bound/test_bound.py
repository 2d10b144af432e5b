from copy import deepcopy
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.play import play
from agents.policy import load_policy
from intercity_env.bound import profit_bound
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import orders_of, pair, played, real_travel, scenarios

seeds = st.integers(0, 2**32)
# With no loads listed, the bound rests on shares of seats alone.
LISTED, UNLISTED = 20_000, 0
TINY = {"most_cities": 2, "most_horizons": 7, "most_vehicles": 1, "most_rate": 4}


def best_profit(day):
    """By brute force over every sequence of counts."""
    if day.done:
        return day.profit()
    best, origin, idle = -np.inf, day.world.line_origin, day.idle()
    for counts in product(*(range(most + 1) for most in idle[origin])):
        if (np.bincount(origin, counts, len(idle)) <= idle).all():
            branch = deepcopy(day, {id(day.world): day.world})
            branch.step(counts)
            best = max(best, best_profit(branch))
    return best


@settings(max_examples=70)
@given(scenarios() | real_travel(), seeds)
def test_no_policy_exceeds_the_bound(scenario, seed):
    world = World(scenario)
    orders = Day(world, seed).orders
    bound = profit_bound(world, orders, LISTED)
    assert bound <= profit_bound(world, orders, UNLISTED) + 1e-3
    for name, matching in product(("myopic", "random", "planner"), ("online", "horizon")):
        day = Day(world, seed, matching)
        play(day, load_policy(name))
        assert day.profit() <= bound + 1e-3


@settings(max_examples=70)
@given(scenarios(**TINY) | real_travel(**TINY), seeds)
def test_no_sequence_of_actions_exceeds_the_bound(scenario, seed):
    world = World(load_scenario(scenario, ["cities.*.shifts.1.vehicles=0"]))
    days = [Day(world, seed, matching) for matching in ("online", "horizon")]
    assert max(map(best_profit, days)) <= profit_bound(world, days[0].orders) + 1e-3


@pytest.mark.parametrize(
    ("fleet", "orders", "profit"),
    [
        ({"limit_shifts": False}, [], 0),
        ({"limit_shifts": False}, [{"passengers": 2, "pickup_x": -10}], 120 - 80),
        ({"limit_shifts": True}, [{"passengers": 3, "pickup_x": -10}], 180 - 80 - 60),
        ({"limit_shifts": False}, [{"passengers": 4}, {"passengers": 3}], 240 - 60 - 90),
        ({"limit_shifts": False}, [{"pickup_x": -10, "pickup_latest": 9}], -30),
        (
            {"shift_minutes": 140},  # over before the window opens for the order back
            [
                {"passengers": 3},
                {"line": 1, "pickup_x": 60, "dropoff_x": 0, "dropoff_latest": 400}
                | {"pickup_earliest": 245, "pickup_latest": 250},
            ],
            180 - 120 - 30,
        ),
    ],
)
def test_the_bound_is_exact_on_days_worked_out_on_paper(fleet, orders, profit):
    bound = profit_bound(World(pair(fleet=fleet)), orders_of(*orders))
    assert bound == pytest.approx(profit, abs=1e-4)


def test_the_bound_allows_for_a_pickup_reached_at_intercity_speed():
    """From the depot at urban speed it is 42 minutes away; a diverted vehicle is there in 14."""
    scenario = pair(travel={"urban_speed_kmh": 20})
    order = {"passengers": 3, "pickup_x": 14, "booked": 14, "pickup_earliest": 14}
    orders = orders_of(order | {"pickup_latest": 15})
    day, _ = played(scenario, orders, {0: [1, 0]})
    assert day.profit() == pytest.approx(120)
    assert profit_bound(World(scenario), orders) == pytest.approx(120)


def test_evaluate_gives_each_policy_its_share_of_the_bound(intercity):
    arguments = ("evaluate", "two_city", "--policy", "planner", "--days", 2, "--bound")
    result = intercity(*arguments, "--json").json
    (planner,) = result["policies"]
    assert np.all(np.less(planner["daily_profit"], result["daily_bound"]))
    assert planner["share_of_bound"] == pytest.approx(planner["profit"] / result["bound"])
    assert f"{planner['share_of_bound']:.1%}" in intercity(*arguments).out
