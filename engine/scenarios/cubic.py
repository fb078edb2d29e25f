"""Scenarios with stated skewness and kurtosis: each series is a cubic of a normal one, after Fleishman."""

import numpy as np

from ..arrays import Array
from ..estimates.roots import symmetric_root

_STAGES, _NEWTON_STEPS, _MATCHED = 6, 6, 1e-8
_ROUNDS = 3


def shape_of(returns: Array) -> tuple[Array, Array]:
    """Each column's skewness and kurtosis, which is 3 for a normal law and for a constant."""
    gaps, sizes = returns - returns.mean(axis=0), returns.std(axis=0)
    scores = gaps / np.where(sizes > 1e-12, sizes, np.inf)
    return (scores**3).mean(axis=0), np.where(sizes > 1e-12, (scores**4).mean(axis=0), 3.0)


class Cubics:
    """One set of normal draws, correlated so that their cubics have about the stated correlations."""

    def __init__(
        self, correlation: Array, skewness: Array, kurtosis: Array, count: int, random: np.random.Generator
    ) -> None:
        draws, inner = random.standard_normal((count, len(correlation))), correlation
        for _ in range(_ROUNDS + 1):
            normals = draws @ symmetric_root(inner)
            normals = (normals - normals.mean(axis=0)) / normals.std(axis=0)
            self._powers = np.array([normals**power for power in range(4)])
            self._moments = np.array([(normals**power).mean(axis=0) for power in range(13)]).T
            inner = (
                inner
                + correlation
                - np.atleast_2d(np.corrcoef(self.scores(self.fitted(skewness, kurtosis)).T))
            )

    def scores(self, coefficients: Array) -> Array:
        """By scenario and series, with a mean of 0 and a variance of 1."""
        return np.asarray(np.einsum("psn,np->sn", self._powers, coefficients))

    def blends(self, coefficients: Array, loadings: Array) -> Array:
        """By set of coefficients and scenario, the scores times the loadings."""
        return np.asarray(np.tensordot(coefficients * loadings[:, None], self._powers, ((1, 2), (2, 0))))

    def fitted(self, skewness: Array, kurtosis: Array) -> Array:
        """Coefficients that give these moments on the draws themselves, or as nearly as a cubic can.

        The targets are approached from the normal law in stages, and one that fails keeps the stage before.
        """
        found = np.broadcast_to([0.0, 1.0, 0.0, 0.0], (*skewness.shape, 4)).copy()
        wanted = np.stack(np.broadcast_arrays(0.0, 1.0, skewness, kurtosis), axis=-1)
        for share in np.linspace(0, 1, _STAGES + 1)[1:] ** 2:
            aim, trial = self._moments[:, 1:5] + share * (wanted - self._moments[:, 1:5]), found
            for _ in range(_NEWTON_STEPS):
                moments, slopes = self._linearised(trial)
                move = np.linalg.solve(slopes + 1e-12 * np.eye(4), (aim - moments)[..., None])[..., 0]
                trial = trial + np.clip(move, -0.2, 0.2)
            is_met = np.abs(self._linearised(trial)[0] - aim).max(axis=-1, keepdims=True) < _MATCHED
            found = np.where(is_met, trial, found)
        return found

    def _linearised(self, coefficients: Array) -> tuple[Array, Array]:
        """The first four moments of the cubic, and their slopes in its coefficients."""
        power, slopes = np.ones((*coefficients.shape[:-1], 1)), []
        for order in range(1, 5):
            size = power.shape[-1]
            slopes.append(
                order
                * np.stack(
                    [(power * self._moments[:, shift : shift + size]).sum(axis=-1) for shift in range(4)],
                    axis=-1,
                )
            )
            grown = np.zeros((*power.shape[:-1], size + 3))
            for shift in range(4):
                grown[..., shift : shift + size] += power * coefficients[..., shift, None]
            power = grown
        matrix = np.stack(slopes, axis=-2)
        return (matrix @ coefficients[..., None])[..., 0] / np.arange(1, 5), matrix
