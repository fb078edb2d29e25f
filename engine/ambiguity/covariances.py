"""Regions of covariances whose worst case is a norm."""

from dataclasses import dataclass
from math import sqrt

import cvxpy as cp
import numpy as np

from ..arrays import Array, root
from ..solve.products import deviation_of
from .region import Covariances, Norms


@dataclass(frozen=True, eq=False)
class CovarianceHull(Covariances):
    """The convex hull of some covariances. One is a trusted covariance."""

    vertices: tuple[Array, ...]

    def highest(self, exposure: cp.Expression) -> tuple[cp.Expression, list[cp.Constraint]]:
        return cp.max(cp.hstack([cp.norm(root(each) @ exposure) for each in self.vertices])), []

    def worst(self, exposure: Array) -> Array:
        return max(self.vertices, key=lambda each: deviation_of(each, exposure))

    def deviation(self, exposure: Array) -> float:
        return max(deviation_of(each, exposure) for each in self.vertices)

    def form(self) -> Norms:
        return Norms(self.vertices, 1.0)


@dataclass(frozen=True, eq=False)
class CovarianceBall(Covariances):
    """Covariances V with ‖centre^(−½)·(V − centre)·centre^(−½)‖ ≤ radius, in the Frobenius norm."""

    centre: Array
    radius: float

    def highest(self, exposure: cp.Expression) -> tuple[cp.Expression, list[cp.Constraint]]:
        return sqrt(1 + self.radius) * cp.norm(root(self.centre) @ exposure), []

    def worst(self, exposure: Array) -> Array:
        """The whole radius is spent along the portfolio."""
        size = deviation_of(self.centre, exposure)
        if not size:
            return self.centre
        direction = self.centre @ exposure / size
        return self.centre + self.radius * np.outer(direction, direction)

    def deviation(self, exposure: Array) -> float:
        return sqrt(1 + self.radius) * deviation_of(self.centre, exposure)

    def form(self) -> Norms:
        return Norms((self.centre,), sqrt(1 + self.radius))
