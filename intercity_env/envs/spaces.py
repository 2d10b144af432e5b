"""The space of states, and checking an action against its space."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box

from intercity_env.arrays import Ints
from intercity_env.errors import InputError


def counts_space(size: int) -> Box:
    """States hold counts and forecasts of counts, which a Poisson day does not bound."""
    return Box(0.0, np.inf, (size,), np.float32)


def checked_action(action: Any, choices: Ints, owner: str) -> Ints:
    """`action` as integers, if it lies in `MultiDiscrete(choices)`."""
    values = _numbers(action)
    if values is None or values.shape != choices.shape:
        raise InputError(
            f"{owner} must be {len(choices)} whole numbers, one per slot; got {action!r:.200}"
        )
    is_legal = _is_legal(values, choices)
    if not is_legal.all():
        slot = int(np.argmin(is_legal))
        raise InputError(
            f"{owner} has {values[slot]} in slot {slot}; "
            f"expected a whole number from 0 to {choices[slot] - 1}"
        )
    return values.astype(np.int64)


def checked_count(action: Any, choices: int, owner: str) -> int:
    """`action` as an integer, if it lies in `Discrete(choices)`."""
    values = _numbers(action)
    if values is None or values.size != 1 or not _is_legal(values, choices).all():
        raise InputError(
            f"{owner} must be a whole number from 0 to {choices - 1}; got {action!r:.200}"
        )
    return int(values.item())


def _numbers(action: Any) -> np.ndarray | None:
    try:
        values = np.asarray(action)
    except ValueError:
        return None
    return values if values.dtype.kind in "biuf" else None


def _is_legal(values: np.ndarray, choices: Ints | int) -> np.ndarray:
    return (values >= 0) & (values < choices) & (values == np.floor(values))
