"""One RLModule for all cities: the manager's goal must reach every worker within a step."""

from pkgutil import resolve_name
from typing import Any

import torch
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.torch import TorchRLModule

from agents.algorithms import find_algorithm
from agents.networks.network import Network


class NetworkModule(TorchRLModule):
    """Wraps the network of `model_config`'s `algorithm`, `layout`, `settings` and `seed`."""

    def setup(self) -> None:
        described: Any = self.model_config
        network_class = resolve_name(find_algorithm(described["algorithm"]).network)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(described["seed"])
            self.network: Network = network_class(described["layout"], described["settings"])
        self.observation_space = self.network.observation_space
        self.action_space = self.network.action_space

    def get_initial_state(self) -> dict[str, Any]:
        return {name: state[0] for name, state in self.network.initial_state(1).items()}

    def forward_exploration(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        # RLlib would switch every layer to eval mode and back, which takes as long as the pass.
        with torch.no_grad():
            return self._forward_exploration(batch, **kwargs)

    def _forward(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        outputs, state = self.network.step(batch[Columns.OBS], batch.get(Columns.STATE_IN, {}))
        return outputs | {Columns.STATE_OUT: state}

    def _forward_train(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        return self.network(batch[Columns.OBS])
