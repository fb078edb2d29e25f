"""Simplices over one stage's gross returns, so that any return is a weighted mean of a few vertices."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import product

import numpy as np

from ..arrays import Array, Mask
from ..estimates.roots import symmetric_root, whitener

_COVERED = 0.9995
_LEAST_VERTEX = 0.05


class Partition(ABC):
    """Laid out in whitened returns z, and sized to cover each of some samples."""

    vertices: Array

    def __init__(self, centre: Array, covariance: Array) -> None:
        self._centre, self._root, self._whiten = centre, symmetric_root(covariance), whitener(covariance)

    def coordinates(self, returns: Array, is_projected: bool = False) -> Array:
        """Weights on the vertices that add up to 1 and give the returns back, for each row.

        Outside the partition one of them is negative, unless the returns are first projected onto it.
        """
        return self._coordinates(self._scores(returns), is_projected)

    def covers(self, returns: Array) -> Mask:
        return np.asarray(self.coordinates(returns).min(axis=-1) >= -1e-12)

    @abstractmethod
    def _coordinates(self, scores: Array, is_projected: bool) -> Array: ...

    def _scores(self, returns: Array) -> Array:
        return np.asarray((returns - self._centre) @ self._whiten)

    def _reach(self, samples: Sequence[Array], norm: float) -> float:
        sizes = (np.linalg.norm(self._scores(each), norm, axis=1) for each in samples)
        return max(1.0, *(float(np.quantile(each, _COVERED)) for each in sizes))

    def _room(self, directions: Array) -> Array:
        """How far each can be followed before some asset is left with too little."""
        falls = np.maximum(-directions @ self._root, 1e-300)
        return np.asarray((np.maximum(self._centre - _LEAST_VERTEX, 1e-9) / falls).min(axis=1))


class Axes(Partition):
    """The centre, and a vertex each way along each axis."""

    def __init__(self, centre: Array, covariance: Array, samples: Sequence[Array]) -> None:
        super().__init__(centre, covariance)
        directions = np.vstack([np.eye(len(centre)), -np.eye(len(centre))])
        self._lengths = np.minimum(self._reach(samples, 1), self._room(directions))
        self.vertices = np.vstack([centre, centre + (self._lengths[:, None] * directions) @ self._root])

    def _coordinates(self, scores: Array, is_projected: bool) -> Array:
        ends = np.maximum(np.concatenate([scores, -scores], axis=-1), 0.0) / self._lengths
        if is_projected:
            ends /= np.maximum(ends.sum(axis=-1, keepdims=True), 1.0)
        return np.concatenate([1 - ends.sum(axis=-1, keepdims=True), ends], axis=-1)


class Grid(Partition):
    """Freudenthal's: a cube with `cells` to a side, each cut into simplices. Doubling them refines it."""

    def __init__(self, centre: Array, covariance: Array, samples: Sequence[Array], cells: int) -> None:
        super().__init__(centre, covariance)
        points = np.array(list(product(np.linspace(-1, 1, cells + 1), repeat=len(centre))))
        self._cells, self._side = cells, min(self._reach(samples, np.inf), float(self._room(points).min()))
        self.vertices = centre + self._side * points @ self._root

    def _coordinates(self, scores: Array, is_projected: bool) -> Array:
        places = (scores / self._side + 1) * self._cells / 2
        places = np.clip(places, 0, self._cells) if is_projected else places
        corner = np.clip(np.floor(places), 0, self._cells - 1).astype(np.intp)
        # The simplex runs from the cell's first corner along the axes, in the order of how far the point is.
        order = np.argsort(corner - places, axis=-1, kind="stable")
        strides = (self._cells + 1) ** np.arange(scores.shape[-1])[::-1]
        steps = np.concatenate([(corner @ strides)[..., None], strides[order]], axis=-1)
        shares = -np.diff(np.take_along_axis(places - corner, order, axis=-1), axis=-1, prepend=1, append=0)
        weights = np.zeros((*scores.shape[:-1], len(self.vertices)))
        np.put_along_axis(weights, np.cumsum(steps, axis=-1), shares, axis=-1)
        return weights
