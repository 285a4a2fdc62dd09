"""A mixed-integer program, stated in blocks of arrays and solved by HiGHS."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from busevac.problem import Floats, Ints

Status = highspy.HighsModelStatus


class Outcome(NamedTuple):
    values: Floats | None
    impossible: bool  # proven so; with neither this nor values, a limit ended the search


def quiet_highs(**options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


class Program:
    def __init__(self) -> None:
        self._columns = np.empty((4, 0))  # cost, lower, upper, whole
        self._rows = np.empty((2, 0))  # lower, upper
        self._entries: list[Floats] = []  # row, column, value

    def variables(self, upper: ArrayLike, *, cost: ArrayLike = 0, whole: bool = False) -> Ints:
        """New variables from 0 up, as indices in the shape of the arguments."""
        self._columns, indices = _extended(self._columns, cost, 0, upper, whole)
        return indices

    def constraints(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """New sums to keep within bounds, as indices in the shape of the arguments."""
        self._rows, indices = _extended(self._rows, lower, upper)
        return indices

    def add(self, constraints: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1) -> None:
        self._entries.append(np.reshape(np.broadcast_arrays(constraints, variables, factors), (3, -1)))

    def solve(self, **options: Any) -> Outcome:
        rows, columns, factors = np.hstack(self._entries)
        shape = self._rows.shape[1], self._columns.shape[1]
        matrix = csc_array((factors, (rows.astype(int), columns.astype(int))), shape, dtype=float)
        highs = quiet_highs(**options)
        highs.passModel(
            *(shape[1], shape[0], matrix.nnz, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0),
            *(*self._columns[:3], *self._rows, matrix.indptr, matrix.indices, matrix.data),
            self._columns[3].astype(np.int32),
        )
        highs.run()
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if found else None
        return Outcome(values, highs.getModelStatus() == Status.kInfeasible)


def _extended(table: Floats, *fields: ArrayLike) -> tuple[Floats, Ints]:
    block = np.array(np.broadcast_arrays(*fields))
    indices = table.shape[1] + np.arange(block[0].size).reshape(block.shape[1:])
    return np.hstack([table, block.reshape(len(fields), -1)]), indices
