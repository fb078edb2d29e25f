"""Covariances bounded entry by entry that are also positive semidefinite."""

from dataclasses import dataclass, field, replace

import cvxpy as cp
import numpy as np

from ..arrays import Array, deviation, is_semidefinite, units
from ..errors import InputError
from ..solve.convex import solve_convex
from ..solve.deadline import Deadline
from .covariances import CovarianceHull
from .region import Covariances, Norms

LARGEST_EXACT = 40
"""With more assets than this the semidefinite program takes too long to follow a slider."""


@dataclass(frozen=True, eq=False)
class CovarianceBox(Covariances):
    lower: Array
    upper: Array
    time_limit: float
    exact: bool = False
    """Never settle for a bound, however long the semidefinite program takes."""
    _found: dict[bytes, Array] = field(default_factory=dict, init=False, repr=False)

    def highest(self, exposure: cp.Expression) -> tuple[cp.Expression, list[cp.Constraint]]:
        """The dual of max √(y′Vy), in units of correlation.

        √(y′Vy) is the least v + ⟨Λ, V⟩ with Λ ⪰ yy′/4v. The box's support function takes the place of
        ⟨Λ, V⟩, so its multipliers Λ₊ and Λ₋ are non-negative entry by entry, not semidefinite.
        """
        sizes, lower, upper = self._scaled()
        count = len(sizes)
        bordered = cp.Variable((count + 1, count + 1), symmetric=True)
        prices, spare = bordered[:count, :count], bordered[count, count]
        middle, reach = (upper + lower) / 2, (upper - lower) / 2
        rows, columns = np.nonzero(np.triu(reach))
        support = cp.sum(cp.multiply(middle, prices))
        if len(rows):
            support += (reach[rows, columns] * (1 + (rows != columns))) @ cp.abs(bordered[rows, columns])
        return spare + support, [bordered >> 0, bordered[:count, count] == cp.multiply(sizes, exposure) / 2]

    def worst(self, exposure: Array) -> Array:
        corner = self.corner(np.where(exposure < 0, -1.0, 1.0))
        if is_semidefinite(corner):
            return corner
        key = exposure.tobytes()
        if key not in self._found:
            self._found[key] = self._search(exposure)
        return self._found[key]

    def deviation(self, exposure: Array) -> float:
        if np.count_nonzero(exposure) <= 1:
            # Raising a variance to its bound keeps any matrix semidefinite.
            return deviation(self.upper, exposure)
        return super().deviation(exposure)

    def corner(self, signs: Array) -> Array:
        """The worst case for exposures of these signs, were semidefiniteness not required."""
        return np.where(np.outer(signs, signs) > 0, self.upper, self.lower)

    def given_signs(self, signs: Array) -> Covariances:
        corner = self.corner(signs)
        if is_semidefinite(corner):
            return CovarianceHull((corner,))
        return self if self.exact or len(corner) <= LARGEST_EXACT else HeldBlock(self, corner)

    def _scaled(self) -> tuple[Array, Array, Array]:
        sizes = units(self.upper)
        return sizes, self.lower / np.outer(sizes, sizes), self.upper / np.outer(sizes, sizes)

    def _search(self, exposure: Array) -> Array:
        """The inner maximisation, solved directly."""
        sizes, lower, upper = self._scaled()
        direction = sizes * exposure / (np.linalg.norm(sizes * exposure) or 1.0)
        matrix = cp.Variable(lower.shape, symmetric=True)
        pinned, free = np.nonzero(np.triu(lower == upper)), np.nonzero(np.triu(lower < upper))
        rules = [matrix >> 0]
        rules += [matrix[pinned] == upper[pinned]] if len(pinned[0]) else []
        rules += [matrix[free] >= lower[free], matrix[free] <= upper[free]] if len(free[0]) else []
        problem = cp.Problem(cp.Maximize(direction @ matrix @ direction), rules)
        if not solve_convex(problem, Deadline(self.time_limit)):
            message = "No possible covariance matrix lies within these bounds. Widen them."
            raise InputError(message, "model.ambiguity")
        return np.asarray(np.clip(np.asarray(matrix.value), lower, upper) * np.outer(sizes, sizes))


@dataclass(frozen=True, eq=False)
class HeldBlock(Covariances):
    """A box in which only the block of the assets held need be semidefinite.

    That enlarges the set, so the value is a bound for the weights found, and they may not be the very best.
    """

    is_bound = True

    box: CovarianceBox
    corner: Array

    def highest(self, exposure: cp.Expression) -> tuple[cp.Expression, list[cp.Constraint]]:
        return CovarianceHull((self.corner,)).highest(exposure)

    def worst(self, exposure: Array) -> Array:
        held = np.flatnonzero(exposure)
        block, matrix = np.ix_(held, held), np.full(self.corner.shape, np.nan)
        box = replace(self.box, lower=self.box.lower[block], upper=self.box.upper[block])
        matrix[block] = box.worst(exposure[held]) if 0 < len(held) <= LARGEST_EXACT else self.corner[block]
        return matrix

    def form(self) -> Norms:
        return Norms((self.corner,), 1.0)
