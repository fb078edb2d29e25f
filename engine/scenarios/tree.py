"""A scenario tree as flat arrays, so that a stage's nodes are handled at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array, Indices


class Level(NamedTuple):
    """The branches of one stage, grouped by the node that they leave."""

    parents: Indices
    """Places in the level before."""
    probabilities: Array
    returns: Array
    names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Tree:
    """Node 0 is today, and the others follow stage by stage. Every leaf is at the last stage."""

    parents: Indices
    depths: Indices
    probabilities: Array
    """Given the parent."""
    returns: Array
    """Gross, over the stage that leads to the node, for each series."""
    names: tuple[str, ...] = ()
    """Of the user's scenarios, by node."""

    @classmethod
    def of(cls, levels: Sequence[Level]) -> Self:
        sizes = [1, *(len(level.parents) for level in levels)]
        starts = np.cumsum([0, *sizes])
        names = tuple(name for level in levels for name in level.names)
        return cls(
            np.concatenate(
                [[0], *(each.parents + start for each, start in zip(levels, starts, strict=False))]
            ),
            np.repeat(np.arange(len(sizes)), sizes),
            np.concatenate([[1.0], *(level.probabilities for level in levels)]),
            np.vstack([np.ones(levels[0].returns.shape[1]), *(level.returns for level in levels)]),
            ("Today", *names) if names else (),
        )

    @property
    def stages(self) -> int:
        return int(self.depths[-1])

    @cached_property
    def inner(self) -> int:
        """How many nodes have a decision. They come before the leaves."""
        return self.at(self.stages).start or 0

    @cached_property
    def places(self) -> Indices:
        """Of each node but today's among its siblings."""
        parents = self.parents[1:]
        return np.arange(len(parents)) - np.searchsorted(parents, parents)

    def at(self, stage: int) -> slice:
        return slice(*np.searchsorted(self.depths, [stage, stage + 1]).tolist())

    def levels(self) -> Iterator[slice]:
        """The nodes of each stage after today."""
        return (self.at(stage) for stage in range(1, self.stages + 1))

    def compounded(self, factors: Array) -> Array:
        """The product of the nodes' factors along the way to each, today's included."""
        products = factors.copy()
        for level in self.levels():
            products[level] *= products[self.parents[level]]
        return products

    def by_parent(self, values: Array, missing: float) -> Array:
        """A row for each inner node, with the values of its children."""
        table = np.full((self.inner, int(self.places.max()) + 1), missing)
        table[self.parents[1:], self.places] = values[1:]
        return table

    def from_parents(self, table: Array) -> Array:
        """The inverse of `by_parent`, with 1 for today."""
        return np.append(1.0, table[self.parents[1:], self.places])
