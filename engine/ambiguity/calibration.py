"""The centre of an ellipsoid that holds several estimates: Lotfi and Zenios's §3.2."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.sparse.linalg import LinearOperator, cg

from ..arrays import Array, is_singular


@dataclass(frozen=True, eq=False)
class Centre:
    mean: Array
    covariance: Array
    parts: Array
    """For each estimate, the squared distance of its means and that of its covariance."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """Estimates of one period's moments, each from as many observations. No series may be constant."""

    means: Array
    covariances: Array
    observations: int

    def by_theorem(self) -> Centre | None:
        """Theorem 3. `None` where its solution is no covariance."""
        if is_singular(average := self.covariances.mean(axis=0)):
            return None
        # Whitened by their mean, the equations are close to the identity.
        whiten = _inverse_root(average)
        white, gaps = whiten @ self.covariances @ whiten.T, (self.means - self.means.mean(axis=0)) @ whiten.T
        size, count = len(average), self.observations
        side = np.eye(size) - count / (count - 1) * gaps.T @ gaps / len(gaps)

        def times(flat: Array) -> Array:
            return np.asarray((white @ flat.reshape(size, size) @ white).mean(axis=0).ravel())

        system = LinearOperator((size * size,) * 2, times, dtype=float)
        flat, failure = cg(system, side.ravel(), np.eye(size).ravel(), rtol=1e-11, maxiter=500)
        inverse = (flat.reshape(size, size) + flat.reshape(size, size).T) / 2
        if failure or np.linalg.eigvalsh(inverse)[0] < 1e-8:
            return None
        covariance = np.linalg.inv(whiten.T @ inverse @ whiten)
        return self.around(self.means.mean(axis=0), (covariance + covariance.T) / 2)

    def by_heuristic(self) -> Centre | None:
        """The estimate that is nearest to all the others. `None` if every one is singular."""
        best = None
        for mean, covariance in zip(self.means, self.covariances, strict=True):
            try:
                found = None if is_singular(covariance) else self.around(mean, covariance)
            except LinAlgError:
                continue
            best = found if found and (best is None or found.parts.sum() < best.parts.sum()) else best
        return best

    def around(self, mean: Array, covariance: Array) -> Centre:
        whiten, size = _inverse_root(covariance), len(mean)
        # ‖W·(V − Σ)·W′‖² is the trace of (V·Σ⁻¹ − I)², which takes one product for all the estimates.
        ratios = (self.covariances.reshape(-1, size) @ (whiten.T @ whiten)).reshape(-1, size, size) - np.eye(
            size
        )
        of_means = self.observations * (((self.means - mean) @ whiten.T) ** 2).sum(axis=1)
        of_covariances = (self.observations - 1) / 2 * np.einsum("kij,kji->k", ratios, ratios)
        return Centre(mean, covariance, np.maximum(np.column_stack([of_means, of_covariances]), 0.0))


def _inverse_root(covariance: Array) -> Array:
    return np.asarray(solve_triangular(cholesky(covariance, lower=True), np.eye(len(covariance)), lower=True))
