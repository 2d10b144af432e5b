import csv
import gzip
import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading import sources
from intercity_env.trips.reading.trip_file import read_trips
from tests.trips.files import CITIES, TRIPS, as_text, as_workbook, clock, read

TEXT = as_text(TRIPS)
CHINESE = as_text(
    [
        ["上车时间", "起点纬度", "起点经度", "终点纬度", "终点经度", "乘客人数", "车费(元)"],
        *TRIPS[1:],
    ]
)


def as_parquet(rows):
    content = io.BytesIO()
    pq.write_table(pa.table([list(c) for c in zip(*rows[1:], strict=True)], rows[0]), content)
    return content.getvalue()


FORMS = {
    "clean": TEXT,
    "tabs": as_text(TRIPS, "\t"),
    "bars": as_text(TRIPS, "|"),
    "semicolons and decimal commas": as_text(TRIPS, ";").replace(".", ","),
    "quoted decimal commas": as_text([[str(c).replace(".", ",") for c in row] for row in TRIPS]),
    "all quoted": as_text(TRIPS, quoting=csv.QUOTE_ALL),
    "spaces around quotes": as_text(TRIPS, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "kept as text for Excel": as_text([[f'="{cell}"' for cell in row] for row in TRIPS]),
    "Windows line ends": as_text(TRIPS, ending="\r\n"),
    "old Mac line ends": as_text(TRIPS, ending="\r"),
    "doubled line ends": as_text(TRIPS, ending="\r\r\n"),
    "end-of-file mark": TEXT + "\x1a",
    "upper case": TEXT.upper(),
    "stray spaces": TEXT.replace(",", "\xa0 ,\t"),
    "empty rows": "\n\n" + TEXT.replace("\n", "\n,,,\n \n"),
    "title": "Orders, June; 2022\nfrom,to,date\n\n" + TEXT,
    "separator line": "sep=;\n" + as_text(TRIPS, ";"),
    "trailing separators": TEXT.replace("\n", ",,\n").replace("fare,,", "fare"),
    "note over two lines": as_text([[*row, "two,\nlines"] for row in TRIPS]),
    "UTF-8 mark": CHINESE.encode("utf-8-sig"),
    "UTF-16": CHINESE.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "GBK": CHINESE.encode("gbk"),
    "Windows-1252": TEXT.replace("fare", "fare (€)").encode("cp1252"),
    "a damaged byte": ("订单".encode()[:-1] + b"\n" + CHINESE.encode()),
    "gzip": gzip.compress(TEXT.encode()),
    "xlsx": as_workbook(trips=TRIPS),
    "xlsx among other sheets": as_workbook(
        empty=[], cities=CITIES, trips=[[], [None, "June"], *([None, *row] for row in TRIPS)]
    ),
    "Parquet": as_parquet(TRIPS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_trips_whatever_the_extension(tmp_path, form):
    trips, tally, _ = read(tmp_path, FORMS[form])
    assert (tally.rows, tally.used) == (4, 4)
    assert clock(trips.pickup_earliest) == [str(row[0]) for row in TRIPS[1:]]
    assert np.hstack([trips.pickup, trips.dropoff]).tolist() == [row[1:5] for row in TRIPS[1:]]
    assert trips.passengers.tolist() == [1, 2, 3, 1]
    assert trips.fare.tolist() == [60.5, 605, 35, 58.25]


@pytest.mark.parametrize("save", [as_text, lambda rows: as_workbook(trips=rows)])
def test_rows_are_numbered_as_in_a_spreadsheet(tmp_path, save):
    rows = [[], ["June"], *TRIPS[:3], [], TRIPS[0], TRIPS[3][:3], ["Total", *[None] * 4, 7, 99]]
    assert read(tmp_path, save(rows)).tally.account()[1:] == [
        "  2 skipped, not a trip (rows 7, 9)",
        "  1 skipped, no coordinates (row 8)",
    ]


def test_a_row_with_extra_cells_is_not_read_out_of_step(tmp_path):
    tally = read(tmp_path, [*TRIPS, [*TRIPS[1][:1], 24, 481, *TRIPS[1][2:]]]).tally
    assert tally.skipped == {"more cells than the header": 1}


def test_two_sheets_of_trips_need_a_choice(tmp_path):
    workbook = as_workbook(June=TRIPS, July=TRIPS[:2])
    with pytest.raises(InputError, match='--sheet "June" or --sheet "July"'):
        read(tmp_path, workbook)
    assert read(tmp_path, workbook, sheet="July").tally.rows == 1
    with pytest.raises(InputError, match="did you mean 'July'"):
        read(tmp_path, workbook, sheet="Jully")


BROKEN = {
    "it is empty": b"",
    "is empty": " \n,,\n",
    "no rows": TRIPS[:1],
    "a header, but no rows": as_workbook(trips=TRIPS[:1]),
    "no column for pickup_lat": TRIPS[1:],
    "line 3 opens a quote": TEXT.replace("1210.0", '"1210.0'),
    "every row has more cells": TEXT.replace(".", ","),
    "not a CSV": bytes(range(256)) * 4,
    "not a workbook": as_workbook(trips=TRIPS)[:300],
    "not a Parquet file": as_parquet(TRIPS)[:300],
    "gzip file is damaged": gzip.compress(TEXT.encode())[:40],
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_is_named_with_its_fault(tmp_path, message):
    with pytest.raises(InputError, match=rf"trips\.csv: .*{message}"):
        read(tmp_path, BROKEN[message])


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read_trips(tmp_path / "gone.csv", ReadOptions())
    with pytest.raises(InputError, match="folder"):
        read_trips(tmp_path, ReadOptions())


@pytest.mark.parametrize("form", ["clean", "old Mac line ends", "Parquet"])
def test_the_limit_on_rows(tmp_path, monkeypatch, form):
    monkeypatch.setattr(sources, "MAX_ROWS", 4)
    assert read(tmp_path, FORMS[form]).tally.rows == 4
    monkeypatch.setattr(sources, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="4 rows are above the limit of 3"):
        read(tmp_path, FORMS[form])


def test_damage_never_ends_in_a_traceback_or_loses_count(tmp_path):
    rng = np.random.default_rng(0)
    outcomes = set()
    for form in ("clean", "GBK", "UTF-16", "xlsx", "Parquet") * 25:
        content = bytearray(FORMS[form].encode() if form == "clean" else FORMS[form])
        for place in rng.integers(len(content), size=3):
            content[place] = rng.choice(list(b'",\n:-. 09e\x00\xff'))
        try:
            tally = read(tmp_path, bytes(content)).tally
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert tally.used + sum(tally.skipped.values()) == tally.rows
    assert outcomes == {"read", "refused"}
