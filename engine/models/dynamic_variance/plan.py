"""The policy of the paper's Theorem 5.4: a trade for any history of returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...scenarios.partition import Partition
from ..plan import Plan, rebalanced
from .rivals import Rival
from .universe import Universe

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Policy:
    universe: Universe
    partition: Partition | None
    holdings: Array
    """By node and line."""

    def weights(self, history: Array) -> Array:
        """Over the book's lines, for gross returns by path, stage so far and column."""
        stage, vertices = history.shape[1], len(self.partition.vertices) if self.partition else 1
        start = sum(vertices**level for level in range(stage))
        nodes = self.holdings[start : start + vertices**stage]
        parts = np.array_split(history, 1 + len(history) * nodes.size // _CELLS_AT_ONCE)
        held = np.maximum(np.vstack([self._blend(nodes, part) for part in parts if len(part)]), 0.0)
        held[held.sum(axis=1) <= 0] = self.holdings[0]
        return self.universe.spread(held / held.sum(axis=1, keepdims=True))

    def _blend(self, nodes: Array, history: Array) -> Array:
        blend = nodes.reshape(1, -1)
        for returns in history.swapaxes(0, 1):
            assert self.partition is not None
            shares = self.partition.coordinates(1 + (returns - 1) @ self.universe.series.T, is_projected=True)
            blend = (shares[:, None] @ blend.reshape(len(blend), shares.shape[1], -1))[:, 0]
        return np.broadcast_to(blend, (len(history), blend.shape[1]))


@dataclass(frozen=True, eq=False, kw_only=True)
class DynamicPlan(Plan):
    policy: Policy
    coverage: float
    """The share of a stage's returns that fall inside the partition, under the rival that strays most."""
    rival_count: int
    rivals: tuple[Rival, ...]
    """The estimates, and those that are worst for this plan."""
    static: pd.Series
    """The single-period robust weights on the same assets, for the plan's target after the same costs."""
    static_meets_target: bool
    """If not, they are the boldest, and their deviation is that of a lower return."""
    comparison: pd.DataFrame
    """The worst `mean` and true `deviation` of final wealth, beyond any benchmark's, for each strategy."""
    response: pd.DataFrame
    """The weights after the first stage's trade, by the portfolio's return in that stage."""

    def trades(self, stage: int, values: Array, history: Array) -> Array:
        return rebalanced(values, self.policy.weights(history), self.cost)[:, :-1]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "coverage": self.coverage,
            "rival_count": self.rival_count,
            "static": self.static.to_dict(),
            "static_meets_target": self.static_meets_target,
            "comparison": self.comparison.to_dict("index"),
            "response": [{"return": key, "weights": row.to_dict()} for key, row in self.response.iterrows()],
        }
