"""What every model returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array, deviation
from ..errors import Noted, Notice
from ..estimates.moments import Estimates
from ..mandate import Book
from .plan import Plan


@dataclass(frozen=True, eq=False)
class Adversary:
    """The member of the ambiguity set that is worst for a portfolio, in annual units.

    `mean` and `covariance` attain the risk, and `return_mean` attains the worst return. The two means differ
    only for the joint ellipsoid. Where the risk is a bound, `covariance` covers only the assets held.
    """

    mean: pd.Series
    covariance: pd.DataFrame
    return_mean: pd.Series
    loss_quantiles: pd.Series | None
    """The worst distribution of the loss over the horizon, by probability. `None` if tails do not count."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Noted):
    """A portfolio and its in-sample figures. Returns and volatilities are annual decimals."""

    weights: pd.Series
    objective: float
    objective_label: str
    objective_unit: str
    horizon_years: float
    expected_return: float
    volatility: float
    worst_return: float | None
    """Beyond the benchmark's, if there is one."""
    active_return: float | None = None
    """`None` unless the model measures risk and return against a benchmark."""
    tracking_error: float | None = None
    """Against any benchmark, also one that serves only a limit on it."""
    trading_cost: float = 0.0
    is_bound: bool = False
    """The true worst case of these weights is at most `objective`."""
    optimality_gap: float | None = None
    """For a search that may stop early: by how much what it aims at could be better."""
    worst_sharpe: float | None = None
    """Where that is the goal."""
    adversary: Adversary | None = None
    """Left out of a frontier's points, which would each carry a covariance matrix."""
    plan: Plan | None = None
    """For a model over several stages."""
    notices: tuple[Notice, ...] = ()

    @property
    def is_relative(self) -> bool:
        """Whether `objective` and `worst_return` are measured against a benchmark."""
        return self.active_return is not None

    @property
    def target(self) -> float:
        """The return that a target refers to: the worst case if there is one, and over any benchmark's."""
        return self.moments[0] if self.worst_return is None else self.worst_return

    @property
    def moments(self) -> tuple[float, float]:
        """The expected return and the volatility, against the benchmark if there is one."""
        if self.active_return is None or self.tracking_error is None:
            return self.expected_return, self.volatility
        return self.active_return, self.tracking_error

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain JSON values, without the adversary."""
        figures = {name: value for name, value in vars(self).items() if name not in ("adversary", "notices")}
        weights = {str(name): float(weight) for name, weight in self.weights.items()}
        return {
            **figures,
            "weights": weights,
            "plan": self.plan and self.plan.to_dict(),
            "warnings": self.warnings,
        }


def measured(weights: Array, book: Book, estimates: Estimates, **figures: Any) -> Result:
    """A result with the figures that follow from the weights. The model gives the rest."""
    means, exposure = np.append(estimates.mean, book.cash_rate), weights - book.tracked
    return Result(
        weights=book.labelled(weights),
        expected_return=float(means @ weights),
        volatility=deviation(estimates.covariance, weights[:-1]),
        active_return=float(means @ exposure) if book.is_relative else None,
        tracking_error=deviation(estimates.covariance, exposure[:-1]) if book.tracked.any() else None,
        trading_cost=float(book.trading_costs(weights).sum()),
        **{"objective_unit": "fraction of wealth", **figures},
    )
