"""The returns against which a backtest measures tracking error."""

import numpy as np
import pandas as pd

from ...data.listings import respelling_one
from ...data.load import load_market
from ...data.market import Market
from ...errors import Fix, InputError, Notice
from ...study import Study
from ...wording import duration
from ..naming import BENCHMARK
from .timeline import Timeline

_BENCHMARK = "backtest.benchmark"


def benchmark_returns(
    study: Study, timeline: Timeline, weights: np.ndarray
) -> tuple[pd.Series | None, list[Notice], str]:
    """The backtest's own series, or else the mandate's benchmark, rebalanced every period. Then its terms."""
    market, first, name = timeline.market, timeline.trades[0], study.backtest.benchmark
    dates = timeline.closes[first + 1 :]
    if name is None:
        if not weights.any():
            return None, [], ""
        returns = timeline.returns[first:]
        # As in each refit, the members that have a full window stand for the rest.
        ready = [timeline.eligible(row) for row in timeline.trades]
        members = np.repeat(ready, np.diff(timeline.trades, append=len(timeline.returns)), axis=0)
        stakes = np.where(np.isnan(returns) | ~members, 0.0, weights[:-1])
        total = stakes.sum(axis=1) + weights[-1]
        earned = np.nansum(returns * stakes, axis=1) + weights[-1] * study.risk_free / market.periods_per_year
        mix = pd.Series(earned / np.where(total, total, 1), dates, name=market.benchmark or BENCHMARK)
        return mix, [], _terms(market, market.benchmark)
    without = Fix("Do without it", {_BENCHMARK: None})
    try:
        source = market if name in market.columns else load_market(study.data, name, is_ragged=True)
    except InputError as error:
        raise InputError(
            error.message, _BENCHMARK, [*respelling_one(name, market.series, _BENCHMARK), without]
        ) from None
    assert source.returns is not None
    series = source.returns[name if name in source.returns else source.benchmark].dropna()
    if series.empty or series.index[0] > dates[0] or series.index[-1] < dates[-1] - pd.Timedelta(days=7):
        message = f"{name} does not cover the backtest, from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}."
        raise InputError(message, _BENCHMARK, [without])
    # By way of its level, in case it keeps other holidays than the assets.
    levels = (1 + series).cumprod().reindex(timeline.closes[first:], method="ffill").fillna(1.0)
    told = {each.message for each in market.notices}
    notices = [each for each in source.notices if each.message not in told]
    return levels.pct_change().iloc[1:].rename(str(series.name)), notices, _terms(source, str(series.name))


def _terms(market: Market, series: str | None) -> str:
    """How it differs from the strategies, in words that follow its name. With no `series` it is a mix."""
    if series is None:
        period = duration(1 / market.periods_per_year).removeprefix("1 ")
        return f"pays no trading costs, and is restored to its weights every {period}."
    return f"pays no trading costs. {dict(market.caveats).get(series, '')}".strip()
