"""Two Ray nodes on loopback, joined by address."""

import json
import os
import socket
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
import ray
from ray.cluster_utils import Cluster

from agents.rllib.cluster import private_home, ray_session
from agents.rllib.training import train
from experiments import train_multi_agent_ppo, tune_mfun
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario, to_toml
from intercity_env.scenario.road_file import road_file
from tests.agents.tiny import TINY, contents, tiny_config
from tests.road_tables import table_for


@pytest.fixture
def scenario_file(tmp_path):
    (tmp_path / "tiny.toml").write_text(to_toml(TINY))
    return tmp_path / "tiny.toml"


class TestTwoNodes:
    @pytest.fixture(scope="class")
    @classmethod
    def address(cls):
        project = {"PYTHONPATH": str(Path(__file__).parents[3])}
        with private_home() as home, patch.dict(os.environ, home | project):
            cluster = Cluster(shutdown_at_exit=False)
            try:
                for _ in range(2):
                    cluster.add_node(num_cpus=1, include_dashboard=False)
                yield cluster.address
            finally:
                cluster.shutdown()

    def test_training_uses_both_nodes_and_repeats_exactly(self, address, scenario_file, tmp_path):
        config = tiny_config().environment(env_config={"scenario": scenario_file})
        config.env_runners(num_env_runners=2)
        scenario_file.unlink()  # the nodes get the scenario as data
        busy_cpus = []

        def count_busy_cpus(curve):
            busy_cpus.append(2 - ray.available_resources().get("CPU", 0))

        train(config, 150, tmp_path / "first", address=address, on_update=count_busy_cpus)
        assert max(busy_cpus) == 2
        train(config, 150, tmp_path / "second", address=address)
        assert contents(tmp_path / "first") == contents(tmp_path / "second")
        assert not ray.is_initialized()

    def test_a_large_road_table_leaves_a_worker_able_to_restart(self, address, tmp_path, capfd):
        table = road_file(table_for(TINY, places_per_city=150).content)
        assert len(table.content) > 100 * 1024  # the most that Ray passes by value
        roads = {"scenario": load_scenario(TINY, {"roads.table": table.name})}
        train(tiny_config().environment(env_config=roads), 20, tmp_path / "local")
        config = tiny_config().environment(env_config=roads).env_runners(num_env_runners=1)
        train(config, 20, tmp_path / "remote", address=address)
        assert contents(tmp_path / "remote") == contents(tmp_path / "local")
        assert "restart will fail" not in capfd.readouterr().err

    def test_a_cluster_too_small_is_refused(self, address, tmp_path):
        with pytest.raises(InputError, match=r"needs 3 CPUs.* has 2"):
            train(tiny_config().env_runners(num_env_runners=3), 10, tmp_path, address=address)

    def test_a_remote_learner_learns_what_a_local_one_does(self, address, tmp_path):
        train(tiny_config().learners(num_learners=1), 20, tmp_path / "remote", address=address)
        train(tiny_config(), 20, tmp_path / "local")
        assert contents(tmp_path / "remote") == contents(tmp_path / "local")

    def test_the_sweep_ranks_its_trials(self, address, scenario_file, tmp_path, intercity):
        out = tmp_path / "sweep"
        tune_mfun.main(str(scenario_file), 3, 80, validation_days=4, out=out, address=address)
        ranking = pd.read_csv(out / "ranking.csv")
        assert ranking["lr"].nunique() == 3
        assert ranking["days"].is_monotonic_decreasing
        best = json.loads((out / "best" / "policy.json").read_text())
        assert best["days"] == 80
        assert best["settings"]["lr"] == pytest.approx(ranking["lr"][0])
        assert intercity("evaluate", scenario_file, "--policy", out / "best").status == 0

    def test_stock_ppo_trains_a_policy_per_city(self, address):
        with ray_session(address):
            algorithm = train_multi_agent_ppo.ppo_config(TINY).build_algo()
            results = [algorithm.train() for _ in range(12)]
            algorithm.stop()
        assert {"city_0", "city_1", "city_2"} <= set(results[-1]["learners"])
        profits = [result["env_runners"]["episode_return_mean"] for result in results]
        assert profits[-1] > profits[0] + 0.05  # in thousands


def test_an_address_that_leads_nowhere_is_named(tmp_path):
    config = tiny_config().env_runners(num_env_runners=1)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Ray cluster answers at {address}"):
            train(config, 10, tmp_path, address=address)
    with pytest.raises(InputError, match="HOST:PORT"):
        train(config, 10, tmp_path, address="127.0.0.1")
