"""The interface of every policy, and finding one by name."""

import importlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from intercity_env.errors import InputError
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World

_BUILT_IN = {"myopic": "agents.myopic:Myopic", "random": "agents.uniform:Uniform"}


class Policy(Protocol):
    def reset(self, world: World, rng: np.random.Generator) -> None:
        """Get ready for a new day. All randomness should come from `rng`."""

    def act(self, view: View) -> ArrayLike:
        """How many idle vehicles to send on each line, in the scenario's order."""


def load_policy(name: str) -> Policy:
    """A built-in name, a training folder, or `module:attribute`."""
    if name in _BUILT_IN:
        return _imported(_BUILT_IN[name])
    if Path(name).is_dir():
        from agents.saved import load_saved_policy

        return load_saved_policy(Path(name))
    module, _, attribute = name.partition(":")
    if attribute.isidentifier() and all(part.isidentifier() for part in module.split(".")):
        return _imported(name)
    raise InputError(
        f"unknown policy {name!r}; expected {', '.join(_BUILT_IN)}, a training folder "
        "or module:attribute"
    )


def _imported(name: str) -> Policy:
    module_name, _, attribute = name.partition(":")
    # Last on the path, so that no file in the working folder replaces an installed package.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        module = importlib.import_module(module_name)
    except (ImportError, SyntaxError) as error:
        raise InputError(f"policy {name!r}: {error}") from None
    if not hasattr(module, attribute):
        raise InputError(f"policy {name!r}: {module!r} has no {attribute!r}")
    found = getattr(module, attribute)
    if inspect.isclass(found):
        found = found()
    if hasattr(found, "act"):
        return _Adapted(found.act, getattr(found, "reset", None))
    if callable(found):
        return _Adapted(found, None)
    raise InputError(f"policy {name!r} is neither a function of the view nor has an act(view)")


class _Adapted:
    """A bare function, or an object that needs no `reset`, as a Policy."""

    def __init__(self, act: Callable[[View], Any], reset: Callable[..., Any] | None) -> None:
        self._act, self._reset = act, reset

    def reset(self, world: World, rng: np.random.Generator) -> None:
        if self._reset is not None:
            self._reset(world, rng)

    def act(self, view: View) -> ArrayLike:
        return self._act(view)
