"""Facts about each asset by itself, on its own dates."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from .calendars import SEVEN_DAY_SHARE
from .frequency import DAILY, EVERY_DAY, day_numbers, frequency_of
from .history import own_figures
from .origins import load_panel
from .panel import Panel
from .source import DataSource, TypedMoments


@dataclass(frozen=True)
class AssetSummary:
    """Dates and count are those of the returns. A figure that cannot be had is `None`."""

    name: str
    full_name: str | None = None
    asset_class: str | None = None
    currency: str | None = None
    first_date: date | None = None
    last_date: date | None = None
    count: int = 0
    annual_return: float | None = None
    """The mean return times the periods in a year, as the models use it."""
    cagr: float | None = None
    volatility: float | None = None
    max_drawdown: float | None = None
    """Positive, and counted from the close before the first return."""


def describe_assets(source: DataSource) -> tuple[AssetSummary, ...]:
    """Every asset of the source, chosen or not, within its dates.

    It answers even when `load_market` refuses the assets together, so the user can see which is at fault.
    """
    if source.moments is not None:
        return _typed_summaries(source.moments)
    return _summaries(load_panel(source), source.model_copy(update={"assets": None}))


def _typed_summaries(typed: TypedMoments) -> tuple[AssetSummary, ...]:
    per_year = typed.periods_per_year
    return tuple(
        AssetSummary(
            name,
            count=typed.observations,
            annual_return=typed.mean[position] * per_year,
            volatility=(typed.covariance[position][position] * per_year) ** 0.5,
        )
        for position, name in enumerate(typed.assets)
    )


@lru_cache(maxsize=4)
def _summaries(panel: Panel, source: DataSource) -> tuple[AssetSummary, ...]:
    assets = {name: asset for name, asset in panel.assets.items() if asset.investable}
    table, _ = own_figures(panel, list(assets), source.repairs)
    summaries = []
    for name, asset in assets.items():
        figures = table[name].dropna()
        if asset.holds_returns:
            returns = figures.where(figures >= -1)
        else:
            returns = figures.where(figures > 0).pct_change()
        summary = AssetSummary(
            name, asset.full_name, asset.asset_class, source.currencies.get(name, asset.currency)
        )
        summaries.append(_with_figures(summary, returns.loc[source.span].dropna()))
    return tuple(summaries)


def _with_figures(summary: AssetSummary, returns: pd.Series) -> AssetSummary:
    if returns.empty:
        return summary
    values = returns.to_numpy()
    wealth = np.cumprod(np.append(1.0, 1 + values))
    summary = replace(
        summary,
        first_date=returns.index[0].date(),
        last_date=returns.index[-1].date(),
        count=len(values),
        max_drawdown=float((1 - wealth / np.maximum.accumulate(wealth)).max()),
    )
    frequency = frequency_of(day_numbers(returns.index))
    if frequency is None:
        return summary
    if frequency is DAILY and (pd.DatetimeIndex(returns.index).day_of_week >= 5).mean() > SEVEN_DAY_SHARE:
        frequency = EVERY_DAY
    with np.errstate(over="ignore"):
        cagr = float(wealth[-1] ** (frequency.per_year / len(values)) - 1)
    return replace(
        summary,
        annual_return=float(values.mean() * frequency.per_year),
        cagr=cagr if np.isfinite(cagr) else None,
        volatility=float(values.std(ddof=1) * frequency.per_year**0.5),
    )
