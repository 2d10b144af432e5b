"""Each kind of corrupted log is caught, and a log that a spreadsheet saved again is not."""

import ast
import io
import json
import re
import shutil
from pathlib import Path

import pytest

import experiments.audit
from experiments.audit import audit_day
from intercity_env.errors import InputError
from tests.audit.editing import assert_names, edit, found, remove, replace, rows_of, save

SAMPLE = Path(__file__).parents[1] / "samples/day_v1"
TABLES = sorted(path.name for path in SAMPLE.glob("*.csv"))
RECORDS = ("orders.csv", "stops.csv", "vehicles.csv")


@pytest.fixture
def day(tmp_path):
    return Path(shutil.copytree(SAMPLE, tmp_path / "day"))


def test_the_sample_is_clean_with_or_without_its_breakdowns(day):
    assert found(day) == []
    for name in set(TABLES) - set(RECORDS):
        (day / name).unlink()
    assert found(day) == []


@pytest.mark.parametrize(
    ("name", "row", "cells", "expected"),
    [
        ("orders", 2, {"pickup_latest": 5}, "stops.csv row 3: window: the pickup of order 0"),
        ("orders", 2, {"dropoff_earliest": 110}, "stops.csv row 5: window: the dropoff of order 0"),
        ("orders", 6, {"dropoff_latest": 1}, "orders.csv row 6: window: .* closes before"),
        ("orders", 2, {"passengers": 4}, "stops.csv row 4: seats: .* 7 passengers in 6 seats"),
        ("orders", 2, {"passengers": 2}, "summary.json: money: revenue is 720, .* 660"),
        ("orders", 6, {"passengers": 2}, "summary.json: money: penalty is 900, .* 930"),
        ("orders", 6, {"passengers": 0}, "orders.csv row 6: order: .* party of 0"),
        ("orders", 2, {"fare": 61}, "orders.csv row 2: money: order 0 has the fare 61"),
        ("orders", 2, {"fare": 90, "passengers": 2}, "orders.csv row 2: money"),
        ("orders", 2, {"booked": 1}, "orders.csv row 2: match: .* before it is booked"),
        ("orders", 2, {"matched": 3}, "orders.csv row 2: match: .* not matched between"),
        ("orders", 2, {"vehicle": 2}, "orders.csv row 2: order: .* not carried by its vehicle"),
        ("orders", 2, {"status": "lost"}, "orders.csv row 2: order: order 0 is lost, but"),
        ("orders", 6, {"status": "served"}, "orders.csv row 6: order: order 4 is served, but"),
        ("orders", 2, {"pickup_x": 0}, "stops.csv row 3: order: .* at the wrong place"),
        ("orders", 6, {"pickup_x": 30}, "orders.csv row 6: order: .* is outside B"),
        ("orders", 2, {"origin": "B", "destination": "A"}, "stops.csv row 3: order: .* another"),
        ("orders", 2, {"origin": "C"}, "orders.csv row 2: format: C->B is not a line"),
        ("orders", 3, {"order": 0}, "orders.csv row 3: format: order 0 is listed again"),
        ("orders", 2, {"fare": "nan"}, "orders.csv row 2: format: fare is 'nan'"),
        ("orders", 2, {"passengers": 1.5}, "orders.csv row 2: format: passengers is '1.5'"),
        ("stops", 10, {"arrive": 50, "depart": 50}, "stops.csv row 10: speed: .* 60 km in 50"),
        ("stops", 4, {"arrive": 15}, "stops.csv row 4: speed"),
        ("stops", 4, {"depart": 10}, "stops.csv row 4: speed: .* departs before it arrives"),
        ("stops", 8, {"arrive": 210, "depart": 210}, "stops.csv row 8: speed"),
        ("stops", 10, {"km": 59}, "stops.csv row 10: distance: vehicle 1 logs 59 km for 60"),
        ("stops", 11, {"arrive": 60, "depart": 60}, "stops.csv row 11: rest: .* rests 0 minutes"),
        ("stops", 11, {"arrive": 81, "depart": 81}, "stops.csv row 11: trip: .* as a horizon"),
        ("stops", 11, {"arrive": 160, "depart": 160}, "stops.csv row 11: shift: .* outside its"),
        ("stops", 10, {"x": 59}, "stops.csv row 9: trip: .* from depot to depot"),
        ("stops", 10, {"arrive": 190, "depart": 190}, "stops.csv row 10: trip: .* its deadline"),
        ("stops", 10, {"origin": "B", "destination": "A"}, "stops.csv row 10: trip: .* its line"),
        ("stops", 6, {"kind": "turn", "order": ""}, "stops.csv row 6: trip: .* diverted outside"),
        ("stops", 6, {"kind": "pickup"}, "stops.csv row 6: trip: .* goes back to A"),
        ("stops", 21, {"trip": 4}, "stops.csv row 21: trip: trip 4 has been driven already"),
        ("stops", 3, {"order": 99}, "stops.csv row 3: format: order 99 is not in orders.csv"),
        ("stops", 3, {"vehicle": 9}, "stops.csv row 3: format: vehicle 9 is not in vehicles.csv"),
        ("vehicles", 2, {"shift_end": 150}, "vehicles.csv row 2: shift: .* and not at 160"),
        ("vehicles", 2, {"home": "B"}, "vehicles.csv: shift: 2 vehicles of A start at 0, for 3"),
    ],
)
def test_a_changed_cell_is_named(day, name, row, cells, expected):
    edit(day / f"{name}.csv", row, **cells)
    assert_names(day, expected)


@pytest.mark.parametrize(
    ("name", "rows", "expected"),
    [
        ("orders", [6], "orders.csv: missing: order 4 is missing"),
        ("orders", [21], "summary.json: figure: orders is 20, .* 19"),
        ("stops", [5], "orders.csv row 2: order: order 0 is served, but lacks"),
        ("stops", [8], "stops.csv row 7: shift: vehicle 0 ends the day away from A"),
        ("stops", [9, 10], "stops.csv: missing: trip 1 is missing"),
        ("stops", [9, 10], "stops.csv row 9: trip: vehicle 1 starts where it has not driven to"),
        ("by_line", [2], "by_line.csv: missing: the row for line A->B is missing"),
    ],
)
def test_removed_rows_are_named(day, name, rows, expected):
    remove(day / f"{name}.csv", *rows)
    assert_names(day, expected)


@pytest.mark.parametrize("name", TABLES)
def test_no_row_can_be_removed_or_repeated_unnoticed(day, name):
    rows = rows_of(day / name)
    for position in range(1, len(rows)):
        for copies in (0, 2):
            save(day / name, rows[:position] + [rows[position]] * copies + rows[position + 1 :])
            assert found(day), (position, copies)


@pytest.mark.parametrize("name", [name for name in TABLES if name != "orders.csv"])
def test_no_cell_can_be_changed_unnoticed(day, name):
    """Only an order's own times and places have no second source."""
    original = rows_of(day / name)
    for row, cells in enumerate(original[1 : 8 if name in RECORDS else 3], start=2):
        for column, cell in zip(original[0], cells, strict=True):
            is_number = re.fullmatch(r"[-\d.]+", cell)
            edit(day / name, row, **{column: float(cell) + 1 if is_number else cell + "1"})
            assert found(day), (row, column)
            save(day / name, original)


def test_no_figure_of_the_summary_can_be_changed_or_dropped_unnoticed(day):
    summary = json.loads((day / "summary.json").read_text())
    for name in summary.keys() - {"format_version", "scenario", "policy", "seed", "matching"}:
        for value in (summary[name] + 0.01, None, str(summary[name]), float("nan")):
            (day / "summary.json").write_text(json.dumps(summary | {name: value}))
            [violation] = audit_day(day)
            assert violation.message.startswith(f"{name} is ")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("rest_minutes = 20", "rest_minutes = 21", "stops.csv row 11: rest"),
        ("seats = 6", "seats = 5", "stops.csv row 4: seats"),
        ("urban_speed_kmh = 60", "urban_speed_kmh = 50", "stops.csv row 3: speed"),
        ("cost_per_km = 1", "cost_per_km = 2", "summary.json: money: cost"),
        ("fare_scale = 1", "fare_scale = 2", "orders.csv row 2: money"),
        ("vehicles = 3", "vehicles = 4", "vehicles.csv: shift: 3 vehicles, but the scenario has 4"),
        ("limit_shifts = true", "limit_shifts = false", "stops.csv row 8: shift: .* drives home"),
        ("horizons = 8", "horizons = 3", "orders.csv row 5: match: .* after the last horizon"),
        ('"two_city"', '"other"', "summary.json: figure: scenario is 'two_city'"),
    ],
)
def test_the_rules_come_from_the_scenario(day, old, new, expected):
    replace(day / "scenario.toml", old, new)
    assert_names(day, expected)


def test_a_match_made_after_leaving_the_city_is_named(day):
    replace(day / "scenario.toml", "radius_km = 15.0", "radius_km = 5.0")
    edit(day / "orders.csv", 3, matched=6)
    assert_names(day, "orders.csv row 3: match: .* after vehicle 0 has left A")


def test_a_replayed_day_has_its_own_fares_which_must_still_add_up(day):
    replace(day / "summary.json", '"seed"', '"date": "2024-05-31", "seed"')
    replace(day / "scenario.toml", "fare = 60.0", "fare = 45.0")
    assert found(day) == []
    edit(day / "orders.csv", 2, fare=45)
    assert_names(day, "summary.json: money: revenue is 720, .* 675")


@pytest.mark.parametrize(
    ("city", "encoding", "delimiter", "decimal"),
    [
        ("厦门", "utf-8-sig", ",", "."),
        ("厦门", "gbk", ",", "."),
        ("厦门", "utf-16", "\t", "."),
        ("Köln", "cp1252", ";", ","),
        ("Łódź", "cp1250", ",", ","),
    ],
)
def test_a_log_saved_again_by_a_spreadsheet_gets_the_same_verdict(
    day, city, encoding, delimiter, decimal
):
    def as_saved(cell):
        if re.fullmatch(r"[-\d.]+", cell):
            return f"{float(cell):.10g}".replace(".", decimal)
        return cell.replace("A", city)

    def save_again(name, rows):
        cells = [[*map(as_saved, row), ""] for row in rows]
        save(day / name, [*cells, [""] * 5], encoding, delimiter=delimiter)

    replace(day / "scenario.toml", '"A"', f'"{city}"')
    for name in TABLES:
        save_again(name, rows_of(day / name))
    assert found(day) == []
    orders = rows_of(SAMPLE / "orders.csv")
    orders[1][orders[0].index("pickup_latest")] = "6.2"
    save_again("orders.csv", orders)
    assert [(kind, where) for kind, where, _ in audit_day(day)] == [("window", "stops.csv row 3")]


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("summary.json", "{", "", "cannot read .*summary.json"),
        ("summary.json", '"format_version": 1', '"format_version": 3', "format_version is 3"),
        ("scenario.toml", "seats = 6", "", "scenario.toml lacks 'seats'"),
        ("scenario.toml", "horizon_minutes = 20", "horizon_minutes = 0", "horizon_minutes is 0"),
        ("stops.csv", "arrive", "arrival", "stops.csv: it lacks the column 'arrive'"),
    ],
)
def test_an_unreadable_file_is_named(day, name, old, new, expected):
    replace(day / name, old, new)
    with pytest.raises(InputError, match=expected):
        audit_day(day)


def test_the_command_exits_with_0_1_or_2(intercity, day):
    clean = intercity("audit", day, "--json")
    assert (clean.status, clean.json) == (0, {"ok": True, "violations": []})
    replace(day / "summary.json", '"revenue": 720.0', '"revenue": 820.0')
    run = intercity("audit", day)
    expected = "summary.json: money: revenue is 820, but the day's records give 720\n"
    assert (run.status, run.out) == (1, expected)
    assert intercity("audit", day, "--json").json["violations"][0]["kind"] == "money"
    (day / "stops.csv").unlink()
    for folder, cause in ((day, "stops.csv"), ("nowhere", "nowhere is not a day log")):
        run = intercity("audit", folder, "--json")
        assert (run.status, run.out) == (2, "") and cause in run.err


def test_a_name_that_the_output_cannot_show_is_escaped(intercity, day, monkeypatch):
    edit(day / "vehicles.csv", 2, home="厦")
    monkeypatch.setattr("sys.stdout", output := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert intercity("audit", day).status == 1
    output.seek(0)
    assert output.read() == "vehicles.csv row 2: format: '\\u53a6' is not a city\n"


def test_the_audit_takes_nothing_from_the_simulator_but_its_error_class():
    imported = {
        name
        for path in Path(experiments.audit.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in [getattr(node, "module", None) or node.names[0].name]
        if name.startswith(("intercity_env", "agents", "experiments"))
    }
    assert {n for n in imported if not n.startswith("experiments.audit")} == {
        "intercity_env.errors"
    }
