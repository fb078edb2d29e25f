"""Shrinkage: of a covariance matrix toward one common correlation, and of means toward one common mean."""

import numpy as np

from ..arrays import Array, varying


def shrunk(history: Array, covariance: Array) -> tuple[Array, float]:
    """Ledoit and Wolf's blend of `covariance`, from `history`, with its target; and the target's share.

    This target keeps every variance. Toward the identity, bills would become as risky as stocks.
    A constant series stays constant.
    """
    moving = np.flatnonzero(varying(covariance) & (np.ptp(history, axis=0) > 0))
    if len(moving) < 3:  # One correlation is its own average.
        return covariance, 0.0
    share, average = _intensity(history[:, moving])
    sizes = np.sqrt(covariance.diagonal()) * varying(covariance)
    target = average * np.outer(sizes, sizes)
    np.fill_diagonal(target, covariance.diagonal())
    return share * target + (1 - share) * covariance, share


def _intensity(history: Array) -> tuple[float, float]:
    """The share with the least expected squared error, (π − ρ)/(γ·S), and the average correlation."""
    count, centred = len(history), history - history.mean(axis=0)
    sample = centred.T @ centred / count
    sizes = np.sqrt(sample.diagonal())
    apart = ~np.eye(len(sample), dtype=bool)
    average = float((sample / np.outer(sizes, sizes))[apart].mean())
    squares = centred**2
    noise = squares.T @ squares / count - sample**2
    with_variances = (centred**3).T @ centred / count - sample.diagonal()[:, None] * sample
    shared = average * (with_variances * np.outer(1 / sizes, sizes))[apart].sum()
    distance = ((average * np.outer(sizes, sizes) - sample)[apart] ** 2).sum()
    if distance <= 1e-24 * (sample**2).sum():
        return 0.0, average
    return float(np.clip((noise[apart].sum() - shared) / distance / count, 0, 1)), average


def shrunk_means(mean: Array, covariance: Array, years: float) -> tuple[Array, float]:
    """Jorion's Bayes–Stein means, toward that of the least volatile mix; and the target's share.

    A constant series keeps its own.
    """
    moving = np.flatnonzero(varying(covariance))
    if len(moving) < 2:
        return mean, 0.0
    inverse = np.linalg.pinv(covariance[np.ix_(moving, moving)], hermitian=True)
    gaps = mean[moving] - inverse.sum(axis=0) @ mean[moving] / inverse.sum()
    share = float((len(moving) + 2) / (len(moving) + 2 + years * gaps @ inverse @ gaps))
    found = mean.copy()
    found[moving] -= share * gaps
    return found, share
