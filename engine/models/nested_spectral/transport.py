"""The adversary's linear program, with its rows and columns brought in as they are needed.

A column is the probability that one scenario puts on one step of the spectrum. The steps must be filled and
the limits kept, so the best filling sorts the losses by itself, and a further step costs a single row.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from ...arrays import Array, Indices
from ...errors import InfeasibleError
from ...mandate import Book
from ...risk.staircase import Staircase
from ...solve.deadline import Deadline
from ...solve.linear import LinearProgram
from .limits import Filling, Limits

_BROKEN = 1e-8
"""In units of correlation."""
_WORTH_ADDING = 1e-8
"""In standard deviations of the returns."""
_ROWS_AT_ONCE = 40
_COLUMNS_AT_ONCE = 100


class Transport:
    """Given `returns` and `book`, the portfolio answers back, and its weights are the prices of its rows.

    Rows: the steps, the portfolio's lines, the equations, the limits taken in. Columns: the dual of the
    mandate, a filling by equal probabilities that keeps the program feasible, the pairs taken in.
    Probabilities are counted in units of 1/S. Losses and returns should be of size 1.
    """

    def __init__(
        self, limits: Limits, steps: Staircase, guess: Array, portfolio: tuple[Array, Book] | None = None
    ) -> None:
        """`guess` is losses in about the order that the answer's will have."""
        self._limits, self._steps, self._count = limits, steps, len(guess)
        self._returns = portfolio[0] if portfolio else np.empty((self._count, 0))
        self._losses = np.zeros(self._count)
        equations, sides = limits.equations
        self._equations = csc_array(equations)
        self._numbers: Indices = np.empty(0, dtype=np.intp)
        self._rows: Array = np.empty((0, self._count))
        self._scenario = self._step = self._numbers
        self._program = LinearProgram()
        sides = self._count * np.concatenate([steps.widths, np.zeros(self._returns.shape[1]), sides])
        self._program.add_rows(sides, sides)
        self._first = 1 + (self._add_mandate(portfolio[1]) if portfolio else 0)
        self._add_start(guess)

    def aim_at(self, losses: Array) -> None:
        """For a program with no portfolio."""
        self._losses = losses
        costs = -self._steps.heights[self._step] * losses[self._scenario]
        self._program.set_costs(np.append(-self._start @ losses, costs))

    def solve(self, deadline: Deadline) -> Filling:
        while True:
            if (answer := self._program.solve(deadline)) is None:
                self._add_every_column()
                continue
            found, gains = self._read(*answer)
            breaches = self._limits.breaches(found.probabilities)
            breaches[self._numbers] = -np.inf
            broken = _largest(breaches, _BROKEN, _ROWS_AT_ONCE)
            if len(broken):
                self._add_rows(broken)
                continue
            gains[self._scenario, self._step] = -np.inf
            scenarios = _largest(gains.max(axis=1), _WORTH_ADDING, _COLUMNS_AT_ONCE)
            if not len(scenarios):
                return found
            self._add_columns(scenarios, gains[scenarios].argmax(axis=1))

    def _read(self, values: Array, prices: Array) -> tuple[Filling, Array]:
        """The answer so far, and what each pair of scenario and step would gain."""
        masses = np.bincount(self._scenario, values[self._first :], self._count)
        masses = np.maximum(masses + values[self._first - 1] / self._count, 0.0)
        ends = np.cumsum([len(self._steps.heights), self._returns.shape[1], self._equations.shape[0]])
        of_steps, of_lines, of_equations, of_rows = np.split(prices, ends)
        ceiling = -(of_equations @ self._equations + of_rows @ self._rows)
        losses = self._losses + self._returns @ of_lines
        gains = np.outer(losses, self._steps.heights) + of_steps - ceiling[:, None]
        return Filling(masses / masses.sum(), -of_lines, ceiling), gains

    def _add_mandate(self, book: Book) -> int:
        lines, capped = np.eye(len(book.names)), np.isfinite(book.upper)
        entries = np.vstack([np.ones(len(lines)), lines, -lines[capped]])
        costs = np.concatenate([[-1.0], -book.lower, book.upper[capped]])
        before = np.zeros((len(costs), len(self._steps.heights)))
        floors = np.append(-np.inf, np.zeros(len(costs) - 1))
        self._program.add_columns(costs, np.hstack([before, entries]), floors)
        return len(costs)

    def _add_start(self, guess: Array) -> None:
        equal = np.full(self._count, 1 / self._count)
        self._start = self._steps.weigh(guess, equal)
        entries = np.concatenate([self._steps.widths, self._start @ self._returns, self._equations @ equal])
        self._program.add_columns(np.zeros(1), entries[None])
        cuts = np.union1d(self._steps.edges, np.linspace(0, 1, self._count + 1))
        middles = (cuts[1:] + cuts[:-1]) / 2
        ranks = np.minimum(middles * self._count, self._count - 1).astype(np.intp)
        steps = np.searchsorted(self._steps.edges[1:-1], middles)
        self._add_columns(np.argsort(-guess, kind="stable")[ranks], steps)

    def _add_columns(self, scenarios: Indices, steps: Indices) -> None:
        heights, count = self._steps.heights[steps], len(steps)
        filled = csr_array((np.ones(count), steps, np.arange(count + 1)), (count, len(self._steps.heights)))
        weighted = heights[:, None] * self._returns[scenarios]
        equations = csr_array(self._equations[:, scenarios].T)
        matrix = hstack(
            [filled, csr_array(weighted), equations, csr_array(self._rows[:, scenarios].T)]
        ).tocsr()
        self._program.add_columns(-heights * self._losses[scenarios], matrix)
        self._scenario, self._step = np.append(self._scenario, scenarios), np.append(self._step, steps)

    def _add_rows(self, numbers: Indices) -> None:
        rows, lower, upper = self._limits.rows(numbers)
        entries = [np.zeros((len(rows), self._first - 1)), rows.mean(axis=1), rows[:, self._scenario]]
        self._program.add_rows(self._count * lower, self._count * upper, np.column_stack(entries))
        self._numbers, self._rows = np.append(self._numbers, numbers), np.vstack([self._rows, rows])

    def _add_every_column(self) -> None:
        """Only stated moments can rule equal probabilities out."""
        missing = np.ones((self._count, len(self._steps.heights)), dtype=bool)
        missing[self._scenario, self._step] = False
        if not missing.any():
            raise InfeasibleError(
                "No probabilities on these scenarios have the stated moments.", "model.support"
            )
        scenarios, steps = np.nonzero(missing)
        self._add_columns(scenarios, steps)


def _largest(values: Array, above: float, most: int) -> Indices:
    found = np.flatnonzero(values > above)
    return found[np.argsort(-values[found], kind="stable")[:most]]
