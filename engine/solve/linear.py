"""A linear program that is changed and solved again, each time from its last basis."""

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from ..arrays import Array, Indices
from .deadline import Deadline, inaccurate

Matrix = Array | csr_array | csc_array
_STATUS = highspy.HighsModelStatus
_EITHER_SIMPLEX = 0
"""Primal after new columns or costs, and dual after new rows or sides."""


class LinearProgram:
    """Minimises. The caller scales the problem, so that one tolerance suits all of it."""

    def __init__(self, tolerance: float = 1e-9, warm: bool = True) -> None:
        self._highs = highspy.Highs()
        options = {
            "output_flag": False,
            "primal_feasibility_tolerance": tolerance,
            "dual_feasibility_tolerance": tolerance,
            "small_matrix_value": 1e-12,
        }
        restarts = {"presolve": "off", "simplex_strategy": _EITHER_SIMPLEX, "simplex_scale_strategy": 0}
        for name, value in (options | restarts if warm else options).items():
            self._highs.setOptionValue(name, value)

    def add_rows(self, lower: Array, upper: Array, matrix: Matrix | None = None) -> None:
        """`matrix` covers the columns so far."""
        self._highs.addRows(len(lower), lower, upper, *_packed(matrix, len(lower)))

    def add_columns(self, costs: Array, matrix: Matrix | None = None, lower: Array | None = None) -> None:
        """`matrix` has a row for each new column, over the rows so far. `lower` is zero if left out."""
        count = len(costs)
        lower = np.zeros(count) if lower is None else lower
        self._highs.addCols(count, costs, lower, np.full(count, np.inf), *_packed(matrix, count))

    def remove_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def remove_columns(self, columns: Indices) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_costs(self, costs: Array) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_sides(self, sides: Array) -> None:
        """Make the first rows equal to these."""
        for row, side in enumerate(sides.tolist()):
            self._highs.changeRowBounds(row, side, side)

    def solve(self, deadline: Deadline) -> tuple[Array, Array] | None:
        """The columns' values and the rows' prices, or `None` if the rows cannot all be met."""
        for _ in range(2):
            # The solver's clock runs on from one solve to the next.
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + deadline.remaining())
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _STATUS.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            self._highs.clearSolver()  # A worn basis is the usual cause, even of a verdict of infeasible.
        if status == _STATUS.kInfeasible:
            return None
        deadline.remaining()
        raise inaccurate()


def _packed(matrix: Matrix | None, count: int) -> tuple[object, ...]:
    rows = csr_array((count, 1) if matrix is None else matrix)
    return rows.nnz, rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
