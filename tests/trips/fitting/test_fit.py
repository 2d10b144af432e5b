import datetime
from pathlib import Path

import numpy as np
import pytest

from intercity_env.demand.forecast import orders_per_bin
from intercity_env.errors import InputError
from intercity_env.trips.fitting.fit import fit_scenario
from intercity_env.trips.options import ReadOptions
from tests.trips.files import CITIES, HEADER, LONGHAI, QUANZHOU, SEA, XIAMEN, write

NEW_YORK = Path(__file__).parents[4] / "shared/data/nyc_airports"


def trip(time, start=XIAMEN, end=QUANZHOU, party=1):
    return [time if len(time) > 14 else f"2022-06-{time}", *start, *end, party]


def fit(folder, rows, options=None, cities=CITIES, header=HEADER, **keywords):
    files = write(folder, [header, *rows]), cities and write(folder, cities, "cities.csv")
    return fit_scenario(*files, ReadOptions(**options or {}), **keywords)


def daily_orders(fitted):
    return orders_per_bin(fitted.scenario).sum()


def test_a_case_worked_out_by_hand(tmp_path):
    rows = [
        [*trip("13 08:00"), 50],
        [*trip("13 08:09", party=3), 210],
        [*trip("14 08:05"), ""],
        [*trip("14 09:50"), 40],
    ]
    scenario = fit(tmp_path, rows, header=[*HEADER, "fare"]).scenario
    out, back = scenario.lines
    assert (scenario.day.start_hour, scenario.day.minutes) == (8, 120)
    assert out.orders_per_hour == (9, *[0] * 10, 3)
    assert out.fare == back.fare == (50 + 210 + 40) / 5
    assert (back.name, back.orders_per_hour) == ("Quanzhou->Xiamen", (0,))
    assert scenario.demand.party_weights == (0.75, 0, 0.25)
    assert [city.name for city in scenario.cities] == ["Xiamen", "Quanzhou"]
    assert scenario.cities[0].shifts and not scenario.cities[1].shifts


def test_every_row_is_used_or_skipped_for_a_reason(tmp_path):
    rows = [
        trip("13 08:00", start=(0, 0)),
        trip("13 08:00", end=("", "")),
        trip("31 08:00"),
        trip("13 08:00", end=SEA),
        trip("13 08:00", end=XIAMEN),
        *(trip("13 08:00", party=party) for party in (0, -1, 1.5, "", 7)),
        trip("13 21:00"),
        trip("20 08:00"),
        trip("2012-06-13 08:00"),
        *[trip("13 08:00")] * 10,
    ]
    fitted = fit(tmp_path, rows, {"to_date": datetime.date(2022, 6, 19)}, hours=(6, 15))
    assert fitted.tally.account()[1:] == [
        "  2 skipped, no coordinates (rows 2, 3)",
        "  1 skipped, no readable time (row 4)",
        "  1 skipped, outside all cities (row 5)",
        "  1 skipped, within one city (row 6)",
        "  4 skipped, no passengers (rows 7, 8, 9, ...)",
        "  1 skipped, party larger than a vehicle (row 11)",
        "  1 skipped, outside operating hours (row 12)",
        "  1 skipped, outside the chosen dates (row 13)",
        "  1 skipped, stray date (row 14)",
    ]
    assert fitted.tally.used == daily_orders(fitted) == 10


def test_a_service_that_runs_past_midnight(tmp_path):
    fitted = fit(tmp_path, [trip(t) for t in ("13 18:10", "14 01:30", "14 19:00", "15 00:20")])
    assert (fitted.scenario.day.start_hour, fitted.scenario.day.minutes) == (18, 8 * 60)
    assert [date.day for date in fitted.days.dates] == [13, 14]
    assert fitted.days.trips.pickup_earliest.tolist() == [10, 450, 60, 380]


def test_one_calendar_day_stays_one_day(tmp_path):
    fitted = fit(tmp_path, [trip(f"13 {hour}:30") for hour in (0, 1, 8, 12, 16, 20, 23)])
    assert (len(fitted.days.dates), fitted.scenario.day.minutes) == (1, 1440)


def test_an_export_cut_in_mid_day_does_not_thin_the_rates(tmp_path):
    times = [
        f"{day} {hour}:{minute}5"
        for day in (13, 14, 15)
        for hour in range(8, 20)
        for minute in range(6)
    ]
    fitted = fit(tmp_path, [trip(time) for time in times[36:-60]])
    assert set(fitted.scenario.lines[0].orders_per_hour) == {6}


@pytest.mark.parametrize(("others", "stray"), [(4, "2032-06-13 03:00"), (40, "2022-06-20 03:00")])
def test_a_stray_date_is_no_day(tmp_path, others, stray):
    fitted = fit(tmp_path, [trip(stray), *[trip("13 08:00")] * others])
    assert (daily_orders(fitted), fitted.scenario.day.minutes) == (others, 60)


def test_a_sparse_service_has_no_stray_dates_and_a_thin_day_is_pointed_out(tmp_path):
    assert fit(tmp_path, [trip(f"{day} 08:00") for day in (10, 10, 11, 11, 15, 29)]).tally.used == 6
    fitted = fit(tmp_path, [trip("14 08:00"), *[trip("13 08:00")] * 40])
    assert any("usual 40 trips on 2022-06-14" in remark for remark in fitted.tally.remarks)


def test_by_weekday(tmp_path):
    rows = [trip("13 08:00"), *[trip("17 09:00")] * 3, *[trip("24 09:00")] * 5]
    assert daily_orders(fit(tmp_path, rows)) == pytest.approx(9 / 12, rel=1e-3)
    assert daily_orders(fit(tmp_path, rows, {"weekdays": ("Fri",)})) == 4
    with pytest.raises(InputError, match=r"(?s)no trip is left.*2022-06-13 to 2022-06-24"):
        fit(tmp_path, rows, {"weekdays": ("sunday",)})


def test_changes_hold_while_fitting(tmp_path):
    rows = [trip("13 08:00"), trip("13 09:10", party=8), trip("13 09:20", party=11)]
    changes = ["fleet.seats=9", "demand.bin_minutes=60", "day.start_hour=7", "lines.*.fare=12"]
    scenario = fit(tmp_path, rows, changes=changes).scenario
    assert (scenario.lines[0].orders_per_hour, scenario.lines[0].fare) == ((0, 1, 1), 12)
    with pytest.raises(InputError, match=r"fleet\.seat\b.*did you mean 'seats'"):
        fit(tmp_path, rows, changes=["fleet.seat=9"])


def test_the_order_of_rows_does_not_matter(tmp_path):
    rng = np.random.default_rng(0)
    rows = [
        trip(f"13 {hour}:00", XIAMEN + rng.normal(0, 0.01, 2), end + rng.normal(0, 0.01, 2))
        for hour in range(6, 20)
        for end in (QUANZHOU, LONGHAI, LONGHAI)
    ]
    forward, backward = (fit(tmp_path, order, cities=None) for order in (rows, rows[::-1]))
    assert forward.scenario == backward.scenario
    assert len(forward.scenario.cities) == 3


def test_fares_in_another_currency_scale_the_cost(tmp_path):
    rows, header = [[*trip("13 08:00"), 9_000]], [*HEADER, "fare"]
    assert fit(tmp_path, rows, header=header).scenario.money.cost_per_km == pytest.approx(94, abs=2)


def test_a_long_line_gets_a_shift_that_allows_the_round_trip(tmp_path):
    cities = [*CITIES, ["Far", 28.0, 120.6, 10]]
    scenario = fit(tmp_path, [trip("13 08:00", end=(28.0, 120.6))], cities=cities).scenario
    assert scenario.fleet.shift_minutes > 2 * 60 * 465 * 1.3 / 70


def test_the_last_shift_of_a_long_line_is_not_proposed_again_each_hour(tmp_path):
    cities = [*CITIES, ["Far", 27.0, 120.0, 10]]
    rows = [trip(f"13 {hour}:00", end=(27.0, 120.0)) for hour in range(5, 24)]
    assert fit(tmp_path, rows, cities=cities).scenario.vehicles <= len(rows) + 2


def test_swapped_coordinates_that_are_still_on_earth(tmp_path):
    cities = [CITIES[0], ["Berlin", 52.5, 13.4, 15], ["Leipzig", 51.3, 12.4, 10]]
    rows = [trip("13 08:00", (13.4, 52.5), (12.4, 51.3))]
    with pytest.raises(InputError, match=r"swapped.*add --swap-coordinates"):
        fit(tmp_path, rows, cities=cities)
    assert fit(tmp_path, rows, {"swap_coordinates": True}, cities).tally.used == 1


def test_the_limit_on_the_rate(tmp_path):
    with pytest.raises(InputError, match="2,400 orders an hour, above the limit of 2,000"):
        fit(tmp_path, [trip("13 08:00")] * 400)


def test_trips_in_one_spot_make_no_cities(tmp_path):
    with pytest.raises(InputError, match="--cities"):
        fit(tmp_path, [trip("13 08:00", end=XIAMEN)] * 5, cities=None)


@pytest.mark.skipif(not NEW_YORK.exists(), reason="the New York trips are not in ../shared/data")
def test_new_york():
    fitted = fit_scenario(NEW_YORK / "trips.csv", NEW_YORK / "cities.csv")
    orders = orders_per_bin(fitted.scenario).sum(axis=1).round()
    assert (fitted.tally.rows, fitted.tally.used) == (9999, 546)
    assert sorted(orders) == [0, 0, 1, 1, 4, 16, 89, 100, 143, 192]
