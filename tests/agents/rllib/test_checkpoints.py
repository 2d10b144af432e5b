from pathlib import Path

import numpy as np
import pytest
from pyarrow.fs import LocalFileSystem, SubTreeFileSystem

from agents.saved import load_saved_policy
from tests.agents.tiny import tiny_config


@pytest.fixture
def trained(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    algorithm = tiny_config(hidden_size=4).build_algo()
    algorithm.train()
    return algorithm


def test_every_way_to_save_gives_a_folder_for_policy(trained, tmp_path):
    trained.save("a")
    trained.save(Path("b"))
    trained.save(str(tmp_path / "c"))
    trained.save_to_path("d/my run 100%")
    trained.save_to_path((tmp_path / "e").as_uri())
    trained.save_to_path("f", filesystem=SubTreeFileSystem(str(tmp_path), LocalFileSystem()))
    for folder in ("a", "b", "c", "d/my run 100%", "e", "f", trained.save_to_path(Path("g"))):
        weights = load_saved_policy(Path(folder)).network.state_dict()
        for name, value in trained.network.state_dict().items():
            assert weights[name].equal(value)


def test_a_relative_path_is_restored_too(trained):
    trained.save("run")
    first, second = (tiny_config(hidden_size=4).build_algo() for _ in range(2))
    first.restore("run")
    second.restore_from_path("run")
    for restored in (first, second, type(trained).from_checkpoint("run")):
        np.testing.assert_equal(restored.snapshot()["days"], [10])
        assert restored.network.state_dict().keys() == trained.network.state_dict().keys()
        for name, value in trained.network.state_dict().items():
            assert restored.network.state_dict()[name].equal(value)
