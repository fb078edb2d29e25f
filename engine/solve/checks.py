"""Check a solver's weights against the mandate, and clear away its rounding."""

import numpy as np

from ..arrays import Array
from ..mandate import Book
from .deadline import inaccurate

TOLERANCE = 1e-5
"""The most by which a solver's answer may break a rule before it is refused."""
_DUST = 3e-7
_WHOLE = 1e-14


def checked_weights(weights: Array, book: Book) -> Array:
    """Weights that obey the bounds exactly and sum to 1, within rounding of the solver's."""
    missing = abs(float(weights.sum()) - 1)
    if not missing <= TOLERANCE or (breach := book.breach(weights)) > TOLERANCE:  # Also if not a number.
        raise inaccurate()
    anchors = np.array([np.zeros(len(weights)), book.benchmark, book.holdings, book.lower, book.upper])
    gaps = np.abs(weights - anchors)
    if breach <= 0 and missing < _WHOLE and not gaps[gaps < _DUST].any():
        return weights + 0.0  # A copy, with no negative zero.
    settled = np.zeros(len(weights), dtype=bool)
    for anchor in anchors:
        near = np.abs(weights - anchor) < _DUST
        weights, settled = np.where(near, anchor, weights), settled | near
    return _rebalanced(np.clip(weights, book.lower, book.upper), settled, book)


def _rebalanced(weights: Array, settled: np.ndarray, book: Book) -> Array:
    """Give what rounding took to the lines with most room, sparing those that sit on a round value."""
    room = np.minimum(weights - book.lower, book.upper - weights)
    for line in np.lexsort((-np.abs(weights), -room, settled)):
        missing = 1 - weights.sum()
        if abs(missing) < _WHOLE:
            break
        weights[line] = np.clip(weights[line] + missing, book.lower[line], book.upper[line])
    return weights
