"""Linear limits on the probabilities of the scenarios."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array, eye_array

from ...ambiguity.correlation import Correlation
from ...arrays import Array, Indices, correlations, units, varying


@dataclass(frozen=True, eq=False)
class Filling:
    """The answer of the adversary's program."""

    probabilities: Array
    weights: Array
    """The portfolio's, if it had a choice."""
    ceiling: Array
    """What the limits charge for each scenario: the dual solution."""


class Limits(ABC):
    """Equations that always hold, and numbered rows that a program takes in only once they are broken."""

    @property
    @abstractmethod
    def equations(self) -> tuple[Array | csr_array, Array]:
        """A matrix over the scenarios, and what it gives on the probabilities."""

    def breaches(self, probabilities: Array) -> Array:
        """By how much each row is broken. Negative where there is room."""
        return np.empty(0)

    def rows(self, numbers: Indices) -> tuple[Array, Array, Array]:
        """A matrix over the scenarios, with its lower and upper sides."""
        return np.empty((0, self.equations[0].shape[1])), np.empty(0), np.empty(0)


@dataclass(frozen=True, eq=False)
class EqualChances(Limits):
    count: int

    @cached_property
    def equations(self) -> tuple[csr_array, Array]:
        return csr_array(eye_array(self.count)), np.full(self.count, 1 / self.count)


@dataclass(frozen=True, eq=False)
class MomentLimits(Limits):
    """The paper's (10): every mean and variance is kept, and every correlation stays in its interval."""

    scores: Array
    """The scenarios in standard deviations from the means. Zero for a constant series."""
    estimated: Array
    lower: Array
    upper: Array

    @classmethod
    def observed(cls, returns: Array, doubt: Correlation) -> Self:
        """With the scenarios' own moments. The divisor is S, so that equal probabilities are a member."""
        covariance = np.atleast_2d(np.cov(returns, rowvar=False, bias=True))
        return cls.stated(returns, returns.mean(axis=0), covariance, doubt)

    @classmethod
    def stated(cls, returns: Array, mean: Array, covariance: Array, doubt: Correlation) -> Self:
        """With moments of one stage from elsewhere, which no probabilities may be able to meet."""
        estimated = correlations(covariance)
        scores = (returns - mean) / units(covariance) * varying(covariance)
        return cls(scores, estimated, *doubt.intervals(estimated, len(returns)))

    @cached_property
    def equations(self) -> tuple[Array, Array]:
        """In an orthogonal basis, which drops those that twin assets repeat."""
        scores = self.scores[:, self.scores.any(axis=0)]
        basis, sizes, _ = np.linalg.svd(np.hstack([scores, scores**2 - 1]), full_matrices=False)
        kept = basis[:, sizes > 1e-9 * np.sqrt(len(scores))].T
        return kept * np.sqrt(len(scores)), np.zeros(len(kept))

    @property
    def leave_no_choice(self) -> bool:
        """Whether equal probabilities are the only ones with these means and variances."""
        matrix = self.equations[0]
        return len(matrix) == len(self.scores) - 1 and bool(np.abs(matrix.mean(axis=1)).max() < 1e-6)

    def correlations(self, probabilities: Array) -> Array:
        likely = probabilities > 0
        return np.asarray((self.scores[likely].T * probabilities[likely]) @ self.scores[likely])

    def breaches(self, probabilities: Array) -> Array:
        found = self.correlations(probabilities)
        return np.asarray(np.maximum(self.lower - found, found - self.upper)[self._pairs])

    @cached_property
    def widths(self) -> Array:
        return (self.upper - self.lower)[self._pairs]

    def rows(self, numbers: Indices) -> tuple[Array, Array, Array]:
        first, second = (each[numbers] for each in self._pairs)
        matrix = (self.scores[:, first] * self.scores[:, second]).T
        return matrix, self.lower[first, second], self.upper[first, second]

    @cached_property
    def _pairs(self) -> tuple[Indices, ...]:
        return np.triu_indices(self.scores.shape[1], 1)
