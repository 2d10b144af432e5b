"""The interface of every policy, and finding one by name."""

import os
from pathlib import Path
from pkgutil import resolve_name
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from agents.user_policy import UserPolicy
from intercity_env.errors import InputError
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World

_BUILT_IN = {
    "myopic": "agents.myopic:Myopic",
    "random": "agents.uniform:Uniform",
    "planner": "agents.planner.policy:Planner",
    "insertion": "agents.scheduler.policy:Insertion",
    "scheduler": "agents.scheduler.policy:Scheduler",
    "hindsight": "agents.scheduler.policy:Hindsight",
}
_PRETRAINED = Path(__file__).with_name("pretrained")


class Policy(Protocol):
    def reset(self, world: World, rng: np.random.Generator) -> None:
        """Get ready for a new day. All randomness should come from `rng`."""

    def act(self, view: View) -> ArrayLike:
        """How many idle vehicles to send on each line, in the scenario's order."""


def load_policy(source: object) -> Policy:
    """A built-in or pretrained name, a training folder, `module:attribute`, or the code itself."""
    if not isinstance(source, str | os.PathLike):
        return UserPolicy(policy_name(source), source)
    name = policy_name(source)
    if isinstance(source, str) and name in _BUILT_IN:
        return resolve_name(_BUILT_IN[name])()
    # The user's folder comes first, so that a policy that we ship later cannot take its place.
    if Path(name).is_dir() or name in pretrained_names():
        from agents.saved import load_saved_policy

        return load_saved_policy(Path(name) if Path(name).is_dir() else _PRETRAINED / name, name)
    module, _, attribute = name.partition(":")
    if attribute.isidentifier() and all(part.isidentifier() for part in module.split(".")):
        return UserPolicy.imported(name)
    raise InputError(
        f"unknown policy {name!r}; expected {', '.join([*_BUILT_IN, *pretrained_names()])}, "
        "a training folder or module:attribute"
    )


def policy_name(source: object) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    named = getattr(source, "func", source)  # of a functools.partial
    return getattr(named, "__name__", type(named).__name__).strip("<>")


def pretrained_names() -> list[str]:
    """The trained policies that come with the package, as `algorithm@scenario`."""
    return sorted(folder.name for folder in _PRETRAINED.glob("*@*"))
