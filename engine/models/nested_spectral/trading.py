"""One trade with costs, against an estimate of what the holdings after it are worth.

Worth is the sure final wealth that is as good as the holdings. It is concave and grows in proportion to them,
so cuts through the origin lie above it, and sums of holdings whose worth is known lie below it.
"""

import numpy as np

from ...arrays import Array
from ...errors import InfeasibleError
from ...mandate import Book
from ...solve.deadline import Deadline
from ...solve.linear import LinearProgram

_SAME = 1e-10


class _Trade:
    """The first rows say that each line's holding before the trade is accounted for."""

    def __init__(self, lines: int, cost: float) -> None:
        self._lines, self._program = lines, LinearProgram()
        self._program.add_rows(np.zeros(lines), np.zeros(lines))
        risky = np.eye(lines - 1)
        buys = np.column_stack([-risky, np.full(lines - 1, 1 + cost)])
        sales = np.column_stack([risky, np.full(lines - 1, cost - 1)])
        self._program.add_columns(np.zeros(2 * lines - 2), np.vstack([buys, sales]))
        self._first = 2 * lines - 2

    def prices(self, holdings: Array, deadline: Deadline) -> Array:
        """What a unit of each line is worth before the trade, for each row of holdings."""
        return -np.array([self._solve(each, deadline)[1][: self._lines] for each in holdings])

    def _solve(self, holdings: Array, deadline: Deadline) -> tuple[Array, Array]:
        self._program.set_sides(holdings)
        if (answer := self._program.solve(deadline)) is None:
            raise InfeasibleError("The holdings would not pay for their own sale.", "mandate.holdings")
        return answer


class Cuts(_Trade):
    """From above. Columns: the trades, the holdings after them, their total, their worth."""

    def __init__(self, book: Book, cost: float) -> None:
        lines = len(book.names)
        super().__init__(lines, cost)
        self._program.add_columns(np.zeros(lines), np.eye(lines))
        self._program.add_columns(np.array([0.0, -1.0]))
        self._add(np.zeros(1), np.append(np.ones(lines), [-1.0, 0.0])[None])
        floors = np.column_stack([-np.eye(lines), book.lower, np.zeros(lines)])[book.lower > 0]
        caps = np.column_stack([np.eye(lines), -book.upper, np.zeros(lines)])[book.upper < 1]
        self._add(np.full(len(floors) + len(caps), -np.inf), np.vstack([floors, caps]))
        self._cuts: Array = np.empty((0, lines))

    def add(self, cut: Array, at: Array) -> None:
        """Left out if it tells nothing new about the holdings `at` which it was made."""
        if cut @ at < (self._cuts @ at).min(initial=np.inf) - _SAME:
            self._cuts = np.vstack([self._cuts, cut])
            # Measured from the total, since the cuts differ from one another only in their last digits.
            self._add(np.array([-np.inf]), np.append(1 - cut, [-1.0, 1.0])[None])

    def trade(self, holdings: Array, deadline: Deadline) -> tuple[Array, float]:
        """The best weights, and what the holdings are worth at most."""
        values = self._solve(holdings, deadline)[0]
        after = np.maximum(values[self._first : -2], 0.0)
        return after / after.sum(), float(values[-1])

    def _add(self, lower: Array, rows: Array) -> None:
        matrix = np.hstack([np.zeros((len(rows), self._first)), rows])
        self._program.add_rows(lower, np.zeros(len(rows)), matrix)


class Mixes(_Trade):
    """From below. It trades into a mix of known portfolios, so it keeps any bounds that they keep."""

    def __init__(self, portfolios: Array, worths: Array, cost: float) -> None:
        super().__init__(portfolios.shape[1], cost)
        self.portfolios, self.worths = portfolios, worths
        self._program.add_columns(-worths, portfolios)

    def add(self, weights: Array, worth: float) -> None:
        """Left out if the same weights are known to be worth as much."""
        same = np.abs(self.portfolios - weights).max(axis=1, initial=0.0) < _SAME
        if worth > self.worths[same].max(initial=-np.inf) + _SAME:
            self.portfolios = np.vstack([self.portfolios, weights])
            self.worths = np.append(self.worths, worth)
            self._program.add_columns(np.array([-worth]), weights[None])

    def trade(self, holdings: Array, deadline: Deadline) -> tuple[Array, float]:
        """The best weights, and what the holdings are worth at least."""
        amounts = np.maximum(self._solve(holdings, deadline)[0][self._first :], 0.0)
        return amounts @ self.portfolios / amounts.sum(), float(amounts @ self.worths)
