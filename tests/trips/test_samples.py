"""Invented files that each show one kind of fault, with the right results."""

import datetime
from pathlib import Path

import numpy as np
import pytest

from agents.myopic import Myopic
from agents.play import play
from experiments import evaluate, sweep
from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import log_of
from intercity_env.demand.forecast import orders_per_bin
from intercity_env.errors import InputError
from intercity_env.scenario import from_toml, to_toml
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from intercity_env.trips.fitting.fit import fit_scenario
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.replay import load_trip_days

SAMPLES = Path(__file__).parents[1] / "samples/trips"
BY_NUMBER = [
    "pickup_time",
    "dropoff_time",
    "pickup_lon",
    "pickup_lat",
    "dropoff_lon",
    "dropoff_lat",
]


def fit_and_replay(name, cities="cities.csv", **flags):
    """The replay gets no flag, and the scenario has been through its file."""
    fitted = fit_scenario(SAMPLES / name, cities and SAMPLES / cities, ReadOptions.of(**flags))
    saved = from_toml(to_toml(fitted.scenario))
    assert saved == fitted.scenario
    return fitted, load_trip_days(SAMPLES / name, saved)


@pytest.mark.parametrize(
    ("name", "cities", "zones"),
    [
        ("town_names.csv", "cities.csv", None),
        ("zone_ids.csv", "zone_cities.csv", None),
        ("zone_ids.csv", "cities.csv", SAMPLES / "zone_cities.csv"),
        ("zone_ids.csv", None, SAMPLES / "zone_cities.csv"),
    ],
)
def test_names_and_ids(name, cities, zones):
    fitted, days = fit_and_replay(name, cities, zones=zones)
    orders = days.orders(0, seed=0)
    assert np.bincount(fitted.line).tolist() == np.bincount(orders.line).tolist() == [6, 6]
    world = World(fitted.scenario)
    reach = np.hypot(
        *([orders.pickup_x, orders.pickup_y] - world.centre[world.line_origin[orders.line]].T)
    )
    assert reach.max() < (0.01 if zones else 10)
    assert set(days.orders(0, seed=0).pickup_x) == set(orders.pickup_x)
    assert len({*orders.pickup_x, *days.orders(0, seed=1).pickup_x}) == (2 if zones else 24)


@pytest.mark.parametrize("seed", range(3))
def test_myopic_sends_one_van_for_a_booking_made_the_day_before(seed):
    fitted, days = fit_and_replay("advance_bookings.csv")
    day = Day(World(fitted.scenario), seed, orders=days.orders(0, seed))
    play(day, Myopic())
    summary = Figures(log_of(day)).summary()
    assert summary["trips"] == summary["served"] == 6


def test_a_status_is_shown_and_nothing_is_dropped_unasked():
    fitted, days = fit_and_replay("status.csv")
    for notes in (fitted.notes, days.notes):
        assert "'end_state' holds 'drop off' (12), 'rider cancel' (12)" in "".join(notes)
        assert "12 trips (rows 4, 5, 8, ...): no fare above zero" in "".join(notes)
    assert fitted.tally.used == 24


@pytest.mark.parametrize("where", ["end_state!=rider cancel", {"End State": "DROP-OFF"}])
def test_where(where):
    fitted, days = fit_and_replay("status.csv", where=where)
    assert fitted.tally.skipped == {"left out by --where": 12}
    assert days.orders(0, seed=0).fare.tolist() == [100] * 12


def test_quiet_days_count():
    fitted, days = fit_and_replay("quiet_days.csv")
    assert orders_per_bin(fitted.scenario).sum(axis=1) == pytest.approx([0.2, 0.2])
    counts = [len(days.orders(index, seed=0).line) for index in range(len(days.dates))]
    assert (len(counts), np.flatnonzero(counts).tolist()) == (20, [0, 6, 12, 19])


def test_quiet_days_lower_the_mean_profit_but_not_the_share_served():
    scenario, orders = fit_and_replay("quiet_days.csv")[0].scenario, SAMPLES / "quiet_days.csv"
    result = evaluate(scenario, ["myopic"], orders=orders)
    (mean,) = result.summary.itertuples()
    assert mean.profit == pytest.approx(result.days.profit.sum() / 20)
    assert mean.fulfilment == pytest.approx(result.days.served.sum() / 8) != 0
    swept = sweep(scenario, {"fleet.scale": [1, 2]}, ["myopic"], orders=orders)
    assert swept.summary.fulfilment[0] == mean.fulfilment


def test_seconds_of_the_day():
    with pytest.raises(InputError, match=r"'departure_time'.*--time-unit seconds for 10:00"):
        fit_and_replay("seconds_of_day.csv")
    fitted, days = fit_and_replay("seconds_of_day.csv", time_unit="seconds")
    assert (fitted.tally.used, len(days.dates)) == (24, 1)
    assert days.orders(0, seed=0).pickup_earliest.max() == pytest.approx(36115 / 60)


def test_dates_that_a_spreadsheet_has_half_converted():
    with pytest.raises(InputError, match=r"two forms of date.*row 2 .*row 18 .*--date-order mdy"):
        fit_and_replay("mixed_dates.csv")
    _, days = fit_and_replay("mixed_dates.csv", date_order="mdy")
    assert days.dates == [datetime.date(2022, 6, day) for day in range(9, 17)]


def test_an_outlying_fare_is_named_and_replaced_by_both():
    fitted, days = fit_and_replay("outlier_fare.csv")
    for notes in (fitted.notes, days.notes):
        assert "1 trip (row 10): a fare over 10 times" in "".join(notes)
    orders = days.orders(0, seed=0)
    assert orders.fare[orders.line == 0].mean() == pytest.approx(
        fitted.scenario.lines[0].fare, abs=0.01
    )
    assert orders.fare.max() == 102


def test_ubers_export():
    fitted, _ = fit_and_replay("uber_export.csv")
    assert (fitted.tally.used, fitted.scenario.travel.intercity_speed_kmh) == (24, 40)
    assert fitted.days.trips.pickup_earliest[0] == 8
    assert "suggests +08:00" in "".join(fitted.notes)


def test_a_file_with_no_header_keeps_its_first_row():
    with pytest.raises(InputError, match=r"no header row.*#2 '1655078400'"):
        fit_and_replay("headerless_unix.csv")
    columns = {field: f"#{number}" for number, field in enumerate(BY_NUMBER, start=2)}
    fitted, days = fit_and_replay("headerless_unix.csv", columns=columns, timezone="Asia/Shanghai")
    assert fitted.tally.used == len(days.orders(0, seed=0).line) == 24
    assert fitted.scenario.day.start_hour == 8
