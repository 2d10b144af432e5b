import datetime
import pickle

import numpy as np
import pytest

from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.travel.geography import Geography
from intercity_env.trips.replay import ReadOptions, load_trip_days
from tests.trips.files import HEADER, write
from tests.trips.known import KNOWN, ORIGIN, in_degrees, known_trips

SCENARIO = load_scenario(KNOWN, [f"map={{latitude={ORIGIN[0]}, longitude={ORIGIN[1]}}}"])
HUB, NEAR, FAR = in_degrees(1, 2), in_degrees(-36, 0), in_degrees(60, 111)


def replay(folder, rows, changes=(), **options):
    scenario = load_scenario(SCENARIO, changes)
    return load_trip_days(write(folder, rows), scenario, ReadOptions(**options))


def orders_of(days, index=0):
    return days.orders(index, seed=0)


def test_what_the_file_says_is_kept(tmp_path):
    rows = [
        [*HEADER, "fare", "booked", "pickup_latest", "dropoff_latest"],
        ["2022-06-13 07:00", *HUB, *FAR, 2, 150, "2022-06-12 22:00", "07:30", "11:00"],
    ]
    orders = orders_of(replay(tmp_path, rows, ["money.fare_scale=2"]))
    expected = [1, 2, 150, -480, 60, 90, 60, 300, 1, 2, 60, 111]
    assert np.concatenate(orders) == pytest.approx(expected, abs=1e-3)
    assert orders_of(replay(tmp_path, rows, columns={"fare": ""})).fare == [90]


def test_contradictions_are_mended_and_reported(tmp_path):
    rows = [
        [*HEADER, "booked", "pickup_latest", "dropoff_earliest"],
        ["2022-06-13 07:00", *HUB, *NEAR, 1, "2022-06-13 12:00", "2022-06-13 06:00", "20:00"],
    ]
    days = replay(tmp_path, rows)
    orders = orders_of(days)
    assert orders.booked == orders.pickup_earliest < orders.pickup_latest
    assert orders.dropoff_earliest <= orders.dropoff_latest
    assert sum(note.startswith("1 trip (row 2)") for note in days.notes) == 2


def test_each_date_is_a_day_that_the_simulator_can_take(tmp_path):
    rows = known_trips(3)
    days = pickle.loads(pickle.dumps(replay(tmp_path, rows)))
    geography = Geography(SCENARIO)
    assert days.dates == [datetime.date(2022, 6, day) for day in (6, 7, 8)]
    for index, date in enumerate(days.dates):
        orders = orders_of(days, index)
        assert len(orders.line) == sum(row[9].date() == date for row in rows[1:]) - 10
        assert (orders.booked <= orders.pickup_earliest).all()
        assert (orders.pickup_earliest < SCENARIO.day.minutes).all()
        for x, y, city in (
            (orders.pickup_x, orders.pickup_y, geography.line_origin[orders.line]),
            (orders.dropoff_x, orders.dropoff_y, geography.line_destination[orders.line]),
        ):
            assert (np.hypot(*([x, y] - geography.centre[city].T)) <= geography.radius[city]).all()


def test_a_date_range_changes_no_day_and_neither_does_the_order_of_rows(tmp_path):
    rows = [row[:6] + row[9:10] for row in known_trips(3)]
    whole = orders_of(replay(tmp_path, rows), 2)
    part = replay(tmp_path, [rows[0], *rows[:0:-1]], from_date=datetime.date(2022, 6, 8))
    assert len(part.dates) == 1
    np.testing.assert_array_equal(orders_of(part), whole)


def test_trips_that_the_scenario_cannot_serve_are_reported(tmp_path):
    rows = [
        HEADER,
        ["2022-06-13 06:00", *HUB, *FAR, 4],
        ["2022-06-13 07:00", *FAR, *HUB, 1],
        ["2022-06-13 07:00", *HUB, *FAR, 5],
        ["2022-06-13 10:00", *HUB, *FAR, 1],
    ]
    assert replay(tmp_path, rows, ["fleet.seats=4"]).notes[1:4] == [
        "  1 skipped, on no line of the scenario (row 3)",
        "  1 skipped, party larger than a vehicle (row 4)",
        "  1 skipped, outside operating hours (row 5)",
    ]


def test_a_scenario_needs_a_map(tmp_path):
    with pytest.raises(InputError, match=r"no \[map\].*intercity fit"):
        load_trip_days(write(tmp_path, known_trips(1)), KNOWN)


def test_replayed_trips_cannot_react_to_fares(tmp_path):
    with pytest.raises(InputError, match=r"demand\.price_elasticity"):
        replay(tmp_path, known_trips(1), ["demand.price_elasticity=0.5"])


def test_a_day_cut_short_is_pointed_out(tmp_path):
    rows = known_trips(3)
    assert not any("middle" in note for note in replay(tmp_path, rows).notes)
    cut = [rows[0], *(row for row in rows[1:] if row[9] < datetime.datetime(2022, 6, 8, 7))]
    assert any("stop in the middle of 2022-06-08" in note for note in replay(tmp_path, cut).notes)
