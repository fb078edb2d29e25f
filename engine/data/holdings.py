"""Today's holdings from a file of weights, values or share counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import listing, percent
from .files import HOLDINGS, Listing
from .listings import same_listings, same_names
from .market import CASH
from .reader import Content
from .source import SYMBOL, DataSource
from .valuation import WITHOUT_FILE, valued

__all__ = ["WITHOUT_FILE", "Holdings", "load_holdings"]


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
    names, matches = _matched(list(content.holdings.index[content.holdings != 0]), assets, source)
    strangers = [name for name in dict.fromkeys(names.values()) if name not in (*assets, CASH)]
    if strangers and content.values == "shares":
        raise _outside(strangers, content, source, None)
    values, notices = valued(content, names, source)
    weights = values if content.values == "weights" else _as_weights(values, content.name)
    weights = weights.rename(names).groupby(level=0, sort=False).sum()
    if strangers:
        raise _outside(strangers, content, source, weights, notices)
    return Holdings(_plain(weights), (*(doubt for doubt, _ in file.doubts([content])), *matches, *notices))


def _matched(
    held: list[str], assets: Sequence[str], source: DataSource
) -> tuple[dict[str, str], list[Notice]]:
    """The asset of each holding, or else its own name."""
    names = same_names(held, assets)
    others = same_listings(list(names.values()), assets, on_yahoo=bool(source.tickers))
    if not others:
        return names, []
    pairs = listing((f"{name} as {asset}" for name, asset in others.items()), 4)
    notice = Notice(f"Holdings are matched to the assets by their tickers: {pairs}.")
    return {name: others.get(same, same) for name, same in names.items()}, [notice]


def _as_weights(values: pd.Series, name: str) -> pd.Series:
    if not values.sum() > 0:
        raise InputError(f"The holdings in {name} are worth nothing in all.", HOLDINGS, [WITHOUT_FILE])
    return values / float(values.sum())


def _plain(weights: pd.Series) -> dict[str, float]:
    return {str(name): float(weight) for name, weight in weights.items()}


def _outside(
    strangers: list[str],
    content: Content,
    source: DataSource,
    weights: pd.Series | None,
    doubts: Sequence[Notice] = (),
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
        # If nothing but cash would be left, the names or the assets are wrong.
        if len(kept) > 1:
            fixes.append(Fix("Count them as cash", {"mandate.holdings": kept, HOLDINGS: None}))
    message = f"{content.name} holds {listing(strangers)}{share}, which the assets do not include."
    message = " ".join([message, *(each.message for each in doubts)])
    return InputError(message, HOLDINGS, [*fixes, WITHOUT_FILE])
