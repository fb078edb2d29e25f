"""A portfolio cone program as smooth equations in bounded variables, for Newton's method."""

import numpy as np
from scipy.linalg.blas import dgemm

from ..arrays import Array, Indices
from .cones import Aim, ConeProblem
from .products import covariances_with

_RISKLESS = 1e-12
"""A variance. A norm has no gradient at zero."""


class StandardForm:
    """Minimise `objective`·z, with `jacobian`·z = `sides` and `lower` ≤ z ≤ `upper`.

    The columns are each asset up to today's holding, the purchases beyond it where trades count, cash, the
    terms in use, and a slack for each row but the first. The rows are the budget, the norms, the losses,
    the cost, the sums, the turnover and the limit. A norm's row is its tangent at the point last `visit`ed.
    """

    def __init__(self, problem: ConeProblem, aim: Aim) -> None:
        book = problem.book
        self.problem, self.aim, self._assets = problem, aim, len(book.names) - 1
        self._terms, self._trading = aim.uses.nonzero()[0].tolist(), len(aim.objective) - 1
        self._split = self._split_lines()
        self._risky = np.concatenate([np.arange(self._assets), self._split])
        self._lines = np.concatenate([self._risky, [self._assets]])
        self._norms = [(term, each) for term in self._terms for each in self._group(term)]
        self._deviations = [0.0] * len(self._norms)
        self._benchmark = book.benchmark[:-1]
        rows = [*self._rows_of_terms(), *self._rows_of_rules()]
        self._owners = [term for term, _, _ in rows]
        self.sides = np.array([1.0, *(side for _, _, side in rows)])
        self.first_slack = len(self._lines) + len(self._terms)
        self.jacobian = self._jacobian([row for _, row, _ in rows])
        self.lower, self.upper = self._bounds()
        self.objective = np.zeros(len(self.lower))
        self.objective[len(self._lines) : self.first_slack] = aim.objective[self._terms]

    def is_like(self, other: "StandardForm") -> bool:
        """Whether its rows and columns mean the same, so that a point of one is a start for the other."""
        return (
            self.problem.book is other.problem.book
            and self._owners == other._owners
            and self.objective.nonzero()[0].tolist() == other.objective.nonzero()[0].tolist()
        )

    def move_limit(self, limit: float) -> None:
        self.sides[-1] = limit

    def visit(self, point: Array) -> bool:
        """False where a norm has no tangent."""
        exposure = point[: self._assets] - self._benchmark
        if len(self._split):
            exposure[self._split] += point[self._assets : len(self._risky)]
        for place, (_, covariance) in enumerate(self._norms):
            along = covariances_with(covariance, exposure)
            variance = float(along.dot(exposure))
            if not variance > _RISKLESS:
                return False
            self._deviations[place] = variance**0.5
            along /= self._deviations[place]
            self.jacobian[1 + place, : len(self._risky)] = along.take(self._risky)
            self.sides[1 + place] = along.dot(self._benchmark)
        return True

    def curvature(self, multipliers: Array, columns: Indices) -> Array:
        """These rows of the Lagrangian's Hessian. The columns are in rising order."""
        found, width = np.zeros((len(columns), len(self.lower))), len(self._risky)
        risky = columns[: columns.searchsorted(width)]
        for place, (_, covariance) in enumerate(self._norms):
            if (weight := multipliers.item(1 + place)) > 0 and len(risky):
                tangent = self.jacobian[1 + place, :width]
                block = covariance.take(self._risky.take(risky), 0)
                block = block.take(self._risky, 1) if len(self._split) else block
                # scale·(block − tangent·tangent′), in one pass.
                scale, own = weight / self._deviations[place], tangent.take(risky)[None]
                block = dgemm(-scale, tangent[:, None], own, scale, block.T, overwrite_c=True).T
                found[: len(risky), :width] += block
        return found

    def point_of(self, weights: Array) -> Array | None:
        """With the least terms and slacks that fit, and the limit binding. `None` if it cannot be visited."""
        point, count = np.zeros(len(self.lower)), len(self._lines)
        point[:count] = weights[self._lines]
        point[self._assets : count - 1] -= self.problem.book.holdings[self._split]
        point = point.clip(self.lower, self.upper)
        if not self.visit(point):
            return None
        excess, owners = (self.jacobian @ point - self.sides)[1:], np.array(self._owners)
        point[count : self.first_slack] = [excess[owners == term].max() for term in self._terms]
        point[self.first_slack :] = np.maximum(self.sides - self.jacobian @ point, 0.0)[1:]
        if self.aim.limit is not None:
            point[-1] = 0.0
        return point

    def weights(self, point: Array) -> Array:
        return np.asarray(np.bincount(self._lines, point[: len(self._lines)]), dtype=float)

    def line_prices(self, prices: Array) -> Array:
        """Of raising each line from its floor."""
        return np.concatenate([prices[: self._assets], prices[len(self._risky) : len(self._lines)]])

    def loss_price(self, multipliers: Array) -> float:
        first = 1 + len(self._norms)
        return float(multipliers[first : first + self._owners.count(0)].sum())

    def twins(self, columns: Indices) -> Indices:
        """All the columns of the lines that these columns belong to."""
        return np.flatnonzero(np.isin(self._lines, self._lines[columns[columns < len(self._lines)]]))

    def _split_lines(self) -> Indices:
        book = self.problem.book
        if self._trading not in self._terms and book.turnover_limit is None:
            return np.zeros(0, dtype=np.intp)
        return np.flatnonzero(((book.lower < book.holdings) & (book.holdings < book.upper))[:-1])

    def _group(self, term: int) -> tuple[Array, ...]:
        return self.problem.covariances[term - 1] if 0 < term < self._trading else ()

    def _rows_of_terms(self) -> list[tuple[int, Array | float, float]]:
        """Each row as its term, its coefficients on the lines' columns, and its side."""
        book = self.problem.book
        rows: list[tuple[int, Array | float, float]] = [(term, 0.0, 0.0) for term, _ in self._norms]
        if 0 in self._terms:
            rows += [(0, each[self._lines], each.dot(book.benchmark)) for each in self.problem.losses]
        if self._trading in self._terms:
            rows.append((self._trading, *self._traded(book.costs, 0.0)))
        return rows

    def _rows_of_rules(self) -> list[tuple[int, Array | float, float]]:
        """These belong to no term."""
        book = self.problem.book
        rows: list[tuple[int, Array | float, float]] = [
            (-1, row[self._lines], side) for row, side in book.sums
        ]
        if book.turnover_limit is not None:
            rows.append((-1, *self._traded(np.append(np.ones(self._assets), 0.0), book.turnover_limit)))
        return rows if self.aim.limit is None else [*rows, (-1, 0.0, self.aim.limit)]

    def _traded(self, units: Array, most: float) -> tuple[Array, float]:
        """`units`·|weights − holdings| ≤ `most`, which is linear once the lines are split."""
        book = self.problem.book
        slopes = np.where(book.lower < book.holdings, -units, units)
        row = np.concatenate([slopes[:-1], units[self._split], slopes[-1:]])
        return row, most + float(slopes @ book.holdings)

    def _jacobian(self, rows: list[Array | float]) -> Array:
        count = len(self._lines)
        matrix = np.zeros((1 + len(rows), self.first_slack + len(rows)))
        matrix[0, :count] = 1.0
        for place, (term, row) in enumerate(zip(self._owners, rows, strict=True)):
            matrix[1 + place, :count], matrix[1 + place, self.first_slack + place] = row, 1.0
            if term >= 0:
                matrix[1 + place, count + self._terms.index(term)] = -1.0
        if self.aim.limit is not None:
            matrix[-1, count : self.first_slack] = self.aim.limited[self._terms]
        return matrix

    def _bounds(self) -> tuple[Array, Array]:
        book, count = self.problem.book, len(self._lines)
        lower, upper = np.zeros(self.jacobian.shape[1]), np.full(self.jacobian.shape[1], np.inf)
        lower[:count], upper[:count] = book.lower[self._lines], book.upper[self._lines]
        lower[count : self.first_slack] = -np.inf
        if len(self._split):
            purchases, held = slice(self._assets, count - 1), book.holdings[self._split]
            lower[purchases], upper[purchases], upper[self._split] = 0.0, upper[purchases] - held, held
        return lower, upper
