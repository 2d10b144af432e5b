"""Linear programmes through HiGHS directly: Pyomo is too slow, and not safe, inside `step()`."""

import threading
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Floats

# A Highs object cannot be pickled or shared by threads, so none is kept in an environment.
_per_thread = threading.local()


class LinearProgramme(NamedTuple):
    """Minimise `cost` x over 0 <= x <= `upper`, with the rows in their bounds. Stored by column."""

    cost: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    start: NDArray[np.int32]
    row: NDArray[np.int32]
    value: Floats


class Solution(NamedTuple):
    objective: float
    values: Floats


def minimise(programme: LinearProgramme) -> Solution:
    """An optimal vertex. It depends on `programme` alone, never on an earlier solve."""
    highs = _solver()
    columns = len(programme.cost)
    passed = highs.passModel(
        columns,
        len(programme.row_lower),
        len(programme.value),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        programme.cost,
        np.zeros(columns),
        programme.upper,
        programme.row_lower,
        programme.row_upper,
        programme.start,
        programme.row,
        programme.value,
        np.zeros(columns, np.int32),
    )
    failed = highspy.HighsStatus.kError
    if (
        passed == failed
        or highs.run() == failed
        or highs.getModelStatus() != highspy.HighsModelStatus.kOptimal
    ):
        raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")
    return Solution(highs.getObjectiveValue(), np.array(highs.getSolution().col_value))


def _solver() -> highspy.Highs:
    if not hasattr(_per_thread, "highs"):
        # `threads` stays unset: any other value fails once the process has used a different one.
        highs = _per_thread.highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("solver", "simplex")
    return _per_thread.highs
