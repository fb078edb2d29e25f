"""The non-robust plan: buy and hold, with the best plain mean and shortfall on simulated paths."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from ...arrays import Array, Mask
from ...mandate import Book
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import opening_budget
from .forecast import Forecast
from .plan import Course
from .rules import bounds, opening

_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class HoldingProgram:
    forecast: Forecast
    outcomes: Array
    """What one unit of each asset has grown to at the end, with a row for each path."""
    book: Book
    target: float

    def solve(self, aversion: float, deadline: Deadline) -> Course:
        """Where no portfolio stays within the mandate untraded, only today's weights are held to it."""
        growth = np.column_stack([self.outcomes, np.full(len(self.outcomes), self.forecast.cash[-1])])
        for stages in (self.forecast.stages, 1):
            if (values := self._best(growth, aversion, stages, deadline)) is not None:
                today = opening(values, self.book)
                wealth, units = growth @ today, np.tile(today[:-1], (self.forecast.stages, 1))
                shortfall = float(np.maximum(self.target - wealth, 0).mean())
                return Course(units, float(today[-1]), float(wealth.mean()), shortfall)
        raise inaccurate()

    def _best(self, growth: Array, aversion: float, stages: int, deadline: Deadline) -> Array | None:
        """Paths that end on the same side of the floor can share a row, so most of them do.

        Sharing can only lower the shortfall. Groups are split until none straddles the floor, and then
        the answer is that of the program with a row for each path.
        """
        groups = np.zeros(len(growth), dtype=np.intp)
        while (values := self._grouped(growth, groups, aversion, stages, deadline)) is not None:
            gaps = self.target - growth @ values
            missed = np.maximum(gaps, 0).sum() - np.maximum(np.bincount(groups, gaps), 0).sum()
            if aversion * missed <= _SLACK * len(growth):
                break
            finer = _split(groups, gaps > 0)
            if finer.max() == groups.max():
                break
            groups = finer
        return values

    def _grouped(
        self, growth: Array, groups: np.ndarray, aversion: float, stages: int, deadline: Deadline
    ) -> Array | None:
        sizes, values = np.bincount(groups), cp.Variable(growth.shape[1])
        means = np.column_stack([np.bincount(groups, column) for column in growth.T]) / sizes[:, None]
        gaps = cp.Variable(len(sizes))
        prices = np.column_stack([self.forecast.means, self.forecast.cash])[:stages]
        later = cp.vstack([cp.multiply(row, values) for row in prices])
        rules = [values >= 0, *opening_budget(values, self.book), *bounds(later, self.book)]
        rules += [gaps >= 0, gaps >= self.target - means @ values]
        objective = aversion * sizes / len(growth) @ gaps - growth.mean(axis=0) @ values
        problem = cp.Problem(cp.Minimize(objective), rules)
        return np.asarray(values.value) if solve_convex(problem, deadline) else None


def _split(groups: np.ndarray, is_short: Mask) -> np.ndarray:
    return np.asarray(np.unique(2 * groups + is_short, return_inverse=True)[1])
