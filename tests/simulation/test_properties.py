"""Laws that hold on any scenario, under any actions."""

from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import log_of
from intercity_env.scenario import builtin_names, load_scenario
from intercity_env.simulation.capture import capture_problems
from intercity_env.simulation.day import Day
from intercity_env.simulation.records import LOST, MATCHED, NONE, WAITING
from intercity_env.simulation.world import World
from tests.audited import violations_of
from tests.worlds import random_counts, real_travel, scenarios

seeds = st.integers(0, 2**32)
matchings = st.sampled_from(["online", "horizon"])


def check_whole_day(scenario, seed, matching):
    day, rng = Day(World(scenario), seed, matching), np.random.default_rng(seed)
    accrued = 0
    while not day.done:
        accrued += day.step(random_counts(day, rng))
    log = log_of(day)
    assert violations_of(log) == []

    figures = Figures(log)
    profit = pytest.approx(figures.summary()["profit"], abs=1e-6)
    assert accrued.sum() == profit
    assert figures.by_line()["profit"].sum() == profit
    assert figures.by_home()["revenue"].sum() == pytest.approx(figures.summary()["revenue"])
    np.testing.assert_allclose(day.dispatch_rewards().sum(axis=0), accrued, atol=1e-6)
    by_horizon = figures.by_horizon()["profit"].astype(float)
    np.testing.assert_allclose(day.dispatch_rewards().sum(axis=1), by_horizon, atol=1e-6)
    timeline = figures.timeline()
    assert timeline["served"].sum() + timeline["lost"].sum() == len(day.orders.line)


@settings(max_examples=60)
@given(scenarios(), seeds, matchings)
def test_the_log_passes_the_audit_and_rewards_sum_to_its_profit(scenario, seed, matching):
    check_whole_day(scenario, seed, matching)


@settings(max_examples=60)
@given(real_travel(), seeds, matchings)
def test_the_same_with_rush_hours_boarding_and_roads(scenario, seed, matching):
    check_whole_day(scenario, seed, matching)


@pytest.mark.parametrize("name", builtin_names())
def test_the_same_on_each_built_in_scenario(name):
    check_whole_day(load_scenario(name), 1, "online")


@given(scenarios() | real_travel(), seeds, matchings)
def test_vehicles_and_orders_are_conserved_and_no_match_is_undone(scenario, seed, matching):
    world = World(scenario)
    day, rng = Day(world, seed, matching), np.random.default_rng(seed)
    while not day.done:
        fleet, before = day.records.vehicles, day.records.orders.copy()
        on_duty = (world.shift_start <= day.now) & (day.now < world.shift_end)
        on_the_road = fleet["line"] != NONE
        resting = ~on_the_road & (fleet["ready"] > day.now)
        assert day.idle().sum() + (on_duty & (on_the_road | resting)).sum() == on_duty.sum()

        day.step(random_counts(day, rng))

        after, closed = day.records.orders, before["status"] != WAITING
        for column in ("status", "vehicle", "matched"):
            np.testing.assert_array_equal(after[column][closed], before[column][closed])
        assert (after["pickup_latest"][after["status"] == WAITING] >= day.now).all()
    assert np.isin(after["status"], [MATCHED, LOST]).all()


@given(scenarios() | real_travel(), seeds, matchings, st.floats(0.1, 0.9))
def test_no_order_is_seen_before_it_is_booked(scenario, seed, matching, share):
    """Without the orders booked after some moment, all is the same up to that moment."""
    world = World(scenario)
    moment = share * scenario.day.minutes
    day = Day(world, seed, matching)
    known = np.flatnonzero(day.orders.booked <= moment)
    twin = Day(world, seed, matching, day.orders.select(known))
    rng = np.random.default_rng(seed)
    while day.now <= moment:
        np.testing.assert_array_equal(day.state(), twin.state())
        np.testing.assert_equal(day.view().waiting, twin.view().waiting)
        np.testing.assert_equal(day.view().vehicles, twin.view().vehicles)
        counts = random_counts(day, rng)
        day.step(counts)
        twin.step(counts)
    if matching == "online":
        early, twin_early = (d.stops()[d.stops()["depart"] <= moment] for d in (day, twin))
        np.testing.assert_array_equal(early, twin_early)


def test_a_seed_fixes_the_orders_whatever_the_router_or_the_matching():
    days = [
        Day(World(load_scenario("two_city", [f"router.preset={preset}"])), 5, matching)
        for preset, matching in (("paper", "online"), ("strong", "horizon"))
    ]
    np.testing.assert_equal(days[0].orders, days[1].orders)


def test_looking_at_a_day_does_not_change_it():
    day = Day(World(load_scenario("two_city", ["demand.surprise=1.3"])), 3)
    assert day.view().world.scenario.demand.surprise == 1
    twin, rng, captured = deepcopy(day), np.random.default_rng(0), 0
    while not day.done:
        counts = random_counts(day, rng)
        captured += len(capture_problems(day, counts))
        view = day.view()
        for column in (view.state, view.idle, *view.vehicles, *view.waiting, view.world.city_km):
            column[:] = 7
        np.testing.assert_array_equal(day.step(counts), twin.step(counts))
    assert captured > 10
