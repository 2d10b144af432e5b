"""The MLP baseline: RLlib's own PPO learner, on masked slots and whole days."""

from typing import Any, Self

import torch
from ray.rllib.algorithms.ppo import PPO, PPOConfig
from ray.rllib.algorithms.ppo.torch.ppo_torch_learner import PPOTorchLearner
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.apis import ValueFunctionAPI
from ray.rllib.policy.sample_batch import SampleBatch
from torch import Tensor

from agents.networks.losses import advantages, standardised
from agents.networks.network import Tensors
from agents.networks.slots import SlotDistribution
from agents.rllib.algorithm import DayAlgorithm
from agents.rllib.config import DayConfig
from agents.rllib.learner import DayLearner
from agents.rllib.module import NetworkModule


class JointSlots:
    """All slots as one action, with the methods that PPO's loss calls."""

    def __init__(self, logits: Tensor) -> None:
        self._slots = SlotDistribution(logits)

    @classmethod
    def from_logits(cls, logits: Tensor) -> Self:
        return cls(logits)

    def logp(self, actions: Tensor) -> Tensor:
        return self._slots.log_probability(actions).sum(-1)

    def entropy(self) -> Tensor:
        return self._slots.entropy().sum(-1)

    def kl(self, other: Self) -> Tensor:
        log_ratio = self._slots.log_probabilities - other._slots.log_probabilities
        return (self._slots.probabilities * log_ratio).sum((-2, -1))


class MLPModule(NetworkModule, ValueFunctionAPI):
    def _forward_train(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        outputs = self.network(batch[Columns.OBS])
        # PPO hands the embeddings back to `compute_values`, which saves a second pass.
        values = outputs["values"].squeeze(-1)
        return {Columns.ACTION_DIST_INPUTS: outputs["logits"], Columns.EMBEDDINGS: values}

    def compute_values(self, batch: dict[str, Any], embeddings: Any = None) -> Tensor:
        return self._forward_train(batch)[Columns.EMBEDDINGS] if embeddings is None else embeddings

    def get_train_action_dist_cls(self) -> Any:
        return JointSlots

    get_exploration_action_dist_cls = get_inference_action_dist_cls = get_train_action_dist_cls


class MLPLearner(DayLearner, PPOTorchLearner):
    def compute_losses(self, *, fwd_out: Any, batch: Any) -> Any:
        losses = super().compute_losses(fwd_out=fwd_out, batch=batch)
        # PPO hands out only its total, so the value's part of that is worked out again.
        ((name, total),) = losses.items()
        error = fwd_out[name][Columns.EMBEDDINGS] - batch[name][Columns.VALUE_TARGETS]
        value = self.config.vf_loss_coeff * error.square().mean()
        self.log_gradient_norms({"policy": total - value, "vf": value})
        return losses


class MLPConfig(DayConfig, PPOConfig):
    algorithm = "mlp"
    module_class = MLPModule

    def __init__(self, algo_class: type | None = None) -> None:
        super().__init__(algo_class or MLP)
        # The clipped objective alone, as the other algorithms have it.
        self.use_kl_loss = False
        self.vf_clip_param = torch.inf

    def get_default_learner_class(self) -> type[MLPLearner]:
        return MLPLearner


class MLP(DayAlgorithm, PPO):
    config_class = MLPConfig

    def training_batch(self, observations: Tensors, played: Tensors) -> tuple[SampleBatch, int]:
        """A row is one horizon."""
        settings: Any = self.network.settings
        rewards = self.rewards(played).sum(-1, keepdim=True)
        advantage = advantages(rewards, played["values"], settings.gamma, settings.lambda_)
        columns = {
            Columns.ACTIONS: played["actions"],
            Columns.ACTION_LOGP: played["log_probability"].sum(-1),
            Columns.ACTION_DIST_INPUTS: played["logits"],
            Columns.ADVANTAGES: standardised(advantage).squeeze(-1),
            Columns.VALUE_TARGETS: (played["values"] + advantage).squeeze(-1),
        }
        batch = SampleBatch({Columns.OBS: _rows(observations), **_rows(columns)})
        return batch, rewards.shape[1]


def _rows(columns: Tensors) -> Tensors:
    return {name: column.flatten(0, 1) for name, column in columns.items()}
