"""Loads the market that a study describes."""

import copy
import hashlib
import json
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .frequency import day_numbers
from .history import aligned_returns
from .market import Market
from .origins import load_panel
from .panel import Panel
from .quality import check_assets, check_moments, check_returns
from .selection import select
from .source import DataSource, TypedMoments
from .typed import typed_moments
from .window import common_window


def load_market(source: DataSource, benchmark: str | None = None) -> Market:
    """The returns or moments of `source`. The series `benchmark` comes last and is not investable.

    Repeated calls are quick, and each gets a market of its own.
    """
    if source.moments is not None:
        return _typed_market(source.moments, source, benchmark)
    if source.tickers and benchmark is not None:
        benchmark = benchmark.strip().upper()
    market = _dated_market(load_panel(source, benchmark), source, benchmark)
    assert market.returns is not None
    # Under pandas' copy-on-write, a shallow copy is as safe as a deep one.
    return replace(market, returns=market.returns.copy(deep=False), notices=copy.deepcopy(market.notices))


@lru_cache(maxsize=6)
def _dated_market(panel: Panel, source: DataSource, benchmark: str | None) -> Market:
    available = tuple(name for name, asset in panel.assets.items() if asset.investable)
    selection = select(source, benchmark, available, tuple(panel.assets), panel.unavailable)
    aligned, flat_starts = aligned_returns(panel, selection)
    window = common_window(aligned, selection)
    returns, per_year = window.returns, aligned.frequency.per_year
    notices = (
        *panel.notices,
        *check_assets({name: panel.assets[name] for name in selection.columns}),
        *flat_starts,
        *window.notices,
        *check_returns(returns, per_year, selection),
    )
    labels = [selection.assets, benchmark, per_year, str(window.opening_date)]
    return Market(
        assets=selection.assets,
        benchmark=benchmark,
        periods_per_year=per_year,
        returns=returns,
        moments=None,
        opening_date=window.opening_date,
        source=panel.caption,
        available=available,
        series=tuple(panel.assets),
        notices=notices,
        fingerprint=_fingerprint(labels, day_numbers(returns.index), returns),
    )


def _typed_market(typed: TypedMoments, source: DataSource, benchmark: str | None) -> Market:
    selection = select(source, benchmark, typed.assets, typed.assets)
    moments = typed_moments(typed, selection.columns)
    mean, covariance = moments.mean.to_numpy(), moments.covariance.to_numpy()
    labels = [selection.assets, benchmark, typed.periods_per_year, typed.observations]
    return Market(
        assets=selection.assets,
        benchmark=benchmark,
        periods_per_year=typed.periods_per_year,
        returns=None,
        moments=moments,
        opening_date=None,
        source="Typed means and covariances",
        available=typed.assets,
        series=typed.assets,
        notices=tuple(check_moments(mean, covariance, typed.periods_per_year, selection)),
        fingerprint=_fingerprint(labels, mean, covariance),
    )


def _fingerprint(labels: object, *arrays: ArrayLike) -> str:
    digest = hashlib.sha256(json.dumps(labels).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
