"""Loads the market that a study describes."""

import copy
import hashlib
import json
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached
from numpy.typing import ArrayLike

from ..errors import Notice, Rank
from .calendars import Aligned, align
from .currencies.convert import (
    check_cover,
    check_currencies,
    currencies_of,
    in_base_currency,
    require_currencies,
)
from .currencies.rates import Rates, load_rates
from .dating import check_sundays, check_usual_days, on_fridays, sunday_dated
from .frequency import day_numbers
from .history import check_repairs, chosen_history
from .market import Market
from .origins import load_panel
from .panel import Panel
from .quality.finding import MOST_LISTED, Finding, by_urgency, in_brief
from .quality.moments import check_moments
from .selection import Selection, select
from .snapshot import applying, read_snapshot
from .sold import WithSold
from .source import DataSource, TypedMoments
from .typed import typed_moments
from .window import FEWEST_RETURNS, common_window, whole_window


def load_market(source: DataSource, benchmark: str | None = None, is_ragged: bool = False) -> Market:
    """The returns or moments of `source`. The series `benchmark` comes last and is not investable.

    A ragged market keeps every date, with blanks where a series has no return.
    Repeated calls are quick, and each gets a market of its own.
    """
    if source.moments is not None:
        return _typed_market(source.moments, source, benchmark)
    market = _dated_market(*_gather(source, benchmark), is_ragged)
    assert market.returns is not None
    # Under pandas' copy-on-write, a shallow copy is as safe as a deep one.
    return replace(market, returns=market.returns.copy(deep=False), notices=copy.deepcopy(market.notices))


def _gather(source: DataSource, benchmark: str | None) -> tuple[Panel, Selection, Rates | None]:
    if source.tickers and benchmark is not None:
        benchmark = benchmark.strip().upper()
    panel = load_panel(source, benchmark)
    is_any_held = isinstance(source, WithSold)
    available = tuple(name for name, asset in panel.assets.items() if asset.investable or is_any_held)
    selection = select(source, benchmark, available, tuple(panel.assets), panel.unavailable)
    currencies = currencies_of(panel, source)
    require_currencies(selection.columns, currencies, source)
    return (
        panel,
        selection,
        load_rates(source, {currencies[each] for each in selection.columns if each in currencies}),
    )


def _aligned(
    panel: Panel, selection: Selection, rates: Rates | None, is_ragged: bool
) -> tuple[Aligned, list[Notice]]:
    source, currencies = selection.source, currencies_of(panel, selection.source)
    history = chosen_history(panel, selection, is_ragged)
    sundays = sunday_dated(history.table, source)
    if len(sundays) == len(selection.columns) and rates is None and source.frequency != "monthly":
        sundays = []  # With no other dates to meet, it makes no difference which week is meant.
    table = on_fridays(history.table, sundays, history.holds_returns)
    local = align(table, history.holds_returns, selection, bridges=is_ragged)
    aligned = in_base_currency(local, currencies, rates)
    if is_ragged:
        observed = align(table, history.holds_returns, selection).returns
        aligned = replace(aligned, bridged=observed.isna() & aligned.returns.notna())
    notices = [
        *history.notices,
        *panel.notices_about(selection.columns),
        *check_sundays(sundays),
        *check_usual_days(table, local.frequency),
        *(Notice(caveat, rank=Rank.ASIDE) for _, caveat in _caveats(panel, selection)),
        *check_currencies(selection.columns, currencies, source.currency),
        *check_repairs(selection, [*panel.assets, *(rates.series if rates else ())]),
    ]
    if rates:
        cover = check_cover(local.returns.loc[source.span], aligned.returns.loc[source.span], local.frequency)
        notices += [*cover, *rates.notices]
    return aligned, notices


def _caveats(panel: Panel, selection: Selection) -> tuple[tuple[str, str], ...]:
    return tuple((name, caveat) for name in selection.columns if (caveat := panel.assets[name].caveat))


@cached(LRUCache(8), condition=threading.Condition())
def _dated_market(panel: Panel, selection: Selection, rates: Rates | None, is_ragged: bool) -> Market:
    aligned, notices = _aligned(panel, selection, rates, is_ragged)
    window = (whole_window if is_ragged else common_window)(aligned, selection)
    returns, per_year = window.returns, aligned.frequency.per_year
    notices += [*window.notices, *_check_moments(returns.dropna(), per_year, selection)]
    bridged = None if aligned.bridged is None else aligned.bridged.loc[returns.index].to_numpy()
    gaps = [] if bridged is None else np.flatnonzero(bridged).tolist()
    labels = [selection.assets, selection.benchmark, per_year, str(window.opening_date), gaps]
    return Market(
        assets=selection.assets,
        benchmark=selection.benchmark,
        periods_per_year=per_year,
        returns=returns,
        moments=None,
        opening_date=window.opening_date,
        source=_caption(panel, selection.source),
        available=selection.available,
        series=selection.series,
        notices=tuple(
            _with_leaving_out(each, selection) for each in in_brief(by_urgency(notices), MOST_LISTED)
        ),
        fingerprint=_fingerprint(labels, day_numbers(returns.index), returns),
        caveats=_caveats(panel, selection),
        rates=rates.origin if rates else None,
        bridged=bridged,
    )


def _caption(panel: Panel, source: DataSource) -> str:
    saved = f", as {read_snapshot(snapshot).when}" if (snapshot := applying(source)) else ""
    return panel.caption + (f", in {source.currency}" if source.currency else "") + saved


def _check_moments(returns: pd.DataFrame, per_year: int, selection: Selection) -> list[Notice]:
    if len(returns) < FEWEST_RETURNS:
        return []
    values, when = returns.to_numpy(), f" from {returns.index[0]:%Y-%m-%d} to {returns.index[-1]:%Y-%m-%d}"
    return check_moments(
        values.mean(axis=0), np.atleast_2d(np.cov(values, rowvar=False)), per_year, selection, when
    )


def _with_leaving_out(notice: Notice, selection: Selection) -> Notice:
    """Offered last, and only for the findings listed, since each such fix names every other asset."""
    assets = notice.assets if isinstance(notice, Finding) else ()
    return replace(notice, fixes=(*notice.fixes, *selection.dropping(assets)))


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
