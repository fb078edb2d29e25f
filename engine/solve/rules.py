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
