"""Each kind of rule: what it measures, and how it tightens a book."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Indices, deviation
from .book import Book, Rule


@dataclass(frozen=True, eq=False, kw_only=True)
class Bound(Rule):
    """On each of these lines alone."""

    lines: Indices

    def level(self, weights: Array, book: Book) -> float:
        return float(weights[self.lines].max() if self.is_ceiling else weights[self.lines].min())

    def tightened(self, book: Book) -> Book:
        bounds = (book.upper if self.is_ceiling else book.lower).copy()
        bounds[self.lines] = (np.minimum if self.is_ceiling else np.maximum)(bounds[self.lines], self.limit)
        return replace(book, upper=bounds) if self.is_ceiling else replace(book, lower=bounds)


@dataclass(frozen=True, eq=False, kw_only=True)
class Total(Rule):
    """On these lines together."""

    family = "groups"
    lines: Indices

    def level(self, weights: Array, book: Book) -> float:
        return float(weights[self.lines].sum())

    def tightened(self, book: Book) -> Book:
        row, sign = np.zeros(len(book.names)), 1 if self.is_ceiling else -1
        row[self.lines] = sign
        return replace(book, sums=(*book.sums, (row, sign * self.limit)))


class Turnover(Rule):
    family = "turnover"

    def level(self, weights: Array, book: Book) -> float:
        return float(np.abs(weights - book.holdings)[:-1].sum())

    def tightened(self, book: Book) -> Book:
        return replace(book, max_turnover=self.limit)


class Gross(Rule):
    family = "gross"

    def level(self, weights: Array, book: Book) -> float:
        return float(np.abs(weights[:-1]).sum())

    def tightened(self, book: Book) -> Book:
        return replace(book, max_gross=self.limit)


class Tracking(Rule):
    family = "tracking"

    def level(self, weights: Array, book: Book) -> float:
        assert book.covariance is not None
        return deviation(book.covariance, (weights - book.tracked)[:-1])

    def tightened(self, book: Book) -> Book:
        return replace(book, max_tracking_error=self.limit)


class SmallestPosition(Rule):
    family = "selection"

    def level(self, weights: Array, book: Book) -> float:
        sizes = np.abs(weights[:-1])
        return float(sizes[sizes > 0].min()) if sizes.any() else self.limit

    def tightened(self, book: Book) -> Book:
        return replace(book, min_position=self.limit)


class MostHoldings(Rule):
    family = "selection"

    def level(self, weights: Array, book: Book) -> float:
        return float(np.count_nonzero(weights[:-1]))

    def tightened(self, book: Book) -> Book:
        return replace(book, max_holdings=int(self.limit))
