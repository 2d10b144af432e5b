"""Files shaped as real ticket, taxi and booking exports are. Their rows are invented."""

import datetime
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from experiments.interface.fitting import fit
from intercity_env.demand.forecast import orders_per_bin
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.trips.fitting.fit import fit_scenario
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.replay import load_trip_days
from tests.trips.files import CITIES, HEADER, QUANZHOU, XIAMEN, as_text, as_workbook, write

ENDS = "24.481,118.1,24.88,118.67"
STATIONS = (
    "stop_id,stop_name,stop_lat,stop_lon\n007,North,24.481,118.1\n8,Quay,24.88,118.67\n9,Lost,,"
)


def fitted(folder, content, cities=CITIES, **flags):
    files = write(folder, content), cities and write(folder, cities, "cities.csv")
    return fit_scenario(*files, ReadOptions.of(**flags))


def first_trip(fit):
    """Its line, time and party."""
    trips, day = fit.days.trips, fit.scenario.day
    time = datetime.datetime.combine(fit.days.dates[fit.days.day[0]], datetime.time())
    time += datetime.timedelta(hours=day.start_hour, minutes=trips.pickup_earliest[0])
    return fit.scenario.lines[fit.line[0]].name, f"{time:%Y-%m-%d %H:%M}", trips.passengers[0]


EXPORTS = {
    "a row per seat": "ride_id,seat_number,travel_date,travel_time,travel_from,travel_to,"
    "max_capacity\n1,4,13-06-22,8:05,XIAMEN,quan zhou,11\n1,5A,14-06-22,8:05,Xiamen,Quanzhou,11\n"
    "2,9,16-06-22,9:00,Xiamen,Quanzhou,11",
    "rail": "Date of Purchase,Time of Purchase,Ticket Price,Departure Station,Arrival Destination,"
    "Date of Journey,Departure Time,Arrival Time,Actual Arrival Time,Journey Status\n"
    "2022-06-01,12:41:11,43,Xiamen,Quanzhou,2022-06-13,08:05:00,09:30:00,09:35:00,Delayed",
    "bare words for towns": "Date,Time,Departure,Arrival,Seat\n2022-06-13,08:05,Xiamen,Quanzhou,12",
    "stops and towns": "Journey Date,Departure,Boarding Point,Dropping Point,Source,Destination\n"
    "13 Jun 2022,8:05 AM,Main St 4,Market,Xiamen,Quanzhou",
    "a mileage log": "START_DATE*,END_DATE*,START*,STOP*,MILES*\n"
    "6/13/2022 8:05,6/13/2022 9:30,Xiamen,Quanzhou,58\nTotals,,,,58",
    "a duration as travel time": "travel_date,travel_time,from,to\n2022-06-13 08:05,45,Xiamen,"
    "Quanzhou\n2022-06-13 11:05,50,Xiamen,Quanzhou",
    "one end by name": "time,from_lat,from_lng,to_city\n2022-06-13 08:05,24.481,118.1,Quanzhou",
    "short": f"VehicleNum,Stime,SLat,SLng,ELat,ELng,Etime\n1,2022-06-13 08:05,{ENDS},09:30",
    "Uber's newer": "request_timestamp_local,request_timestamp_utc,request_lat,request_lng,"
    "begintrip_timestamp_utc,begintrip_timestamp_local,destination_lat,destination_lng,"
    "begintrip_lat,begintrip_lng,dropoff_lat,dropoff_lng,status\n2022-06-13T08:00:00.000Z,"
    "2022-06-13T00:00:00.000Z,1,1,2022-06-13T00:05:00.000Z,2022-06-13T08:05:00.000Z,1,1,"
    f"{ENDS},completed",
    "Chinese": "乘车日期,发车时间,出发城市,到达城市,座位号\n2022-06-13,08:05,Xiamen,Quanzhou,3",
    "Korean": "출발시간,출발지,도착지\n2022년 6월 13일 오전 8시 5분,Xiamen,Quanzhou".encode(
        "cp949"
    ),
    "Japanese": f"乗車日時,乗車緯度,乗車経度,降車緯度,降車経度\n2022/6/13 8:05,{ENDS}".encode(
        "cp932"
    ),
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_it_is_read_as_it_is(tmp_path, kind):
    assert first_trip(fitted(tmp_path, EXPORTS[kind])) == (
        "Xiamen->Quanzhou",
        "2022-06-13 08:05",
        1,
    )


@pytest.mark.parametrize("ends", ["7.0,Somewhere,8,Else", "1,north,2,QUAY"])
def test_stations_go_by_the_columns_that_match(tmp_path, ends):
    header = "starttime,start station id,start station name,end station id,end station name"
    zones = write(tmp_path, STATIONS, "stops.txt")
    fit = fitted(tmp_path, f"{header}\n2022-06-13 08:05,{ends}", zones=zones)
    assert fit.days.trips.pickup.tolist() == [list(XIAMEN)]


def test_names_that_match_nothing_are_counted(tmp_path):
    towns = ["Quanzhou", "Quanzou", "Quanzou", "Fuzhou", ""]
    fit = fitted(
        tmp_path, [["time", "from", "to"], *(["2022-06-13 8:05", "Xiamen", t] for t in towns)]
    )
    assert fit.tally.skipped == {"no such city or zone": 3, "no coordinates": 1}
    assert "'Quanzou' (2), 'Fuzhou' (1); is 'Quanzou' meant to be 'Quanzhou'" in "".join(fit.notes)
    assert fit.scenario.lines[0].pickup_points == ()


def test_a_zone_in_two_places_is_refused(tmp_path):
    zones = write(tmp_path, "id,lat,lon\n1,24.48,118.1\n1,24.88,118.67", "zones.csv")
    with pytest.raises(InputError, match=r"zones\.csv: row 3 .* as has row 2"):
        fitted(tmp_path, "time,from,to\n2022-06-13 8:05,1,1", zones=zones)


@pytest.mark.parametrize(
    ("names", "centres", "encoding"),
    [
        (["서울", "부산"], [(37.57, 126.98), (35.18, 129.08)], "cp949"),
        (["東京", "横浜"], [(35.68, 139.77), (35.44, 139.64)], "cp932"),
        (["北京", "大连"], [(39.9, 116.4), (38.91, 121.6)], "gbk"),
    ],
)
def test_a_few_names_in_a_legacy_code_page(tmp_path, names, centres, encoding):
    cities = as_text([CITIES[0], *([n, *c, 9] for n, c in zip(names, centres, strict=True))])
    trips = as_text([["time", "from", "to"], ["2022-06-13 08:05", *names]]).encode(encoding)
    for listed in (cities, cities.encode(encoding)):
        assert first_trip(fitted(tmp_path, trips, listed))[0] == "->".join(names)


def test_where(tmp_path):
    kinds = [("a", 0), ("B", 0), ("b", 1), ("c", 0), ("", 0)]
    rows = [[*HEADER, "kind", "Car_Cancellation"]]
    rows += [["2022-06-13 08:05", *XIAMEN, *QUANZHOU, n + 1, *kind] for n, kind in enumerate(kinds)]

    def parties(*where):
        return fitted(tmp_path, rows, where=where).days.trips.passengers.tolist()

    assert parties("kind=a", "kind=b", "car_cancellation=0.0") == [1, 2]
    assert parties("kind!=a", "kind!=") == [2, 3, 4]
    notes = "".join(fitted(tmp_path, rows, where="kind!=z").notes)
    assert "No row has the value of --where kind!=z" in notes
    assert "'Car_Cancellation' holds '0' (4), '1' (1)" in notes
    for where, message in (("kind=z", "leaves no row: 'kind' holds"), ("knd=a", "mean 'kind'")):
        with pytest.raises(InputError, match=message):
            parties(where)


def timed(*times, **more):
    columns = [*more.values()] or [[]]
    rows = [[t, *XIAMEN, *QUANZHOU, 1, *(c[n] for c in columns if c)] for n, t in enumerate(times)]
    return [[*HEADER, *more], *rows]


def test_a_long_gap_counts_and_is_pointed_out(tmp_path):
    rows = timed(*(f"2022-06-{day} 08:05" for day in (10, 11, 12, 28, 29)))
    fit = fitted(tmp_path, rows)
    assert orders_per_bin(fit.scenario).sum() == pytest.approx(5 / 20)
    assert "A long gap, with no row at all: 2022-06-13 to 2022-06-27" in "".join(fit.notes)
    assert len(fitted(tmp_path, rows, from_date="2022-06-01", to_date="2022-06-14").days.dates) == 5


def test_days_with_only_other_trips_count_but_not_a_spill_over_midnight(tmp_path):
    in_town = [[f"2022-06-{day} 06:00", *XIAMEN, *XIAMEN, 1] for day in (12, 13, 14) * 5 + (15,)]
    fit = fitted(tmp_path, [*timed("2022-06-13 08:05"), *in_town])
    assert [date.day for date in fit.days.dates] == [12, 13, 14]
    days = load_trip_days(tmp_path / "trips.csv", fit.scenario)
    assert [date.day for date in days.dates] == [13, 14, 12]
    assert [len(days.orders(index, seed=0).line) for index in range(3)] == [1, 0, 0]


def test_times_with_no_date_are_one_day(tmp_path):
    fit = fitted(tmp_path, timed("08:05:00", "23:10:00"))
    assert (len(fit.days.dates), fit.tally.used) == (1, 2)
    assert "no dates" in "".join(fit.notes)


@pytest.mark.parametrize("times", [[2022061308, 2022061309], [2206130805, 2206131710]])
def test_ten_digits_that_may_be_no_unix_time(tmp_path, times):
    with pytest.raises(InputError, match="could be a Unix time, or a date"):
        fitted(tmp_path, timed(*times), timezone="+8")


def test_numbers_in_a_column_that_is_not_needed_are_left_out(tmp_path):
    fit = fitted(tmp_path, timed("2022-06-13 08:05", request=[31_000]))
    assert np.isnan(fit.days.trips.booked).all() and "Not read" in "".join(fit.notes)


def test_a_column_that_begins_with_nothing_is_still_read(tmp_path):
    rows = timed(*["2022-06-13 08:05"] * 251, fare=["NULL"] * 250 + [70])
    assert fitted(tmp_path, rows).scenario.lines[0].fare == 70


def test_two_forms_of_date_that_agree_are_read(tmp_path):
    fit = fitted(tmp_path, timed("2022-06-11 08:05", "06-12-2022 08:05", "6/13/2022 08:05"))
    assert len(fit.days.dates) == 3 and "two forms" in "".join(fit.notes)


DAY = ["2022-06-13"] * 2
# A file; what its refusal must advise; and what a user puts for the capitals in that.
REFUSALS = [
    (timed(29100, 32400, date=DAY), "--time-unit seconds", {}),
    (timed("29,100", "32,400", date=DAY), "--time-unit seconds", {}),
    (timed(485, 590, date=DAY), "--time-unit minutes", {}),
    (timed(8.05, 17.45, date=DAY), "--time-unit hhmm", {}),
    (timed("13/06/22 8:05"), "--date-order dmy", {}),
    (timed("2013/6/22 8:05", "2014/6/22 9:00", "2015/6/22 9:00"), "--date-order dmy", {}),
    (timed("6/13/2022 8:05", "2022-10-06 9:00", "2022-11-06 9:00"), "--date-order mdy", {}),
    (timed(1655078700), "--timezone", {"--timezone": "--timezone +08:00"}),
    (timed("8:05", Tag=["2022-06-13"]), "--column pickup_date=HEADER", {"HEADER": "Tag"}),
    (
        [HEADER, ["2022-06-13 08:05", *XIAMEN[::-1], *QUANZHOU, 1]],
        '--column "pickup_lat=pickup_lon" --column "pickup_lon=pickup_lat"',
        {},
    ),
    (
        "time,van,naar\n2022-06-13 08:05,Xiamen,Quanzhou",
        "--column pickup_place=HEADER --column dropoff_place=HEADER",
        {"pickup_place=HEADER": "pickup_place=van", "HEADER": "naar"},
    ),
    ("time,from,to\n2022-06-13 08:05,7,8", "--zones", {"--zones": "--zones stops.txt"}),
    (
        "2022-06-13 08:05;Xiamen;Quanzhou\n",
        "--column pickup_place=HEADER",
        {"HEADER": "#2 --column dropoff_place=#3 --column pickup_time=#1"},
    ),
    (
        "Время,Откуда,Куда\n2022-06-13 08:05,Xiamen,Quanzhou".encode("cp1251"),
        "--encoding",
        {
            "--encoding": "--encoding cp1251 --column pickup_time=Время "
            "--column pickup_place=#2 --column dropoff_place=#3"
        },
    ),
]


@pytest.mark.parametrize(("content", "advice", "filled_in"), REFUSALS, ids=range(len(REFUSALS)))
def test_advice_works_when_it_is_followed_and_is_remembered(
    tmp_path, intercity, monkeypatch, content, advice, filled_in
):
    monkeypatch.setattr("experiments.report.fit_plot.plot_fit", lambda *_: None)
    for name, text in (("trips.csv", content), ("cities.csv", CITIES), ("stops.txt", STATIONS)):
        write(tmp_path, text, name)
    command = ["fit", "trips.csv", "--cities", "cities.csv", "--out", "x.toml"]
    refusal = intercity(*command)
    assert refusal.status == 2 and advice in refusal.err
    for capitals, words in filled_in.items():
        advice = advice.replace(capitals, words)
    assert intercity(*command, *shlex.split(advice)).status == 0
    scenario = load_scenario("x.toml")
    (tmp_path / "stops.txt").unlink()
    days = load_trip_days("trips.csv", scenario)
    first = days.orders(days.dates.index(datetime.date(2022, 6, 13)), seed=0)
    assert 60 * scenario.day.start_hour + first.pickup_earliest.min() == pytest.approx(485)


def test_what_is_remembered_gives_way(tmp_path):
    def date_of(rows, scenario, **flags):
        days = load_trip_days(write(tmp_path, rows), scenario, ReadOptions.of(**flags))
        return str(days.dates[0])

    june = as_workbook(June=timed("13/06/2022 08:05", state=["ok"]), Copy=timed("1/1/2022 8:05"))
    scenario = fitted(tmp_path, june, sheet="June", where="state=ok").scenario
    july = as_workbook(July=timed("01/07/2022 08:05"))
    assert date_of(july, scenario) == "2022-07-01"
    assert date_of(july, scenario, date_order="mdy") == "2022-01-07"
    assert date_of(timed("07/14/2022 08:05"), scenario) == "2022-07-14"
    late = timed("02/07/2022 08:05", state=["late"])
    assert date_of(late, scenario, where="state=late") == "2022-07-02"
    with pytest.raises(InputError, match=r"(?s)leaves no row.*--set 'source=\{\}'"):
        date_of(late, scenario)
    assert date_of(late, load_scenario(scenario, ["source={}"]), date_order="dmy") == "2022-07-02"
    with pytest.raises(InputError, match="--date-order"):
        date_of("time,from,to\n01/07/2022 08:05,Xiamen,Quanzhou", scenario)


def test_a_fitted_date_is_warned_of_and_the_advice_ends_that():
    rows = timed("2022-06-13 08:05", "2022-06-14 08:05")
    trips, cities = (pd.DataFrame(table[1:], columns=table[0]) for table in (rows, CITIES))
    scenario = fit(trips, cities, to_date="2022-06-13")
    notes = "".join(load_trip_days(trips, scenario).notes)
    later = re.search(r"fitted to 2022-06-13, so.*--from-date ([\d-]+)", notes)[1]
    assert "fitted" not in "".join(
        load_trip_days(trips, scenario, ReadOptions.of(from_date=later)).notes
    )
