"""Values a list of holdings in one currency."""

from dataclasses import dataclass
from math import log

import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import listing
from .currencies.codes import unit, whole
from .currencies.convert import currencies_of
from .currencies.rates import load_rates
from .files import HOLDINGS
from .history import own_figures
from .market import CASH
from .origins import load_panel
from .reader import Content
from .source import DataSource

WITHOUT_FILE = Fix("Do without the holdings", {HOLDINGS: None})
_HUNDREDTH = {"GBP": "GBp", "ZAR": "ZAc", "ILS": "ILA"}
_Valued = tuple[pd.Series, list[Notice]]


@dataclass(frozen=True)
class _Quotes:
    """What the data know of the holdings, by the file's names for them."""

    currencies: dict[str, str]
    prices: dict[str, float]
    day: str = ""


def valued(content: Content, names: dict[str, str], source: DataSource) -> _Valued:
    """The holdings in `names`, which gives the asset of each. They keep the file's names."""
    assert content.holdings is not None
    figures = content.holdings[list(names)]
    if content.values == "weights":
        return figures, []
    given = source.holdings.currency if source.holdings else None
    stated = {name: code for name in names if (code := given or content.currencies.get(name))}
    quotes, notices = _quotes(names, source), []
    if content.values == "shares":
        shares = [name for name in names if names[name] != CASH]
        figures = figures * _share_prices(shares, quotes).reindex(figures.index, fill_value=1.0)
        codes = {name: code for name, code in stated.items() if name not in shares} | quotes.currencies
        notices = [Notice(f"The shares in {content.name} are valued at the prices of {quotes.day}.")]
    else:
        prices = {name: price for name, price in content.prices.items() if name in quotes.currencies}
        codes = stated | {name: _price_currency(name, prices[name], stated, quotes) for name in prices}
        notices = _check_units(content, stated, codes, quotes)
    worth = _worth([*codes.values()], source)
    notices += _check_unstated(content, [name for name in names if name not in codes], codes, quotes, source)
    return figures * [worth[codes[name]] if name in codes else 1.0 for name in names], notices


def _quotes(names: dict[str, str], source: DataSource) -> _Quotes:
    panel = None if source.moments else load_panel(source)
    known = currencies_of(panel, source) if panel else source.currencies
    assets = {name: asset for name, asset in names.items() if asset != CASH}
    currencies = {name: known[asset] for name, asset in assets.items() if asset in known}
    if panel is None:
        return _Quotes(currencies, {})
    held = set(assets.values())
    priced = [name for name, asset in panel.assets.items() if name in held and not asset.holds_returns]
    table = own_figures(panel, priced, source.repairs)[0] if priced else pd.DataFrame()
    if table.empty:
        return _Quotes(currencies, {})
    last = table.ffill().iloc[-1]
    prices = {name: float(last[asset]) for name, asset in assets.items() if last.get(asset, 0) > 0}
    return _Quotes(currencies, prices, f"{table.index[-1]:%Y-%m-%d}")


def _share_prices(shares: list[str], quotes: _Quotes) -> pd.Series:
    if not shares or any(name not in quotes.prices for name in shares):
        message = "The data have no prices at which to value shares. Give the holdings as values or weights."
        raise InputError(message, HOLDINGS, [WITHOUT_FILE])
    return pd.Series(quotes.prices)


def _price_currency(name: str, price: float, stated: dict[str, str], quotes: _Quotes) -> str:
    """The asset's own, unless the file names another. Statements write GBP beside prices in pence too."""
    quoted = quotes.currencies[name]
    written = stated.get(name, quoted)
    if whole(written) != whole(quoted):
        return written
    units = dict.fromkeys((quoted, written, whole(quoted), _HUNDREDTH.get(quoted, quoted)))
    if name not in quotes.prices or price <= 0:
        return min((quoted, written), key=unit)
    last = quotes.prices[name] * unit(quoted)
    return min(units, key=lambda code: abs(log(price * unit(code) / last)))


def _worth(codes: list[str], source: DataSource) -> dict[str, float]:
    """What a unit of each currency is worth in the base currency, at the latest rate."""
    wholes = sorted(set(map(whole, codes)))
    if len(wholes) > 1 and source.currency is None:
        fixes = [Fix(f"Convert to {code}", {"data.currency": code}) for code in wholes[:3]]
        raise InputError(
            f"The holdings are in {listing(wholes)}. Choose a base currency.", "data.currency", fixes
        )
    rates = load_rates(source, wholes)
    latest = rates.table.ffill().iloc[-1].to_dict() if rates else {}
    return {code: unit(code) * latest.get(whole(code), 1.0) for code in codes}


def _check_units(
    content: Content, stated: dict[str, str], codes: dict[str, str], quotes: _Quotes
) -> list[Notice]:
    """Says where a price is not in the unit that the file, or else the asset, would suggest."""
    changed = [
        f"{name} in {code}"
        for name, code in codes.items()
        if unit(code) != unit(stated.get(name) or quotes.currencies[name])
    ]
    message = f"To agree with the data, {content.name} is taken to price {listing(changed, 4)}."
    return [Notice(message)] if changed else []


def _check_unstated(
    content: Content, unstated: list[str], codes: dict[str, str], quotes: _Quotes, source: DataSource
) -> list[Notice]:
    """Among several currencies, a figure without one could be in any."""
    wholes = {whole(code) for code in (*codes.values(), *quotes.currencies.values())}
    in_play = sorted(wholes | ({source.currency} if codes and source.currency else set()))
    if not unstated or len(in_play) < 2:
        return []
    if codes:
        taken = source.currency or whole(next(iter(codes.values())))
        return [Notice(f"{content.name} gives no currency for {listing(unstated, 4)}, so {taken} is taken.")]
    fact = (
        f"The values in {content.name} state no currency, and are taken to be all in one, though the assets "
        f"are quoted in {listing(in_play)}."
    )
    message = f"{fact} If each is in its own, add a column of currencies."
    code = source.currency or in_play[0]
    return [Notice(message, (_setting(f"They are all in {code}", source, currency=code),), public=fact)]


def _setting(label: str, source: DataSource, **options: str) -> Fix:
    assert source.holdings is not None
    return Fix(label, {HOLDINGS: source.holdings.model_dump(exclude_none=True) | options})
