"""The `planner` policy."""

import numpy as np

from agents.planner.constants import Constants
from agents.planner.model import Model
from intercity_env.arrays import Ints
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World


class Planner:
    def __init__(self, constants: Constants | None = None) -> None:
        self._constants = constants or Constants()

    def reset(self, world: World, rng: np.random.Generator) -> None:
        self._model = Model(world, self._constants)

    def act(self, view: View) -> Ints:
        if not view.idle.any():
            return np.zeros(len(view.world.line_names), np.int64)
        return self._model.rounded(self._model.plan(view).departures, view.idle)
