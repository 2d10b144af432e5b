"""A user's function or object as a policy, kept apart from the day and from other policies."""

import hashlib
import importlib
import inspect
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from agents.by_value import pickled_by_value
from agents.working_folder import WorkingFolder
from intercity_env.errors import InputError
from intercity_env.seeds import veiled
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World

if TYPE_CHECKING:
    from intercity_env.operations.plans import Proposal
    from intercity_env.operations.view import DeskView


class UserPolicy:
    """`given` is a function of the view, an object with `act` and maybe `reset`, or its class.

    An object with `answer`, maybe `replan`, and no `act` is a dispatcher for a day of bookings.

    It gets a world of its own, made good each day, and a generator that does not tell the seed.
    """

    def __init__(self, name: str, given: Any, folder: WorkingFolder | None = None) -> None:
        self._name, self._given, self._folder = name, given, folder
        self._copied_from: World | None = None
        self._mornings: list[bytes | None] | None = None
        self._own = self._checked_object()

    @classmethod
    def imported(cls, name: str) -> Self:
        """The policy that `module:attribute` names."""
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
        return cls(name, getattr(module, attribute), folder)

    def reset(self, world: World, rng: np.random.Generator) -> None:
        self._renew_world(world)
        rng = veiled(rng)
        _seed_shared_generators(rng.spawn(1)[0])
        with self._in_folder():
            if (reset := getattr(self._own, "reset", None)) is not None:
                reset(self._world, rng)
            if self._mornings is not None and len(self._mornings) < 2:
                self._mornings.append(_digest(self._own, [self._world, self._world.scenario, rng]))

    def act(self, view: View) -> ArrayLike:
        view = replace(view, world=self._world)
        with self._in_folder():
            return getattr(self._own, "act", self._own)(view)

    @property
    def answers_bookings(self) -> bool:
        return _is_dispatcher(self._own)

    def answer(self, desk: "DeskView", booking: int) -> "Proposal | None":
        with self._in_folder():
            return self._own.answer(desk, booking)

    def replan(self, desk: "DeskView") -> "Proposal | None":
        with self._in_folder():
            return self._own.replan(desk) if hasattr(self._own, "replan") else None

    def watch_memory(self) -> None:
        """Note the state in which it starts each of its next two days."""
        self._mornings = []

    @property
    def starts_days_alike(self) -> bool:
        """Whether it was seen to carry nothing from one day into the next."""
        mornings = self._mornings or []
        return len(mornings) == 2 and mornings[0] is not None and mornings[0] == mornings[1]

    def __getstate__(self) -> tuple[str, WorkingFolder | None, bytes]:
        with self._in_folder():
            return self._name, self._folder, pickled_by_value((self._given, self._own))

    def __setstate__(self, state: tuple[str, WorkingFolder | None, bytes]) -> None:
        self._name, self._folder, code = state
        self._copied_from = self._mornings = None
        with self._in_folder():
            self._given, self._own = pickle.loads(code)

    def _renew_world(self, world: World) -> None:
        fresh = World(world.scenario)
        if world is self._copied_from:
            # The same object from day to day, which policies use as the key of a cache.
            self._world.__dict__ = vars(fresh)
            return
        if self._copied_from is not None:
            self._own = self._checked_object()  # it may have prepared for the other scenario
        self._copied_from = world
        self._world: World = fresh

    def _checked_object(self) -> Any:
        own = self._given
        if inspect.isclass(own):
            self._check_call(own, f"{own.__name__}()")
            with self._in_folder():
                own = own()
        act, reset = getattr(own, "act", own), getattr(own, "reset", None)
        if _is_dispatcher(own):
            self._check_call(own.answer, "answer(desk, booking)", "desk", "booking")
            if hasattr(own, "replan"):
                self._check_call(own.replan, "replan(desk)", "desk")
        elif callable(act):
            self._check_call(act, "act(view)", "view")
        else:
            raise InputError(
                f"policy {self._name!r} is neither a function of the view nor has an act(view) "
                "or an answer(desk, booking)"
            )
        if reset is not None:
            self._check_call(reset, "reset(world, rng)", "world", "rng")
        return own

    def _check_call(self, function: Callable[..., Any], call: str, *arguments: str) -> None:
        try:
            inspect.signature(function).bind(*arguments)
        except TypeError as error:
            raise InputError(f"policy {self._name!r} cannot be called as {call}: {error}") from None
        except ValueError:
            pass  # compiled code may have no signature

    def _in_folder(self) -> AbstractContextManager[None]:
        return self._folder.in_front() if self._folder else nullcontext()


def _is_dispatcher(own: Any) -> bool:
    return callable(getattr(own, "answer", None)) and not callable(getattr(own, "act", own))


@contextmanager
def shared_generators_restored() -> Iterator[None]:
    """Leave the global generators as they were: a `UserPolicy` seeds them for its day."""
    with ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state(legacy=False))
        if torch := sys.modules.get("torch"):
            stack.callback(torch.set_rng_state, torch.get_rng_state())
        yield


def _seed_shared_generators(rng: np.random.Generator) -> None:
    """So that draws from them depend neither on other policies nor on the process."""
    for_python, for_numpy, for_torch = rng.integers(2**32, size=3).tolist()
    random.seed(for_python)
    np.random.seed(for_numpy)
    if torch := sys.modules.get("torch"):
        torch.default_generator.manual_seed(for_torch)


def _digest(thing: object, left_out: list[object]) -> bytes | None:
    try:
        return hashlib.sha256(pickled_by_value(thing, left_out)).digest()
    except Exception:  # pickling runs the user's code, which may raise anything
        return None
