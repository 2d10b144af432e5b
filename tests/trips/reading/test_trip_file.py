import datetime

import numpy as np
import pyarrow as pa
import pytest

from intercity_env.errors import InputError
from intercity_env.trips.reading.numbers import amounts, degrees
from tests.trips.files import HEADER, QUANZHOU, TRIPS, XIAMEN, as_workbook, read, with_columns


@pytest.mark.parametrize(
    ("cells", "mark", "expected"),
    [
        (["$1,234.50", "12.5 USD", "US$ 7", "Rs. 40", ".5"], ".", [1234.5, 12.5, 7, 40, 0.5]),
        (["1.234,50 €", "1 234,5", "12,-", "1'234"], ",", [1234.5, 1234.5, 12, 1234]),
        (["\uffe535", "35元", "\uff13\uff15", "2人", "3.5E+01"], ".", [35, 35, 35, 2, 35]),
        (["-$5", "(5.00)", "\u22125", "5-"], ".", [-5] * 4),
        (["1,234"], ".", [1234]),
        (["1,234"], ",", [1.234]),
        (["1,234", "7,5"], ".", [1.234, 7.5]),
        (["", "free", "1-2", "inf", "1e308", "1.2.3"], ".", [np.nan] * 6),
    ],
)
def test_amounts(cells, mark, expected):
    np.testing.assert_array_equal(amounts(pa.chunked_array([cells]), mark), expected)


def test_degrees():
    cells = ["73.5 W", "W73,5°", "73°30'0\"W", "\u221273.5", "西经73度30分", "-7.35e1"]
    assert degrees(pa.chunked_array([cells])).tolist() == [-73.5] * 6


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("{}_location", "(24.5, 18.25)"),
        ("{} lng/lat", "18.25,24.5"),
        ("{}_geom", "POINT (18.25 24.5)"),
    ],
)
def test_a_point_in_one_column(tmp_path, header, cell):
    rows = [["time", header.format("start"), header.format("end")], [TRIPS[1][0], cell, cell]]
    assert read(tmp_path, rows).trips.dropoff.tolist() == [[24.5, 18.25]]


def test_a_number_above_90_is_the_longitude(tmp_path):
    rows = [["时间", "起点坐标", "终点经纬度"], [TRIPS[1][0], "118.1,24.5", "24.8,118.6"]]
    trips = read(tmp_path, rows).trips
    assert (trips.pickup.tolist(), trips.dropoff.tolist()) == ([[24.5, 118.1]], [[24.8, 118.6]])


def test_swapped_coordinates(tmp_path):
    rows = [HEADER, [TRIPS[1][0], *XIAMEN[::-1], *QUANZHOU[::-1], 1]]
    with pytest.raises(InputError, match=r"swapped: row 2 .*add --swap-coordinates"):
        read(tmp_path, rows)
    assert read(tmp_path, rows, swap_coordinates=True).trips.pickup.tolist() == [list(XIAMEN)]


def test_coordinates_that_are_not_degrees(tmp_path):
    with pytest.raises(InputError, match="in degrees: row 2 has '24481000'"):
        read(tmp_path, [HEADER, [TRIPS[1][0], 24481000, 118100000, *QUANZHOU, 1]])


@pytest.mark.parametrize(
    ("header", "flag", "each"),
    [
        ("fare", None, 30),
        ("fare", "passenger", 90),
        ("price per person", None, 90),
        ("单价", None, 90),
        ("price per order", None, 30),
        ("fare_per_passenger", "order", 30),
    ],
)
def test_fare_per_order_or_per_passenger(tmp_path, header, flag, each):
    file = read(tmp_path, with_columns(passengers=[3], **{header: [90]}), fare_per=flag)
    assert file.trips.fare.tolist() == [each]
    assert any("--fare-per" in remark for remark in file.tally.remarks) == (flag is None)


@pytest.mark.parametrize(
    ("header", "cell", "flag", "km"),
    [
        ("distance", 90, None, 90),
        ("distance", 56, None, 90.123),
        ("distance", 90_000, None, 90),
        ("distance", "80 mi", None, 128.748),
        ("distance (miles)", 80, None, 128.748),
        ("distance", 80, "miles", 128.748),
    ],
)
def test_units_of_distance(tmp_path, header, cell, flag, km):
    trips = read(tmp_path, with_columns(**{header: [cell]}), distance_unit=flag).trips
    assert trips.km == pytest.approx([km], abs=0.001)


@pytest.mark.parametrize(
    "cell",
    [90, 5400, 1.5, "1:30:00", "90:00", "1h 30m", "1小时30分钟", datetime.timedelta(hours=1.5)],
)
def test_units_of_duration(tmp_path, cell):
    rows = with_columns(duration=[cell])
    assert read(tmp_path, as_workbook(trips=rows)).trips.minutes == pytest.approx([90])


def test_what_is_assumed_is_said(tmp_path):
    trips, tally, _ = read(tmp_path, with_columns(order_time=["2022-06-13 08:05"]))
    assert trips.passengers.tolist() == [1]
    assert trips.pickup_earliest == trips.booked
    assert "No party size" in str(tally.remarks)
    assert "No pickup time" in str(tally.remarks)
