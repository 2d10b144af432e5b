"""The RLlib Algorithm that all ours share: play a batch of fresh days, then learn from it."""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from operator import methodcaller
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar

import numpy as np
import ray
import torch
from pyarrow.fs import copy_files
from ray.rllib.algorithms.algorithm import Algorithm
from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch
from ray.rllib.utils import metrics as keys
from ray.rllib.utils.checkpoints import Checkpointable

from agents.networks.network import Arrays, Network, Tensors
from agents.rllib.cluster import keep_ray_running, loopback_only
from agents.rllib.config import DayConfig
from agents.rllib.learner import DAYS
from agents.rllib.rewards import first_plays, learning_rewards, reward_unit
from agents.rllib.runner import DayRunner, DayRunnerGroup, PlayedDays
from agents.saved import save_policy
from intercity_env.seeds import day_seed

_MOST_FAILED_ROUNDS = 5
_RESTART_SECONDS = 300
_VALIDATION_SEED = 0  # the same days for every run, so that runs can be compared


class DayAlgorithm(Algorithm):
    """A subclass names its `config_class` and turns played days into a `training_batch`.

    Training day i of a run has the seed `day_seed("train", config.seed, i)`, whoever plays it.
    With `replays`, it has the orders of the first day of its group.
    """

    config_class: ClassVar[type[DayConfig]]
    config: Any
    metrics: Any
    learner_group: Any
    env_runner_group: Any

    def __init__(self, config: Any = None, **kwargs: Any) -> None:
        self.days = 0
        self.last_day: int | None = None  # where set, the last batch ends on it exactly
        if config is not None and config.get("num_env_runners", 0) + config.get("num_learners", 0):
            keep_ray_running(config.get("num_env_runners", 0) + config.get("num_learners", 0))
        with nullcontext() if ray.is_initialized() else loopback_only():
            super().__init__(config=config, **kwargs)

    @classmethod
    def get_default_config(cls) -> Any:
        return cls.config_class()

    def setup(self, config: Any) -> None:
        super().setup(config)
        self._runner = DayRunner(config=self.config)
        if self.config.num_env_runners:
            self.env_runner_group = DayRunnerGroup(config=self.config, local_env_runner=False)
            self._scenario = [ray.put(self.config.scenario)]
        self._horizons = self._runner.world.scenario.day.horizons
        self._reward_unit = reward_unit(self._runner.world)
        self._fetch_weights()

    @property
    def network(self) -> Network:
        """A copy of the learner's network, as of the last update."""
        return self._runner.module.network

    def training_batch(self, observations: Tensors, played: Tensors) -> tuple[SampleBatch, int]:
        """The learner's batch, and how many of its rows make a day."""
        raise NotImplementedError

    def rewards(self, played: Tensors) -> torch.Tensor:
        """[day, horizon, city] rewards as the settings shape them, on a scale near 1."""
        settings: Any = self.network.settings
        return learning_rewards(played, settings) / self._reward_unit

    def training_step(self) -> None:
        settings = self.network.settings
        count = settings.batch_days
        if self.last_day is not None and 0 < self.last_day - self.days < 2 * count:
            count = self.last_day - self.days  # one long batch, not a full one and a stub
        seeds = [day_seed("train", self.config.seed, self.days + day) for day in range(count)]
        with self.metrics.log_time((keys.TIMERS, keys.ENV_RUNNER_SAMPLING_TIMER)):
            days = self.play(seeds, self.config.matching, explore=True)

        with self.metrics.log_time((keys.TIMERS, keys.LEARNER_UPDATE_TIMER)):
            batch, rows_per_day = self.training_batch(*map(_tensors, days))
            results = self.learner_group.update(
                batch=MultiAgentBatch({DEFAULT_MODULE_ID: batch}, env_steps=len(batch)),
                timesteps={DAYS: self.days},
                num_epochs=settings.num_epochs,
                minibatch_size=min(settings.minibatch_days or count, count) * rows_per_day,
                shuffle_batch_per_epoch=True,
            )
            self._ask_learner(methodcaller("adapt", days.observations))
            self._fetch_weights()
        self.days += count
        self.metrics.aggregate(results, key=keys.LEARNER_RESULTS)
        self.metrics.log_dict(self._summary(days), key=keys.ENV_RUNNER_RESULTS, window=1)
        self.metrics.log_value(
            (keys.ENV_RUNNER_RESULTS, keys.NUM_ENV_STEPS_SAMPLED_LIFETIME),
            count * self._horizons,
            reduce="lifetime_sum",
        )

    def step(self) -> dict[str, Any]:
        result = super().step()
        steps = self.days * self._horizons  # RLlib's own count starts afresh on resuming
        return result | {DAYS: self.days, keys.NUM_ENV_STEPS_SAMPLED_LIFETIME: steps}

    def evaluate(self, parallel_train_future: Any = None) -> dict[str, Any]:
        """Play `evaluation_duration` validation days as the saved policy would, matching online."""
        days = range(self.config.evaluation_duration)
        seeds = [day_seed("validation", _VALIDATION_SEED, day) for day in days]
        return {keys.ENV_RUNNER_RESULTS: self._summary(self.play(seeds, "online", explore=False))}

    def play(self, seeds: Sequence[int], matching: str, explore: bool) -> PlayedDays:
        """Play these days, shared among the Ray workers if there are any."""
        replays = getattr(self.network.settings, "replays", 1) if explore else 1
        firsts = [seeds[first] for first in first_plays(len(seeds), replays)]
        request: dict[str, Any] = {
            "day_seeds": dict(zip(seeds, firsts, strict=True)),
            "matching": matching,
            "explore": explore,
        }
        if not self.config.num_env_runners:
            return self._runner.sample(seeds=seeds, **request)
        # The shares do not depend on which workers are alive, and so neither does the result.
        shares = np.array_split(seeds, min(self.config.num_env_runners, len(seeds)))
        waiting = {int(share[0]): share.tolist() for share in shares}
        request |= {"scenario": self._scenario, "weights": ray.put(self._weights)}
        parts: dict[int, PlayedDays] = {}
        for _ in range(len(shares) + _MOST_FAILED_ROUNDS):
            workers = self._healthy_workers()[: len(waiting)]
            for part in self.env_runner_group.foreach_env_runner(
                "sample_remotely",
                kwargs=[request | {"seeds": share} for share in waiting.values()][: len(workers)],
                remote_worker_ids=workers,
                local_env_runner=False,
            ):
                first = int(part.played["seed"][0])
                parts[first] = part
                del waiting[first]
            if not waiting:
                return PlayedDays.join([parts[int(share[0])] for share in shares])
            self.restore_env_runners(self.env_runner_group)
        raise RuntimeError("the Ray workers keep failing; their errors are shown above")

    def _healthy_workers(self) -> list[int]:
        """Waits for one. A probe fails at once while Ray restarts a worker, which can be slow."""
        deadline = time.monotonic() + _RESTART_SECONDS
        while not (workers := self.env_runner_group.healthy_worker_ids()):
            if time.monotonic() > deadline:
                raise RuntimeError(f"no Ray worker came back within {_RESTART_SECONDS} seconds")
            time.sleep(1)
            self.restore_env_runners(self.env_runner_group)
        return workers

    def restore_env_runners(self, env_runner_group: Any) -> list[int]:
        return env_runner_group.probe_unhealthy_env_runners() if env_runner_group else []

    def snapshot(self) -> Arrays:
        """All that the run needs to go on: the weights, the optimiser and the counters."""
        counters = {DAYS: np.array([self.days]), "iteration": np.array([self.iteration])}
        return self._ask_learner(methodcaller("snapshot")) | counters

    def restore_snapshot(self, snapshot: Arrays) -> None:
        self._ask_learner(methodcaller("restore", snapshot))
        self.days, self._iteration = snapshot[DAYS].item(), snapshot["iteration"].item()
        self._fetch_weights()

    def save_policy(self, folder: Path) -> None:
        """Write the policy where `intercity evaluate --policy FOLDER` can load it."""
        facts = {
            "preset": self.config.preset_name,
            "scenario": self.config.scenario.name,
            "matching": self.config.matching,
            "seed": self.config.seed,
            DAYS: self.days,
        }
        save_policy(Path(folder), self.config.algorithm, self.network, facts)

    # RLlib's and Tune's own checkpoints hold the snapshot, and a saved policy beside it.

    def save_to_path(self, path: Any = None, *, filesystem: Any = None, **kwargs: Any) -> str:
        path = _absolute(path, filesystem)
        saved = super().save_to_path(path, filesystem=filesystem, **kwargs)
        with TemporaryDirectory() as folder:  # the checkpoint may lie on another file system
            self.save_policy(Path(folder))
            copy_files(folder, path or saved, destination_filesystem=filesystem)
        return saved

    @classmethod
    def from_checkpoint(cls, path: Any, filesystem: Any = None, **kwargs: Any) -> Any:
        return super().from_checkpoint(_absolute(path, filesystem), filesystem, **kwargs)

    def get_state(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return self.snapshot()

    def set_state(self, state: dict[str, Any]) -> None:
        self.restore_snapshot(state)

    def get_checkpointable_components(self) -> list[Any]:
        return []

    def restore_from_path(self, path: Any, *args: Any, **kwargs: Any) -> None:
        path = _absolute(path, kwargs.get("filesystem"))
        Checkpointable.restore_from_path(self, path, *args, **kwargs)

    @classmethod
    def _should_create_evaluation_env_runners(cls, eval_config: Any) -> bool:
        return False

    def _setup_logdir(self) -> None:
        if self._storage:  # outside Tune, RLlib would leave an empty folder in the user's home
            super()._setup_logdir()

    def _ask_learner(self, request: Callable[[Any], Any]) -> Any:
        (answer,) = self.learner_group.foreach_learner(lambda learner: request(learner))
        if not answer.ok:
            raise answer.get()
        return answer.get()

    def _fetch_weights(self) -> None:
        self._weights: Arrays = self._ask_learner(methodcaller("weights"))
        self._runner.load(self._weights)

    @staticmethod
    def _summary(days: PlayedDays) -> dict[str, float]:
        profit = days.played["accrued_rewards"].sum(axis=(1, 2))
        return {keys.EPISODE_RETURN_MEAN: float(profit.mean())}


def _absolute(path: Any, filesystem: Any) -> Any:
    """RLlib reads a path as a URI, and so fails on a relative one."""
    if not isinstance(path, str | Path):
        return path
    return str(path if filesystem or "://" in str(path) else Path(path).absolute())


def _tensors(arrays: Arrays) -> Tensors:
    return {name: torch.from_numpy(array) for name, array in arrays.items()}
