"""What all our RLlib Learners share: the optimiser, its schedule, and a state of plain arrays."""

import math
from typing import Any

import numpy as np
import torch
from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.core.learner.torch.torch_learner import TorchLearner

from agents.networks.network import Arrays, Network, Tensors
from agents.networks.settings import LearnerSettings
from agents.rllib.health import gradient_norms
from intercity_env.errors import InputError

DAYS = "days"
_FINAL_RATE_SHARE = 0.1


class DivergedError(InputError):
    """The loss or its gradient is no longer a number."""


class DayLearner(TorchLearner):
    """All that an update depends on is the weights, the optimiser's state and the day count."""

    config: Any

    @property
    def network(self) -> Network:
        module: Any = self.module[DEFAULT_MODULE_ID].unwrapped()
        return module.network

    def configure_optimizers_for_module(self, module_id: str, config: Any = None) -> None:
        parameters = list(self.get_parameters(self.module[module_id]))
        optimiser: torch.optim.Optimizer
        if self.network.settings.optimiser == "adam":
            optimiser = torch.optim.Adam(parameters, eps=1e-5, fused=True)
        else:
            optimiser = torch.optim.RMSprop(parameters, eps=1e-5)
        self.register_optimizer(module_id=module_id, optimizer=optimiser, params=parameters)

    def before_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        super().before_gradient_based_update(timesteps=timesteps)
        self._days = timesteps[DAYS]
        self._is_first_step = True
        self.get_optimizer().param_groups[0]["lr"] = _rate(self.network.settings, self._days)
        # RLlib shuffles minibatches with NumPy's global generator.
        np.random.seed([self.config.seed, self._days])

    def log_gradient_norms(self, terms: Tensors) -> None:
        """Only in an update's first step, since each term costs a backward pass."""
        if self._is_first_step:
            self._is_first_step = False
            norms = gradient_norms(terms, self._params.values())
            self.metrics.log_dict(norms, key=DEFAULT_MODULE_ID, window=1)

    def compute_gradients(self, loss_per_module: dict[str, Any], **kwargs: Any) -> Any:
        self._check_finite("loss", loss_per_module[DEFAULT_MODULE_ID].item())
        return super().compute_gradients(loss_per_module, **kwargs)

    def postprocess_gradients(self, gradients_dict: Any) -> Any:
        limit = self.network.settings.grad_clip or math.inf
        norm = torch.nn.utils.clip_grad_norm_(self._params.values(), limit, foreach=True)
        self._check_finite("gradient", norm.item())
        return gradients_dict

    def apply_gradients(self, gradients_dict: Any) -> None:
        # RLlib's own would search every gradient for NaN twice more, to zero it and go on.
        self.get_optimizer().step()

    def adapt(self, observations: Arrays) -> None:
        self.network.adapt(
            {name: torch.tensor(array, device=self._device) for name, array in observations.items()}
        )

    def weights(self) -> Arrays:
        return {name: _copy(value) for name, value in self.network.state_dict().items()}

    def snapshot(self) -> Arrays:
        arrays = {f"network/{name}": array for name, array in self.weights().items()}
        for index, moments in self.get_optimizer().state_dict()["state"].items():
            arrays |= {f"optimiser/{index}/{name}": _copy(value) for name, value in moments.items()}
        return arrays

    def restore(self, snapshot: Arrays) -> None:
        weights: dict[str, torch.Tensor] = {}
        moments: dict[int, dict[str, torch.Tensor]] = {}
        for key, array in snapshot.items():
            match key.split("/"):
                case ["network", name]:
                    weights[name] = torch.tensor(array)
                case ["optimiser", index, name]:
                    moments.setdefault(int(index), {})[name] = torch.tensor(array)
        self.network.load_state_dict(weights)
        optimiser = self.get_optimizer()
        optimiser.load_state_dict(optimiser.state_dict() | {"state": moments})

    def _set_slicing_by_batch_id(self, batch: Any, *, value: bool) -> Any:
        """A recurrent network's rows are whole days, so minibatches are cut by row."""
        return batch

    def _check_finite(self, name: str, value: float) -> None:
        if not math.isfinite(value):
            raise DivergedError(
                f"training stopped after {self._days:,} days because the {name} is "
                f"{'NaN' if math.isnan(value) else 'infinite'}; "
                f"try another seed, or an lr below {self.network.settings.lr:g}"
            )


def _rate(settings: LearnerSettings, days: int) -> float:
    """Independent of the run's length, so that a longer run passes through a shorter one."""
    if settings.lr_decay_days is None:
        return settings.lr
    return settings.lr * (1 - (1 - _FINAL_RATE_SHARE) * min(days / settings.lr_decay_days, 1))


def _copy(tensor: torch.Tensor) -> np.ndarray:
    return tensor.numpy(force=True).copy()
