"""MFuN, FuN and MNFuN as RLlib algorithms. They differ only in their network."""

from typing import Any

from ray.rllib.core.columns import Columns
from ray.rllib.policy.sample_batch import SampleBatch

from agents.networks.losses import feudal_losses, feudal_targets, weighted_terms
from agents.networks.network import Tensors
from agents.rllib.algorithm import DayAlgorithm
from agents.rllib.config import DayConfig
from agents.rllib.health import goal_variation
from agents.rllib.learner import DayLearner


class FeudalLearner(DayLearner):
    def compute_loss_for_module(
        self, *, module_id: str, config: Any, batch: Any, fwd_out: Any
    ) -> Any:
        network: Any = self.network
        losses = feudal_losses(network, network.settings, fwd_out, batch)
        total = losses.pop("total")
        figures = {k: v.item() for k, v in losses.items()} | goal_variation(fwd_out["goal"])
        self.metrics.log_dict(figures, key=module_id, window=1)
        self.log_gradient_norms(weighted_terms(network.settings, losses))
        return total


class MFuNConfig(DayConfig):
    algorithm = "mfun"

    def __init__(self, algo_class: type | None = None) -> None:
        super().__init__(algo_class or MFuN)

    def get_default_learner_class(self) -> type[FeudalLearner]:
        return FeudalLearner


class FuNConfig(MFuNConfig):
    algorithm = "fun"

    def __init__(self, algo_class: type | None = None) -> None:
        super().__init__(algo_class or FuN)


class MNFuNConfig(MFuNConfig):
    algorithm = "mnfun"

    def __init__(self, algo_class: type | None = None) -> None:
        super().__init__(algo_class or MNFuN)


class MFuN(DayAlgorithm):
    config_class = MFuNConfig

    def training_batch(self, observations: Tensors, played: Tensors) -> tuple[SampleBatch, int]:
        """A row is a whole day, so no sequence is cut or padded."""
        network: Any = self.network
        targets = feudal_targets(network, network.settings, played, self.rewards(played))
        return SampleBatch({Columns.OBS: observations, **targets}), 1


class FuN(MFuN):
    config_class = FuNConfig


class MNFuN(MFuN):
    config_class = MNFuNConfig
