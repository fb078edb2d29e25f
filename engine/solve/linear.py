"""A linear program that is changed and solved again, each time from its last basis."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from ..arrays import Array
from ..journal import used
from .deadline import Deadline, inaccurate

Matrix = Array | csr_array | csc_array
_STATUS = highspy.HighsModelStatus
_EITHER_SIMPLEX = 0
"""Primal after new columns or costs, and dual after new rows or sides."""
_WARM = {"presolve": "off", "simplex_strategy": _EITHER_SIMPLEX, "simplex_scale_strategy": 0}
_CAREFUL = {"presolve": "on", "simplex_strategy": 1, "simplex_scale_strategy": 2}
"""The solver's own choices: the dual simplex method, on a reduced and scaled program."""


class LinearProgram:
    """Minimises. The caller scales the problem, so that one tolerance suits all of it."""

    def __init__(self, tolerance: float = 1e-9) -> None:
        self._highs = highspy.Highs()
        options = {
            "output_flag": False,
            "primal_feasibility_tolerance": tolerance,
            "dual_feasibility_tolerance": tolerance,
            "small_matrix_value": 1e-12,
        }
        self._set(options | _WARM)

    def add_rows(self, lower: Array, upper: Array, matrix: Matrix | None = None) -> None:
        """`matrix` covers the columns so far."""
        self._highs.addRows(len(lower), lower, upper, *_packed(matrix, len(lower)))

    def add_columns(self, costs: Array, matrix: Matrix | None = None, lower: Array | None = None) -> None:
        """`matrix` has a row for each new column, over the rows so far. `lower` is zero if left out."""
        count = len(costs)
        lower = np.zeros(count) if lower is None else lower
        self._highs.addCols(count, costs, lower, np.full(count, np.inf), *_packed(matrix, count))

    def set_costs(self, costs: Array) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_sides(self, sides: Array) -> None:
        """Make the first rows equal to these."""
        for row, side in enumerate(sides.tolist()):
            self._highs.changeRowBounds(row, side, side)

    def solve(self, deadline: Deadline) -> tuple[Array, Array] | None:
        """The columns' values and the rows' prices, or `None` if the rows cannot all be met."""
        status = self._run(deadline)
        if status != _STATUS.kOptimal:
            self._highs.clearSolver()  # A worn basis is the usual cause, even of a verdict of infeasible.
            self._set(_CAREFUL)
            status = self._run(deadline)
            self._set(_WARM)
        if status == _STATUS.kOptimal:
            solution = self._highs.getSolution()
            return np.array(solution.col_value), np.array(solution.row_dual)
        if status == _STATUS.kInfeasible:
            return None
        deadline.remaining()
        raise inaccurate()

    def _run(self, deadline: Deadline) -> highspy.HighsModelStatus:
        # The solver's clock runs on from one solve to the next.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + deadline.remaining())
        used("highs")
        self._highs.run()
        return self._highs.getModelStatus()

    def _set(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _packed(matrix: Matrix | None, count: int) -> tuple[object, ...]:
    rows = csr_array((count, 1) if matrix is None else matrix)
    return rows.nnz, rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data


def release_threads() -> None:
    """Before a fork: a copy of this process would wait for ever on HiGHS's threads, which it lacks."""
    highspy.Highs.resetGlobalScheduler(True)
