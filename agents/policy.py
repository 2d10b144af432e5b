"""The interface of every policy, and finding one by name."""

import importlib
import inspect
from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from agents.working_folder import WorkingFolder
from intercity_env.errors import InputError
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World

_BUILT_IN = {
    "myopic": "agents.myopic:Myopic",
    "random": "agents.uniform:Uniform",
    "planner": "agents.planner.policy:Planner",
}
_PRETRAINED = Path(__file__).with_name("pretrained")


class Policy(Protocol):
    def reset(self, world: World, rng: np.random.Generator) -> None:
        """Get ready for a new day. All randomness should come from `rng`."""

    def act(self, view: View) -> ArrayLike:
        """How many idle vehicles to send on each line, in the scenario's order."""


def load_policy(name: str) -> Policy:
    """A built-in or pretrained name, a training folder, or `module:attribute`."""
    if name in _BUILT_IN:
        return resolve_name(_BUILT_IN[name])()
    # The user's folder comes first, so that a policy that we ship later cannot take its place.
    if Path(name).is_dir() or name in pretrained_names():
        from agents.saved import load_saved_policy

        return load_saved_policy(Path(name) if Path(name).is_dir() else _PRETRAINED / name, name)
    module, _, attribute = name.partition(":")
    if attribute.isidentifier() and all(part.isidentifier() for part in module.split(".")):
        return _imported(name)
    raise InputError(
        f"unknown policy {name!r}; expected {', '.join([*_BUILT_IN, *pretrained_names()])}, "
        "a training folder or module:attribute"
    )


def pretrained_names() -> list[str]:
    """The trained policies that come with the package, as `algorithm@scenario`."""
    return sorted(folder.name for folder in _PRETRAINED.glob("*@*"))


def _imported(name: str) -> Policy:
    module_name, _, attribute = name.partition(":")
    folder = WorkingFolder(module_name)
    with folder.in_front():
        try:
            module = importlib.import_module(module_name)
        except (ImportError, SyntaxError) as error:
            hint = "; leave out the .py" if module_name.endswith(".py") else ""
            raise InputError(f"policy {name!r}: {error}{hint}") from None
        if not hasattr(module, attribute):
            raise InputError(f"policy {name!r}: {module!r} has no {attribute!r}")
        found = getattr(module, attribute)
        if inspect.isclass(found):
            _check_call(name, found, f"{attribute}()")
            found = found()
    act, reset = getattr(found, "act", found), getattr(found, "reset", None)
    if not callable(act):
        raise InputError(f"policy {name!r} is neither a function of the view nor has an act(view)")
    _check_call(name, act, "act(view)", "view")
    if reset is not None:
        _check_call(name, reset, "reset(world, rng)", "world", "rng")
    return _Adapted(act, reset, folder)


def _check_call(name: str, function: Callable[..., Any], call: str, *arguments: str) -> None:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError as error:
        raise InputError(f"policy {name!r} cannot be called as {call}: {error}") from None
    except ValueError:
        pass  # compiled code may have no signature


class _Adapted:
    """A user's function, or an object that may need no `reset`, as a Policy."""

    def __init__(
        self, act: Callable[[View], Any], reset: Callable[..., Any] | None, folder: WorkingFolder
    ) -> None:
        self._act, self._reset, self._folder = act, reset, folder

    def reset(self, world: World, rng: np.random.Generator) -> None:
        if self._reset is not None:
            with self._folder.in_front():
                self._reset(world, rng)

    def act(self, view: View) -> ArrayLike:
        with self._folder.in_front():
            return self._act(view)
