"""Array types, and the linear algebra that several layers share."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def deviation(covariance: Array, weights: Array) -> float:
    """The standard deviation of a portfolio."""
    return float(np.sqrt(max(float(weights @ covariance @ weights), 0.0)))


def volatilities(covariance: Array) -> Array:
    return np.sqrt(np.maximum(np.diag(covariance), 0.0))


def varying(covariance: Array) -> Mask:
    """False for a constant series."""
    return volatilities(covariance) > 1e-12


def units(covariance: Array) -> Array:
    """Volatilities that are safe to divide by: 1 for a constant series."""
    return np.where(varying(covariance), volatilities(covariance), 1.0)


def correlations(covariance: Array) -> Array:
    """A constant series is uncorrelated with every other."""
    sizes = units(covariance)
    matrix: Array = np.clip(covariance / np.outer(sizes, sizes), -1.0, 1.0)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def is_semidefinite(matrix: Array) -> bool:
    sizes = units(matrix)
    try:
        np.linalg.cholesky(matrix / np.outer(sizes, sizes) + 1e-10 * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def root(matrix: Array) -> Array:
    """R with R′R = matrix: triangular if possible, else one row per positive eigenvalue.

    Dropping a negative eigenvalue can only raise a portfolio's variance.
    """
    try:
        return np.asarray(np.linalg.cholesky(matrix).T, dtype=float)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(matrix)
        kept = values > 1e-14 * max(values[-1], 0.0)
        rows: Array = (vectors[:, kept] * np.sqrt(values[kept])).T
        return rows if kept.any() else np.zeros((1, len(matrix)))


def is_singular(covariance: Array) -> bool:
    """Whether some mix of the assets has no variance, up to rounding."""
    sizes = units(covariance)
    return bool(np.linalg.eigvalsh(covariance / np.outer(sizes, sizes))[0] < 1e-10)
