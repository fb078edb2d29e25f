"""The mandate as constraints in cvxpy."""

import cvxpy as cp
import numpy as np

from ..arrays import root
from ..mandate import Book


def mandate_rules(
    weights: cp.Variable, book: Book, scale: cp.Variable | float = 1.0, is_linear: bool = False
) -> list[cp.Constraint]:
    """The convex ones, for weights that add up to `scale`, as they do where a ratio has been made linear."""
    lower, upper = book.lower, book.upper
    fixed, free = lower >= upper, lower < upper
    capped = free & np.isfinite(upper)
    rules = [cp.sum(weights) == scale]
    rules += [weights[fixed] == scale * lower[fixed]] if fixed.any() else []
    rules += [weights[free] >= scale * lower[free]] if free.any() else []
    rules += [weights[capped] <= scale * upper[capped]] if capped.any() else []
    if book.sums:
        rows, sides = map(np.array, zip(*book.sums, strict=True))
        rules.append(rows @ weights <= scale * sides)
    if book.turnover_limit is not None:
        rules.append(cp.norm1((weights - scale * book.holdings)[:-1]) <= scale * book.turnover_limit)
    if book.max_gross is not None:
        rules.append(cp.norm1(weights[:-1]) <= scale * book.max_gross)
    if book.max_tracking_error is not None and not is_linear:
        assert book.covariance is not None
        active = (weights - scale * book.tracked)[:-1]
        rules.append(cp.norm(root(book.covariance) @ active) <= scale * book.max_tracking_error)
    return rules


def selection_rules(weights: cp.Variable, book: Book) -> list[cp.Constraint]:
    """For a mixed-integer program."""
    long, short = (cp.Variable(len(book.names) - 1, boolean=True) for _ in range(2))
    most, least = np.minimum(book.upper, 1 - book.lower.sum() + book.lower)[:-1], book.lower[:-1]
    return [
        weights[:-1] <= cp.multiply(np.maximum(most, 0), long) - book.min_position * short,
        weights[:-1] >= cp.multiply(np.minimum(least, 0), short) + book.min_position * long,
        long + short <= 1,
        short <= (least < 0),
        cp.sum(long + short) <= (book.max_holdings or len(book.names)),
    ]


def group_rules(values: cp.Expression, book: Book) -> list[cp.Constraint]:
    """On every row of values, as shares of that row's total."""
    return [values @ np.array([row - side for row, side in book.sums]).T <= 0] if book.sums else []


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
    rules = [cp.sum(values, axis=1) == totals, totals >= 0, *group_rules(values, book)]
    rules += [values[:, fixed] == cp.outer(totals, book.lower[fixed])] if len(fixed) else []
    rules += [values[:, free] >= cp.outer(totals, book.lower[free])] if len(free) else []
    return rules + ([values[:, capped] <= cp.outer(totals, book.upper[capped])] if len(capped) else [])
