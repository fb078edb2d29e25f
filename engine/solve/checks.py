"""Check a solver's weights against the mandate, and clear away its rounding."""

import numpy as np

from ..arrays import Array
from ..mandate import Book
from .deadline import inaccurate

TOLERANCE = 1e-5
"""The most by which a solver's answer may break a rule before it is refused."""
_DUST = 3e-7


def checked_weights(weights: Array, book: Book) -> Array:
    """Weights that obey the bounds exactly and sum to 1, within rounding of the solver's."""
    if not np.isfinite(weights).all() or max(book.breach(weights), abs(weights.sum() - 1)) > TOLERANCE:
        raise inaccurate()
    settled = np.zeros(len(weights), dtype=bool)
    for anchor in (np.zeros(len(weights)), book.benchmark, book.holdings, book.lower, book.upper):
        near = np.abs(weights - anchor) < _DUST
        weights, settled = np.where(near, anchor, weights), settled | near
    return _rebalanced(np.clip(weights, book.lower, book.upper), settled, book)


def _rebalanced(weights: Array, settled: np.ndarray, book: Book) -> Array:
    """Give what rounding took to the lines with most room, sparing those that sit on a round value."""
    room = np.minimum(weights - book.lower, book.upper - weights)
    for line in np.lexsort((-np.abs(weights), -room, settled)):
        missing = 1 - weights.sum()
        if abs(missing) < 1e-14:
            break
        weights[line] = np.clip(weights[line] + missing, book.lower[line], book.upper[line])
    return weights
