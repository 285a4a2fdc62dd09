"""HiGHS, behind two small interfaces that take blocks of arrays."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from busevac.model.arrays import Floats, Ints
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.exit_guard import awaited_at_exit, exiting

TOLERANCE = 1e-6
_Status = highspy.HighsModelStatus
# What a `lean` solve leaves out, as it is after a proof.
_SEARCHES = (
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
    "mip_allow_restart",
)


class Outcome(NamedTuple):
    values: Floats | None
    impossible: bool  # proven so; with neither this nor values, a limit ended the search
    least_cost: float  # no solution costs less


class Program:
    """Minimises over variables that are not negative, some of them whole. A variable is its index."""

    def __init__(self) -> None:
        self._columns: Floats = np.empty((4, 0))  # cost, lower, upper, whole
        self._rows: Floats = np.empty((2, 0))  # lower, upper
        self._entries: list[Floats] = []  # row, column, factor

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

    def charge(self, variables: ArrayLike, cost: ArrayLike) -> None:
        self._columns[0, np.asarray(variables)] += np.asarray(cost)

    def lift(self, constraints: Ints) -> None:
        """They hold no longer."""
        self._rows[:, constraints] = [[-np.inf], [np.inf]]

    def altered(self, *, divisible: ArrayLike = (), upper: tuple[Ints, Floats] | None = None) -> "Program":
        """A copy in which some variables need not be whole, or have new upper limits."""
        other = copy.copy(self)
        other._columns = self._columns.copy()
        other._columns[3, np.asarray(divisible, dtype=np.int64)] = 0
        if upper:
            other._columns[2, upper[0]] = upper[1]
        return other

    def rules_out_fractions(self, seconds: float) -> bool:
        """Whether it proved that there is no solution, even if no variable need be whole."""
        run(highs := self.highs(time_limit=float(seconds), solve_relaxation=True))
        return bool(highs.getModelStatus() == _Status.kInfeasible)

    def require(
        self,
        shape: tuple[int, ...],
        *terms: tuple[Ints, ArrayLike],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """A constraint for each cell of `shape`. A term is variables × factors, summed over further axes."""
        sums = self.constraints(np.broadcast_to(least, shape), most)
        for variables, factors in terms:
            self.add(sums.reshape(shape + (1,) * (variables.ndim - len(shape))), variables, factors)

    def solve(
        self,
        seconds: float,
        moot: Callable[[], bool] | None = None,
        *,
        optimise: bool,
        tolerance: float = 1e-4,
        lean: bool = False,
        cutoff: float = np.inf,
    ) -> Outcome:
        """Gives up after about `seconds`, or once `moot` says so. Unless `optimise`, any solution does.

        No solution may cost as much as `cutoff`. To know that lets HiGHS rule variables out.
        """
        highs = self.highs(
            time_limit=float(seconds),
            mip_abs_gap=tolerance if optimise else np.inf,
            mip_rel_gap=0 if tolerance > 1e-4 else 1e-4,
            mip_heuristic_run_feasibility_jump=False,  # these three cost more than they gain on flows
            mip_pscost_minreliable=0,
            mip_pool_soft_limit=100,
            objective_bound=cutoff,
            **dict.fromkeys(_SEARCHES, not lean),
        )
        if moot:
            highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(moot()))
        run(highs)
        info, status, whole = highs.getInfo(), highs.getModelStatus(), np.flatnonzero(self._columns[3])
        if status == _Status.kModelEmpty:
            holds = (self._rows[0] <= 0).all() and (self._rows[1] >= 0).all()
            return Outcome(np.empty(0), False, 0) if holds else Outcome(None, True, np.inf)
        least_cost = info.mip_dual_bound if len(whole) else info.objective_function_value
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Outcome(None, status == _Status.kInfeasible, least_cost if len(whole) else -np.inf)
        return Outcome(np.array(highs.getSolution().col_value), False, least_cost)

    def at_a_corner(self, values: Floats) -> Floats:
        """With the whole variables fixed, what is left of a flow has whole numbers at its corners."""
        if np.allclose(values, values.round(), rtol=0, atol=1e-4):
            return values
        highs, whole = self.highs(solve_relaxation=True), np.flatnonzero(self._columns[3])
        highs.changeColsBounds(len(whole), whole, values[whole].round(), values[whole].round())
        run(highs)
        return (
            np.array(highs.getSolution().col_value) if highs.getModelStatus() == _Status.kOptimal else values
        )

    def highs(self, **options: Any) -> Any:
        """For a caller that changes or watches the solve. Start it with `run`."""
        highs = _quiet_highs(**options)
        rows, columns, factors = np.hstack(self._entries)
        height, width = self._rows.shape[1], self._columns.shape[1]
        matrix = csc_array((factors, (rows.astype(int), columns.astype(int))), (height, width), dtype=float)
        matrix.eliminate_zeros()
        highs.passModel(
            *(width, height, matrix.nnz, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0),
            *(*self._columns[:3], *self._rows, matrix.indptr, matrix.indices, matrix.data),
            self._columns[3].astype(np.int32),
        )
        return highs


class Simplex:
    """A linear program that changes between solves, each of which starts where the last one ended."""

    def __init__(self, rows: int) -> None:
        # Short runs of steps keep an eye on the clock without making the result depend on it.
        self.highs = _quiet_highs(
            presolve="off", simplex_strategy=0, simplex_scale_strategy=0, simplex_iteration_limit=500
        )
        self.highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, [], [], [])
        self.cost = np.inf
        self.values, self.reduced_costs, self.duals = np.empty(0), np.empty(0), np.zeros(rows)

    @property
    def columns(self) -> int:
        return self.highs.getNumCol()

    def bound_rows(self, lower: Floats, upper: Floats) -> None:
        self.highs.changeRowsBounds(len(lower), np.arange(len(lower)), lower, upper)

    def add_columns(self, costs: ArrayLike, columns: Ints, rows: Ints, factors: ArrayLike) -> Ints:
        """The entries come in the order of their `columns`, which count from 0. Returns the new indices."""
        count = np.size(costs)
        bounds, starts = (np.zeros(count), np.full(count, np.inf)), np.searchsorted(columns, np.arange(count))
        self.highs.addCols(count, costs, *bounds, len(rows), starts, rows, factors)
        return np.arange(self.columns - count, self.columns)

    def solve(self, clock: Clock) -> bool:
        """Says whether it reached the optimum."""
        if not self._optimise(clock) and clock.left:
            self.highs.clearSolver()  # rounding errors have spoiled the basis
            self._optimise(clock)
        if self.highs.getModelStatus() != _Status.kOptimal or not clock.left:
            return False
        solution, self.cost = self.highs.getSolution(), self.highs.getObjectiveValue()
        self.values, self.reduced_costs = np.array(solution.col_value), np.array(solution.col_dual)
        self.duals = np.array(solution.row_dual)
        return True

    def _optimise(self, clock: Clock) -> bool:
        while clock.left:
            run(self.highs)
            if (status := self.highs.getModelStatus()) != _Status.kIterationLimit:
                return bool(status == _Status.kOptimal)
        return False


def _quiet_highs(**options: Any) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any) -> None:
    with awaited_at_exit():
        if not exiting.is_set() and _refuses(highs):
            # HiGHS keeps the threads of whoever used it first, and refuses any other number but 0.
            highs.setOptionValue("threads", 0)
            if _refuses(highs):
                raise RuntimeError("HiGHS refused to run a model")


def _refuses(highs: Any) -> bool:
    """Other errors, such as numerical trouble, show in the model's status."""
    return bool(highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset)


def _extended(table: Floats, *fields: ArrayLike) -> tuple[Floats, Ints]:
    block = np.array(np.broadcast_arrays(*fields))
    indices = table.shape[1] + np.arange(block[0].size).reshape(block.shape[1:])
    return np.hstack([table, block.reshape(len(fields), -1)]), indices
