"""The adversary's linear program by an interior-point method, for which further steps cost almost nothing.

The program is that of `transport`. All of a scenario's columns share its entries in the limits, so the normal
equations need each scenario only once, and no column has to be left out.
"""

import numpy as np

from ...arrays import Array, Mask
from ...mandate import Book
from ...risk.staircase import Staircase
from ...solve.deadline import Deadline
from ...solve.interior import Iterate, iterates
from .limits import Filling, MomentLimits

_EXACT, _ACCEPTABLE = 1e-9, 1e-7
"""In standard deviations of the returns, and in units of correlation."""
_TELLING = 1e-2
"""From this error on, an iterate shows which correlations the answer would break."""
_NEAR = 0.15
"""Of an interval's width. Rows this close to their edge come in with the broken ones, to save a pass."""
_EVERY_ROW = 500
"""With no more pairs than this, leaving rows out saves less than a second pass costs."""


class Dense:
    """Remembers the rows that it has needed, since the next losses will need much the same."""

    def __init__(self, limits: MomentLimits) -> None:
        self.limits = limits
        pairs = len(limits.widths)
        self._taken: Mask = np.full(pairs, pairs <= _EVERY_ROW)

    def solve(self, steps: Staircase, losses: Array, choice: "Choice", deadline: Deadline) -> Filling | None:
        """`None` if it finds no answer that is accurate, as where the limits leave no room at all."""
        while True:
            form, best = _Form(self.limits, self._taken, steps, losses, choice), None
            for each in iterates(form, form.start, deadline):
                if each.error < _TELLING and self._take_broken(form.filling(each).probabilities):
                    break
                best = each if best is None or each.error < best.error else best
                if best.error < _EXACT or (best.error < _ACCEPTABLE and best is not each):
                    return form.filling(best)
            else:
                return form.filling(best) if best and best.error < _ACCEPTABLE else None

    def _take_broken(self, probabilities: Array) -> bool:
        breaches = np.where(self._taken, -np.inf, self.limits.breaches(probabilities))
        if breaches.max(initial=0.0) <= _EXACT:
            return False
        # An answer rests on at most one row for each scenario, so more at once would be wasted.
        worst = np.argsort(-breaches, kind="stable")[: len(probabilities)]
        self._taken[worst] |= (breaches >= -_NEAR * self.limits.widths)[worst]
        return True


class Choice:
    """The portfolio's part of the program: the dual of its floors and caps.

    One free line starts with all that the floors leave, and the others draw on it. That spares a variable of
    either sign for the budget, which would cost the normal equations their last digits.
    """

    def __init__(self, returns: Array, book: Book | None = None) -> None:
        lines = returns.shape[1]
        self._base, self._swaps = np.zeros(lines), np.empty((0, lines))
        self.columns: Array = np.empty((0, 0))
        self.costs: Array = np.empty(0)
        if book is not None:
            self._open(book)
        self.returns, self.losses = returns @ self._swaps.T, -returns @ self._base

    def weights(self, prices: Array) -> Array:
        return self._base - prices @ self._swaps

    def _open(self, book: Book) -> None:
        room, budget = book.upper - book.lower, 1 - book.lower.sum()
        self._base = (book.upper if room.sum() <= budget + _EXACT else book.lower).copy()
        if not _EXACT < budget < room.sum() - _EXACT:
            return
        free, identity = np.flatnonzero(room > _EXACT), np.eye(len(room))
        capped = free[room[free] < budget]
        self._base[free[0]] += budget
        self._swaps = identity[free[1:]] - identity[free[0]]
        self.columns = np.hstack([self._swaps[:, free], -self._swaps[:, capped]])
        self.costs = np.append((self._base - book.lower)[free], (book.upper - self._base)[capped])


class _Form:
    """Columns: the rows' slacks, each scenario on each step, the choice. Rows: limits, lines, steps."""

    def __init__(
        self, limits: MomentLimits, taken: Mask, steps: Staircase, losses: Array, choice: Choice
    ) -> None:
        is_point = limits.widths < _EXACT
        ranged, pinned = (limits.rows(np.flatnonzero(taken & each)) for each in (~is_point, is_point))
        self._rows, self.caps = np.vstack([ranged[0], pinned[0], limits.equations[0]]), ranged[2] - ranged[1]
        self._slacks, self._shape = len(self.caps), (len(losses), len(steps.heights))
        self._heights, self._choice = steps.heights, choice
        self._cells, self._lines = len(losses) * len(steps.heights), len(self._rows) + len(choice.columns)
        sides = [ranged[2], pinned[2], limits.equations[1], np.zeros(len(choice.columns)), steps.widths]
        self.sides = np.concatenate(sides)
        gains = np.outer(losses + choice.losses, steps.heights)
        self.costs = np.concatenate([np.zeros(self._slacks), -gains.ravel(), choice.costs])
        equal = np.tile(steps.widths / len(losses), len(losses))
        self.start = np.concatenate([self.caps / 2, equal, np.ones(len(choice.costs))])

    def times(self, values: Array) -> Array:
        cells, slacks, chosen = self._split(values)
        limits = self._rows @ cells.sum(axis=1)
        limits[: self._slacks] += slacks
        lines = cells @ self._heights @ self._choice.returns + self._choice.columns @ chosen
        return np.concatenate([limits, lines, cells.sum(axis=0)])

    def transposed_times(self, prices: Array) -> Array:
        limits, lines = prices[: len(self._rows)], prices[len(self._rows) : self._lines]
        cells = np.outer(self._choice.returns @ lines, self._heights)
        cells += (limits @ self._rows)[:, None] + prices[self._lines :]
        return np.concatenate([limits[: self._slacks], cells.ravel(), lines @ self._choice.columns])

    def normal(self, diagonal: Array) -> Array:
        cells, slacks, chosen = self._split(diagonal)
        returns, columns, heights = self._choice.returns, self._choice.columns, self._heights
        limits, lines, steps = (
            slice(len(self._rows)),
            slice(len(self._rows), self._lines),
            slice(self._lines, None),
        )
        matrix = np.zeros((len(self.sides), len(self.sides)))
        scaled = self._rows * np.sqrt(cells.sum(axis=1))
        matrix[limits, limits] = scaled @ scaled.T
        matrix[np.diag_indices(self._slacks)] += slacks
        matrix[lines, limits] = (returns.T * (cells @ heights)) @ self._rows.T
        matrix[lines, lines] = (returns.T * (cells @ heights**2)) @ returns + (columns * chosen) @ columns.T
        matrix[steps, limits] = (self._rows @ cells).T
        matrix[steps, lines] = heights[:, None] * (cells.T @ returns)
        matrix[steps, steps] = np.diag(cells.sum(axis=0))
        return matrix

    def filling(self, found: Iterate) -> Filling:
        masses, count = self._split(found.values)[0].sum(axis=1), len(self._rows)
        weights = self._choice.weights(found.prices[count : self._lines])
        return Filling(masses / masses.sum(), weights, -found.prices[:count] @ self._rows)

    def _split(self, values: Array) -> tuple[Array, Array, Array]:
        end = self._slacks + self._cells
        return values[self._slacks : end].reshape(self._shape), values[: self._slacks], values[end:]
