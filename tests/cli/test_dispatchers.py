"""Policies that answer bookings at once, wherever a policy can stand."""

import json
from pathlib import Path

import pandas as pd
import pytest

import intercity_env
from experiments import evaluate, train
from experiments.report.sweep import read_sweep
from intercity_env.scenario import to_toml
from tests.pages import words
from tests.worlds import pair

SHORT = ("two_city", "--set", "day.horizons=8", "--set", "fleet.scale=0.3")
FEW = ("--days", 2, "--workers", 1)
DELAYS = ("--set", "travel.delay_sd=0.5")


def policies(*names):
    return [part for name in names for part in ("--policy", name)]


def test_a_mixed_table_says_that_rules_differ_and_bounds_only_the_papers_policies(intercity):
    names = policies("hindsight", "myopic", "insertion")
    run = intercity("evaluate", *SHORT, *names, *FEW, "--bound", "--out", "mixed", "--json")
    alone = intercity("evaluate", *SHORT, *policies("myopic"), *FEW, "--bound", "--json")
    hindsight, myopic, insertion = run.json["policies"]
    assert myopic == alone.json["policies"][0] and "rules differ" not in alone.err
    assert run.json["daily_bound"] == pytest.approx(alone.json["daily_bound"])
    assert hindsight["share_of_bound"] is insertion["share_of_bound"] is None
    assert hindsight["orders"] == myopic["orders"] and hindsight["profit"] > insertion["profit"]
    assert run.json["dispatchers"] == ["hindsight", "insertion"]
    for text in (run.err, words("mixed")):
        assert "The rules differ" in text and "does not hold for hindsight, insertion" in text
    assert "hindsight earns" not in words("mixed") and "insertion refused" in words("mixed")


def test_from_python_the_table_says_so_too():
    result = evaluate(pair(2), ["myopic", "insertion"], days=1, bound=True)
    assert "The rules differ" in repr(result) and "The rules differ" in result._repr_html_()
    assert result.days["bound"].isna().tolist() == [False, True]


def test_a_day_is_the_same_in_simulate_evaluate_and_a_sweep_on_workers(intercity):
    common = (*SHORT, *DELAYS, *policies("scheduler"), "--json")
    day = intercity("simulate", *common, "--out", "day").json
    evaluation = intercity("evaluate", *common, "--days", 3, "--workers", 1).json
    vary = ("--vary", "money.cost_per_shift=0,10", "--days", 3, "--workers", 2, "--out", "swept")
    swept = intercity("sweep", *common, *vary).json
    profits = evaluation["policies"][0]["daily_profit"]
    free, paid = (result["daily_profit"] for result in swept["results"])
    assert profits[0] == day["profit"] and free == profits
    assert paid == pytest.approx([profit - 6 * 10 for profit in profits])
    assert day["matching"] == evaluation["matching"] == swept["matching"] == "instant"
    assert intercity("audit", "day").status == 0
    assert read_sweep(Path("swept")).to_dict() == swept and "On time" in words("swept")


def test_a_trip_file_is_replayed(intercity):
    Path("pair.toml").write_text(to_toml(pair(1, map={"latitude": 0, "longitude": 20})))
    header = "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,passengers,fare"
    Path("trips.csv").write_text(f"{header}\n2024-05-01 01:00,0,20,0,20.54,5,500\n")
    arguments = ("pair.toml", "--orders", "trips.csv", *policies("scheduler"), "--out", "day")
    assert intercity("simulate", *arguments, "--json").json["revenue"] == 500
    assert "2024-05-01, replayed from a trip file" in words("day")


@pytest.mark.parametrize(
    "command", [("simulate",), ("evaluate", *FEW), ("sweep", *FEW, "--vary", "fleet.seats=4,6")]
)
def test_a_dispatchers_faults_are_shown(intercity, command):
    Path("own.py").write_text(
        "class Broken:\n    def answer(self, desk, booking):\n        1 / 0\n"
    )
    run = intercity(command[0], *SHORT, *command[1:], *policies("own:Broken"), "--out", "out")
    if command == ("simulate",):
        orders = json.loads(Path("out/summary.json").read_text())["orders"]
    else:
        orders = pd.read_csv("out/days.csv")["orders"].sum()
    assert f"own:Broken had {orders} fault(s)" in run.err and "ZeroDivisionError" in run.err
    assert f"returned a broken plan {orders} times" in words("out")


SPY = policies("spy:Spy")
NOT_MODELLED = "myopic cannot play: the paper's day does not model travel.delay_sd"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("simulate", *SPY, "--matching", "horizon"), "--matching horizon is for the paper's"),
        (("evaluate", *SPY, "--matching", "horizon"), "and spy:Spy answers each booking at once"),
        (("sweep", *SPY, "--matching", "horizon", "--vary", "fleet.seats=4"), "--matching horizon"),
        (("evaluate", *SPY, "--bound"), "--bound holds only for the paper's policies"),
        (("simulate", *DELAYS), NOT_MODELLED),
        (("evaluate", *SPY, *policies("myopic"), *DELAYS), NOT_MODELLED),
        (("sweep", *SPY, *policies("myopic"), "--vary", "travel.delay_sd=0,0.2"), NOT_MODELLED),
    ],
)
def test_what_a_day_does_not_model_is_refused_before_any_is_played(intercity, arguments, message):
    Path("spy.py").write_text(
        "class Spy:\n    def answer(self, desk, booking):\n        raise SystemExit('played')\n"
    )
    run = intercity(arguments[0], "two_city", *arguments[1:])
    assert (run.status, run.out) == (2, "") and message in run.err


def test_training_and_environments_refuse_it_as_they_are_made(tmp_path):
    changes = {"demand.cancel_share": 0.1}
    with pytest.raises(intercity_env.InputError, match=r"does not model demand\.cancel_share"):
        train("two_city", tmp_path / "run", changes=changes, workers=0)
    with pytest.raises(intercity_env.InputError, match=r"does not model demand\.cancel_share"):
        intercity_env.parallel_env("two_city", changes=changes)
    assert not (tmp_path / "run").exists()
