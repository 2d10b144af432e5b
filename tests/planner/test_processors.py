"""A day must not depend on which of NumPy's vector instructions the processor has."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from agents.guided.steering import Steering
from agents.planner import model
from agents.planner.constants import Constants
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World

EXTENSIONS = np.show_config("dicts")["SIMD Extensions"].get("found", [])


def digest_of_a_steered_day():
    """Of each programme and each count before rounding, so that one changed bit shows."""
    world, digest = World(load_scenario("xiamen_friday")), hashlib.sha256()
    size = Steering.size(len(world.line_names))
    steering = Steering.of(np.random.default_rng(0).standard_normal(size))
    minimise, rounded = model.minimise, model.Model.rounded

    def noting_minimise(programme):
        digest.update(b"".join(array.tobytes() for array in programme))
        return minimise(programme)

    def noting_rounded(self, departures, available):
        digest.update(departures.tobytes())
        return rounded(self, departures, available)

    day = Day(world, 0)
    with (
        mock.patch.object(model, "minimise", noting_minimise),
        mock.patch.object(model.Model, "rounded", noting_rounded),
    ):
        while not day.done:
            day.step(steering.act(Constants(), day.view()))
    assert digest.digest() != hashlib.sha256().digest()
    return digest.hexdigest()


@pytest.mark.skipif(not EXTENSIONS, reason="NumPy uses no optional instructions here")
def test_the_plans_are_the_same_bit_for_bit_without_vector_instructions():
    without = subprocess.run(
        [sys.executable, "-c", f"import {__name__} as t; print(t.digest_of_a_steered_day())"],
        env=os.environ | {"NPY_DISABLE_CPU_FEATURES": " ".join(EXTENSIONS)},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=True,
    )
    assert without.stdout.strip() == digest_of_a_steered_day()
