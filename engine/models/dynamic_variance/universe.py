"""The few assets that the plan trades, and the benchmark beside them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array, Indices
from ...mandate import Book


@dataclass(frozen=True, eq=False)
class Universe:
    """Its series are the chosen assets, then any rest of the benchmark. Slots are those and cash."""

    book: Book
    chosen: Indices
    stage_years: float

    @cached_property
    def rest(self) -> Array:
        """The benchmark's weights on the columns that are not chosen."""
        weights = self.book.benchmark[:-1].copy()
        weights[self.chosen] = 0.0
        return weights

    @cached_property
    def series(self) -> Array:
        """A row for each, which takes its net return from those of all columns."""
        rows = np.equal.outer(self.chosen, np.arange(len(self.rest))).astype(float)
        return np.vstack([rows, self.rest]) if self.rest.any() else rows

    @property
    def cash_growth(self) -> float:
        return 1 + self.book.cash_rate * self.stage_years

    @cached_property
    def lines(self) -> Indices:
        """Those of the book that can be held."""
        return np.append(self.chosen, np.arange(int(self.book.investable[-1])) + len(self.rest))

    @cached_property
    def slots(self) -> Indices:
        """Of those lines."""
        return np.where(self.lines == len(self.rest), len(self.series), np.arange(len(self.lines)))

    @cached_property
    def benchmark(self) -> Array:
        """By slot. The rest is a series of weight 1, and cash makes up for what that overstates."""
        weights, has_rest = self.book.benchmark, bool(self.rest.any())
        cash = weights[-1] + has_rest * (self.rest.sum() - 1) / self.cash_growth
        return np.concatenate([weights[self.chosen], [1.0] * has_rest, [cash]])

    def with_cash(self, returns: Array) -> Array:
        """Gross returns by series as gross returns by slot."""
        return np.concatenate([returns, np.full((*returns.shape[:-1], 1), self.cash_growth)], axis=-1)

    def spread(self, held: Array) -> Array:
        """Values of the lines that can be held, over all the book's."""
        values = np.zeros((*held.shape[:-1], len(self.book.names)))
        values[..., self.lines] = held
        return values
