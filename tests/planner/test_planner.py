import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.myopic import Myopic
from agents.planner.policy import Planner
from agents.play import play
from experiments.evaluation.one_day import start_day
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import orders_of, pair, scenarios


def departures(scenario, *orders):
    """The (minute, line) of each departure."""
    day = Day(World(scenario), 0, orders=orders_of(*orders))
    play(day, Planner())
    starts = day.stops()[day.stops()["kind"] == 0]
    return sorted(zip(starts["depart"].tolist(), starts["line"].tolist(), strict=True)), day


@settings(max_examples=40)
@given(scenarios(), st.integers(0, 2**32), st.floats(0, 1))
def test_orders_not_yet_booked_change_no_decision(scenario, seed, share):
    world, moment = World(scenario), share * scenario.day.minutes
    day, other = Day(world, seed), Day(world, seed + 1).orders
    past, other_future = day.orders.booked <= moment, other.booked > moment
    columns = zip(day.orders, other, strict=True)
    spliced = other._make(np.concatenate([a[past], b[other_future]]) for a, b in columns)
    twin, planner = Day(world, seed, orders=spliced), Planner()
    planner.reset(world, np.random.default_rng())
    while not day.done and day.now <= moment:
        counts = planner.act(day.view())
        np.testing.assert_array_equal(planner.act(twin.view()), counts)
        day.step(counts)  # refuses counts beyond the idle vehicles
        twin.step(counts)


def test_it_does_not_know_of_a_surprise_in_demand():
    orders = Day(World(load_scenario("two_city")), 0).orders
    days = [
        Day(World(load_scenario("two_city", [f"demand.surprise={factor}"])), 0, orders=orders)
        for factor in (1, 3)
    ]
    for day in days:
        play(day, Planner())
    assert days[0].profit() == days[1].profit()


def test_it_sends_nobody_without_demand():
    assert departures(pair(vehicles=3))[0] == []


def test_it_drives_empty_to_where_a_booked_party_will_wait():
    party = {"line": 1, "passengers": 5, "pickup_x": 60, "dropoff_x": 0}
    sent, day = departures(pair(), party | {"pickup_earliest": 150, "pickup_latest": 190})
    assert [line for _, line in sent] == [0, 1]
    assert day.profit() == 300 - 120


def test_it_leaves_a_trip_that_would_lose_money():
    assert (
        departures(load_scenario(pair(), ["lines.*.fare=5"]), {"passengers": 6, "fare": 5})[0] == []
    )


def test_it_counts_the_drive_home():
    """A loaded trip is reckoned at about 90: more than one way costs, less than both."""
    party = {"passengers": 6, "fare": 18}
    one_way, both_ways = (
        load_scenario(pair(), ["lines.*.fare=18", f"fleet.limit_shifts={limit}"])
        for limit in ("false", "true")
    )
    assert len(departures(one_way, party)[0]) == 1
    assert departures(both_ways, party)[0] == []


@pytest.mark.parametrize(("name", "days"), [("two_city", 6), ("xiamen_friday", 1)])
def test_it_beats_myopic(name, days):
    world, totals = World(load_scenario(name)), []
    for policy in (Myopic(), Planner()):
        played = [start_day(world, 0, i, "online", purpose="validation") for i in range(days)]
        for day in played:
            play(day, policy)
        totals.append(sum(day.profit() for day in played))
    assert totals[1] > 1.1 * totals[0]


def test_it_needs_no_torch():
    script = "import sys, agents.planner.policy; print('torch' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
