"""The tree of a partition's vertices, and the mandate on it as sparse matrices.

Holdings x are after each trade, by node and line. Nodes run stage by stage, up to the last trade.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...solve.minimax import Linear
from ..plan import invested_today, rebalanced
from .universe import Universe


class Lattice:
    def __init__(self, universe: Universe, vertices: Array, stages: int) -> None:
        self.universe, self.depth = universe, stages - 1
        growth = universe.with_cash(vertices)
        self.growth, self.sizes = growth[:, universe.slots], len(vertices) ** np.arange(stages)
        self.nodes, self.width = int(self.sizes.sum()), len(universe.lines)
        self.leaves = int(self.sizes[-1])
        wealth = np.ones(1)
        for _ in range(self.depth):
            wealth = np.outer(wealth, growth @ universe.benchmark).ravel()
        self._benchmark = np.outer(wealth, universe.benchmark)
        book = universe.book
        self.charged = np.append(book.costs.any(), np.full(self.nodes - 1, book.cost > 0))

    def exposure(self, holdings: Array) -> Array:
        """Of the last nodes, by slot, beyond the benchmark."""
        exposure = -self._benchmark
        exposure[:, self.universe.slots] += holdings.reshape(self.nodes, -1)[-self.leaves :]
        return np.asarray(exposure)

    def following(self, weights: Array, is_restored: bool, toll: float | None = None) -> Array:
        """The holdings of a portfolio that is bought today, and then restored at each stage or left alone.

        With a `toll`, restoring it costs that share of wealth at every node.
        """
        universe, book = self.universe, self.universe.book
        levels = [weights[None] * invested_today(universe.spread(weights), book)]
        for _ in range(self.depth):
            values = (levels[-1][:, None] * self.growth).reshape(-1, self.width)
            if is_restored and toll is not None:
                values = np.outer(values.sum(axis=1), (1 - toll) * weights)
            elif is_restored:
                values = rebalanced(universe.spread(values), universe.spread(weights), book.cost)[
                    :, universe.lines
                ]
            levels.append(values)
        return np.vstack(levels)

    def lost(self, holdings: Array) -> Array:
        """The money that goes into each node and is not held after it."""
        return np.asarray(self.losses @ holdings.ravel() + np.eye(1, self.nodes)[0])

    def wasted(self, holdings: Array) -> Array:
        """What is lost beyond the cost of the trades."""
        trades = np.abs(self._changes @ holdings.ravel() - self._held).reshape(self.nodes, -1).sum(axis=1)
        return np.asarray(self.lost(holdings) - self.charged * self.universe.book.cost * trades - self._sales)

    @cached_property
    def losses(self) -> sparse.csr_array:
        return sparse.csr_array(-self._by_node(np.ones((1, self.width))) @ self._moves)

    @cached_property
    def linear(self) -> Linear:
        """u is the size of each risky trade, at the nodes that pay for them."""
        risky, charged = len(self.universe.chosen), np.flatnonzero(self.charged)
        paid, inflow = np.repeat(self.charged, risky), np.eye(1, self.nodes)[0]
        changes, sizes = self._changes[paid], sparse.eye_array(int(paid.sum()))
        costs = sparse.kron(sparse.eye_array(len(charged)), np.full((1, risky), self.universe.book.cost))
        bounds = self._by_node(self._shares())
        blocks: list[list[Any]] = [
            [bounds, None],
            [changes, -sizes],
            [-changes, -sizes],
            [-self.losses[charged], costs],
        ]
        limits = [
            np.zeros(bounds.shape[0]),
            self._held[paid],
            -self._held[paid],
            (inflow - self._sales)[charged],
        ]
        free = ~self.charged
        rows = sparse.csr_array(sparse.block_array(blocks))
        return Linear(rows, np.concatenate(limits), -self.losses[free], inflow[free], risky)

    def _shares(self) -> Array:
        """Rows that are at most zero on a node's holdings, for floors and caps as shares of their total."""
        book, lines, identity = self.universe.book, self.universe.lines, np.eye(self.width)
        capped = book.upper[lines] < 1
        caps = identity[capped] - book.upper[lines][capped, None]
        return np.vstack([book.lower[lines, None] - identity, caps])

    @cached_property
    def _moves(self) -> sparse.csr_array:
        """From x to each node's holdings less what its parent's have grown to."""
        children, (vertices, width) = np.arange(self.nodes - 1), self.growth.shape
        columns = (children // vertices)[:, None] * width + np.arange(width)
        rows = np.arange(width, self.nodes * width)
        grown = sparse.csr_array(
            (self.growth[children % vertices].ravel(), (rows, columns.ravel())), (self.nodes * width,) * 2
        )
        return sparse.csr_array(sparse.eye_array(self.nodes * width) - grown)

    @cached_property
    def _changes(self) -> sparse.csr_array:
        return sparse.csr_array(self._by_node(np.eye(len(self.universe.chosen), self.width)) @ self._moves)

    @cached_property
    def _held(self) -> Array:
        today = self.universe.book.holdings[self.universe.chosen]
        return np.pad(today, (0, (self.nodes - 1) * len(today)))

    @cached_property
    def _sales(self) -> Array:
        """By node, the cost of selling the assets that are not chosen."""
        book = self.universe.book
        others = np.delete(book.costs * np.abs(book.holdings), self.universe.chosen)
        return np.append(others.sum(), np.zeros(self.nodes - 1))

    def _by_node(self, block: Array) -> sparse.csr_array:
        return sparse.csr_array(sparse.kron(sparse.eye_array(self.nodes), sparse.csr_array(block)))
