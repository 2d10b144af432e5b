"""`guided` as an RLlib algorithm: policy gradients on mirrored pairs of whole days."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from ray.rllib.core.columns import Columns
from ray.rllib.policy.sample_batch import SampleBatch

from agents.networks.network import Tensors
from agents.rllib.algorithm import DayAlgorithm
from agents.rllib.config import DayConfig
from agents.rllib.learner import DayLearner
from agents.rllib.runner import PlayedDays


class GuidedLearner(DayLearner):
    def compute_loss_for_module(
        self, *, module_id: str, config: Any, batch: Any, fwd_out: Any
    ) -> Any:
        settings: Any = self.network.settings
        drawn_from = torch.distributions.Normal(fwd_out["weights"], settings.spread, False)
        log_probability = drawn_from.log_prob(batch[Columns.ACTIONS]).sum(-1)
        loss = -(batch[Columns.ADVANTAGES] * log_probability).mean()
        self.metrics.log_value((module_id, "policy_loss"), loss.item(), window=1)
        self.log_gradient_norms({"policy": loss})
        return loss


class GuidedConfig(DayConfig):
    algorithm = "guided"

    def __init__(self, algo_class: type | None = None) -> None:
        super().__init__(algo_class or Guided)

    def get_default_learner_class(self) -> type[GuidedLearner]:
        return GuidedLearner


class Guided(DayAlgorithm):
    config_class = GuidedConfig

    def play(self, seeds: Sequence[int], matching: str, explore: bool) -> PlayedDays:
        """In training, half the days are played twice, which counts as the same number of days."""
        if not explore:
            return super().play(seeds, matching, explore)
        sides = []
        for side in (-1, 1):
            self._weights = self._weights | {"side": np.array([side], np.float32)}
            self._runner.load(self._weights)
            sides.append(super().play(seeds[: max(len(seeds) // 2, 1)], matching, explore))
        return PlayedDays.join(sides)

    def training_batch(self, observations: Tensors, played: Tensors) -> tuple[SampleBatch, int]:
        """A row is a day. Its baseline is the mean of its pair, which had the same orders."""
        profit = played["accrued_rewards"].sum((1, 2)).view(2, -1) / self._reward_unit
        batch = {
            Columns.OBS: {"horizon": observations["horizon"][:, 0]},
            Columns.ACTIONS: played["actions"][:, 0],
            Columns.ADVANTAGES: (profit - profit.mean(0)).flatten().float(),
        }
        return SampleBatch(batch), 1
