"""The mandate as constraints in cvxpy."""

import cvxpy as cp
import numpy as np

from ..mandate import Book


def mandate_rules(weights: cp.Variable, book: Book, scale: cp.Variable | float = 1.0) -> list[cp.Constraint]:
    """For weights that add up to `scale`, as they do where a ratio has been made linear."""
    lower, upper = book.lower, book.upper
    fixed, free = lower >= upper, lower < upper
    capped = free & np.isfinite(upper)
    rules = [cp.sum(weights) == scale]
    rules += [weights[fixed] == scale * lower[fixed]] if fixed.any() else []
    rules += [weights[free] >= scale * lower[free]] if free.any() else []
    return rules + ([weights[capped] <= scale * upper[capped]] if capped.any() else [])


def opening_budget(values: cp.Expression, book: Book) -> list[cp.Constraint]:
    """Today's values, cash last, and the cost of reaching them come out of a wealth of 1."""
    if not book.costs.any():
        return [cp.sum(values) == 1]
    # Where floors force a mix that is worth less than nothing at its worst, money would be thrown away.
    dearest = book.costs.max() + book.costs @ np.abs(book.holdings)
    paid = book.costs @ cp.abs(values - book.holdings)
    return [cp.sum(values) + paid <= 1, cp.sum(values) >= 1 - dearest]


def share_rules(values: cp.Variable, totals: cp.Variable, book: Book) -> list[cp.Constraint]:
    """The same bounds on every row of values, as shares of that row's total."""
    fixed, free = np.flatnonzero(book.lower >= book.upper), np.flatnonzero(book.lower < book.upper)
    capped = free[(book.upper - book.lower)[free] < 1 - book.lower.sum()]
    rules = [cp.sum(values, axis=1) == totals, totals >= 0]
    rules += [values[:, fixed] == cp.outer(totals, book.lower[fixed])] if len(fixed) else []
    rules += [values[:, free] >= cp.outer(totals, book.lower[free])] if len(free) else []
    return rules + ([values[:, capped] <= cp.outer(totals, book.upper[capped])] if len(capped) else [])
