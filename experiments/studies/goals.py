"""The ablation: a trained MFuN whose workers get goals that were set for another moment.

The goals are the manager's own, so the workers see nothing unfamiliar. They only lose what the
goal told them about the present.
"""

import copy
from typing import Any

import numpy as np
import torch

from agents.networks.feudal import MFuNNetwork
from agents.networks.policy import NetworkPolicy
from agents.play import play
from experiments.evaluation.one_day import start_day
from intercity_env.arrays import Ints
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World


def recorded_goals(network: MFuNNetwork, world: World, days: int, matching: str) -> torch.Tensor:
    """[day, horizon, size]: what the workers were handed on validation days."""
    goals = []
    with network.workers.register_forward_pre_hook(lambda _, inputs: goals.append(inputs[-1])):
        for index in range(days):
            day = start_day(world, 0, index, matching, purpose="validation")
            play(day, NetworkPolicy(network, "mfun"))
    return torch.cat(goals).unflatten(0, (days, -1))


class BorrowedGoals(NetworkPolicy):
    """Each day follows the goals of one recorded day, in their order or shuffled."""

    def __init__(self, network: MFuNNetwork, goals: torch.Tensor, shuffled: bool) -> None:
        network = copy.deepcopy(network)
        network.workers.register_forward_pre_hook(self._swap_goal)
        super().__init__(network, "mfun")
        self._goals, self._shuffled = goals, shuffled

    def reset(self, world: World, rng: np.random.Generator) -> None:
        super().reset(world, rng)
        # A stream of its own, so that sampled actions use the same draws as with the true goals.
        (own,) = rng.spawn(1)
        goals = self._goals[own.integers(len(self._goals))]
        self._today = goals[own.permutation(len(goals))] if self._shuffled else goals

    def act(self, view: View) -> Ints:
        self._goal = self._today[view.horizon, None]
        return super().act(view)

    def _swap_goal(self, _: torch.nn.Module, inputs: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*inputs[:-1], self._goal)
