import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.audit.log import LATER_FIGURES
from experiments.audit.reading import read_log
from experiments.report.day import as_day_log
from intercity_env.daylog.figures import Figures
from intercity_env.scenario import load_scenario

BOTH = ("--policy", "random", "--policy", "myopic")


def read_day_log(folder):
    return as_day_log(read_log(folder)[0], load_scenario(folder / "scenario.toml"))


def test_a_printed_scenario_can_be_edited_and_run(intercity):
    assert len(intercity("scenarios", "--json").json["scenarios"]) == 11
    Path("mine.toml").write_text(intercity("scenarios", "two_city").out.replace("= 60.0", "= 60"))
    mine, builtin = (
        intercity("simulate", name, "--json").json for name in ("mine.toml", "two_city")
    )
    assert mine == builtin


def test_simulate_writes_a_log_that_reads_back_to_the_same_figures(intercity):
    run = intercity("simulate", "two_city", "--set", "fleet.seats=4", "--out", "day", "--json")
    assert Figures(read_day_log(Path("day"))).summary().items() <= run.json.items()
    assert run.json.items() <= json.loads(Path("day/summary.json").read_text()).items()
    assert load_scenario("day/scenario.toml").fleet.seats == 4


def test_the_sample_day_log_of_format_1_opens():
    folder = Path(__file__).parents[1] / "samples/day_v1"
    stated = json.loads((folder / "summary.json").read_text())
    summary = Figures(read_day_log(folder)).summary()
    later = dict.fromkeys(LATER_FIGURES, 0) | {"on_time": 1}
    assert summary == pytest.approx({name: (stated | later)[name] for name in summary})


def test_names_stay_text_in_tables_and_come_back_whole(intercity):
    text = intercity("scenarios", "two_city").out.replace('"A"', '"=1+1"').replace('"B"', '"NA"')
    Path("odd.toml").write_text(text)
    intercity("simulate", "odd.toml", "--out", "day")
    assert "\n'=1+1->NA," in Path("day/by_line.csv").read_text()
    assert set(read_day_log(Path("day")).orders["origin"]) == {"=1+1", "NA"}


def test_a_result_is_overwritten_only_when_asked(intercity):
    intercity("simulate", "two_city", "--out", "day")
    before = Path("day/summary.json").read_text()
    again = ("simulate", "two_city", "--out", "day", "--seed", 1)
    assert (intercity(*again).status, Path("day/summary.json").read_text()) == (2, before)
    assert intercity(*again, "--overwrite").status == 0
    assert Path("day/summary.json").read_text() != before


def test_evaluate_pairs_policies_on_the_same_days(intercity):
    result = intercity("evaluate", "two_city", *BOTH, "--days", 5, "--out", "ev", "--json").json
    uniform, myopic = result["policies"]
    assert (uniform["policy"], result["baseline"]) == ("random", "myopic")
    assert uniform["profit"] == pytest.approx(np.mean(uniform["daily_profit"]))
    paired = stats.ttest_rel(uniform["daily_profit"], myopic["daily_profit"])
    assert uniform["gain_interval"] == pytest.approx(list(paired.confidence_interval()))
    orders = pd.read_csv("ev/days.csv").pivot(index="day", columns="policy", values="orders")
    assert (orders["random"] == orders["myopic"]).all() and orders["myopic"].nunique() > 1
    assert intercity("simulate", "two_city", "--json").json["profit"] == myopic["daily_profit"][0]


def test_no_percentage_is_given_against_a_loss(intercity):
    losing = ("--set", "lines.*.fare=1", "--days", 1, "--json")
    uniform = intercity("evaluate", "two_city", *BOTH, *losing).json["policies"][0]
    assert uniform["relative_gain"] is None and uniform["gain_interval"] is None


def test_a_users_policy_runs_and_its_prints_stay_out_of_the_json(intercity):
    Path("idle_fleet.py").write_text("def act(view):\n    print('hm')\n    return [0, 0]\n")
    result = intercity("simulate", "two_city", "--policy", "idle_fleet:act", "--json").json
    assert (result["km"], result["profit"]) == (0, -result["penalty"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("simulate", "nowhere"), "'nowhere' is neither a file nor a built-in"),
        (("simulate", "two_city", "--policy", "clever"), "unknown policy 'clever'"),
        (("simulate", "two_city", "--policy", "absent:act"), "No module named 'absent'"),
        (("simulate", "two_city", "--policy", "math:nothing"), "has no 'nothing'"),
        (("simulate", "two_city", "--policy", "builtins:repr"), "must return 2 counts"),
        (("simulate", "two_city", "--set", "fleet.seats=0"), "fleet.seats is 0"),
        (("simulate", "two_city", "--orders", "absent.csv"), "absent.csv"),
        (("evaluate", "two_city", *BOTH, "--days", 0), "--days"),
    ],
)
def test_a_mistake_exits_with_status_2(intercity, arguments, message):
    run = intercity(*arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_help_loads_no_heavy_library():
    script = (
        "import sys, experiments.cli.main;"
        "print(sorted({'numpy', 'numba', 'torch', 'ray', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
