"""Today's holdings from a file of weights, values or share counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import listing, percent
from .currencies.codes import unit, whole
from .currencies.convert import currencies_of
from .currencies.rates import load_rates
from .files import HOLDINGS, Listing
from .history import own_figures
from .market import CASH
from .origins import load_panel
from .reader import Content
from .source import SYMBOL, DataSource

WITHOUT_FILE = Fix("Do without the holdings", {HOLDINGS: None})


@dataclass(frozen=True)
class Holdings:
    weights: dict[str, float]
    notices: tuple[Notice, ...]


def load_holdings(source: DataSource, assets: Sequence[str]) -> Holdings:
    """Weights by the names of `assets`. A holding outside them is refused, never dropped."""
    assert source.holdings is not None
    file = Listing((source.holdings,), HOLDINGS)
    (content,) = file.contents()
    if content.holdings is None:
        raise InputError(f"{content.name} is a history, not a list of holdings.", HOLDINGS, [WITHOUT_FILE])
    figures = content.holdings[content.holdings != 0]
    names = _matched(list(figures.index), [*assets, CASH])
    strangers = [name for name in dict.fromkeys(names.values()) if name not in (*assets, CASH)]
    if strangers and content.values == "shares":
        raise _outside(strangers, content, source, None)
    weights, notices = _weights(figures, content, names, source)
    weights = weights.rename(names).groupby(level=0, sort=False).sum()
    if strangers:
        raise _outside(strangers, content, source, weights)
    return Holdings(_plain(weights), (*file.doubts([content]), *notices))


def _as_weights(values: pd.Series, name: str) -> pd.Series:
    if not values.sum() > 0:
        raise InputError(f"The holdings in {name} are worth nothing in all.", HOLDINGS, [WITHOUT_FILE])
    return values / float(values.sum())


def _plain(weights: pd.Series) -> dict[str, float]:
    return {str(name): float(weight) for name, weight in weights.items()}


def _matched(names: list[str], assets: list[str]) -> dict[str, str]:
    """Letter case may differ, and BRK.B, BRK/B and BRK-B are one share."""

    def key(name: str) -> str:
        return name.upper().translate(str.maketrans("./ ", "---"))

    known = {key(name): name for name in assets}
    known |= {key(name): CASH for name in names if name.startswith(f"{CASH} (")}  # in several currencies
    return {name: name if name in assets else known.get(key(name), name) for name in names}


def _weights(
    figures: pd.Series, content: Content, names: dict[str, str], source: DataSource
) -> tuple[pd.Series, list[Notice]]:
    """Still by the file's own names, each of which has one currency."""
    if content.values == "weights":
        return figures, []
    stated = source.holdings.currency if source.holdings else None
    currencies = {name: code for name in names if (code := stated or content.currencies.get(name))}
    notices = []
    if content.values == "shares":
        shares = {name: asset for name, asset in names.items() if asset != CASH}
        prices, quoted_in, day = _last_prices(list(dict.fromkeys(shares.values())), source)
        figures = figures * [prices[shares[name]] if name in shares else 1.0 for name in names]
        currencies = {name: code for name, code in currencies.items() if name not in shares}
        currencies |= {name: quoted_in[asset] for name, asset in shares.items() if asset in quoted_in}
        notices.append(Notice(f"The shares in {content.name} are valued at the prices of {day:%Y-%m-%d}."))
    return _as_weights(figures * _worth(figures.index, currencies, source), content.name), notices


def _last_prices(names: list[str], source: DataSource) -> tuple[pd.Series, dict[str, str], pd.Timestamp]:
    panel = None if source.moments else load_panel(source)
    if panel is None or panel.holding_returns(names) or not names:
        message = "The data have no prices at which to value shares. Give the holdings as values or weights."
        raise InputError(message, HOLDINGS, [WITHOUT_FILE])
    table, _ = own_figures(panel, names, source.repairs)
    currencies = {name: code for name, code in currencies_of(panel, source).items() if name in names}
    return table.ffill().iloc[-1], currencies, table.index[-1]


def _worth(names: pd.Index, currencies: dict[str, str], source: DataSource) -> pd.Series:
    """What a unit of each holding's currency is worth in the base currency, at the latest rate."""
    codes = sorted({whole(code) for code in currencies.values()})
    if len(codes) > 1 and source.currency is None:
        fixes = [Fix(f"Convert to {code}", {"data.currency": code}) for code in codes[:3]]
        raise InputError(
            f"The holdings are in {listing(codes)}. Choose a base currency.", "data.currency", fixes
        )
    rates = load_rates(source, codes)
    latest = rates.table.ffill().iloc[-1].to_dict() if rates else {}
    worth = {name: unit(code) * latest.get(whole(code), 1.0) for name, code in currencies.items()}
    return pd.Series(worth, dtype=float).reindex(names, fill_value=1.0)


def _outside(
    strangers: list[str], content: Content, source: DataSource, weights: pd.Series | None
) -> InputError:
    fixes = []
    if source.tickers and all(SYMBOL.fullmatch(name) for name in strangers):
        tickers = list(dict.fromkeys([*source.tickers, *strangers]))
        assets = source.assets and [*source.assets, *strangers]
        if tickers != list(source.tickers) or assets:
            fixes.append(
                Fix(f"Add {listing(strangers, 3)}", {"data.tickers": tickers, "data.assets": assets})
            )
    share = ""
    if weights is not None:
        share = f" ({percent(weights[strangers].sum())} of the portfolio)"
        kept = _plain(weights.drop(strangers))
        kept[CASH] = kept.get(CASH, 0) + float(weights[strangers].sum())
        fixes.append(Fix("Count them as cash", {"mandate.holdings": kept, HOLDINGS: None}))
    message = f"{content.name} holds {listing(strangers)}{share}, which the assets do not include."
    return InputError(message, HOLDINGS, [*fixes, WITHOUT_FILE])
