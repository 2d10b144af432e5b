import datetime

import pytest

from intercity_env.errors import InputError
from tests.trips.files import as_workbook, clock, read, with_columns


def times(folder, *cells, **options):
    return clock(read(folder, with_columns(pickup_time=cells), **options).trips.pickup_earliest)


@pytest.mark.parametrize(
    "cell",
    [
        "2022-06-13T15:04:00",
        "2022-06-13 15:04:00.250",
        "2022-06-13T15:04:00.000Z",
        "2022-06-13 15:04:00 +08:00",
        "2022-06-13T15:04-0500",
        "2022-06-13 15:04:00+08",
        "2022-06-13 15:04:00 UTC",
        "2022-06-13T15:04+08:00[Asia/Shanghai]",
        "2022/6/13 15:04",
        "2022.06.13 15:04",
        "2022-06-13-15.04.00",
        "13/06/2022 15:04",
        "13.06.2022, 15.04",
        "13-06-2022 15h04",
        "6/13/2022 3:04 PM",
        "06/13/22 03:04:00 p.m.",
        "3:04pm 6/13/2022",
        "13 Jun 2022 15:04",
        "13-JUN-22 03.04.00 PM",
        "June 13th, 2022 at 3:04 PM",
        "Mon, 13 Jun 2022 15:04:00 GMT",
        "Mon Jun 13 15:04:00 CST 2022",
        "Mon Jun 13 2022 15:04:00 GMT+0800 (China Standard Time)",
        "13/Jun/2022:15:04:00 +0800",
        "20220613150400",
        "202206131504",
        "20220613T150400Z",
        "20220613T150400+08:00",
        "20220613 15:04",
        "2022年6月13日 15:04",
        "2022年06月13日15时04分00秒",
        "2022年6月13日 星期一 下午3点04分",
        "2022/6/13 下午 3\uff1a04",
        "44725.627777778",
        "44725,627777778",
    ],
)
def test_spellings(tmp_path, cell):
    assert times(tmp_path, cell) == ["2022-06-13 15:04:00"]


def test_spellings_may_be_mixed_and_a_workbook_may_hold_them_as_numbers(tmp_path):
    cells = [20220613150400, "2022/6/3 9:05", "2022年12月13日10点", "", "6/13/2022 3 PM"]
    expected = [
        "2022-06-13 15:04",
        "2022-06-03 09:05",
        "2022-12-13 10:00",
        None,
        "2022-06-13 15:00",
    ]
    for count in (1, 5):
        trips = read(tmp_path, as_workbook(trips=with_columns(time=cells[:count]))).trips
        assert [text and text[:-3] for text in clock(trips.pickup_earliest)] == expected[:count]


def test_noon_and_midnight(tmp_path):
    cells = ["6/13/2022 12:10 AM", "6/13/2022 12:10 PM", "2022-06-13 24:00", "2022-06-14", "44726"]
    assert times(tmp_path, *cells) == [
        "2022-06-13 00:10:00",
        "2022-06-13 12:10:00",
        *["2022-06-14 00:00:00"] * 3,
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "n/a",
        "2022-02-30 10:00",
        "2022-06-13 25:00",
        "0000-00-00 00:00",
        "1970-01-01 08:00",
        "0",
        "17",
    ],
)
def test_an_unreadable_time_skips_its_row(tmp_path, cell):
    tally = read(tmp_path, with_columns(pickup_time=["2022-06-13 08:00", cell])).tally
    assert tally.skipped == {"no readable time": 1}


@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("2022-06-13", "08:04"),
        ("13/06/2022", "8:04:00 AM"),
        ("20220613", "804"),
        ("20220613", "080400"),
        ("44725", "0.336111111"),
        ("2022-06-13 00:00:00", "1899-12-30 08:04:00"),
        ("2022年6月13日", "8点04分"),
        (datetime.date(2022, 6, 13), datetime.time(8, 4)),
    ],
)
def test_date_and_time_in_separate_columns(tmp_path, date, time):
    rows = with_columns(date=[date], time=[time])
    for content in (rows, as_workbook(trips=rows)):
        assert clock(read(tmp_path, content).trips.pickup_earliest) == ["2022-06-13 08:04:00"]


def test_a_date_column_may_hold_the_time(tmp_path):
    trips = read(tmp_path, with_columns(pickup_date=["2022-06-13 08:04"])).trips
    assert clock(trips.pickup_earliest) == ["2022-06-13 08:04:00"]


def test_times_without_a_date_cross_midnight(tmp_path):
    rows = with_columns(
        date=["2022-06-13"] * 2,
        start_time=["23:40", "00:10"],
        end_time=["00:50", "01:00"],
        booking_time=["23:00", "23:30"],
    )
    trips = read(tmp_path, rows).trips
    assert trips.minutes == pytest.approx([70, 50])
    assert clock(trips.booked) == ["2022-06-13 23:00:00", "2022-06-12 23:30:00"]


def test_day_or_month_first(tmp_path):
    with pytest.raises(InputError, match=r"row 2 .*--date-order dmy for 01 February 2022 or"):
        times(tmp_path, "01/02/2022 10:00")
    assert times(tmp_path, "01/02/2022 10:00", date_order="mdy") == ["2022-01-02 10:00:00"]
    assert times(tmp_path, "01/02/2022 10:00", "13/02/2022 9:00")[0] == "2022-02-01 10:00:00"
    assert times(tmp_path, "02/02/2022 10:00") == ["2022-02-02 10:00:00"]
    with pytest.raises(InputError, match=r"not all in one order: row 3 .* but row 2"):
        times(tmp_path, "13/02/2022 10:00", "02/14/2022 10:00")


def test_years_of_two_digits(tmp_path):
    with pytest.raises(InputError, match=r"--date-order dmy .* --date-order ymd"):
        times(tmp_path, "14/06/22 10:00")
    week = range(13, 20)
    assert times(tmp_path, *(f"{day}/06/22 10:00" for day in week))[1] == "2022-06-14 10:00:00"
    assert times(tmp_path, *(f"22/06/{day} 10:00" for day in week))[1] == "2022-06-14 10:00:00"


@pytest.mark.parametrize("cell", ["1655103840", "1655103840000", "1.65510384e15"])
def test_unix_time_needs_a_zone(tmp_path, cell):
    with pytest.raises(InputError, match=r"Unix time.*--timezone.*\+08:00"):
        times(tmp_path, cell)
    assert times(tmp_path, cell, timezone="Asia/Shanghai") == ["2022-06-13 15:04:00"]
    assert times(tmp_path, cell, timezone="-03:30") == ["2022-06-13 03:34:00"]


def test_mixed_offsets_need_a_zone(tmp_path):
    cells = ["2022-06-13T07:04Z", "2022-06-13T15:04+08:00", "2022-06-13 15:04"]
    with pytest.raises(InputError, match=r"several zones: row 2 .* row 3 .*--timezone"):
        times(tmp_path, *cells)
    assert times(tmp_path, *cells, timezone="+8") == ["2022-06-13 15:04:00"] * 3


def test_summer_time_is_one_zone_but_two_neighbouring_zones_are_not(tmp_path):
    cells = ["2022-03-26 09:00+01:00", "2022-03-27 09:00+02:00"]
    expected = ["2022-03-26 09:00:00", "2022-03-27 09:00:00"]
    assert times(tmp_path, *cells) == times(tmp_path, *cells, timezone="Europe/Paris") == expected
    with pytest.raises(InputError, match="several zones"):
        times(tmp_path, *cells, "2022-03-28 09:00+01:00")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"pickup_time": ["2022-06-13"]}, "no time of day"),
        ({"date": ["2022-06-13"]}, "no time of day"),
        ({"pickup_time": ["soon"]}, "no time of day .* 'soon'"),
        ({"pickup_time": ["08:00"], "Tag": ["13.06.22"]}, "no date .*--column pickup_date"),
    ],
)
def test_a_file_needs_both_dates_and_times(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, with_columns(**columns))
