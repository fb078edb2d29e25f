"""What each rival says of the partition's weights λ, and so of any holdings on the tree.

Holdings that are λ-weighted means of the nodes' have a final wealth whose first two moments need only E[λ],
E[λλ′] and the last stage's own two moments.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from ...arrays import Array, Indices
from ...scenarios.lognormal import even_sample
from ...scenarios.partition import Partition
from .rivals import Family
from .universe import Universe

_POINTS, _FEWER_POINTS, _MANY_RIVALS = 2**14, 2**12, 60
_CELLS_AT_ONCE = 500_000
_SPARSE_VERTICES = 50
Layout = Callable[[Array, Array, Sequence[Array]], Partition]


@dataclass(frozen=True, eq=False)
class Laws:
    """The first axis of each array is the rival."""

    chances: Array
    """E[λ]: the probabilities of the tree's branches."""
    overlaps: Array
    """E[λλ′]."""
    means: Array
    covariances: Array
    """Both of a stage's gross returns, by slot."""
    is_tree: bool = False
    """Whether to count wealth as if returns only ever fell on the vertices, which overstates its variance."""

    @classmethod
    def of(cls, families: list[Family], universe: Universe, partition: Partition | None) -> Self:
        """With no partition, for a single stage."""
        stages = [_over_a_stage(each, universe) for each in families]
        means = universe.with_cash(np.vstack([each.means for each in stages]))
        covariances = np.repeat(
            [np.pad(each.covariance, (0, 1)) for each in stages], [len(each.means) for each in stages], axis=0
        )
        if partition is None:
            return cls(np.ones((len(means), 1)), np.ones((len(means), 1, 1)), means, covariances)
        count = _POINTS if len(means) <= _MANY_RIVALS else _FEWER_POINTS
        samples = (sample for each in stages for sample in _samples(each, count))
        overlaps = np.array([_overlap(partition.coordinates(each)) for each in samples])
        return cls(overlaps.sum(axis=2), overlaps, means, covariances)

    def among(self, numbers: Indices | slice) -> Self:
        parts = ("chances", "overlaps", "means", "covariances")
        return replace(self, **{name: getattr(self, name)[numbers] for name in parts})

    @property
    def squares(self) -> Array:
        return self.covariances + self.means[:, :, None] * self.means[:, None, :]

    def leaf_chances(self, depth: int) -> Array:
        """Of the nodes after so many stages."""
        own = np.maximum(self.chances, 0.0) if self.is_tree else self.chances
        chances = np.ones((len(own), 1))
        for _ in range(depth):
            chances = (chances[:, :, None] * own[:, None, :]).reshape(len(own), -1)
        return np.asarray(chances / chances.sum(axis=1, keepdims=True))

    def mean_rows(self, depth: int) -> Array:
        """By rival, last node and slot: what a unit held there adds to the mean of final wealth."""
        return self.leaf_chances(depth)[:, :, None] * self.means[:, None, :]

    def square_times(self, exposure: Array, depth: int) -> Array:
        """By rival, the matrix of final wealth's mean square, times an exposure by last node and slot."""
        product = exposure @ self.squares
        if self.is_tree:
            return product * self.leaf_chances(depth)[:, :, None]
        count, vertices = self.chances.shape
        for level in range(depth):
            product = self.overlaps[:, None] @ product.reshape(count, vertices**level, vertices, -1)
        return product.reshape(count, *exposure.shape)

    def moments(self, exposure: Array, depth: int) -> tuple[Array, Array]:
        """The mean and the standard deviation of final wealth under each rival."""
        means, squares, count = [], [], max(_CELLS_AT_ONCE // exposure.size, 1)
        for start in range(0, len(self.means), count):
            part = self.among(slice(start, start + count))
            means.append(((part.leaf_chances(depth) @ exposure) * part.means).sum(axis=1))
            squares.append(np.tensordot(part.square_times(exposure, depth), exposure, 2))
        mean = np.concatenate(means)
        variance = np.concatenate(squares) - mean**2
        return mean, np.sqrt(np.where(variance > 1e-14, variance, 0.0))


def partitioned(families: list[Family], universe: Universe, layout: Layout) -> tuple[Partition, float]:
    """One partition for all the rivals, and the share of returns that it covers under the farthest."""
    stages = [_over_a_stage(each, universe) for each in families]
    means = np.vstack([each.means for each in stages])
    centre = means.mean(axis=0)
    # With the rivals' disagreement in it, every rival is near the centre, even along the gap between twins.
    covariance = np.mean([each.covariance for each in stages], axis=0)
    covariance += (means - centre).T @ (means - centre) / len(means)
    inverse = np.linalg.pinv(covariance, hermitian=True)
    samples = []
    for family in stages:
        gaps = family.means - centre
        farthest = np.argsort(((gaps @ inverse) * gaps).sum(axis=1), kind="stable")[-4:]
        sample = even_sample(family.means.mean(axis=0), family.covariance, _POINTS)
        samples += [sample + each - family.means.mean(axis=0) for each in family.means[farthest]]
    partition = layout(centre, covariance, samples)
    return partition, min(float(partition.covers(each).mean()) for each in samples)


def _over_a_stage(family: Family, universe: Universe) -> Family:
    return Family(1 + family.means * universe.stage_years, family.covariance * universe.stage_years)


def _samples(family: Family, count: int) -> Iterator[Array]:
    """A family shares one shape: moving a lognormal law's mean a little barely changes its skew."""
    centre = family.means.mean(axis=0)
    sample = even_sample(centre, family.covariance, count)
    return (sample + (mean - centre) for mean in family.means)


def _overlap(weights: Array) -> Array:
    if weights.shape[1] < _SPARSE_VERTICES:
        return np.asarray(weights.T @ weights / len(weights))
    few = csr_array(weights)
    return np.asarray((few.T @ few).toarray() / len(weights))
