"""The last prices of holdings that are none of the assets, where the source has them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from ..errors import BallastError
from .market import CASH
from .origins import load_panel
from .quotes import Quotes, last_quotes
from .sold import only_series, series_of
from .source import DataSource

_OLD = pd.Timedelta(days=7)


class OutsideQuote(NamedTuple):
    price: float
    security: str | None
    """Its name on Yahoo, where a name of the user's may be another security's ticker."""


def outside_quotes(names: Sequence[str], source: DataSource, assets: Quotes) -> dict[str, OutsideQuote]:
    """Only those in the currency of the `assets`' prices, and as recent."""
    if not names or source.moments:
        return {}
    series: dict[str, str] = {}
    with suppress(BallastError):  # Without Yahoo's answer, there is no price.
        series = series_of(names, source, tuple(load_panel(source).assets))
    found = {name: _quote(each, source, assets) for name, each in series.items() if each != CASH}
    return {name: each for name, each in found.items() if each}


def _quote(series: str, source: DataSource, assets: Quotes) -> OutsideQuote | None:
    with suppress(BallastError):  # As when there is no rate for its currency.
        own = last_quotes(wider := only_series(source, [series]), [series])
        is_recent = own.day and assets.day and assets.day - own.day <= _OLD
        if is_recent and own.currency == assets.currency and series in own.prices:
            security = (load_panel(wider).assets[series].full_name or series) if source.tickers else None
            return OutsideQuote(own.prices[series], security)
    return None
