"""Forward and backward deviations (Chen, Sim and Sun): a standard deviation for each tail."""

import numpy as np

from ..arrays import Array

_GRID, _ZOOM, _ROUNDS = 40, 9, 7


def deviations(values: Array, probabilities: Array | None = None) -> tuple[Array, Array]:
    """Of each column, in units of its standard deviation, so never below 1.

    The forward one is the largest √(2·ln E[exp(π·ξ)])/π over π > 0, and the backward one is that of −ξ.
    Without `probabilities`, the rows are equally likely.
    """
    chances = np.full(values.shape, 1 / len(values)) if probabilities is None else probabilities
    centred = values - (chances * values).sum(axis=0)
    sizes = np.sqrt((chances * centred**2).sum(axis=0))
    standard = centred / np.where(sizes > 1e-12, sizes, np.inf)
    return _forward(standard, chances), _forward(-standard, chances)


def _forward(values: Array, chances: Array) -> Array:
    """A grid finds the highest peak, as there may be several, and finer grids close in on it."""
    top, columns = values.max(axis=0), np.arange(values.shape[1])

    def squared(rate: Array) -> Array:
        log_mean = rate * top + np.log((chances * np.exp(rate * (values - top))).sum(axis=0))
        return np.asarray(2 * log_mean / rate**2, dtype=float)

    # The square is at most 2·top/π, and tends to 1 as π falls to zero.
    rates = np.geomspace(1e-3, np.maximum(2 * top, 1.0), _GRID)
    for _ in range(_ROUNDS):
        heights = np.array([squared(rate) for rate in rates])
        best = heights.argmax(axis=0)
        low, high = np.maximum(best - 1, 0), np.minimum(best + 1, len(rates) - 1)
        rates = np.linspace(rates[low, columns], rates[high, columns], _ZOOM)
    return np.asarray(np.sqrt(np.maximum(heights.max(axis=0), 1.0)), dtype=float)
