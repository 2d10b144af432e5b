import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.evaluation.sweep_cases import cases_of
from experiments.report.sweep import read_sweep
from intercity_env.scenario import load_scenario, to_toml
from tests.worlds import pair

SHORT = ("two_city", "--set", "day.horizons=12")
MYOPIC = ("--policy", "myopic", "--workers", 1)


def test_each_point_is_what_evaluate_gives_and_steps_are_paired_by_day(intercity):
    common = (
        *SHORT,
        "--policy",
        "random",
        "--policy",
        "myopic",
        "--days",
        3,
        "--seed",
        4,
        "--json",
    )
    swept = intercity("sweep", *common, "--vary", "fleet.scale=0.1,0.25", "--workers", 1).json
    points = {(row["value"], row["policy"]): row for row in swept["results"]}
    for value in (0.1, 0.25):
        for expected in intercity("evaluate", *common, "--set", f"fleet.scale={value}").json[
            "policies"
        ]:
            point = points[value, expected["policy"]]
            for name in ("daily_profit", "profit_interval", "gain_interval", "fulfilment"):
                assert point[name] == pytest.approx(expected[name])
    small, large = points[0.1, "myopic"], points[0.25, "myopic"]
    paired = stats.ttest_rel(large["daily_profit"], small["daily_profit"]).confidence_interval()
    assert (small["vehicles"], large["vehicles"], small["step"]) == (2, 5, None)
    assert large["step_interval"] == pytest.approx(list(paired))
    assert large["step_per_vehicle_interval"] == pytest.approx(list(np.array(paired) / 3))


def test_worker_processes_play_the_days_and_change_nothing(intercity):
    Path("noisy.py").write_text(
        "import os, pathlib\n"
        "def act(view):\n"
        "    print('hm')\n"
        "    pathlib.Path(f'{os.getpid()}.pid').touch()\n"
        "    return view.idle // 4\n"
    )
    arguments = ("sweep", *SHORT, "--vary", "fleet.seats=3,6", "--policy", "noisy:act", "--json")
    alone, together = (intercity(*arguments, "--days", 3, "--workers", n).json for n in (1, 2))
    assert alone == together and len(alone["results"]) == 2
    assert len(list(Path().glob("*.pid"))) > 1


def test_a_dead_worker_ends_the_sweep_with_a_message(intercity):
    Path("dying.py").write_text(
        "import os\n"
        "def act(view):\n"
        f"    return [0, 0] if os.getpid() == {os.getpid()} else os._exit(1)\n"
    )
    policy = ("--policy", "dying:act", "--workers", 2)
    run = intercity("sweep", *SHORT, "--vary", "fleet.seats=3,6", *policy, "--out", "out")
    assert run.status == 2 and "a worker process died" in run.err and not Path("out").exists()


def test_the_folder_holds_the_plot_and_tables_in_which_text_stays_text(intercity):
    arguments = ("sweep", *SHORT, "--vary", "name==1+1,厦门", *MYOPIC, "--days", 2, "--out", "out")
    run = intercity(*arguments, "--json")
    assert json.loads(Path("out/sweep.json").read_text()) == run.json
    assert Path("out/sweep.png").read_bytes().startswith(b"\x89PNG")
    table = pd.read_csv("out/sweep.csv")
    assert table["value"].tolist() == ["'=1+1", "厦门"]
    assert pd.read_csv("out/days.csv")["value"].tolist() == ["'=1+1"] * 2 + ["厦门"] * 2
    assert table["profit_high"][0] == pytest.approx(run.json["results"][0]["profit_interval"][1])
    assert read_sweep(Path("out")).to_dict() == run.json
    assert intercity(*arguments).status == 2


def test_the_sample_sweep_of_format_1_opens():
    folder = Path(__file__).parents[1] / "samples/sweep_v1"
    stated = json.loads((folder / "sweep.json").read_text())["results"]
    for found, row in zip(read_sweep(folder).to_dict()["results"], stated, strict=True):
        assert all(found[name] == pytest.approx(value) for name, value in row.items())


def test_a_saved_policy_that_does_not_fit_a_value_is_refused_by_name(intercity):
    pytest.importorskip("torch", reason="needs the train extra")
    run = Path(__file__).parents[1] / "samples/training_v1"
    seen = load_scenario(run / "scenario.toml").observation.demand_horizons
    vary = f"observation.demand_horizons={seen},9"
    result = intercity("sweep", run / "scenario.toml", "--vary", vary, "--policy", run)
    assert result.status == 2 and "at observation.demand_horizons=9, the policy" in result.err


@pytest.fixture
def replayed(intercity):
    """Two dates, each with a party of one and a party of five at 30 a head."""
    scenario = pair(4, map={"latitude": 0, "longitude": 20})
    Path("pair.toml").write_text(to_toml(scenario))
    rows = [
        f"2024-05-0{date} 01:00,0,20,0,20.54,{party},{30 * party}"
        for date in (1, 2)
        for party in (1, 5)
    ]
    header = "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,passengers,fare"
    Path("trips.csv").write_text("\n".join([header, *rows]))
    return lambda vary: intercity(
        "sweep", "pair.toml", "--orders", "trips.csv", "--vary", vary, *MYOPIC, "--json"
    )


def test_replayed_trips_pay_the_scaled_fare(replayed):
    swept = replayed("money.fare_scale=1,2").json
    assert swept["dates"] == ["2024-05-01", "2024-05-02"]
    assert [row["revenue"] for row in swept["results"]] == [180, 360]


def test_a_sweep_says_when_its_values_use_different_trips(replayed):
    run = replayed("fleet.seats=4,6")
    assert [row["orders"] for row in run.json["results"]] == [1, 2]
    assert "At fleet.seats=4: 2 skipped, party larger" in run.err
    assert "do not all use the same rows" in run.json["cautions"][0]


def test_demand_is_not_swept_where_it_would_change_nothing(replayed):
    run = replayed("demand.scale=1,2")
    assert run.status == 2 and "leave --orders out" in run.err


@pytest.mark.parametrize(
    ("vary", "values"),
    [
        (" fleet.scale = 0.5, 1 ", [0.5, 1]),
        ("router.preset=paper,standard", ["paper", "standard"]),
        ("demand.party_weights=[1],[2,1]", ["[1]", "[2,1]"]),
        ('description="a,b",c', ['"a,b"', "c"]),
        ("lines.B->A.fare=30,45", [30, 45]),
    ],
)
def test_values_part_at_commas_outside_brackets_and_quotes(vary, values):
    assert [case.value for case in cases_of(load_scenario("two_city"), vary)[1]] == values


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--vary", "fleet.seats=4,6,0"), "--vary fleet.seats=0: "),
        (("--vary", "fleet.scale=1,nan"), "--vary fleet.scale=nan: "),
        (("--vary", "fleet.size=1,2"), "unknown key fleet.size"),
        (("--vary", "fleet.scale"), "should read KEY=V1,V2"),
        (("--vary", "fleet.scale=1,,2"), "should read KEY=V1,V2"),
        (("--vary", "fleet.scale=1,1.0"), "lists fleet.scale=1.0 twice"),
        (("--vary", "fleet.scale=" + "1," * 100 + "1"), "above the limit of 100"),
        (("--vary", "fleet.scale=1", "--vary", "fleet.seats=4"), "varies one setting"),
        (("--vary", "fleet.scale=1", "--policy", "clever"), "unknown policy 'clever'"),
        (("--vary", "fleet.scale=1", "--policy", "spy:act"), "--policy spy:act is given twice"),
    ],
)
def test_a_mistake_is_refused_before_any_day_is_played(intercity, arguments, message):
    Path("spy.py").write_text("def act(view):\n    raise SystemExit('a day was played')\n")
    run = intercity("sweep", "two_city", "--policy", "spy:act", *arguments)
    assert (run.status, run.out) == (2, "") and message in run.err
