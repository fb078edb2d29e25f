"""How a path of wealth did. A figure that does not exist, such as a ratio to no risk, is `None`."""

import numpy as np
import pandas as pd

from ..arrays import Array
from ..risk.empirical import conditional_value_at_risk, value_at_risk
from ..wording import counted
from .wealth import drawdown, growth_rate

LEVEL = 0.95
NO_RISK = 1e-10
_SHORTEST_YEAR = 360
"""In days. A calendar year of trading may start and end a few days inside it."""


def returns_of(wealth: pd.Series) -> Array:
    """Nothing is gained or lost after ruin."""
    values = wealth.to_numpy()
    return np.asarray(
        np.divide(values[1:], values[:-1], out=np.ones(len(values) - 1), where=values[:-1] > 0) - 1
    )


def measure(
    wealth: pd.Series, periods_per_year: int, risk_free: float, benchmark: Array | None = None
) -> dict[str, float | None]:
    returns, root = returns_of(wealth), periods_per_year**0.5
    excess = float(returns.mean()) * periods_per_year - risk_free
    volatility, growth = float(returns.std(ddof=1)) * root, growth_rate(wealth, periods_per_year)
    downside = float(np.sqrt((np.minimum(returns - risk_free / periods_per_year, 0) ** 2).mean())) * root
    falls = drawdown(wealth).to_numpy()
    active = None if benchmark is None else returns - benchmark
    tracking = None if active is None else float(active.std(ddof=1)) * root
    return {
        "final_wealth": float(wealth.iloc[-1]),
        "cagr": growth,
        "volatility": volatility,
        "sharpe": _ratio(excess, volatility),
        "sortino": _ratio(excess, downside),
        "calmar": _ratio(growth, float(falls.max())),
        "max_drawdown": float(falls.max()),
        "drawdown_years": _longest_run(falls > NO_RISK) / periods_per_year,
        "var": value_at_risk(-returns, LEVEL),
        "cvar": conditional_value_at_risk(-returns, LEVEL),
        "tracking_error": tracking,
        "information_ratio": None
        if active is None
        else _ratio(float(active.mean()) * periods_per_year, tracking),
    }


def is_under_a_year(dates: pd.Index) -> bool:
    """Whether annual figures over these dates would be extrapolations."""
    return bool((dates[-1] - dates[0]).days < _SHORTEST_YEAR)


def span_text(dates: pd.Index) -> str:
    """From the first date to the last, to the nearest day, week or month."""
    days = (dates[-1] - dates[0]).days
    if days < 14:
        return counted(days, "day")
    months = days / 30.44
    if abs(months - round(months)) < 0.2 and round(months) != 12:
        return counted(round(months), "month")
    return counted(round(days / 7), "week")


def trading_metrics(weights: Array, turnover: float | None, costs: float | None) -> dict[str, float | None]:
    """`weights` has a row for each trade, with cash last."""
    sizes = np.abs(weights[:, :-1])
    sizes = sizes[sizes.sum(axis=1) > NO_RISK]
    concentration = ((sizes / sizes.sum(axis=1, keepdims=True)) ** 2).sum(axis=1)
    return {
        "turnover": turnover,
        "costs_paid": costs,
        "concentration": float(concentration.mean()) if len(sizes) else None,
        "mean_cash": float(weights[:, -1].mean()) if len(weights) else None,
    }


def compounded(wealth: pd.Series, period: str) -> pd.Series:
    """The return of each calendar year ("Y") or month ("M"). The first and the last may be parts of one."""
    periods = pd.DatetimeIndex(wealth.index[1:]).to_period(period)
    return pd.Series(1 + returns_of(wealth), periods, name="return").groupby(level=0).prod() - 1


def rolling_volatility(wealth: pd.Series, periods_per_year: int, periods: int) -> pd.Series:
    returns = pd.Series(returns_of(wealth), wealth.index[1:])
    rolling: pd.Series = returns.rolling(periods).std().dropna() * periods_per_year**0.5
    return rolling


def _ratio(gain: float, risk: float | None) -> float | None:
    return gain / risk if risk and risk > NO_RISK else None


def _longest_run(flags: np.ndarray) -> int:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return int((edges[1::2] - edges[::2]).max(initial=0))
