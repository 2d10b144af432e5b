"""The AlgorithmConfig that all our algorithms share."""

import os
from pkgutil import resolve_name
from typing import Any, ClassVar, Self

from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.core.rl_module.multi_rl_module import MultiRLModuleSpec
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.util import log_once

from agents.algorithms import DEFAULT_MATCHING, find_algorithm
from agents.networks.layout import Layout
from agents.networks.settings import LearnerSettings
from agents.rllib.module import NetworkModule
from agents.rllib.runner import DayRunner
from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.simulation.day import check_matching
from intercity_env.simulation.world import World


class DayConfig(AlgorithmConfig):
    """Starts as the preset `tuned`. Each of the algorithm's settings is an attribute."""

    algorithm: ClassVar[str]  # the key in `ALGORITHMS`
    module_class: ClassVar[type[NetworkModule]] = NetworkModule

    def __init__(self, algo_class: type | None = None) -> None:
        super().__init__(algo_class=algo_class)
        self.env_config = {"matching": DEFAULT_MATCHING}
        self.seed: Any = 0
        self.num_env_runners = 0
        self.env_runner_cls: Any = DayRunner
        self.batch_mode = "complete_episodes"
        self.rollout_fragment_length: Any = "auto"
        self.log_sys_usage = False
        self.add_default_connectors_to_learner_pipeline = False
        # The runners keep nothing between requests, so there is no state to exchange.
        self._dont_auto_sync_env_runner_states = True
        self.preset("tuned")

    def preset(self, name: str) -> Self:
        """Give every setting its value in the preset `tuned`, `no_scorer`, `paper` or `plain`."""
        self.preset_name = name
        return self.training(**find_algorithm(self.algorithm).preset(name).model_dump())

    def environment(self, *args: Any, **kwargs: Any) -> Self:
        """`env_config` takes `scenario` (a name, a TOML path or a Scenario) and `matching`."""
        super().environment(*args, **kwargs)
        # Read now: Tune changes the working folder, and other machines do not have the file.
        if isinstance(self.env_config.get("scenario"), str | os.PathLike):
            self.env_config["scenario"] = self.scenario
        return self

    def training(self, **settings: Any) -> Self:
        """Change settings; a value may be one of Tune's search spaces."""
        known = self._setting_names()
        for name, value in settings.items():
            # Tune rebuilds a config through this method, and passes two unused keys of RLlib's.
            if name not in (*known, "model", "optimizer"):
                raise InputError(f"unknown setting {name!r}; {did_you_mean(name, known)}")
            setattr(self, name, value)
        return self

    @property
    def scenario(self) -> Scenario:
        if "scenario" not in self.env_config:
            raise InputError('no scenario; call environment(env_config={"scenario": "two_city"})')
        return load_scenario(self.env_config["scenario"])

    @property
    def matching(self) -> str:
        return self.env_config["matching"]

    @property
    def settings(self) -> LearnerSettings:
        values = {name: getattr(self, name) for name in self._setting_names()}
        return find_algorithm(self.algorithm).settings(values)

    @property
    def is_online(self) -> bool:
        """RLlib would start a group of runners, which needs Ray even when it has no workers."""
        return False

    def validate(self) -> None:
        for key in self.env_config.keys() - {"scenario", "matching"}:
            raise InputError(f"env_config takes scenario and matching, not {key!r}")
        check_matching(self.matching)
        if self.seed is None:
            raise InputError("the seed must be a number: it decides which days are played")
        if self.num_learners > 1:
            raise InputError("num_learners must be 0 or 1: a batch is a few days")
        if self.evaluation_duration_unit != "episodes" or self.evaluation_duration == "auto":
            raise InputError("evaluation_duration must be a number of episodes, that is of days")
        _ = self.scenario, self.settings
        # Skips RLlib's advice on going back to its old API stack, which these cannot.
        log_once(f"{type(self).__name__.removesuffix('Config')}_on_new_api_stack")
        AlgorithmConfig.validate(self)

    def get_default_rl_module_spec(self) -> RLModuleSpec:
        layout, settings = Layout.of(World(self.scenario)), self.settings
        network = resolve_name(find_algorithm(self.algorithm).network)(layout, settings)
        return RLModuleSpec(
            self.module_class,
            network.observation_space,
            network.action_space,
            model_config={
                "algorithm": self.algorithm,
                "layout": layout,
                "settings": settings,
                "seed": self.seed,
            },
        )

    def get_multi_rl_module_spec(self, **kwargs: Any) -> MultiRLModuleSpec:
        """The spaces follow from the scenario, so no runner need be asked for them."""
        spec = self.get_default_rl_module_spec()
        return MultiRLModuleSpec(rl_module_specs={DEFAULT_MODULE_ID: spec})

    def _setting_names(self) -> list[str]:
        return list(type(find_algorithm(self.algorithm).preset("tuned")).model_fields)
