import json
import sys

import pytest

from experiments.cli.main import main
from intercity_env.scenario import load_scenario
from tests.trips.files import CITIES, TRIPS, write


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, [["Notes\nby hand", *TRIPS[0]], *(["", *row] for row in TRIPS[1:])])
    write(tmp_path, [CITIES[0], ["厦门 $x^$", *CITIES[1][1:]], *CITIES[2:]], "cities.csv")

    def run(*flags):
        files = ["trips.csv", "--cities", "cities.csv", "--out", "june.toml"]
        monkeypatch.setattr(sys, "argv", ["intercity", "fit", *files, *flags])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_fit_writes_a_scenario_and_a_plot_and_keeps_them(run, tmp_path):
    status, out, messages = run("--json", "--hours", "8-24", "--weekday", "mon,tue")
    result = json.loads(out)
    assert (status, result["rows"], result["used"]) == (0, 4, 3)
    assert result["skipped"] == {"outside operating hours": 1}
    assert "(row 4)" in messages
    assert load_scenario("june.toml").cities[0].name == "厦门 $x^$"
    assert (tmp_path / "june.png").read_bytes().startswith(b"\x89PNG")

    status, _, messages = run()
    assert status == 2 and "--overwrite" in messages
    status, out, _ = run("--overwrite", "--to-date", "2022-06-13")
    assert status == 0 and "Quanzhou->厦门 $x^$" in out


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
    status, out, messages = run(*flags.split())
    assert (status, out) == (2, "")
    assert flags.split()[0] in messages
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cities.csv", "trips.csv"]
