"""What the pages say. test_browser.py looks at how they behave."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from experiments.evaluation.intervals import Estimate
from experiments.report import report_html
from intercity_env.errors import InputError
from tests.pages import words


def with_interval(values):
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    return f"{np.mean(values):,.0f} ± {(high - low) / 2:,.0f}"


def test_a_day_shows_the_figures_of_its_log(folders):
    text = words(folders["day"])
    assert "Profit -676 720 in fares, less 496 for driving and 900 in penalties" in text
    assert "Fulfilment 25.0% 5 of 20 orders served" in text
    assert "Utilisation A (3) 91.0% Revenue per driver A (3) 240" in text
    assert "A->B, 11 orders" in text and "B->A -308 9 22.2% 1" in text
    assert "01:20: departures 1, served 2, waiting 3, lost 1" in text


def test_the_sample_evaluation_of_format_1_shows_paired_intervals_and_the_bound(folders):
    record = json.loads((folders["evaluation"] / "evaluation.json").read_text())
    myopic, planner = (np.array(entry["daily_profit"]) for entry in record["policies"])
    text = words(folders["evaluation"])
    gain = with_interval(planner - myopic)
    assert f"planner earns {with_interval(planner)} a day: {gain} more than myopic" in text
    assert f"Bound {record['bound']:,.0f}" in text
    shares = " ".join(f"{entry['share_of_bound']:.1%}" for entry in record["policies"])
    assert f"Share of the bound {shares}" in text


def test_a_lead_whose_interval_holds_zero_is_called_chance():
    assert Estimate(100, 120).lead("myopic") == "100 ± 120 more than myopic (within chance)"
    assert Estimate(100, 80).lead("myopic") == "100 ± 80 more than myopic"


def test_a_sweep_of_free_vehicles_names_no_best_fleet_and_says_why(folders):
    results = json.loads((folders["sweep"] / "sweep.json").read_text())["results"]
    text = words(folders["sweep"])
    assert "cannot name a best fleet: vehicles cost nothing" in text and "highest" not in text
    assert all(with_interval(row["daily_profit"]) in text for row in results)
    assert "nothing for a vehicle or its driver" in text


def test_a_training_run_shows_its_curve_and_the_demo_also_its_evaluation(folders):
    training, demo = words(folders["training"]), words(folders["demo"])
    assert "Daily profit at the start 150 ±" in training and "at the end 800 ±" in training
    assert "entropy" in training and "planner earns" not in training
    assert "planner earns" in demo and "myopic, on the unseen days" in demo


def test_the_sample_training_run_of_format_1_gets_a_page():
    text = words(Path(__file__).parents[1] / "samples/training_v1")
    assert "mfun with the preset" in text and "manager value loss" in text


def test_the_demos_evaluation_is_left_out_once_its_policy_is_trained_further(folders):
    path = folders["demo"] / "policy.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"days": 80}))
    assert "planner earns" not in words(folders["demo"])


def test_only_built_in_demand_is_labelled_as_reconstructed(folders):
    for folder in folders.values():
        assert words(folder).count("reconstructed demand") == 2  # the title and the heading
    path = folders["sweep"] / "scenario.toml"
    path.write_text(re.sub("name = .two_city.\ndescription.*", 'name = "mine"', path.read_text()))
    assert "econstructed" not in words(folders["sweep"])


@pytest.mark.parametrize("policy", ["myopic", "insertion"])
@pytest.mark.parametrize("change", ["fleet.scale=0", "demand.scale=0", "day.horizons=1"])
def test_a_result_with_next_to_nothing_in_it_gets_a_page(intercity, change, policy):
    common = ("two_city", "--set", "day.horizons=4", "--set", change, "--policy", policy)
    for command, *more in (["simulate"], ["evaluate", "--days", 1, "--policy", "myopic"]):
        assert intercity(command, *common, *more, "--out", command).status == 0
        page = report_html(Path(command))
        assert not re.search(r"\b(nan|inf|None)\b", page) and "no intervals" in page


def test_tables_sorted_and_saved_by_a_spreadsheet_give_the_same_page(folders, resave):
    def as_saved(rows):
        return [[re.sub(r"^(-?\d+)\.", r"\1,", cell) for cell in row] for row in reversed(rows)]

    for kind in ("evaluation", "sweep", "training"):
        before = report_html(folders[kind])
        for path in folders[kind].glob("*.csv"):
            resave(path, as_saved, "utf-16", delimiter=";")
        assert report_html(folders[kind]) == before


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("day/stops.csv", lambda rows: rows[1:], "fails its audit"),
        ("evaluation/days.csv", lambda rows: rows[1:], "no row for policy myopic, day 0"),
        ("evaluation/by_home.csv", lambda rows: [], "by_home.csv has no rows"),
        ("sweep/days.csv", lambda rows: [[*r[:3], 1, *r[4:]] for r in rows], "has the profit 1 "),
        ("sweep/days.csv", lambda rows: [[*r[:4], "", *r[5:]] for r in rows], "revenue is missing"),
        ("training/curve.csv", lambda rows: [[10, "much"]], "row 2: profit is 'much'"),
    ],
)
def test_a_damaged_table_is_named(folders, resave, tmp_path, name, change, message):
    resave(tmp_path / name, change)
    with pytest.raises(InputError, match=message):
        report_html((tmp_path / name).parent)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "cannot read"),
        ("[]", "damaged"),
        ('{"format_version": 1}', "is missing"),
        ('{"format_version": 2}', "upgrade intercity"),
    ],
)
@pytest.mark.parametrize("name", ["evaluation/evaluation", "sweep/sweep", "training/policy"])
def test_a_damaged_record_is_named(folders, tmp_path, name, content, message):
    (tmp_path / f"{name}.json").write_text(content)
    with pytest.raises(InputError, match=message):
        report_html((tmp_path / name).parent)


def test_the_command_writes_one_page_and_replaces_nothing_unasked(intercity, folders):
    assert intercity("report", "day").status == 0
    assert Path("day/report.html").read_text("utf-8") == report_html(folders["day"])
    Path("mine.html").write_text("mine")
    for arguments, message in (
        (("day", "--out", "mine.html"), "add --overwrite"),
        (("day", "--out", "day/orders.csv", "--overwrite"), "ends in .html"),
        (("nowhere",), "nowhere holds no result"),
    ):
        run = intercity("report", *arguments)
        assert run.status == 2 and message in run.err
    assert Path("mine.html").read_text() == "mine"
    assert intercity("report", "day", "--out", "mine.html", "--overwrite").status == 0
