"""What a model over several stages returns besides today's weights: a rule for every later trade."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import InputError, suggest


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
    def trades(self, stage: int, values: Array, growth: Array) -> Array:
        """The value of each series after the trade of a stage from 1 on. Cash is what is left, after costs.

        Each array has a row for each path. `values` is before the trade, with cash last, and `growth` is what
        one unit put in each series today has come to.
        """

    def trade(
        self, stage: int, holdings: Mapping[str, float], growth: Mapping[str, float] | None = None
    ) -> pd.Series:
        """What to hold after the trade of a stage from 1 on, by name, from any holdings before it.

        `growth` is each asset's price over today's, 1 if left out. Only a plan in units needs it.
        """
        if not 1 <= stage < self.stages:
            raise InputError(
                f"After today, this plan trades at the stages from 1 to {self.stages - 1}, not at {stage}."
            )
        for name in {*holdings, *(growth or ())} - {*self.names}:
            raise InputError(f'"{name}" is not among the assets.{suggest(name, self.names)}')
        before = np.array([[holdings.get(name, 0.0) for name in self.names]], dtype=float)
        grown = np.array([[(growth or {}).get(name, 1.0) for name in self.names[:-1]]], dtype=float)
        return pd.Series(
            settled(before, self.trades(stage, before, grown), self.cost)[0], self.names, name="value"
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values. A model adds its own."""
        return {
            "stages": self.stages,
            "stage_years": self.stage_years,
            "weights": self.weights.to_dict("records"),
        }


def settled(before: Array, risky: Array, cost: float) -> Array:
    """Values after trading to `risky`, with the trades and their costs paid out of cash."""
    change = risky - before[:, :-1]
    cash = before[:, -1] - change.sum(axis=1) - cost * np.abs(change).sum(axis=1)
    return np.column_stack([risky, cash])
