"""What the two environments share: starting days, and checking actions."""

import os
import pickle
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.spaces import Box

from intercity_env.arrays import Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario.loading import ScenarioSource, load_scenario
from intercity_env.seeds import day_seed
from intercity_env.simulation.day import Day, check_matching
from intercity_env.simulation.world import World
from intercity_env.slots import Slots

TripFile = str | os.PathLike[str]


def counts_space(size: int) -> Box:
    """States hold counts and forecasts of counts, which a Poisson day does not bound."""
    return Box(0.0, float(np.finfo(np.float32).max), (size,), np.float32)


def checked_action(action: Any, choices: Ints, owner: str) -> Ints:
    """`action` as integers, if it lies in `MultiDiscrete(choices)`."""
    try:
        values = np.asarray(action)
    except ValueError:
        values = np.array(None)
    if values.shape != choices.shape or values.dtype.kind not in "biuf":
        raise InputError(
            f"{owner} must be {len(choices)} whole numbers, one per slot; got {action!r:.200}"
        )
    is_legal = (values >= 0) & (values < choices) & (values == np.floor(values))
    if not is_legal.all():
        slot = int(np.argmin(is_legal))
        raise InputError(
            f"{owner} has {values[slot]} in slot {slot}; "
            f"expected a whole number from 0 to {choices[slot] - 1}"
        )
    return values.astype(np.int64)


class Episodes:
    """One day after another: sampled, or the dates of a trip file in turn."""

    def __init__(self, scenario: ScenarioSource, matching: str, orders: TripFile | None) -> None:
        check_matching(matching)
        self.world = World(load_scenario(scenario))
        self.slots = Slots(self.world)
        self._matching = matching
        self._trip_days = None
        if orders is not None:
            from intercity_env.trips.replay import load_trip_days

            self._trip_days = load_trip_days(Path(orders), self.world.scenario)
        self._rng = np.random.default_rng()
        self._date = -1
        self._day: Day | None = None

    def __getstate__(self) -> bytes:
        # As bytes, because Ray hands back a pickle's arrays read-only, and a day writes to them.
        return pickle.dumps(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    @property
    def day(self) -> Day:
        if self._day is None:
            raise InputError("no day has started; call reset() first")
        return self._day

    def start(self, seed: int | None) -> None:
        """Start the day of `seed`; with None, a fresh training day that the last seed fixes."""
        if seed is None:
            seed = day_seed("train", int(self._rng.integers(2**32)), int(self._rng.integers(2**28)))
            self._date += 1
        elif isinstance(seed, Integral) and seed >= 0:
            self._date = seed = int(seed)
            self._rng = np.random.default_rng(seed)
        else:
            raise InputError(f"seed is {seed!r}; expected a whole number from 0, or None")
        orders = None if self._trip_days is None else self._trip_days.orders(self._date, seed)
        self._day = Day(self.world, seed, self._matching, orders)

    def step(self, actions: Ints) -> Floats:
        return self.day.step(self.slots.to_counts(actions, self.day.idle()))
