"""The prices of holdings that are to be sold, which need not be among the study's assets."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..limits import check_limit
from .calendars import MOST_CARRIED_DAYS
from .frequency import FREQUENCIES, day_numbers, frequency_of
from .listings import same_listings, same_names
from .market import CASH, Market
from .origins import load_panel
from .source import CHOSEN_FREQUENCIES, MOST_TICKERS, SYMBOL, DataSource

_SHARE_CLASS = re.compile(r"([A-Z]+)[./ ]([AB])")


class WithSold(DataSource):
    """A source whose `assets` may name any series, since a client can hold what the study would not buy."""


def series_of(names: Sequence[str], source: DataSource, series: Sequence[str]) -> dict[str, str]:
    """The series of each holding that the source has prices for. Yahoo is asked for those it may have."""
    known = (*series, CASH)
    found = same_names(names, known)
    found |= same_listings([name for name in names if found[name] not in known], known, bool(source.tickers))
    symbols = {name: symbol_of(name) for name in names if found[name] not in known and source.tickers}
    if symbols := {name: each for name, each in symbols.items() if SYMBOL.fullmatch(each)}:
        known += tuple(load_panel(_with_tickers(source, list(symbols.values()))).assets)
    return {name: each for name, each in (found | symbols).items() if each in known}


def with_sold(source: DataSource, market: Market, added: Sequence[str]) -> DataSource:
    """The source of `market` with these series after its assets, at the same frequency."""
    wider = only_series(source, (*(source.assets or market.available), *added))
    return at_frequency(wider, market.periods_per_year)


def only_series(source: DataSource, names: Sequence[str]) -> DataSource:
    """The source with these as its assets, whether or not the study could buy them."""
    wider = _with_tickers(source, names) if source.tickers else source
    fields: dict[str, Any] = {**dict(wider), "assets": tuple(names)}
    return WithSold.model_construct(**fields)


def priced_as_often(source: DataSource, names: Sequence[str], periods_per_year: int) -> list[str]:
    """Those of the series that have at least so many figures a year."""
    table = load_panel(only_series(source, names)).table
    days = day_numbers(table.index)
    found = {name: frequency_of(days[table[name].notna()]) for name in names if name in table}
    return [name for name, each in found.items() if each and each.per_year >= periods_per_year]


def at_frequency(source: DataSource, periods_per_year: int) -> DataSource:
    name = frequency_name(periods_per_year)
    is_chosen = name in CHOSEN_FREQUENCIES and not source.moments
    return source.model_copy(update={"frequency": name if is_chosen else None})


def frequency_name(periods_per_year: int) -> str:
    return next((each.name for each in FREQUENCIES if each.per_year == periods_per_year), "daily")


def returns_between(closes: pd.DatetimeIndex, market: Market, names: Sequence[str]) -> Array:
    """The returns of these series from each close to the next, and blanks where they have no prices.

    The closes are those of another market, which may keep other holidays or date its months otherwise.
    """
    assert market.returns is not None
    own, is_daily = market.closes, market.periods_per_year > 52
    reach = pd.Timedelta(days=MOST_CARRIED_DAYS if is_daily else 0.5 * 365 / market.periods_per_year)
    rows = own.get_indexer(closes, method="ffill" if is_daily else "nearest", tolerance=reach)
    gross = np.pad(1 + market.returns[list(names)].to_numpy(), ((1, 0), (0, 0)), constant_values=1)
    logs = np.cumsum(np.log(np.maximum(np.nan_to_num(gross, nan=1.0), 1e-300)), axis=0)[rows]
    blanks = np.cumsum(np.isnan(gross), axis=0)[rows]
    # Where two closes fall on one of its own, the series stood still if it had prices at all.
    is_listed = ~np.isnan(gross)[rows[1:]] & ((rows[:-1] >= 0) & (rows[1:] > 0))[:, None]
    return np.where(
        is_listed & (blanks[1:] == blanks[:-1]), np.expm1(np.diff(logs, axis=0).clip(max=700)), np.nan
    )


def symbol_of(name: str) -> str:
    """Yahoo writes BRK.B and BRK/B as BRK-B."""
    symbol = name.strip().upper()
    return "-".join(found.groups()) if (found := _SHARE_CLASS.fullmatch(symbol)) else symbol


def _with_tickers(source: DataSource, symbols: Sequence[str]) -> DataSource:
    tickers = tuple(dict.fromkeys([*(source.tickers or ()), *symbols]))
    check_limit("With the holdings to be sold, the study", len(tickers), "tickers", MOST_TICKERS)
    return source.model_copy(update={"tickers": tickers})
