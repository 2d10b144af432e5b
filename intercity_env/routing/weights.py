"""Adaptive choice among operators, after Ropke and Pisinger (2006)."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.compiled import inlined, jit
from intercity_env.routing.chance import RandomState, uniform


class Wheel(NamedTuple):
    """A roulette wheel. Scores and uses are those of the current segment."""

    weight: Floats  # [operator]
    score: Floats  # [operator]
    uses: Floats  # [operator]


@jit
def even_wheel(operators: int) -> Wheel:
    rows = np.empty((3, operators), np.float64)
    for operator in range(operators):
        rows[0, operator], rows[1, operator], rows[2, operator] = 1.0, 0.0, 0.0
    return Wheel(rows[0], rows[1], rows[2])


@inlined
def spin(wheel: Wheel, rng: RandomState) -> int:
    total = 0.0
    for operator in range(len(wheel.weight)):
        total += wheel.weight[operator]
    mark = total * uniform(rng)
    for operator in range(len(wheel.weight) - 1):
        mark -= wheel.weight[operator]
        if mark < 0.0:
            return operator
    return len(wheel.weight) - 1


@inlined
def reward(wheel: Wheel, operator: int, score: float) -> None:
    wheel.score[operator] += score
    wheel.uses[operator] += 1.0


@inlined
def end_segment(wheel: Wheel, reaction: float) -> None:
    """Move the weight of each operator that was used towards its mean score."""
    for operator in range(len(wheel.weight)):
        if wheel.uses[operator] > 0.0:
            mean = wheel.score[operator] / wheel.uses[operator]
            wheel.weight[operator] += reaction * (mean - wheel.weight[operator])
        wheel.score[operator] = wheel.uses[operator] = 0.0
