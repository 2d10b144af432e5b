import re
from functools import partial

import pytest
import typer

from experiments import sample_trips
from experiments.report import report_html
from intercity_env.scenario import load_scenario
from tests.trips.files import CITIES, TRIPS, write


@pytest.fixture
def run(tmp_path, intercity):
    write(tmp_path, [["Notes\nby hand", *TRIPS[0]], *(["", *row] for row in TRIPS[1:])])
    write(tmp_path, [CITIES[0], ["厦门 $x^$", *CITIES[1][1:]], *CITIES[2:]], "cities.csv")

    return partial(intercity, "fit", "trips.csv", "--cities", "cities.csv", "--out", "june.toml")


def test_fit_writes_a_scenario_and_a_plot_and_keeps_them(run, tmp_path):
    first = run("--json", "--hours", "8-24", "--weekday", "mon,tue")
    assert (first.status, first.json["rows"], first.json["used"]) == (0, 4, 3)
    assert first.json["skipped"] == {"outside operating hours": 1}
    assert "(row 4)" in first.err
    assert load_scenario("june.toml").cities[0].name == "厦门 $x^$"
    assert (tmp_path / "june.png").read_bytes().startswith(b"\x89PNG")

    again = run()
    assert again.status == 2 and "--overwrite" in again.err
    assert "Quanzhou->厦门 $x^$" in run("--overwrite", "--to-date", "2022-06-13").out


@pytest.mark.parametrize("command", ["simulate", "evaluate"])
def test_the_readers_flags_need_a_trip_file(intercity, command):
    result = intercity(command, "two_city", "--policy", "myopic", "--date-order", "dmy")
    assert result.status == 2 and "--date-order is about a trip file" in result.err


@pytest.mark.parametrize(
    "flags",
    [
        "--column fare",
        "--column fair=fare",
        "--column fare=a --column fare=b",
        "--from-date 13/06/2022",
        "--from-date 2022-06-14 --to-date 2022-06-13",
        "--weekday t",
        "--date-order dm",
        "--timezone Mars/Olympus",
        "--timezone ../x",
        "--encoding base64",
        "--fare-per seat",
        "--hours 25-3",
        "--out trips.csv --overwrite",
        "--out june.png",
    ],
)
def test_a_bad_flag_is_named_and_nothing_is_written(run, tmp_path, flags):
    result = run(*flags.split())
    assert (result.status, result.out) == (2, "")
    assert flags.split()[0] in result.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cities.csv", "trips.csv"]


def test_an_invented_sample_leads_to_reports_that_say_what_they_rest_on(intercity, tmp_path):
    sample_trips.main(tmp_path)
    with pytest.raises(typer.BadParameter, match="exists"):
        sample_trips.main(tmp_path)
    with (tmp_path / "trips.csv").open("a") as file:
        file.write("Total\n")
    fitted = intercity("fit", "trips.csv", "--cities", "cities.csv", "--out", "x.toml", "--json")
    assert (fitted.json["cities"], fitted.json["skipped"]["not a trip"]) == (3, 1)
    replay = ["x.toml", "--policy", "myopic", "--orders", "trips.csv", "--to-date", "2022-06-06"]
    for command, *more in (["simulate"], ["evaluate"], ["sweep", "--vary", "fleet.scale=1,2"]):
        assert intercity(command, *replay, *more, "--out", command).status == 0
        page = " ".join(re.sub("<.*?>", " ", report_html(tmp_path / command)).split())
        assert re.search(r"Pickup window 60 min[^(]*\(assumed\)", page)
        assert "Speed between cities 60 km/h (from the trips)" in page
        assert re.search(r"Replayed \d+ of 5,001 rows. Skipped: 1 not a trip", page)
        assert "Both fitted and replayed 1 date" in page
