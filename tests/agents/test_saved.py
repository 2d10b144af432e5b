import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from agents.play import play
from agents.saved import load_saved_policy
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.agents.tiny import TINY

SAMPLE = Path(__file__).parents[1] / "samples" / "training_v1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "policy")


def test_a_policy_of_format_1_plays_without_ray():
    program = """
import sys
sys.modules["ray"] = None
from experiments.cli.main import main
main()
"""
    root = Path(__file__).parents[2]
    arguments = ["simulate", SAMPLE / "scenario.toml", "--policy", SAMPLE, "--json"]
    printed = subprocess.check_output([sys.executable, "-c", program, *arguments], cwd=root)
    day = Day(World(TINY), 0)
    play(day, load_saved_policy(SAMPLE))
    assert json.loads(printed)["profit"] == pytest.approx(day.profit())
    assert json.loads(printed)["km"] > 0


@pytest.mark.parametrize("change", ["demand.scale=2", "money.fare_scale=3", "fleet.scale=9"])
def test_fits_other_demand_fares_and_fleets(change):
    day = Day(World(load_scenario(TINY, [change])), 0)
    play(day, load_saved_policy(SAMPLE))
    assert len(day.stops())


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (load_scenario("two_city"), "the cities Hub, Busy, Quiet, and this scenario has A, B"),
        (load_scenario(TINY, ["lines.2.origin=Busy"]), "the lines .*Quiet->Hub, and .*Busy->Hub"),
        (load_scenario(TINY, ["day.horizons=6"]), "day.horizons = 5, and this scenario has 6"),
        (load_scenario(TINY, ["observation.demand_horizons=2"]), "demand_horizons = 5"),
    ],
)
def test_says_why_it_does_not_fit(scenario, message):
    with pytest.raises(InputError, match=f"does not fit .*{message}"):
        load_saved_policy(SAMPLE).reset(World(scenario), np.random.default_rng())


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda d: d.update(format_version=2), "format_version is 2.*upgrade"),
        (lambda d: d.update(algorithm="mfn"), "unknown algorithm 'mfn'"),
        (lambda d: d.pop("layout"), "'layout' is missing"),
        (lambda d: d["layout"].update(slots="many"), "layout.slots"),
        (lambda d: d["layout"].update(slots=[3]), "one entry per city"),
        (lambda d: d["settings"].update(acting="best"), "the setting acting is 'best'"),
        (lambda d: d["settings"].update(hidden_size=8), "does not hold the network"),
    ],
)
def test_a_wrong_description_is_named(folder, edit, message):
    description = json.loads((folder / "policy.json").read_text())
    edit(description)
    (folder / "policy.json").write_text(json.dumps(description))
    with pytest.raises(InputError, match=message):
        load_saved_policy(folder)


@pytest.mark.parametrize("name", ["policy.json", "policy.safetensors"])
def test_a_cut_or_missing_file_is_named(folder, name):
    (folder / name).write_bytes((folder / name).read_bytes()[:-40])
    with pytest.raises(InputError, match=name):
        load_saved_policy(folder)
    (folder / name).unlink()
    with pytest.raises(InputError, match=f"it has no {name}"):
        load_saved_policy(folder)
