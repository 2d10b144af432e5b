"""Which day each `reset()` gives."""

import warnings
from numbers import Integral
from typing import Any

import numpy as np

from intercity_env.errors import InputError
from intercity_env.seeds import day_seed

_REPEATS_BEFORE_WARNING = 2  # playing a day twice is how two policies are compared


class Seeding:
    """Hands out each day's seed, and the number of its date in a trip file."""

    def __init__(self, days: str) -> None:
        if days not in ("any", "training"):
            raise InputError(f"days is {days!r}; expected 'any' or 'training'")
        self._is_training = days == "training"
        self._rng: np.random.Generator | None = None
        self._date = -1
        self._last_seed: int | None = None
        self._days_played = 0
        self._played_at_last_seed = 0
        self._repeats = 0
        self._is_untouched_copy = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _is_untouched_copy=True)

    def note_step(self, horizon: int, horizons: int) -> None:
        """`horizon` is the one that the day has reached, of its `horizons`."""
        self._is_untouched_copy = False
        # The libraries' conformance checks take one step, and expect their seed to repeat it.
        self._days_played += horizon == min(2, horizons)

    def next_day(self, seed: int | None) -> tuple[int, int]:
        if seed is None:
            self._go_on()
        elif isinstance(seed, Integral) and seed >= 0:
            self._restart(int(seed))
        else:
            raise InputError(f"seed is {seed!r}; expected a whole number from 0, or None")
        self._is_untouched_copy = False
        if seed is not None and not self._is_training:
            return int(seed), self._date
        assert self._rng is not None
        run, index = int(self._rng.integers(2**32)), int(self._rng.integers(2**28))
        return day_seed("train", run, index), self._date

    def _go_on(self) -> None:
        # Vector environments are made of copies, which must not all play the same days.
        if self._rng is None or (self._is_untouched_copy and self._last_seed is None):
            self._rng = np.random.default_rng()
            if self._is_training:
                self._date = int(self._rng.integers(2**32))
        self._date += 1

    def _restart(self, seed: int) -> None:
        if self._is_training:
            self._rng = np.random.default_rng([seed, self._days_played])
            self._date = seed + self._days_played
        else:
            self._warn_of_repeats(seed)
            self._rng = np.random.default_rng(seed)
            self._date = seed
        self._last_seed, self._played_at_last_seed = seed, self._days_played

    def _warn_of_repeats(self, seed: int) -> None:
        if seed != self._last_seed:
            self._repeats = 0
        elif self._days_played > self._played_at_last_seed:
            self._repeats += 1
            if self._repeats == _REPEATS_BEFORE_WARNING:
                warnings.warn(
                    f"reset(seed={seed}) keeps giving the same day, which is a test day of "
                    f'`evaluate`. To train, make the environment with days="training".',
                    stacklevel=6,
                )
