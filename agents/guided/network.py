"""The weights of `guided` as a torch module, and how they are explored."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import torch
from gymnasium import spaces
from torch import Tensor, nn

from agents.guided.settings import GuidedSettings
from agents.guided.steering import Steering
from agents.networks.layout import Layout
from agents.networks.network import Arrays, Generators, Network, Tensors
from intercity_env.arrays import Ints
from intercity_env.simulation.view import View
from intercity_env.slots import Slots

_slots_of = lru_cache(maxsize=1)(Slots)


class GuidedNetwork(Network):
    """Its action is a whole day's steering, drawn from a normal distribution about `weights`.

    One nudge that lasts all day moves the profit far more than a fresh one at each horizon, whose
    effect drowns in the luck of the matching.
    """

    settings: GuidedSettings
    side: Tensor  # 1 or -1: each training day is played with a nudge and with its opposite

    def __init__(self, layout: Layout, settings: GuidedSettings) -> None:
        super().__init__(layout, settings)
        size = Steering.size(len(layout.lines))
        self.weights = nn.Parameter(torch.zeros(size))
        self.register_buffer("side", torch.ones(1))
        self.observation_space = spaces.Dict(horizon=spaces.Discrete(layout.horizons))
        self.action_space = spaces.Box(-np.inf, np.inf, (size,), np.float32)

    def observe(self, view: View) -> Arrays:
        return {"horizon": np.array(view.horizon)}

    def forward(self, observations: Tensors) -> Tensors:
        return {"weights": self.weights.expand(len(observations["horizon"]), -1)}

    def explore(
        self, outputs: Tensors, views: Sequence[View], rngs: Generators
    ) -> tuple[Ints, Tensors]:
        # Restarting the day's stream gives the same nudge at every horizon.
        restarted = [np.random.default_rng(rng.bit_generator.seed_seq) for rng in rngs]  # type: ignore[arg-type]
        nudges = np.array([rng.standard_normal(len(self.weights)) for rng in restarted])
        actions = outputs["weights"] + self.settings.spread * self.side * torch.tensor(nudges)
        return self._steered(actions, views), {"actions": actions.float()}

    def decide(self, outputs: Tensors, views: Sequence[View], rngs: Generators) -> Ints:
        return self._steered(outputs["weights"], views)

    def _steered(self, weights: Tensor, views: Sequence[View]) -> Ints:
        slots = _slots_of(views[0].world)
        counts = [
            Steering.of(own).act(self.settings.planner, view)
            for own, view in zip(weights.double().numpy(force=True), views, strict=True)
        ]
        return np.array([slots.scaled_down(own, slots.per_city) for own in counts])
