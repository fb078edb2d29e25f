"""In-sample wealth and drawdown of fixed weights, rebalanced every data period."""

import numpy as np
import pandas as pd

from ..arrays import Array
from ..data.market import Market


def wealth(market: Market, weights: Array, cash_rate: float) -> pd.Series:
    """From 1 at the opening date, before costs. `weights` are over the market's columns, then cash."""
    assert market.returns is not None
    returns = market.returns.to_numpy() @ weights[:-1] + weights[-1] * cash_rate / market.periods_per_year
    # A leveraged portfolio that loses everything stays ruined.
    path = np.cumprod(np.append(1.0, np.maximum(1 + returns, 0.0)))
    return pd.Series(path, index=market.returns.index.insert(0, market.opening_date))


def drawdown(path: pd.Series) -> pd.Series:
    """The share of the highest wealth so far that is lost, counting the starting wealth."""
    return 1 - path / path.cummax()


def growth_rate(path: pd.Series, periods_per_year: int) -> float:
    """The compound annual rate."""
    return float((path.iloc[-1] / path.iloc[0]) ** (periods_per_year / (len(path) - 1)) - 1)
