"""Building a large linear programme from arrays of rows and columns."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from intercity_env.arrays import Ints
from intercity_env.highs import LinearProgramme


class ProgrammeBuilder:
    """Every variable is non-negative, and every row has an upper bound alone."""

    def __init__(self) -> None:
        self._upper: list[np.ndarray] = []
        self._costs: list[np.ndarray] = []
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._rows = self._columns = 0

    def add_rows(self, upper: np.ndarray) -> Ints:
        """The numbers of the new rows, in the shape of `upper`."""
        self._upper.append(upper.ravel())
        self._rows += upper.size
        return np.arange(self._rows - upper.size, self._rows).reshape(upper.shape)

    def add_columns(self, cost: ArrayLike, *entries: tuple[ArrayLike, ArrayLike]) -> None:
        """A column per element, with all broadcast together. An entry is (row or -1, value)."""
        cost, *parts = map(np.ravel, np.broadcast_arrays(cost, *(x for e in entries for x in e)))
        columns = self._columns + np.arange(len(cost))
        self._columns += len(cost)
        self._costs.append(cost)
        for rows, values in zip(parts[::2], parts[1::2], strict=True):
            self._entries.append((values[rows >= 0], rows[rows >= 0], columns[rows >= 0]))

    def build(self) -> LinearProgramme:
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csc_array((values, (rows, columns)), (self._rows, self._columns), dtype=float)
        return LinearProgramme(
            cost=np.concatenate(self._costs, dtype=float),
            upper=np.full(self._columns, np.inf),
            row_lower=np.full(self._rows, -np.inf),
            row_upper=np.concatenate(self._upper, dtype=float),
            start=matrix.indptr.astype(np.int32),
            row=matrix.indices.astype(np.int32),
            value=matrix.data,
        )
