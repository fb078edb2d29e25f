"""Means and covariances that the user typed."""

import numpy as np
import pandas as pd

from ..arrays import Array, volatilities
from ..errors import Fix, InputError
from .market import PeriodMoments
from .source import TypedMoments

FIELD = "data.moments.covariance"
ROUNDING = 1e-8
SMALLEST_EIGENVALUE = 1e-6
_MOST_MENDED = 200
"""Assets. Mending takes hundreds of eigendecompositions, and nobody has asked for it yet."""


def typed_moments(typed: TypedMoments, columns: list[str]) -> PeriodMoments:
    """The moments of `columns`, if some returns could have them."""
    names = list(typed.assets)
    matrix = np.array(typed.covariance, dtype=float)
    if fault := _fault(matrix, names):
        raise InputError(f"This covariance matrix is impossible: {fault}.", FIELD, _mended(matrix))
    covariance = pd.DataFrame((matrix + matrix.T) / 2, names, names).loc[columns, columns]
    return PeriodMoments(pd.Series(typed.mean, names, dtype=float)[columns], covariance, typed.observations)


def _mended(matrix: Array) -> list[Fix]:
    if len(matrix) > _MOST_MENDED:
        return []
    return [Fix("Use the nearest valid matrix", {FIELD: nearest_covariance(matrix).tolist()})]


def nearest_covariance(matrix: Array) -> Array:
    """The same variances with the nearest valid correlations, by Higham's alternating projections."""
    nearest = _correlations((matrix + matrix.T) / 2)
    correction = np.zeros_like(nearest)
    for _ in range(500):
        shifted = nearest - correction
        eigenvalues, vectors = np.linalg.eigh(shifted)
        valid = (vectors * np.maximum(eigenvalues, SMALLEST_EIGENVALUE)) @ vectors.T
        correction = valid - shifted
        previous, nearest = nearest, valid.copy()
        np.fill_diagonal(nearest, 1)
        if np.abs(nearest - previous).max() < 1e-10:
            break
    deviations = volatilities(matrix)
    return np.asarray(_correlations((valid + valid.T) / 2) * np.outer(deviations, deviations))


def _correlations(matrix: Array) -> Array:
    deviations = volatilities(matrix)
    scale = np.where(deviations > 0, deviations, np.inf)
    correlations: Array = matrix / np.outer(scale, scale)
    np.fill_diagonal(correlations, 1)
    return correlations


def _fault(matrix: Array, names: list[str]) -> str | None:
    deviations = volatilities(matrix)
    largest = np.outer(deviations, deviations)
    for wrong, fault in (
        (np.abs(matrix - matrix.T) > ROUNDING * largest, "it gives two different figures for {} and {}"),
        (np.abs(matrix) > (1 + ROUNDING) * largest, "the correlation of {} and {} is beyond ±1"),
    ):
        if wrong.any():
            return fault.format(*(names[position] for position in np.argwhere(wrong)[0]))
    if np.linalg.eigvalsh(_correlations(matrix))[0] < -ROUNDING:
        return "its correlations contradict each other, so some portfolio would have a negative variance"
    return None
