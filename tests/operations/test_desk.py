"""The desk on cases worked out on paper: A at 0, B at 60, a km a minute, 20 minutes of rest."""

import copy

import numpy as np
import pytest

from intercity_env import InputError, load_scenario, parallel_env
from intercity_env.operations import Stop, trip
from intercity_env.operations.desk import Desk
from intercity_env.operations.plans import Plan
from intercity_env.operations.records import MOVE, STATUSES
from tests.operations.days import Scripted, day_of, finished, stops_in
from tests.worlds import orders_of, pair

RIDER = {"pickup_x": 5.0, "dropoff_x": 55.0, "pickup_earliest": 30.0, "pickup_latest": 50.0}
OTHER = {"booked": 1.0, "pickup_x": 10.0, "dropoff_x": 50.0}
ALONE = {0: trip(0, [0], leave=20)}
ALONE_STOPS = [
    ("start", 0, 20, 20, 0),
    ("pickup", 5, 25, 30, 5),
    ("dropoff", 55, 80, 80, 50),
    ("end", 60, 85, 85, 5),
]


def test_a_van_leaves_when_told_and_waits_for_the_window():
    log = finished(day_of(pair(), orders_of(RIDER, OTHER)), Scripted(ALONE, None))
    assert stops_in(log) == ALONE_STOPS
    assert log.orders["status"].tolist() == ["served", "lost"]
    assert log.orders["accepted"].tolist() == [1, 0]
    assert log.orders["matched"].tolist() == [0, 1]
    assert log.matching == "instant"


def test_a_wait_in_the_origin_is_logged_and_boarding_takes_its_time():
    stops = [Stop("pickup", 0, 0), Stop("dropoff", 0, 0, leave=45), Stop("end", 0, leave=200)]
    scenario = load_scenario(pair(), {"fleet.boarding_minutes": 2})
    assert stops_in(finished(day_of(scenario, orders_of(RIDER)), Scripted({0: stops}))) == [
        ("start", 0, 0, 0, 0),
        ("pickup", 5, 5, 32, 5),
        ("turn", 5, 32, 45, 0),
        ("dropoff", 55, 95, 97, 50),
        ("end", 60, 102, 102, 5),
    ]


def test_a_narrowed_promise_binds_later_plans():
    scenario = load_scenario(pair(), {"service.promise_minutes": 4})
    later = {0: trip(0, [0, 1], leave=38)}
    day = day_of(scenario, orders_of(RIDER, OTHER))
    log = finished(day, Scripted({0: trip(0, [0], leave=35)}, later))
    assert log.orders.loc[0, ["promised_earliest", "promised_latest"]].tolist() == [38, 42]
    assert "late for booking 0" in day.desk.faults[0]


def raises(desk):
    raise RuntimeError("out of ideas")


def writes(desk):
    desk.bookings["status"][0] = STATUSES.index("served")


def unlocks(desk):
    desk.state.plans.setflags(write=True)


def stop(kind, booking=-1):
    return Stop(kind, 0, booking)


BROKEN = [
    (raises, "RuntimeError: out of ideas"),
    (writes, "read-only"),
    (unlocks, "ValueError"),
    ("yes", "a plan maps vans"),
    ({0: [Stop("lunch", 0)]}, "ValueError"),
    ({7: []}, "malformed"),
    ({-1: []}, "malformed"),
    ({1: trip(0, [2])}, "malformed"),
    ({1: trip(5, [1])}, "malformed"),
    ({1: trip(0, [1], leave=np.nan)}, "malformed"),
    (Plan(np.array([0]), np.array([0, 9]), np.zeros(1, MOVE), 0.0), "malformed"),
    (Plan(np.array([1, 1]), np.array([0, 0, 0]), np.zeros(0, MOVE), 0.0), "malformed"),
    ({0: trip(0, [1])}, "booking 0 is promised, and would be on no van"),
    ({1: trip(0, [0, 1])}, "booking 0 would be on two vans"),
    ({0: trip(0, [0]), 1: trip(0, [0, 1])}, "booking 0 would be on two vans"),
    ({0: trip(0, [0, 1], leave=46)}, "late for booking 0"),
    ({1: trip(1, [1])}, "from a city where it is not"),
    ({1: trip(0) + trip(1, [1])}, "not one that van 1 could pick up on that line"),
    ({1: trip(0, [1], [])}, "with a rider on board"),
    ({1: trip(0, [1])[:-1]}, "would not finish a trip"),
    ({1: trip(0, [1], [1, 1])}, "without having it on board"),
    ({1: trip(0, [1], [0])}, "without having it on board"),
    ({0: trip(0, [0])[:-1] + trip(0, [1])}, "after leaving its origin"),
    ({1: [stop("pickup", 1), Stop("dropoff", 0, 1, 132), stop("end")]}, "after its deadline"),
    ({1: trip(0, [1]) + trip(1, leave=240)}, "too late for its shift or the day"),
]


@pytest.mark.parametrize(("answer", "fault"), BROKEN)
def test_a_broken_answer_is_reported_and_costs_no_promise(answer, fault):
    day = day_of(pair(vehicles=2), orders_of(RIDER, OTHER))
    log = finished(day, Scripted(ALONE, answer))
    (reported,) = day.desk.faults
    assert fault in reported and reported.startswith("at minute 1.0")
    assert stops_in(log) == ALONE_STOPS
    assert log.orders["accepted"].tolist() == [1, 0]


def test_seats_are_counted_in_passengers():
    day = day_of(pair(), orders_of(RIDER | {"passengers": 4}, OTHER | {"passengers": 3}))
    finished(day, Scripted(ALONE, {0: trip(0, [0, 1])}))
    assert "more passengers than it has seats" in day.desk.faults[0]


@pytest.mark.parametrize(("leave", "is_allowed"), [(10, True), (10.1, False)])
def test_constraint_39_keeps_a_van_near_home_late_in_its_shift(leave, is_allowed):
    scenario = pair(fleet={"shift_minutes": 150})  # 60 out, 20 of rest and 60 back leave 10
    log = finished(day_of(scenario, orders_of(RIDER)), Scripted({0: trip(0, [0], leave=leave)}))
    assert log.orders["accepted"].tolist() == [is_allowed]
    assert stops_in(log)[-1:] == [("home", 0, 210, 210, 60)] * is_allowed


@pytest.mark.parametrize(("booked", "is_moved"), [(20.0, True), (20.5, False)])
def test_a_rider_can_be_moved_until_a_van_sets_off_for_the_door(booked, is_moved):
    day = day_of(pair(vehicles=2), orders_of(RIDER, OTHER | {"booked": booked}))
    log = finished(day, Scripted(ALONE, {0: [], 1: trip(0, [0, 1])}))
    assert log.orders["vehicle"][0] == int(is_moved)


@pytest.mark.parametrize(
    ("cancels_at", "stops"),
    [
        (10.0, [("start", 0, 20, 20, 0), ("end", 60, 80, 80, 60)]),
        (22.0, [("start", 0, 20, 20, 0), ("turn", 5, 25, 25, 5), ("end", 60, 80, 80, 55)]),
        (27.0, [("start", 0, 20, 20, 0), ("turn", 5, 25, 27, 5), ("end", 60, 82, 82, 55)]),
    ],
)
def test_a_cancellation_takes_the_rider_out(cancels_at, stops):
    log = finished(day_of(pair(), orders_of(RIDER), cancels_at=[cancels_at]), Scripted(ALONE))
    assert log.orders["status"].tolist() == ["cancelled"]
    assert stops_in(log) == stops


def test_a_rider_on_board_cannot_cancel():
    log = finished(day_of(pair(), orders_of(RIDER), cancels_at=[31.0]), Scripted(ALONE))
    assert stops_in(log) == ALONE_STOPS


def test_the_van_waits_for_an_absent_rider_from_the_promised_time():
    log = finished(day_of(pair(), orders_of(RIDER), is_absent=[True]), Scripted(ALONE))
    assert log.orders["status"].tolist() == ["no_show"]
    assert stops_in(log)[1:] == [("no_show", 5, 25, 35, 5), ("end", 60, 90, 90, 55)]


@pytest.mark.parametrize(("breaks_at", "status"), [(19.0, "lost"), (21.0, "served")])
def test_a_van_that_breaks_down_finishes_only_the_trip_that_it_is_on(breaks_at, status):
    back = {"line": 1, "pickup_x": 60.0, "dropoff_x": 0.0, "pickup_latest": 200.0}
    day = day_of(pair(), orders_of(RIDER, back), breaks_at=[breaks_at])
    log = finished(day, Scripted(ALONE, lambda desk: {0: desk.stops(0) + trip(1, [1])}))
    assert log.orders["status"].tolist() == [status, "lost"]
    assert log.orders["accepted"].tolist() == [1, 1]
    assert log.vehicles["out_of_service"].tolist() == [breaks_at]


def test_the_desk_learns_of_a_delay_only_as_it_happens():
    scenario = load_scenario(pair(), {"travel.delay_sd": 0.5})
    # The draw that makes the first leg take four times its five minutes.
    slow = (np.log(4) / 0.5 + 0.25) / np.sqrt(0.7)
    day = day_of(scenario, orders_of(RIDER), to_door=[[slow, 0.0]], traffic=np.zeros((2, 1)))
    expected = []
    for until in (21, 31, 36, 41):
        day.play(Scripted(ALONE), until + 0.5)
        expected.append(day.desk.view.bookings["pickup_at"][0])
    assert expected == pytest.approx([30, 31, 36, 40])


def test_delays_have_a_mean_of_one_and_the_stated_scatter():
    scenario = load_scenario(pair(vehicles=4000), {"travel.delay_sd": 0.25})
    ratios = []
    for seed in range(25):
        leaves = {van: trip(0, leave=van % 240) for van in range(seed, 4000, 25)}
        stops = finished(day_of(scenario, orders_of(RIDER), seed), Scripted(leaves)).stops
        ratios += np.diff(stops["arrive"])[::2].tolist()
    assert np.mean(ratios) / 60 == pytest.approx(1, abs=0.04)
    assert np.log(ratios).std() == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda d: Desk.restore(d.world, d.snapshot())])
def test_a_restored_desk_goes_on_as_the_first_would(copied):
    day = day_of(pair(), orders_of(RIDER))
    day.play(Scripted(ALONE), until=28)
    first, day.desk = day.desk, copied(day.desk)
    assert stops_in(finished(day, Scripted())) == ALONE_STOPS
    assert STATUSES[first.view.bookings["status"][0]] == "fetching"


@pytest.mark.parametrize(
    "key",
    [
        "service.promise_minutes",
        "travel.delay_sd",
        "money.late_penalty_per_minute",
        "demand.cancel_share",
        "demand.no_show_share",
        "fleet.breakdown_share",
    ],
)
def test_the_papers_day_refuses_by_name_what_it_does_not_model(key):
    with pytest.raises(InputError, match=key):
        parallel_env("two_city", changes={key: 0.5}).reset()
