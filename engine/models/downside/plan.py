"""A plan in units: what to buy and sell at each stage is settled today, whatever prices do."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...wording import percent
from ..plan import Plan
from .forecast import Forecast


def proceeds(bought: Array, cost: float) -> Array:
    """The cash that trades bring in after their costs, in units of each asset."""
    return np.asarray(-bought - cost * np.abs(bought), dtype=float)


@dataclass(frozen=True, eq=False)
class Course:
    """A program's answer."""

    units: Array
    """By stage and asset, after the trade. One unit is worth 1 today."""
    cash: float
    """After today's trade."""
    mean: float
    """Of final wealth as the objective counts it: for a robust plan, with later trades at their worst."""
    shortfall: float
    """That wealth's expected shortfall, or the bound on it."""
    overdrafts: float = 0.0
    """A bound on what later trades are expected to miss their worst by, at the end."""

    def objective(self, aversion: float) -> float:
        return aversion * self.shortfall - self.mean

    def expected_values(self, forecast: Forecast, cost: float) -> Array:
        """After each stage's trade and then at the end, with cash last."""
        units = np.vstack([self.units, self.units[-1]])
        flows = (proceeds(np.diff(units, axis=0), cost) * forecast.means[1:]).sum(axis=1)
        cash = self.cash + np.append(0.0, np.cumsum(flows / forecast.cash[1:]))
        return np.column_stack([units * forecast.means, cash * forecast.cash])


@dataclass(frozen=True, eq=False, kw_only=True)
class DownsidePlan(Plan):
    units: pd.DataFrame
    """By stage and asset, after the trade. One unit is worth 1 today."""
    aversion: float
    expected_wealth: float
    """At the end, if the plan is followed."""
    omega: float | None
    """This and the rest are `None` for the non-robust plan."""
    cash_guarantee: float | None
    """The most chance that cash runs short at any stage, if the factors are independent."""
    shortfall_bound: float | None
    """On the expected shortfall of final wealth below the floor."""
    deviations: pd.DataFrame | None
    """The "forward" and "backward" deviation of each factor, named by the asset that it is closest to.

    They are the shocks' own, even for a symmetric plan.
    """

    def trades(self, stage: int, values: Array, history: Array) -> Array:
        """Buys and sells the planned units, but sells no more than is there, and all of what it leaves."""
        before, after = self.units.to_numpy()[stage - 1 : stage + 1]
        kept = np.maximum(values[:, :-1] + (after - before) * history.prod(axis=1), 0.0)
        return np.where((after == 0) & (before > 0), 0.0, kept)

    def frontier_figures(self) -> dict[str, str]:
        bound = (
            {} if self.shortfall_bound is None else {"Shortfall at most": percent(self.shortfall_bound, 3)}
        )
        return {
            "Aversion (λ)": f"{self.aversion:,.4g}",
            "Final wealth": percent(self.expected_wealth, 2),
            **bound,
        }

    def to_dict(self) -> dict[str, Any]:
        figures = ("aversion", "expected_wealth", "omega", "cash_guarantee", "shortfall_bound")
        return {
            **super().to_dict(),
            **{name: getattr(self, name) for name in figures},
            "units": self.units.to_dict("records"),
            "deviations": None if self.deviations is None else self.deviations.to_dict(),
        }
