"""Which seed gives which day, and the separate random streams of a day."""

import hashlib
from typing import Literal

import numpy as np

Purpose = Literal["test", "validation", "train"]
Stream = Literal["demand", "router", "policy", "delays", "riders", "breakdowns"]

_PURPOSES = ("test", "validation", "train")
_STREAMS = ("demand", "router", "policy", "delays", "riders", "breakdowns")
_SEED_BITS = 32
_INDEX_BITS = 28


def day_seed(purpose: Purpose, seed: int, index: int) -> int:
    """The seed of day `index` of a run. No two different arguments give the same day.

    The first test day of `seed` is `seed` itself, so `simulate` and `evaluate` agree on it.
    """
    if not (0 <= seed < 2**_SEED_BITS and 0 <= index < 2**_INDEX_BITS):
        raise ValueError(f"seed {seed} or day index {index} is out of range")
    return (_PURPOSES.index(purpose) << _INDEX_BITS | int(index)) << _SEED_BITS | int(seed)


def stream(seed: int, name: Stream) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAMS.index(name),)))


def veiled(rng: np.random.Generator) -> np.random.Generator:
    """A generator that `rng` fixes, for code that must not learn the day's seed.

    A stream names its seed, and NumPy's mixing of a seed into a state can be undone. A hash cannot.
    """
    return np.random.default_rng(int.from_bytes(hashlib.sha256(rng.bytes(32)).digest()))
