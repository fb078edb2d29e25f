"""Regions of means that several sets share."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from ..arrays import Array, root
from ..estimates.moments import Estimates
from ..solve.products import covariances_with
from .region import MeanForm, Means, Norms


@dataclass(frozen=True, eq=False)
class MeanHull(Means):
    """The convex hull of some mean vectors, one a row. One row is a trusted mean."""

    vertices: Array

    def lowest(self, exposure: cp.Expression) -> cp.Expression:
        return cp.min(self.vertices @ exposure)

    def worst(self, exposure: Array) -> Array:
        return np.asarray(self.vertices[np.argmin(self.vertices @ exposure)])

    def form(self) -> MeanForm:
        return MeanForm(self.vertices)


@dataclass(frozen=True, eq=False)
class MeanBall(Means):
    """Means m with (m − centre)′·shape⁻¹·(m − centre) ≤ radius²."""

    centre: Array
    shape: Array
    radius: float

    def lowest(self, exposure: cp.Expression) -> cp.Expression:
        return self.centre @ exposure - self.radius * cp.norm(root(self.shape) @ exposure)

    def worst(self, exposure: Array) -> Array:
        along = covariances_with(self.shape, exposure)
        variance = float(along.dot(exposure))
        return self.centre - self.radius / variance**0.5 * along if variance > 0 else self.centre

    def form(self) -> MeanForm:
        return MeanForm(self.centre[None], Norms((self.shape,), self.radius))


def within_standard_errors(estimates: Estimates, count: float) -> Means:
    """Every portfolio's mean lies within `count` standard errors of its estimate."""
    if count == 0:
        return MeanHull(estimates.mean[None])
    return MeanBall(estimates.mean, estimates.covariance, count * estimates.standard_error)
