"""A portfolio cone program on some of its lines, given straight to Clarabel.

The other lines rest at their floors. The duals say which of them would improve the answer.
"""

from dataclasses import dataclass
from functools import lru_cache

import clarabel
import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csc_matrix

from ..arrays import Array, Indices, root
from ..journal import used
from ..mandate import Book
from .convex import clarabel_options
from .deadline import Deadline, inaccurate

_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
_INFEASIBLE = (clarabel.SolverStatus.PrimalInfeasible, clarabel.SolverStatus.AlmostPrimalInfeasible)


@dataclass(frozen=True, eq=False)
class ConeProblem:
    """The convex terms of the exposure y = weights − benchmark, from which goals are blended.

    In order: the largest of `losses`·y; for each group of `covariances`, the largest standard deviation;
    and the cost of trading. A blend is a non-negative coefficient for each term.
    """

    book: Book
    losses: Array
    covariances: tuple[tuple[Array, ...], ...]
    """Over every line but cash."""


@dataclass(frozen=True, eq=False)
class Aim:
    """Minimise the blend `objective`, with the blend `limited` at most `limit` if there is one."""

    objective: Array
    limited: Array
    limit: float | None

    @property
    def uses(self) -> Array:
        return self.objective + (0.0 if self.limit is None else self.limited)


@dataclass(frozen=True, eq=False)
class Answer:
    weights: Array | None
    """`None` if these lines alone cannot meet the constraints."""
    prices: Array
    """Negative for a resting line that would lower the objective, or ease the infeasibility."""
    loss_price: float = 0.0
    """What a unit more of the largest loss would add to the objective."""
    is_sole: bool = False
    """Known to be the only optimum."""


@dataclass(frozen=True, eq=False)
class _Cone:
    rows: slice
    factor: Array
    reach: Array
    """The covariance of every column with each direction that the factor spans."""


class Restriction:
    """Builds Ax + s = b over the chosen weights, one variable for each term in use, and the trades."""

    def __init__(self, problem: ConeProblem, aim: Aim, chosen: Indices) -> None:
        self._problem, self._aim, self._chosen = problem, aim, chosen
        book, count = problem.book, len(chosen)
        self._resting = book.lower.copy()
        self._resting[chosen] = 0.0
        self._offset = self._resting - book.benchmark
        self._terms = np.flatnonzero(aim.uses)
        self._column = {int(term): count + place for place, term in enumerate(self._terms)}
        self._trading = len(aim.objective) - 1
        self._charged = (book.costs[chosen] > 0) & (self._trading in self._column)
        if book.turnover_limit is not None:
            self._charged = chosen < len(book.names) - 1
        self._width = count + len(self._terms) + int(self._charged.sum())
        self._blocks: list[Array] = []
        self._sides: list[Array] = []
        self._height = 0
        self._add_budget_and_bounds()
        self._loss_rows = self._add_losses()
        self._sum_rows = self._add_sums()
        self._trade_rows = self._add_trading()
        self._add_limit()
        self._linear_rows = self._height
        self._cones = self._add_cones()

    def solve(self, deadline: Deadline) -> Answer:
        used("clarabel")
        solution = self._solver(deadline).solve()
        # Shorter steps get through where the chosen lines only just miss, or only just meet, a limit.
        for step in (0.8, 0.5):
            if solution.status not in (*_SOLVED, *_INFEASIBLE):
                solution = self._solver(deadline, max_step_fraction=step).solve()
        duals = np.array(solution.z)
        if solution.status in _INFEASIBLE:
            return Answer(None, self._prices(duals / np.abs(duals).max()))
        if solution.status not in _SOLVED:
            deadline.remaining()
            raise inaccurate()
        weights = self._resting.copy()
        weights[self._chosen] = solution.x[: len(self._chosen)]
        loss_price = float(duals[self._loss_rows].sum()) if self._loss_rows else 0.0
        return Answer(weights, self._prices(duals), loss_price)

    def _solver(self, deadline: Deadline, **options: float) -> clarabel.DefaultSolver:
        settings = clarabel.DefaultSettings()
        for name, value in {"verbose": False, **clarabel_options(deadline.remaining()), **options}.items():
            setattr(settings, name, value)
        objective = np.zeros(self._width)
        objective[list(self._column.values())] = self._aim.objective[self._terms]
        cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(self._linear_rows - 1)]
        cones += [clarabel.SecondOrderConeT(len(cone.factor) + 1) for cone in self._cones]
        matrix, side = _compressed(np.vstack(self._blocks)), np.concatenate(self._sides)
        return clarabel.DefaultSolver(_no_quadratic(self._width), objective, matrix, side, cones, settings)

    def _rows(self, side: Array | list[float], on_weights: Array | float = 0.0) -> tuple[Array, slice]:
        block = np.zeros((len(side), self._width))
        block[:, : len(self._chosen)] = on_weights
        self._blocks.append(block)
        self._sides.append(np.asarray(side, dtype=float))
        self._height += len(side)
        return block, slice(self._height - len(side), self._height)

    def _add_budget_and_bounds(self) -> None:
        book, identity = self._problem.book, np.eye(len(self._chosen))
        lower, upper = book.lower[self._chosen], book.upper[self._chosen]
        can_bind = upper - lower < 1 - book.lower.sum()
        self._rows([1 - self._resting.sum()], 1.0)
        self._rows(-lower, -identity)
        self._rows(upper[can_bind], identity[can_bind])

    def _add_losses(self) -> slice | None:
        if 0 not in self._column:
            return None
        losses = self._problem.losses
        block, rows = self._rows(-losses @ self._offset, losses[:, self._chosen])
        block[:, self._column[0]] = -1
        return rows

    def _add_sums(self) -> tuple[slice, Array] | None:
        if not self._problem.book.sums:
            return None
        rows, sides = map(np.array, zip(*self._problem.book.sums, strict=True))
        return self._rows(sides - rows @ self._resting, rows[:, self._chosen])[1], rows

    def _add_trading(self) -> list[tuple[slice, Array]]:
        """The rows of costs and of turnover, each with what a unit traded counts for in it."""
        book, found = self._problem.book, []
        if self._trading not in self._column and book.turnover_limit is None:
            return []
        picks = np.eye(len(self._chosen))[self._charged]
        lines, trades = self._chosen[self._charged], slice(self._width - len(picks), self._width)
        for sign in (1, -1):
            block, _ = self._rows(sign * book.holdings[lines], sign * picks)
            block[:, trades] = -np.eye(len(picks))
        resting = np.abs(self._resting - book.holdings)
        resting[self._chosen] = 0.0
        if self._trading in self._column:
            block, rows = self._rows([-float(book.costs @ resting)])
            block[0, trades], block[0, self._column[self._trading]] = book.costs[lines], -1
            found.append((rows, book.costs))
        if book.turnover_limit is not None:
            block, rows = self._rows([book.turnover_limit - resting[:-1].sum()])
            block[0, trades] = 1
            found.append((rows, np.append(np.ones(len(resting) - 1), 0.0)))
        return found

    def _add_limit(self) -> None:
        if self._aim.limit is not None:
            block, _ = self._rows([self._aim.limit])
            block[0, list(self._column.values())] = self._aim.limited[self._terms]

    def _add_cones(self) -> list[_Cone]:
        return [
            self._add_cone(covariance, self._column[term])
            for term, group in enumerate(self._problem.covariances, start=1)
            if term in self._column
            for covariance in group
        ]

    def _add_cone(self, covariance: Array, column: int) -> _Cone:
        """‖R·(exposures of the chosen, 1)‖ ≤ t, where the resting exposures are one more direction."""
        risky = self._chosen[self._chosen < len(covariance)]
        fixed = self._offset[:-1].copy()
        fixed[risky] = 0.0
        reach, origin = covariance[:, risky], self._offset[risky]
        gram = reach[risky]
        if fixed.any():
            reach, origin = np.column_stack([reach, covariance @ fixed]), np.append(origin, 1.0)
            gram = np.vstack([reach[risky], fixed @ reach])
        factor = root(gram)
        head, _ = self._rows([0.0])
        head[0, column] = -1
        block, rows = self._rows(factor @ origin)
        block[:, : len(risky)] = -factor[:, : len(risky)]
        return _Cone(rows, factor, reach)

    def _prices(self, duals: Array) -> Array:
        prices = np.full(len(self._resting), duals[0])
        if self._loss_rows:
            prices += duals[self._loss_rows] @ self._problem.losses
        if self._sum_rows:
            prices += duals[self._sum_rows[0]] @ self._sum_rows[1]
        book = self._problem.book
        for rows, units in self._trade_rows:
            prices += duals[rows] * np.where(book.lower < book.holdings, -units, units)
        for cone in self._cones:
            prices[:-1] -= cone.reach @ _divide(cone.factor, duals[cone.rows])
        return prices


def _compressed(dense: Array) -> csc_matrix:
    """As `csc_matrix(dense)`, whose conversions take about as long as solving a small program."""
    columns, rows = np.nonzero(dense.T)
    starts = np.searchsorted(columns, np.arange(dense.shape[1] + 1))
    return csc_matrix((dense[rows, columns], rows.astype(np.int32), starts.astype(np.int32)), dense.shape)


@lru_cache(maxsize=256)
def _no_quadratic(width: int) -> csc_matrix:
    return csc_matrix((width, width))


def _divide(factor: Array, vector: Array) -> Array:
    """The shortest v with factor·v = vector."""
    if factor.shape[0] == factor.shape[1] and factor.diagonal().all() and not np.tril(factor, -1).any():
        return np.asarray(solve_triangular(factor, vector, check_finite=False), dtype=float)
    return np.asarray(np.linalg.lstsq(factor, vector)[0], dtype=float)
