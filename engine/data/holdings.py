"""Today's holdings: typed, or from a file of weights, values or share counts."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import listing
from .currencies.codes import whole
from .files import HOLDINGS, Listing
from .listings import same_listings, same_names
from .market import CASH
from .matching import FIELD, Holdings, Match, position, settled
from .origins import load_panel
from .reader import Content
from .revaluing import revalued
from .source import SYMBOL, DataSource
from .valuation import WITHOUT_FILE, valued

Typed = Mapping[str, float]


def load_holdings(
    source: DataSource,
    assets: Sequence[str],
    typed: Typed | None = None,
    matches: Mapping[str, Match] | None = None,
    prices: Mapping[str, float] | None = None,
) -> Holdings:
    """A holding outside `assets` is refused until `matches` says what becomes of it."""
    matches = matches or {}
    found = listed_holdings(source, assets, typed or {}, matches, prices)
    strangers = [each.name for each in found.positions if each.action is None]
    fixes = _ways_out(strangers, source, assets, matches, can_freeze=len(strangers) < len(found.positions))
    if typed or not source.holdings:
        return replace(found, notices=(*found.notices, *settled(found, assets, "The holdings have", fixes)))
    where = f"{source.holdings.title} holds"
    if found.value is None and _content(source)[0].values == "shares":
        raise _unpriced(found, where, [*adding(strangers, source, assets), WITHOUT_FILE])
    return replace(found, notices=(*found.notices, *settled(found, assets, where, [*fixes, WITHOUT_FILE])))


def listed_holdings(
    source: DataSource,
    assets: Sequence[str],
    typed: Typed,
    matches: Mapping[str, Match],
    prices: Mapping[str, float] | None = None,
) -> Holdings:
    """Every holding, whether it has a place or not. With shares that have no price, no weight is known."""
    if typed or source.holdings is None:
        positions = (
            position(name, weight, name if name in (*assets, CASH) else None, matches)
            for name, weight in typed.items()
        )
        return Holdings(tuple(positions), _both(source) if source.holdings else ())
    content, doubts = _content(source)
    assert content.holdings is not None
    figures = content.holdings[content.holdings != 0]
    names, told = _matched([name for name in figures.index if name not in matches], assets, source)
    unweighed = [position(name, 0.0, _within(names.get(name), assets), matches) for name in figures.index]
    own = {each.name: each.asset if each.action == "same" and each.asset else None for each in unweighed}
    values, notices = _values(content, own, matches, source)
    if values.isna().any():
        return Holdings(tuple(replace(each, weight=values[each.name] * 0) for each in unweighed))
    total = None if content.values == "weights" else _total(values, content.name)
    shares = figures if content.values == "shares" else pd.Series(content.shares, figures.index, float)
    positions = (
        replace(
            each, weight=float(values[each.name]) / (total or 1), shares=_count(shares, each.name, each.asset)
        )
        for each in unweighed
    )
    stated = {whole(code) for code in (source.holdings.currency, *content.currencies.values()) if code}
    currency = source.currency or (stated.pop() if len(stated) == 1 else None)
    found = Holdings(tuple(positions), (*doubts, *told, *notices), total, currency=currency)
    return revalued(found, source, assets, prices or {})


def adding(names: Sequence[str], source: DataSource, assets: Sequence[str]) -> list[Fix]:
    """The fix that makes assets of those that the source has, or that Yahoo may have."""
    if source.tickers:
        new = [
            name for name in names if SYMBOL.fullmatch(name) and (source.assets or name not in source.tickers)
        ]
        tickers = list(dict.fromkeys([*source.tickers, *new]))
        changes = {"data.tickers": tickers, "data.assets": source.assets and [*source.assets, *new]}
    else:
        known = _available(source) if names else []
        spelt = same_names(names, known)
        spelt |= same_listings([name for name in names if spelt[name] not in known], known, on_yahoo=False)
        new = [
            name
            for name in dict.fromkeys(spelt.values())
            if name in known and name not in (source.assets or known)
        ]
        changes = {"data.assets": [*assets, *new]}
    return [Fix(f"Add {listing(new, 3)}", changes)] if new else []


def _available(source: DataSource) -> Sequence[str]:
    if source.moments:
        return source.moments.assets
    with suppress(InputError):
        return [name for name, asset in load_panel(source).assets.items() if asset.investable]
    return ()


def _ways_out(
    names: list[str],
    source: DataSource,
    assets: Sequence[str],
    matches: Mapping[str, Match],
    can_freeze: bool,
) -> list[Fix]:
    given = {name: each.model_dump(exclude_none=True) for name, each in matches.items()}
    them = "it" if len(names) == 1 else "them"
    others = (
        Fix(f"{action.capitalize()} {them}", {FIELD: given | {name: {"action": action} for name in names}})
        for action in ("sell", *["freeze"] * can_freeze)
    )
    return [*adding(names, source, assets), *others]


def _content(source: DataSource) -> tuple[Content, list[Notice]]:
    assert source.holdings is not None
    file = Listing((source.holdings,), HOLDINGS)
    (content,) = file.contents()
    if content.holdings is None:
        raise InputError(f"{content.name} is a history, not a list of holdings.", HOLDINGS, [WITHOUT_FILE])
    return content, [doubt for doubt, _ in file.doubts([content])]


def _both(source: DataSource) -> tuple[Notice]:
    assert source.holdings is not None
    fixes = Fix("Use the file's", {"mandate.holdings": None}), replace(WITHOUT_FILE, label="Remove the file")
    return (Notice(f"The typed holdings are used, not those in {source.holdings.title}.", fixes),)


def _within(name: str | None, assets: Sequence[str]) -> str | None:
    return name if name == CASH or name in assets else None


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


def _values(
    content: Content, own: dict[str, str | None], matches: Mapping[str, Match], source: DataSource
) -> tuple[pd.Series, list[Notice]]:
    """Shares that are none of the assets take the price that the user gave, or stay blank."""
    assert content.holdings is not None
    apart = [name for name, asset in own.items() if asset is None and content.values == "shares"]
    names = {name: asset or name for name, asset in own.items() if name not in apart}
    has_shares = content.values != "shares" or any(asset != CASH for asset in names.values())
    values, notices = valued(content, names, source) if has_shares else (content.holdings[list(names)], [])
    prices = pd.Series(
        {name: matches[name].price if name in matches else None for name in apart}, dtype=float
    )
    return pd.concat([values, content.holdings[apart] * prices]), notices


def _total(values: pd.Series, name: str) -> float:
    if not values.sum() > 0:
        raise InputError(f"The holdings in {name} are worth nothing in all.", HOLDINGS, [WITHOUT_FILE])
    return float(values.sum())


def _count(shares: pd.Series, name: str, asset: str | None) -> float | None:
    return None if asset == CASH or pd.isna(shares[name]) else float(shares[name])


def _unpriced(found: Holdings, where: str, fixes: list[Fix]) -> InputError:
    names = listing(each.name for each in found.positions if pd.isna(each.weight))
    message = (
        f"{where} shares of {names}, which the assets do not include. To be kept or sold, each needs a price."
    )
    return InputError(message, FIELD, fixes)
