"""Symmetric roots, whose factors each stay as close to one asset as uncorrelated factors can."""

import numpy as np

from ..arrays import Array

_NEGLIGIBLE = 1e-13
"""An eigenvalue this small beside the largest is rounding."""


def symmetric_root(covariance: Array) -> Array:
    return _power(covariance, 0.5)


def whitener(covariance: Array) -> Array:
    """The inverse of the symmetric root, on the directions that vary."""
    return _power(covariance, -0.5)


def _power(covariance: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    kept = values > max(_NEGLIGIBLE * values[-1], 1e-24)
    return np.asarray((vectors[:, kept] * values[kept] ** exponent) @ vectors[:, kept].T, dtype=float)
