"""Lognormal gross returns with a given mean and covariance."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from ..arrays import Array, units
from ..estimates.roots import symmetric_root, whitener


def lognormal(mean: Array, covariance: Array, normals: Array) -> Array:
    """From independent standard normal draws, with a series in each entry of the last axis."""
    # Not every covariance is that of a lognormal law: the root drops what cannot be.
    root = symmetric_root(np.log1p(np.maximum(covariance / np.outer(mean, mean), -0.99)))
    return np.asarray(mean * np.exp(normals @ root - (root**2).sum(axis=0) / 2))


def even_sample(mean: Array, covariance: Array, count: int) -> Array:
    """Evenly spread points, a power of two of them, moved a little so that both moments are exact."""
    sizes = units(covariance)
    gaps = lognormal(mean, covariance, _even_normals(len(mean), count)) / sizes
    gaps -= gaps.mean(axis=0)
    wanted = symmetric_root(covariance / np.outer(sizes, sizes))
    return np.asarray(mean + gaps @ whitener(gaps.T @ gaps / count) @ wanted * sizes)


@lru_cache(maxsize=8)
def _even_normals(size: int, count: int) -> Array:
    return np.asarray(ndtri(np.clip(qmc.Sobol(size, seed=0).random(count), 1e-12, 1 - 1e-12)))
