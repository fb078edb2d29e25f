"""Products with a covariance that skip the assets not held, which in a large universe are nearly all."""

import numpy as np

from ..arrays import Array

_FEWEST_ASSETS = 150
"""With fewer, finding the assets held takes as long as the whole product."""


def covariances_with(covariance: Array, exposure: Array) -> Array:
    """Of each asset with the portfolio."""
    if len(exposure) >= _FEWEST_ASSETS and 3 * len(held := exposure.nonzero()[0]) < len(exposure):
        return np.asarray(exposure.take(held).dot(covariance.take(held, 0)))
    return np.asarray(covariance.dot(exposure))


def deviation_of(covariance: Array, exposure: Array) -> float:
    return float(max(covariances_with(covariance, exposure).dot(exposure), 0.0) ** 0.5)
