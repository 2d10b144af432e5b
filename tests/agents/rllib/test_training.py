"""Saving and resuming, in this process. test_crashes.py stops real processes."""

import csv
import shutil
import struct
from pathlib import Path

import pytest
from tensorboardX.proto.event_pb2 import Event

from agents.rllib import training
from agents.rllib.learner import DivergedError
from agents.rllib.training import train
from agents.saved import load_saved_policy
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.scenario.road_file import road_file
from tests.agents.tiny import TINY, contents, tiny_config
from tests.road_tables import table_for

SAMPLE = Path(__file__).parents[2] / "samples" / "training_v1"


def logged_profits(folder):
    """(step, profit) from TensorBoard's records: a length, a checksum, an event, a checksum."""
    (file,) = folder.glob("events.out.tfevents.*")
    records, points = file.read_bytes(), []
    while records:
        (length,) = struct.unpack_from("<Q", records)
        event = Event.FromString(records[12 : 12 + length])
        points += [(event.step, v.simple_value) for v in event.summary.value if v.tag == "profit"]
        records = records[16 + length :]
    return points


@pytest.fixture
def finished(tmp_path):
    train(tiny_config(), 20, tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize(
    ("algorithm", "preset"), [("mfun", "tuned"), ("mfun", "paper"), ("mlp", "tuned")]
)
def test_an_extended_run_equals_one_that_never_stopped(algorithm, preset, tmp_path):
    config = tiny_config(algorithm, preset)
    curve = train(config, 40, tmp_path / "straight")
    train(config, 20, tmp_path / "extended")
    assert train(config, 40, tmp_path / "extended", resume=True) == curve
    assert contents(tmp_path / "extended") == contents(tmp_path / "straight")

    expected = [(row["days"], pytest.approx(row["profit"])) for row in curve]
    assert logged_profits(tmp_path / "extended") == expected
    with (tmp_path / "extended" / "curve.csv").open() as file:
        assert [(int(r["days"]), float(r["profit"])) for r in csv.DictReader(file)] == expected


def test_another_seed_gives_another_policy(finished, tmp_path):
    train(tiny_config().debugging(seed=1), 20, tmp_path / "other")
    name = "policy.safetensors"
    assert contents(tmp_path / "other")[name] != contents(finished)[name]


def test_a_run_ends_on_its_last_day(tmp_path):
    assert [row["days"] for row in train(tiny_config(), 27, tmp_path)] == [10, 27]


def test_resuming_with_other_settings_names_them_and_changes_nothing(finished):
    before = contents(finished)
    dearer = load_scenario(TINY, ["lines.0.fare=210"])
    for config, difference in [
        (tiny_config("fun"), "algorithm was 'mfun' and is now 'fun'"),
        (tiny_config(preset="paper"), "preset was 'tuned' and is now 'paper'$"),
        (tiny_config().debugging(seed=3), "seed was 0 and is now 3"),
        (tiny_config(dilation=2), "dilation was 5 and is now 2"),
        (tiny_config().environment(env_config={"matching": "horizon"}), "matching was 'online'"),
        (tiny_config().environment(env_config={"scenario": "two_city"}), "scenario was 'tiny'"),
        (tiny_config().environment(env_config={"scenario": dearer}), "lines.0.fare was 200"),
    ]:
        with pytest.raises(InputError, match=difference):
            train(config, 40, finished, resume=True)
    with pytest.raises(InputError, match="has 20 days already"):
        train(tiny_config(), 10, finished, resume=True)
    with pytest.raises(InputError, match="add --resume or --overwrite"):
        train(tiny_config(), 40, finished)
    assert contents(finished) == before


def test_a_setting_that_is_only_written_when_set_is_compared_both_ways(finished, tmp_path):
    slow = load_scenario(TINY, ["fleet.boarding_minutes=2"])
    config = tiny_config().environment(env_config={"scenario": slow})
    with pytest.raises(InputError, match="boarding_minutes was 'unset' and is now 2"):
        train(config, 40, finished, resume=True)
    train(config, 10, tmp_path / "slow")
    with pytest.raises(InputError, match=r"boarding_minutes was 2\.0 and is now 'unset'"):
        train(tiny_config(), 40, tmp_path / "slow", resume=True)


def test_a_folder_carries_its_road_table(tmp_path):
    table = road_file(table_for(TINY, places_per_city=3).content)
    roads = load_scenario(TINY, {"roads.table": table.name})
    config = tiny_config().environment(env_config={"scenario": roads})
    train(config, 10, tmp_path / "run")
    moved = (tmp_path / "run").rename(tmp_path / "moved")
    assert load_scenario(moved / "scenario.toml") == roads
    assert len(train(config, 20, moved, resume=True)) == 2


def test_overwriting_keeps_a_users_own_files(finished):
    (finished / "notes.txt").write_text("mine")
    assert len(train(tiny_config("mlp"), 10, finished, overwrite=True)) == 1
    assert (finished / "notes.txt").read_text() == "mine"
    assert len(logged_profits(finished)) == 1


def test_resuming_restores_the_copies_and_clears_half_written_files(finished):
    before = contents(finished)
    (finished / "policy.safetensors").unlink()
    (finished / ".state.safetensors.0a1b2c3d.tmp").write_text("half")
    train(tiny_config(), 20, finished, resume=True)
    assert contents(finished) == before
    assert not list(finished.glob("*.tmp"))


def test_nothing_to_resume(finished, tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        train(tiny_config(), 40, tmp_path / "rnu", resume=True)
    state = finished / "state.safetensors"
    state.write_bytes(state.read_bytes()[:-100])
    with pytest.raises(InputError, match=r"cannot resume from .*state\.safetensors"):
        train(tiny_config(), 40, finished, resume=True)


def test_two_runs_cannot_share_a_folder(tmp_path):
    def start_another(curve):
        with pytest.raises(InputError, match="another run is training"):
            train(tiny_config(), 40, tmp_path, resume=True)

    assert len(train(tiny_config(), 10, tmp_path, on_update=start_another)) == 1


@pytest.mark.parametrize("algorithm", ["mfun", "mlp"])
def test_a_diverging_run_stops_and_its_last_save_loads(algorithm, monkeypatch, tmp_path):
    monkeypatch.setattr(training, "SAVE_SECONDS", 0)
    with pytest.raises(DivergedError, match=r"stopped after \d+ days .* (NaN|infinite)"):
        train(tiny_config(algorithm, lr=1e30), 100, tmp_path)
    load_saved_policy(tmp_path)


def test_a_folder_of_format_1_resumes_with_the_paper_preset_of_its_time(tmp_path, caplog):
    folder = shutil.copytree(SAMPLE, tmp_path / "run")
    config = tiny_config(preset="paper", hidden_size=4)
    assert [row["days"] for row in train(config, 15, folder, resume=True)] == [5, 10, 15]
    assert "settings that it began with: centre_rewards=False" in caplog.text
    assert len(train(config, 20, folder, resume=True)) == 4
    plain = tiny_config(preset="plain", hidden_size=4).settings
    assert load_saved_policy(folder).network.settings == plain != config.settings
    with pytest.raises(InputError, match=r"goal_gain was 1\.0 and is now 3\.0$"):
        train(config.training(goal_gain=3), 25, folder, resume=True)
