import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock

from experiments.studies.catalogue import QUICK, find_studies
from experiments.studies.results import Results
from experiments.studies.runner import jobs_of

SAMPLE = Path(__file__).parents[1] / "samples/studies_v1"
HERE = ("reproduce", "distance", "--quick", "--out", "out", "--workers", 0)


@pytest.fixture(scope="module")
def on_ray(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ray")
    command = ["experiments.cli.main", "reproduce", "distance", "--quick", "--workers", "2"]
    subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True, timeout=600)
    return folder / "runs/quick-studies"


@pytest.fixture
def out(on_ray, intercity):
    """As on another machine, which has the committed tables and no training folders."""
    return Path(shutil.copytree(on_ray, "out", ignore=shutil.ignore_patterns("training")))


def tables(folder):
    return {path.name: path.read_text() for path in folder.glob("*.csv")}


def drop_lines(path, containing):
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if containing not in line))


def test_a_row_is_what_train_and_evaluate_give(out, intercity):
    scenario = ["two_city", "--set", "lines.*.fare=30", "--set", "cities.B.x=70", "--days", 2]
    intercity("train", *scenario, "--workers", 0, "--out", "mine")
    policies = ["--policy", "myopic", "--policy", "planner", "--policy", "mine"]
    expected = intercity("evaluate", *scenario, *policies, "--json").json["policies"]

    rows = pd.read_csv(out / "distance.csv").query("level == 70")
    assert rows["policy"].tolist() == ["myopic", "planner", "mfun"]
    assert rows["training_days"].tolist() == [0, 0, 2]
    for row, policy in zip(rows.itertuples(), expected, strict=True):
        assert row.profit == pytest.approx(policy["profit"])
        top = row.profit_over_myopic + row.profit_over_myopic_95
        assert top == pytest.approx(policy["gain_interval"][1])
    assert (out / "distance.png").read_bytes().startswith(b"\x89PNG")


def test_only_unfinished_runs_are_done_and_the_files_come_out_the_same(out, on_ray, intercity):
    assert "Every run is already in out" in intercity(*HERE).err
    # As if stopped between the two files; the rows already in distance-days.csv must not double.
    drop_lines(out / "distance.csv", "km70,myopic")
    drop_lines(out / "distance.csv", "km80,mfun")
    drop_lines(out / "distance-days.csv", "km70,myopic")

    run = intercity(*HERE)
    assert run.status == 0 and "2 runs to do" in run.err and "verdicts mean nothing" in run.err
    assert [path.name for path in out.glob("training/*/")] == ["two_city_fare30_km80-mfun-tuned-0"]
    assert tables(out) == tables(on_ray)


def test_a_failed_run_is_named_and_the_others_are_kept(out, intercity):
    drop_lines(out / "distance.csv", "fare30,mfun")
    drop_lines(out / "distance.csv", "km80,myopic")
    damaged = out / "training/two_city_fare30-mfun-tuned-0/state.safetensors"
    damaged.parent.mkdir(parents=True)
    damaged.write_text("damaged")

    run = intercity(*HERE)
    assert run.status == 2 and str(damaged) in run.err
    assert len(pd.read_csv(out / "distance.csv")) == 8
    run = intercity("redraw", out)
    assert run.status == 2 and "1 of its runs are not finished" in run.err


def test_results_measured_in_another_way_are_left_alone(out, on_ray, intercity):
    run = intercity("reproduce", "distance", "--out", out)
    assert run.status == 2 and "other settings (protocol)" in run.err

    settings = json.loads((out / "distance.json").read_text())
    settings["learners"]["mfun tuned"]["lr"] *= 2
    (out / "distance.json").write_text(json.dumps(settings))
    assert "other settings (learners)" in intercity(*HERE).err

    (out / "distance.json").unlink()
    assert "without the distance.json" in intercity(*HERE).err
    assert tables(out) == tables(on_ray)


def test_a_second_command_in_the_folder_and_a_wrong_name_are_refused(intercity):
    with FileLock("out/training/.lock"):
        assert "already running" in intercity(*HERE).err
    run = intercity("reproduce", "fares")
    assert run.status == 2 and "did you mean 'fare'" in run.err


def test_what_studies_share_is_trained_once(tmp_path):
    jobs = jobs_of([Results(tmp_path, study, QUICK) for study in find_studies([], QUICK)])
    assert len({job[0].unablated.name for job in jobs}) == len(jobs)
    (job,) = (job for job in jobs if job[0].name == "two_city-mfun-no_scorer-0")
    assert [run.policy for run in job] == ["mfun", "mfun_other_day", "mfun_shuffled"]


@pytest.fixture
def sample(intercity):
    return Path(shutil.copytree(SAMPLE, "sample"))


def test_a_study_of_the_first_release_goes_on_with_its_own_settings(sample, intercity):
    drop_lines(sample / "distance.csv", "km80,mfun")
    run = intercity("reproduce", "distance", "--quick", "--workers", 0, "--out", sample)
    assert run.status == 0 and "1 runs to do" in run.err
    (policy,) = sample.glob("training/*/policy.json")
    assert json.loads(policy.read_text())["settings"]["line_scorer"] is False


@pytest.mark.parametrize("resaved", [False, True])
def test_the_sample_of_format_1_opens_also_after_a_spreadsheet_sorted_it(
    sample, intercity, resaved
):
    if resaved:
        days = pd.read_csv(sample / "distance-days.csv")
        days.sort_values("profit").to_csv(
            sample / "distance-days.csv", sep=";", index=False, encoding="utf-16"
        )
    (sample / "claims.csv").unlink()
    assert intercity("redraw", sample).status == 0
    assert (sample / "claims.csv").read_text() == (SAMPLE / "claims.csv").read_text()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("distance-days.csv", "km70,mfun,tuned,0,1,", "km70,mfun,tuned,0,7,", "no row for day 1"),
        ("distance-days.csv", "km70,mfun", "km70,other", "no rows for two_city_fare30_km70-mfun"),
        ("distance-days.csv", ",day,profit,", ",day,gain,", "a value of profit is missing"),
        ("distance.csv", ",policy,", ",method,", "lacks the column 'policy'"),
        ("distance.json", '"format_version": 1', '"format_version": 2', "upgrade intercity"),
        ("distance.json", '"format_version": 1', '"format_version": "1"', "a whole number"),
        ("distance.json", '"protocol"', '"rules"', "protocol"),
        ("distance.json", '"test_days": 2', '"test_days": "two"', "test_days"),
        ("distance.json", '"test_days": 2', '"test_days": 0', "test_days"),
    ],
)
def test_a_damaged_file_is_named(sample, intercity, name, old, new, message):
    (sample / name).write_text((sample / name).read_text().replace(old, new))
    run = intercity("redraw", sample)
    assert run.status == 2 and name in run.err and message in run.err
