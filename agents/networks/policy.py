"""A network as a dispatching policy."""

import numpy as np
import torch

from agents.networks.layout import Layout
from agents.networks.network import Network, one_thread
from intercity_env.arrays import Ints
from intercity_env.errors import InputError
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World


class NetworkPolicy:
    def __init__(self, network: Network, name: str) -> None:
        self.network = network
        self.name = name

    def reset(self, world: World, rng: np.random.Generator) -> None:
        if misfit := self.network.layout.misfit(Layout.of(world)):
            raise InputError(f"the policy {self.name} does not fit {world.scenario.name}: {misfit}")
        self._rng = rng
        self._state = self.network.initial_state(1)

    def act(self, view: View) -> Ints:
        with torch.inference_mode(), one_thread():
            outputs, self._state = self.network.step(self.network.observe_all([view]), self._state)
            return self.network.decide(outputs, [view], [self._rng])[0]
