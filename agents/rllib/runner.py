"""An EnvRunner that plays several whole days side by side, with one network pass per horizon."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import ray
import torch
from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.core.columns import Columns
from ray.rllib.env import INPUT_ENV_SPACES
from ray.rllib.env.env_runner import EnvRunner
from ray.rllib.env.env_runner_group import EnvRunnerGroup

from agents.networks.network import Arrays, Tensors
from agents.rllib.rewards import booked_fares
from intercity_env.seeds import stream
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World


class PlayedDays(NamedTuple):
    """Every array is [day, ...], and most are [day, horizon, ...]."""

    observations: Arrays
    played: Arrays  # outputs, actions and rewards

    @classmethod
    def join(cls, parts: Sequence["PlayedDays"]) -> "PlayedDays":
        return cls._make(
            {name: np.concatenate([part[name] for part in field]) for name in field[0]}
            for field in zip(*parts, strict=True)
        )


class DayRunner(EnvRunner):
    """Each request brings its weights and its days' seeds, so a replaced runner loses nothing."""

    def __init__(self, *, config: Any, **kwargs: Any) -> None:
        # Days bring their own randomness, and RLlib's seeding of torch takes over a second.
        super().__init__(config=config.copy(copy_frozen=False).debugging(seed=None), **kwargs)
        self._seeded_config = config
        if "scenario" in config.env_config:
            self._build(config)

    def _build(self, config: Any) -> None:
        self.world = World(config.scenario)
        self.module = config.get_default_rl_module_spec().build()

    def sample_remotely(
        self, *, scenario: list[ray.ObjectRef], weights: Arrays, **request: Any
    ) -> PlayedDays:
        """The scenario is in a list, so that Ray fetches it only when this runner asks."""
        if not hasattr(self, "module"):
            config = self._seeded_config.copy(copy_frozen=False)
            self._build(config.environment(env_config={"scenario": ray.get(scenario[0])}))
        self.load(weights)
        return self.sample(**request)

    def load(self, weights: Arrays) -> None:
        self.module.network.load_state_dict({k: torch.tensor(v) for k, v in weights.items()})

    @torch.inference_mode()
    def sample(  # type: ignore[override]
        self, *, seeds: Sequence[int], day_seeds: Mapping[int, int], matching: Any, explore: bool
    ) -> PlayedDays:
        """A seed fixes the policy's draws, and its entry in `day_seeds` the day."""
        network = self.module.network
        days = [Day(self.world, day_seeds[seed], matching) for seed in seeds]
        rngs = [stream(seed, "policy") for seed in seeds]
        state = network.initial_state(len(days))
        observations, records, rewards = [], [], []
        while not days[0].done:
            views = [day.view() for day in days]
            batch = {Columns.OBS: network.observe_all(views), Columns.STATE_IN: state}
            outputs = self.module.forward_exploration(batch)
            state = outputs[Columns.STATE_OUT]
            if explore:
                counts, choice = network.explore(outputs, views, rngs)
                observations.append(batch[Columns.OBS])
                records.append(choice | {name: outputs[name] for name in network.recorded})
            else:
                counts = network.decide(outputs, views, rngs)
            rewards.append([day.step(sent) for day, sent in zip(days, counts, strict=True)])
        outcomes = {
            "seed": np.array(seeds),
            "accrued_rewards": np.array(rewards).swapaxes(0, 1),
            "dispatch_rewards": np.array([day.dispatch_rewards() for day in days]),
            "booked_fares": np.array([booked_fares(day) for day in days]),
        }
        return PlayedDays(_by_day(observations), _by_day(records) | outcomes)

    def get_spaces(self) -> dict[str, Any]:
        spaces = (self.module.observation_space, self.module.action_space)
        return {INPUT_ENV_SPACES: spaces, DEFAULT_MODULE_ID: spaces}

    def assert_healthy(self) -> None:
        """A runner that answers is healthy."""


class DayRunnerGroup(EnvRunnerGroup):
    def _make_worker(self, **kwargs: Any) -> Any:
        # A worker may fail to restart if its arguments lie in Ray's object store. So the config
        # goes by value, and without the scenario, whose road table can be too large for that.
        config: Any = self._remote_config
        kwargs["config"] = config.copy(copy_frozen=False)
        kwargs["config"].env_config = {"matching": config.matching}
        return super()._make_worker(**kwargs)


def _by_day(horizons: list[Tensors]) -> Arrays:
    names = horizons[0] if horizons else ()
    return {name: torch.stack([step[name] for step in horizons], dim=1).numpy() for name in names}
