import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments import evaluate, simulate, sweep, train
from intercity_env import InputError, load_scenario
from tests.worlds import pair

PROJECT = Path(__file__).parents[2]
SHORT = load_scenario("two_city", {"day.horizons": 12})


def stay(view, sent=0):
    return [sent, sent]


def test_the_examples_of_the_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (PROJECT / "docs/python.md").read_text(), re.S):
        exec(block, names)
    run, summary = names["run"], names["result"].summary
    assert summary["policy"].tolist() == ["myopic", "runs/mine", "fill_four"]
    assert run.curve["days"].iloc[-1] == 20 and "Trained mfun for 20 days" in repr(run)
    assert evaluate("two_city", run, days=5).summary["profit"][0] == summary["profit"][1]
    assert names["vans"].summary.shape[0] == 6


def test_functions_and_commands_give_the_same_numbers_and_files(intercity):
    flags = ["two_city", "--set", "day.horizons=12", "--seed", 3, "--matching", "horizon"]
    same = {"changes": {"day.horizons": 12}, "seed": np.int64(3), "matching": "horizon"}
    intercity("simulate", *flags, "--policy", "random", "--out", "a/day")
    flags += ["--policy", "random", "--policy", "myopic", "--days", 3]
    intercity("evaluate", *flags, "--out", "a/evaluation")
    intercity("sweep", *flags, "--vary", "fleet.scale=0.5,1.5", "--out", "a/sweep")

    day = simulate("two_city", "random", out="b/day", **same)
    same |= {"policies": ["random", "myopic"], "days": 3}
    result = evaluate("two_city", out="b/evaluation", **same)
    swept = sweep("two_city", {"fleet.scale": np.array([0.5, 1.5])}, out="b/sweep", **same)

    files = [path.relative_to("a") for path in Path("a").glob("*/*")]
    assert len(files) > 20
    for file in files:
        assert Path("a", file).read_bytes() == Path("b", file).read_bytes(), file
    for table, file in (
        (result.days, "evaluation/days"),
        (swept.summary, "sweep/sweep"),
        (swept.days, "sweep/days"),
        (day.by_line, "day/by_line"),
    ):
        pd.testing.assert_frame_equal(table, pd.read_csv(f"a/{file}.csv"), check_dtype=False)
    assert day.summary["profit"] == result.days["profit"][0]


def test_the_summary_follows_from_the_days_and_prints_as_text():
    result = evaluate(SHORT, {"<b>": stay, "myopic": "myopic"}, days=4)
    profits = result.days.pivot(index="day", columns="policy", values="profit")
    paired = stats.ttest_rel(profits["<b>"], profits["myopic"]).confidence_interval()
    row = result.summary.iloc[0]
    assert (row["policy"], row["profit"]) == ("<b>", pytest.approx(profits["<b>"].mean()))
    assert [row["gain_low"], row["gain_high"]] == pytest.approx(list(paired))
    assert f"{row['profit']:,.0f} ±" in repr(result).splitlines()[2]
    assert "<td>&lt;b&gt;</td>" in result._repr_html_()


def test_code_is_named_after_itself_and_never_takes_a_given_name():
    def myopic(view):
        return [0, 0]

    policies = [lambda v: [0, 0], lambda v: [1, 1], partial(stay, sent=1), myopic, "myopic"]
    summary = evaluate(SHORT, policies, days=1).summary
    assert summary["policy"].tolist() == ["lambda", "lambda 2", "stay", "myopic 2", "myopic"]
    assert summary["gain"].iloc[-1] == 0 and summary["profit"][1] == summary["profit"][2]


def test_a_dataframe_of_trips_is_replayed():
    scenario = pair(4, map={"latitude": 0, "longitude": 20})
    ends = {"pickup_lat": 0, "pickup_lon": 20, "dropoff_lat": 0, "dropoff_lon": 20.54}
    times = [f"2024-05-0{date} 01:00" for date in (1, 2, 3)]
    trips = pd.DataFrame({"pickup_time": times, **ends, "fare": [30, 40, 50]})
    result = evaluate(scenario, "myopic", orders=trips, from_date="2024-05-02")
    days, account = result.days, result.to_dict()["trip_file"]
    assert (account["rows"], account["used"]) == (3, 2)
    assert days[["date", "revenue"]].to_numpy().tolist() == [["2024-05-02", 40], ["2024-05-03", 50]]


def test_parties_that_fit_no_vehicle_are_mentioned(capsys):
    simulate(SHORT, changes={"demand.party_weights": [0, 0, 0, 0, 0, 0, 1]})
    assert "too large for fleet.seats = 6" in capsys.readouterr().err
    sweep(
        SHORT, {"fleet.seats": [1, 6]}, "myopic", days=1, changes={"demand.party_weights": [1, 1]}
    )
    assert "At fleet.seats=1: 50 % of the orders" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(evaluate, SHORT, []), "no policy is given"),
        (partial(evaluate, SHORT, [3]), "'int' is neither a function"),
        (partial(evaluate, SHORT, [lambda: 0]), r"cannot be called as act\(view\)"),
        (partial(evaluate, SHORT, "myopic", days=0), "days is 0"),
        (partial(evaluate, SHORT, "myopic", days=2.5), "days is 2.5"),
        (partial(evaluate, SHORT, "myopic", workers=-1), "workers is -1"),
        (partial(evaluate, SHORT, "myopic", workers=0, address="auto"), "at least one worker"),
        (partial(evaluate, SHORT, "myopic", matching="live"), "matching is 'live'"),
        (partial(evaluate, SHORT, "myopic", to_date="2024-05-01"), "needs orders="),
        (partial(simulate, SHORT, zones=pd.DataFrame({"zone": [1, 2]})), "needs orders="),
        (partial(simulate, SHORT, seed=None), "seed is None"),
        (partial(simulate, SHORT, out=PROJECT / "docs"), "is not empty"),
        (partial(sweep, SHORT, {"fleet.seats": 4}, "myopic"), "one setting and its values"),
        (partial(sweep, SHORT, {"a": [1], "b": [1]}, "myopic"), "one setting and its values"),
        (partial(sweep, SHORT, {"fleet.seats": [4, 0]}, "myopic"), "fleet.seats=0"),
        (partial(train, SHORT, "unused", days=0), "days is 0"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_misspelt_keyword_is_not_taken_for_the_readers():
    with pytest.raises(TypeError, match="'day'"):
        evaluate(SHORT, "myopic", day=3)


@pytest.mark.parametrize("file", ["agents.py", "agents/__init__.py"])
def test_a_file_that_hides_our_package_is_named(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise SystemExit('imported')")
    command = [sys.executable, "-c", "from experiments import evaluate"]
    environment = os.environ | {"PYTHONPATH": str(PROJECT)}
    ended = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert f"{tmp_path / Path(file).parts[0]} hides" in ended.stderr and "Rename" in ended.stderr
