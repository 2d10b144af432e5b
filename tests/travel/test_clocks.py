"""Rush hours and boarding time, against cases on paper and against driving second by second."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import log_of
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from intercity_env.travel import clocks
from intercity_env.travel.building import travel_of
from tests.worlds import GO, orders_of, pair, played, stops_of

factors = st.lists(st.sampled_from([0.5, 1.0, 1.7, 4.0]), min_size=24, max_size=24)
times = st.floats(-2000, 4000)


def slow_in(hour, factor=2):
    return [factor if one == hour else 1 for one in range(24)]


@given(factors, st.sampled_from([0, 4, 23.75]), times, st.floats(0, 900), st.floats(0, 90))
def test_a_leg_is_driven_at_the_speed_of_each_hour(slowdown, start_hour, leaves, minutes, later):
    changes = {"travel.slowdown": slowdown, "lines.1.slowdown": 1.5, "day.start_hour": start_hour}
    travel = travel_of(load_scenario(pair(), changes))
    for line, own in ((0, 1), (1, 1.5), (clocks.NO_LINE, 1)):
        arrives = clocks.arrival(travel, line, leaves, minutes)
        moments = leaves + (arrives - leaves) * (np.arange(50_000) + 0.5) / 50_000
        met = own * np.take(slowdown, np.floor(start_hour + moments / 60).astype(int) % 24)
        assert (arrives - leaves) * np.mean(1 / met) == pytest.approx(minutes, rel=3e-3, abs=1e-6)

        assert clocks.arrival(travel, line, leaves + later, minutes) >= arrives - 1e-9
        assert clocks.latest_departure(travel, line, arrives, minutes) == pytest.approx(
            leaves, abs=1e-8
        )
        taken = clocks.driving_minutes(travel, line, np.array([leaves]), minutes)
        assert leaves + taken == pytest.approx([arrives], abs=1e-8)


def test_the_range_of_slowdowns_covers_the_hours_between_two_times():
    travel = travel_of(pair(travel={"slowdown": slow_in(0)}, day={"start_hour": 22.5}))
    spans = [(0, 89), (0, 91), (95, 145), (151, 1500), (-np.inf, np.inf)]
    ranges = [clocks.slowdown_range(travel, 0, *span) for span in spans]
    assert ranges == [(1, 1), (1, 2), (2, 2), (1, 1), (1, 2)]
    assert clocks.arrival(travel, 0, np.inf, 5) == np.inf


def test_a_trip_and_the_drive_home_through_rush_hours():
    """From 7:30, 30 km take 30 minutes, and the other 30 take the whole slow hour."""
    changes = {
        "day.start_hour": 7.5,
        "travel.slowdown": slow_in(10, 3),
        "lines.A->B.slowdown": slow_in(8),
        "fleet": {"shift_minutes": 140},
    }
    day, _ = played(load_scenario(pair(), changes), orders_of(), GO)
    # It leaves at 9:50: 10 km by 10:00, 20 more by 11:00, and the last 30 by 11:30.
    assert stops_of(day)[1:] == [("end", 60, 90, 90, 60), ("home", 0, 240, 240, 60)]


def test_a_vehicle_is_diverted_where_the_traffic_has_let_it_get():
    scenario = pair(travel={"slowdown": slow_in(0)}, day={"horizons": 12, "start_hour": 23.9})
    day, _ = played(scenario, orders_of({"booked": 10, "pickup_earliest": 10, "pickup_x": 4}), GO)
    assert stops_of(day)[1:3] == [("turn", 8, 10, 10, 8), ("pickup", 4, 18, 18, 4)]


@pytest.mark.parametrize(("opens", "served"), [(150, 1), (150.5, 0)])
def test_the_slack_is_on_top_of_the_slowed_direct_drive(opens, served):
    orders = orders_of({"pickup_earliest": opens, "pickup_latest": 200})
    day, _ = played(pair(travel={"slowdown": slow_in(0)}), orders, GO)  # direct: 90 minutes
    assert Figures(log_of(day)).summary()["served"] == served


def test_the_latest_arrival_of_a_sampled_order_allows_for_the_slowdown():
    usual, slow = (
        Day(World(load_scenario("two_city", {"travel.slowdown": factor})), 0).orders
        for factor in (1, 2)
    )
    np.testing.assert_array_equal(slow.pickup_latest, usual.pickup_latest)
    limits = [orders.dropoff_latest - orders.pickup_latest for orders in (usual, slow)]
    np.testing.assert_allclose(limits[1], 2 * limits[0])


def test_boarding_begins_within_the_window_and_is_not_broken_off():
    first = {"pickup_x": 2, "pickup_earliest": 5, "pickup_latest": 5}
    booked_meanwhile = {"booked": 6, "pickup_earliest": 6, "pickup_x": 3, "dropoff_x": 59}
    too_soon = {"booked": 6, "pickup_earliest": 6, "pickup_x": 1, "pickup_latest": 8.9}
    scenario = pair(fleet={"limit_shifts": False, "boarding_minutes": 3})
    day, _ = played(scenario, orders_of(first, booked_meanwhile, too_soon), GO)
    assert stops_of(day)[1:] == [
        ("pickup", 2, 2, 8, 2),
        ("pickup", 3, 9, 12, 1),
        ("dropoff", 59, 68, 71, 56),
        ("dropoff", 60, 72, 75, 1),
        ("end", 60, 75, 75, 0),
    ]
    assert Figures(log_of(day)).summary()["wait_minutes"] == (0 + 3) / 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("travel.slowdown=[1, 2]", "travel.slowdown: it has 2 values; give one number, or 24"),
        ("lines.0.slowdown=0", "lines.A->B.slowdown.0 is 0"),
        ("fleet.boarding_minutes=-1", "fleet.boarding_minutes is -1"),
    ],
)
def test_bad_settings_are_named(change, message):
    with pytest.raises(InputError, match=message):
        load_scenario(pair(), [change])
