"""What every model returns."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import Notice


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
class Result:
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
    tracking_error: float | None = None
    trading_cost: float = 0.0
    is_bound: bool = False
    """The true worst case of these weights is at most `objective`."""
    adversary: Adversary | None = None
    """Left out of a frontier's points, which would each carry a covariance matrix."""
    notices: tuple[Notice, ...] = ()

    @property
    def warnings(self) -> list[str]:
        return [notice.message for notice in self.notices]

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain JSON values, without the adversary."""
        figures = {name: value for name, value in vars(self).items() if name not in ("adversary", "notices")}
        weights = {str(name): float(weight) for name, weight in self.weights.items()}
        return {**figures, "weights": weights, "warnings": self.warnings}
