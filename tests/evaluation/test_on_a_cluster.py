"""A head without CPUs and two nodes of one CPU, on loopback."""

import os
import time
from pathlib import Path
from threading import Event, Thread
from unittest.mock import patch

import pandas as pd
import pytest
import ray
from ray.cluster_utils import Cluster

from agents.policy import load_policy
from agents.rllib.cluster import private_home
from experiments.evaluation.comparison import compare
from experiments.evaluation.many_days import Spread
from experiments.studies import runner
from experiments.studies.catalogue import QUICK, find_studies
from experiments.studies.results import Results
from intercity_env import load_scenario
from intercity_env.travel.on_roads import with_roads
from tests.road_tables import table_for

SHORT = load_scenario("two_city", {"day.horizons": 12})


@pytest.fixture(scope="module")
def cluster():
    project = {"PYTHONPATH": str(Path(__file__).parents[2])}
    with private_home() as home, patch.dict(os.environ, home | project):
        cluster = Cluster(shutdown_at_exit=False)
        try:
            for cpus in (0, 1, 1):
                cluster.add_node(num_cpus=cpus, include_dashboard=False)
            yield cluster
        finally:
            cluster.shutdown()


def test_a_node_that_dies_half_way_changes_no_result(cluster, tmp_path):
    scenario, caller = with_roads(SHORT, table_for(SHORT)), os.getpid()
    doomed = next(iter(cluster.worker_nodes))
    doomed_id, hanging, is_over, said = doomed.node_id, tmp_path / "hanging", Event(), []

    def mine(view):
        """The doomed node hangs in a day of this policy. The other one waits for that."""
        if os.getpid() != caller:
            is_doomed = ray.get_runtime_context().get_node_id() == doomed_id
            if is_doomed:
                hanging.touch()
            give_up = time.monotonic() + 120
            while (is_doomed or not hanging.exists()) and time.monotonic() < give_up:
                time.sleep(0.05)
        return view.idle // 4

    def kill_once_it_hangs():
        while not hanging.exists() and not is_over.wait(0.05):
            pass
        cluster.remove_node(doomed, allow_graceful=False)

    def days(spread):
        policies = [("mine", load_policy(mine)), ("random", load_policy("random"))]
        return compare(scenario, policies, days=8, spread=spread).days

    killer = Thread(target=kill_once_it_hangs)
    killer.start()
    try:
        away = days(Spread(None, cluster.address, say=said.append))
    finally:
        is_over.set()
        killer.join()
    pd.testing.assert_frame_equal(away, days(Spread()), check_exact=True)
    assert hanging.exists() and not said


def test_the_commands_take_an_address(cluster, intercity):
    command = ["sweep", "two_city", "--vary", "fleet.seats=4,6", "--policy", "planner"]
    command += ["--days", 2, "--json"]
    assert intercity(*command, "--address", cluster.address).json == intercity(*command).json
    refused = intercity(
        "evaluate", "two_city", "--policy", "myopic", "--address", cluster.address, "--workers", 3
    )
    assert refused.status == 2 and "needs 3 CPUs" in refused.err


def test_a_study_trains_away_and_its_folder_comes_home(cluster, tmp_path):
    (study,) = find_studies(["distance"], QUICK)
    study = study._replace(runs=[run for run in study.runs[:3] if run.policy != "planner"])
    for name, address in (("away", cluster.address), ("here", None)):
        runner.run_studies([Results(tmp_path / name, study, QUICK)], 1, address, print)
    trained = f"training/{study.runs[-1].name}"
    for file in ("distance-days.csv", f"{trained}/policy.safetensors", f"{trained}/curve.csv"):
        assert (tmp_path / "away" / file).read_bytes() == (tmp_path / "here" / file).read_bytes()
