"""Builds a model for HiGHS from whole arrays of variables and constraints."""

import math

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from busevac.problem import Ints


class Model:
    """Minimises over variables that are not negative. A variable is its column's index."""

    def __init__(self) -> None:
        self._width = self._height = 0
        self._columns: list[list[np.ndarray]] = []  # upper limits, costs, and whether whole
        self._limits: list[list[np.ndarray]] = []  # lower and upper, of rows
        self._entries: list[list[np.ndarray]] = []  # rows, columns, factors

    def variables(self, most: np.ndarray, *, cost: ArrayLike = 0, whole: bool = False) -> Ints:
        """One variable for each upper limit, in the same shape."""
        self._columns.append(_flat(most, cost, whole))
        self._width += most.size
        return np.arange(self._width - most.size, self._width).reshape(most.shape)

    def require(
        self,
        shape: tuple[int, ...],
        *terms: tuple[Ints, ArrayLike],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """A constraint for each cell of `shape`. A term is variables × factors, summed over further axes."""
        rows = self._height + np.arange(math.prod(shape))
        self._height += len(rows)
        self._limits.append(_flat(rows.reshape(shape), least, most)[1:])
        for variables, factors in terms:
            self._entries.append(
                _flat(rows.reshape(shape + (1,) * (variables.ndim - len(shape))), variables, factors)
            )

    def highs(self) -> highspy.Highs:
        most, cost, whole = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        lower, upper = map(np.concatenate, zip(*self._limits, strict=True))
        matrix = sparse.csr_array((factors, (rows, columns)), shape=(self._height, self._width))
        matrix.eliminate_zeros()
        highs, every = highspy.Highs(), np.arange(self._width)
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.addVars(self._width, np.zeros(self._width), most)
        highs.changeColsCost(self._width, every, cost)
        if whole.any():
            highs.changeColsIntegrality(self._width, every, whole.astype(np.uint8))
        highs.addRows(self._height, lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        return highs


def _flat(*arrays: ArrayLike) -> list[np.ndarray]:
    return [array.ravel() for array in np.broadcast_arrays(*arrays)]
