"""Linear programmes through HiGHS directly: Pyomo is too slow, and not safe, inside `step()`."""

import threading
from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Floats

# For small programmes near to networks, the plain primal simplex is several times the quickest.
_SMALL: dict[str, int | str] = {
    "solver": "simplex",
    "simplex_strategy": 4,
    "simplex_scale_strategy": 0,
    "presolve": "off",
}
_LARGE: dict[str, int | str] = {"solver": "ipm", "run_crossover": "choose"}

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
    row_prices: Floats  # how the objective moves with each row's bound


def minimise(programme: LinearProgramme, small: bool = True) -> Solution:
    """An optimum, and if `small` a vertex. It never depends on an earlier solve."""
    if not hasattr(_per_thread, "highs"):
        _per_thread.highs = quiet_solver(_SMALL)
    highs = _per_thread.highs if small else quiet_solver(_LARGE)
    if not _solves(highs, programme):
        # Once in many thousand solves the quick settings stall on rounding errors.
        highs = quiet_solver({})
        if not _solves(highs, programme):
            raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")
    found = highs.getSolution()
    return Solution(highs.getObjectiveValue(), np.array(found.col_value), np.array(found.row_dual))


def _solves(highs: highspy.Highs, programme: LinearProgramme) -> bool:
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
    return (
        passed != failed
        and highs.run() != failed
        and highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    )


def quiet_solver(options: Mapping[str, float | str]) -> highspy.Highs:
    # `threads` stays unset: any other value fails once the process has used a different one.
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    return highs
