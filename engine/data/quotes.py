"""The prices at which assets can be traded."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..errors import Fix, Notice
from ..wording import listing
from .currencies.codes import unit, whole
from .currencies.convert import currencies_of
from .currencies.rates import load_rates
from .history import own_figures
from .origins import load_panel
from .source import DataSource

_OLD = pd.Timedelta(days=7)


@dataclass(frozen=True)
class Quotes:
    prices: dict[str, float]
    """In `currency`. A return series or an index has none."""
    currency: str | None = None
    day: pd.Timestamp | None = None
    notices: tuple[Notice, ...] = ()

    def is_in(self, currency: str | None) -> bool:
        """True unless both currencies are known, and differ."""
        return not (currency and self.currency) or currency == self.currency


def last_quotes(source: DataSource, assets: Sequence[str]) -> Quotes:
    """The newest in the source, whichever dates the study estimates on."""
    if source.moments:
        return Quotes({})
    panel = load_panel(source)
    known = currencies_of(panel, source)
    codes = {name: known[name] for name in assets if name in known}
    wholes = sorted({*map(whole, codes.values())})
    if len(wholes) > 1 and source.currency is None:
        fixes = tuple(Fix(f"Convert to {code}", {"data.currency": code}) for code in wholes[:3])
        message = (
            f"The prices are in {listing(wholes)}, with no base currency, so trades are listed in money."
        )
        return Quotes({}, notices=(Notice(message, fixes),))
    currency = source.currency or next(iter(wholes), None)
    own = {name: panel.assets[name] for name in assets if name in panel.assets}
    priced = [name for name, each in own.items() if not each.holds_returns and each.asset_class != "Index"]
    table = own_figures(panel, priced, source.repairs)[0] if priced else pd.DataFrame()
    if table.empty:
        return Quotes({}, currency)
    table, rates = table.where(table > 0).dropna(axis=1, how="all"), load_rates(source, wholes)
    day, last = table.index[-1], table.ffill().iloc[-1]
    worth = rates.table.ffill().asof(day).to_dict() if rates else {}
    prices = {
        name: float(last[name])
        * (unit(codes[name]) * worth.get(whole(codes[name]), 1.0) if name in codes else 1)
        for name in table.columns
    }
    old = [name for name in table.columns if day - table[name].last_valid_index() > _OLD]
    stale = Notice(f"The last price of {listing(old, 4)} is over a week older than the others.")
    return Quotes(
        {name: each for name, each in prices.items() if each > 0}, currency, day, (stale,) * bool(old)
    )
