"""The world: scenarios, demand, routing and the simulated day."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium

from intercity_env.errors import InputError

if TYPE_CHECKING:
    from intercity_env.envs.parallel import CitiesEnv as parallel_env
    from intercity_env.scenario import Scenario, load_scenario

__all__ = ["InputError", "Scenario", "load_scenario", "parallel_env"]

gymnasium.register("Intercity-v0", entry_point="intercity_env.joint:JointEnv")

# Imported on first use, so that reading a scenario or a trip file does not load the compiler.
_LAZY = {
    "Scenario": ("intercity_env.scenario", "Scenario"),
    "load_scenario": ("intercity_env.scenario", "load_scenario"),
    "parallel_env": ("intercity_env.envs.parallel", "CitiesEnv"),
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, attribute = _LAZY[name]
    return getattr(import_module(module), attribute)
