"""What a model over several stages returns besides today's weights: a rule for every later trade."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import InputError, suggest
from ..mandate import Book


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(ABC):
    """Stage 0 is today. Money is counted in units of today's wealth."""

    names: tuple[str, ...]
    """The estimated series, then cash."""
    stages: int
    stage_years: float
    cost: float
    """Per unit of a risky asset traded after today."""
    weights: pd.DataFrame
    """By stage, after its trade, if every return is as expected."""

    @abstractmethod
    def trades(self, stage: int, values: Array, history: Array) -> Array:
        """The value of each series after the trade of a stage from 1 on. Cash is what is left, after costs.

        `values` is before the trade, by path, with cash last. `history` is the gross returns that led there,
        by path, stage and series.
        """

    def trade(
        self, stage: int, holdings: Mapping[str, float], returns: Sequence[Mapping[str, float]] | None = None
    ) -> pd.Series:
        """What to hold after the trade of a stage from 1 on, by name, from any holdings before it.

        `returns` gives the assets' returns in each stage so far. One that is left out is zero.
        """
        if not 1 <= stage < self.stages:
            later = f"at the stages from 1 to {self.stages - 1}" if self.stages > 1 else "no more"
            raise InputError(f"After today, this plan trades {later}, and not at stage {stage}.")
        returns = [{}] * stage if returns is None else returns
        if isinstance(returns, Mapping) or len(returns) != stage:
            raise InputError(
                f"At stage {stage}, the returns are a list of {stage}: one for each stage so far."
            )
        for name in {*holdings, *(name for each in returns for name in each)} - {*self.names}:
            raise InputError(f'"{name}" is not among the assets.{suggest(name, self.names)}')
        before = np.array([[holdings.get(name, 0.0) for name in self.names]], dtype=float)
        history = 1 + np.array([[[each.get(name, 0.0) for name in self.names[:-1]] for each in returns]])
        after = settled(before, self.trades(stage, before, history), self.cost)
        return pd.Series(after[0], self.names, name="value")

    def frontier_figures(self) -> dict[str, str]:
        """What tells it from the other plans of a frontier, where a return and the objective do not."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values. A model adds its own."""
        return {
            "stages": self.stages,
            "stage_years": self.stage_years,
            "weights": self.weights.to_dict("records"),
        }


class Held(Plan):
    """Buys today, and trades no more."""

    def trades(self, stage: int, values: Array, history: Array) -> Array:
        return values[:, :-1]


def settled(before: Array, risky: Array, cost: float) -> Array:
    """Values after trading to `risky`, with the trades and their costs paid out of cash."""
    change = risky - before[:, :-1]
    cash = before[:, -1] - change.sum(axis=1) - cost * np.abs(change).sum(axis=1)
    return np.column_stack([risky, cash])


def rebalanced(values: Array, weights: Array, cost: float) -> Array:
    """For each row, the values with these weights that are left after paying for the trade."""
    wealth = values.sum(axis=1, keepdims=True)
    after = wealth
    for _ in range(values.shape[1] + 1):  # Newton's method, exact once no line changes side
        change = (after * weights - values)[:, :-1]
        excess = after + cost * np.abs(change).sum(axis=1, keepdims=True) - wealth
        if np.abs(excess).max(initial=0.0) < 1e-15:
            break
        slope = 1 + cost * (np.sign(change) * weights[..., :-1]).sum(axis=1, keepdims=True)
        after = after - excess / slope
    return np.asarray(np.maximum(after, 0.0) * weights)


def starting(holdings: Array) -> Array:
    """Today's wealth by line. What the holdings leave over is cash, and an excess is rounding."""
    total = float(holdings.sum())
    return holdings / total if total > 1 else np.append(holdings[:-1], holdings[-1] + 1 - total)


def invested_today(weights: Array, book: Book) -> float:
    """What is left of a wealth of 1 after trading to these weights."""
    if not book.costs.any():
        return 1.0
    return float(rebalanced(starting(book.holdings)[None], weights, book.cost).sum())
