"""Spectra as step functions, which make a spectral measure a blend of CVaRs."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array, Indices
from .measure import SpectralMeasure

_GRID = np.concatenate([np.geomspace(1e-12, 0.01, 4000), np.linspace(0, 1, 20_001)])
"""Finer toward the worst outcome, where a spectrum may be steep or unbounded."""
_MOST_PASSES = 2000


@dataclass(frozen=True, eq=False)
class Staircase:
    """Counted from the worst outcome: `edges` rise from 0 to 1, and the `heights` between them fall."""

    edges: Array
    heights: Array

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def areas(self) -> Array:
        """The weight of the tail up to each edge."""
        return np.append(0.0, np.cumsum(self.widths * self.heights))

    def at(self, tail: Array) -> Array:
        return self.heights[np.searchsorted(self.edges[1:-1], tail)]

    def weigh(self, losses: Array, probabilities: Array) -> Array:
        """The weight of each loss in the measure, which is their weighted sum."""
        order = np.argsort(-losses, kind="stable")
        weights = np.empty(len(losses))
        tails = np.append(0.0, np.cumsum(probabilities[order]))
        weights[order] = np.diff(np.interp(tails, self.edges, self.areas))
        return weights

    def with_mean(self, share: float) -> "Staircase":
        """The measure that gives this share of its weight to the plain mean."""
        if share == 1:
            return Staircase(np.array([0.0, 1.0]), np.ones(1))
        return Staircase(self.edges, share + (1 - share) * self.heights)

    def merged(self, kept: Indices) -> "Staircase":
        """With only these edges, and the average height between them."""
        return Staircase(self.edges[kept], np.diff(self.areas[kept]) / np.diff(self.edges[kept]))

    def nearest(self, count: int) -> "Staircase":
        """The staircase of at most `count` steps with the least squared error.

        Lloyd's iteration: each height is its step's average, and each edge lies where the spectrum is midway
        between two heights. It starts from the spacing that is best in the limit of many steps.
        """
        last = len(self.heights)
        if last <= count:
            return self
        need = np.cumsum((self.widths * np.gradient(self.heights) ** 2) ** (1 / 3))
        inner = np.searchsorted(need, need[-1] * np.arange(1, count) / count) + 1
        kept, rising = np.unique([0, *np.minimum(inner, last), last]), -self.heights
        for _ in range(_MOST_PASSES):
            heights = self.merged(kept).heights
            inner = np.searchsorted(rising, -(heights[1:] + heights[:-1]) / 2)
            kept, before = np.unique(np.concatenate([[0], inner, [last]])), kept
            if np.array_equal(kept, before):
                break
        return self.merged(kept)


@lru_cache(maxsize=32)
def tabulated(measure: SpectralMeasure) -> Staircase:
    """A blend of CVaRs exactly, and any other spectrum in steps too fine to matter."""
    breaks = 1 - np.array(measure.steps, dtype=float)
    apart = np.abs(_GRID[:, None] - breaks[breaks < 1]).min(axis=1, initial=1.0) > 1e-13
    edges = np.unique(np.concatenate([[0.0, 1.0], _GRID[apart].round(15), breaks]))
    nodes, shares = np.polynomial.legendre.leggauss(3)
    values = measure.spectrum(edges[:-1, None] + np.diff(edges)[:, None] * (1 + nodes) / 2)
    heights = values @ shares / 2
    starts = np.flatnonzero(np.abs(np.diff(heights, prepend=np.inf)) > 1e-13 * heights)
    table = Staircase(np.append(edges[starts], 1.0), heights[starts])
    return Staircase(table.edges, table.heights / table.areas[-1])
