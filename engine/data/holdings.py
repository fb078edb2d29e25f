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
from .matching import FIELD, Holdings, Match, Position, check_matches, position, settled
from .origins import load_panel
from .outside_quotes import outside_quotes
from .quotes import last_quotes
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
    check_matches(found, assets, matches)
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
        return _typed(source, assets, typed, respelt(matches, list(typed)))
    content, doubts = _content(source)
    assert content.holdings is not None
    figures = content.holdings[content.holdings != 0]
    matches = respelt(matches, list(figures.index))
    names, told = matched([name for name in figures.index if name not in matches], assets, source)
    unweighed = [position(name, 0.0, _within(names.get(name), assets), matches) for name in figures.index]
    own = {each.name: each.asset if each.action == "same" and each.asset else None for each in unweighed}
    quoted, about_quoted = _last_prices(content, own, matches, source, assets)
    values, notices = _values(content, own, quoted | _given_prices(matches), source)
    if values.isna().any():
        return Holdings(tuple(replace(each, weight=values[each.name] * 0) for each in unweighed))
    total = None if content.values == "weights" else _total(values, content.name)
    shares = figures if content.values == "shares" else pd.Series(content.shares, figures.index, float)
    positions = (
        replace(each, weight=float(values[each.name]) / (total or 1), shares=_count(shares, each))
        for each in unweighed
    )
    stated = {whole(code) for code in (source.holdings.currency, *content.currencies.values()) if code}
    currency = source.currency or (stated.pop() if len(stated) == 1 else None)
    found = Holdings(
        tuple(positions), (*doubts, *told, *notices, *about_quoted), total, currency, quoted=tuple(quoted)
    )
    return revalued(found, source, assets, prices or {})


def _typed(source: DataSource, assets: Sequence[str], typed: Typed, matches: Mapping[str, Match]) -> Holdings:
    """Matched as a file's are. Any other spelling is told, since it may be a slip."""
    names, _ = matched([name for name in typed if name not in matches], assets, source)
    positions = [
        position(name, each, _within(names.get(name), assets), matches) for name, each in typed.items()
    ]
    renamed = {name: asset for name, asset in names.items() if asset != name}
    return Holdings(tuple(positions), (*(_both(source) if source.holdings else ()), *_told(renamed)))


def respelt(matches: Mapping[str, Match], held: Sequence[str]) -> dict[str, Match]:
    """What is said of MSFT holds for a holding written msft, unless that has an entry of its own."""
    names = same_names(held, [name for name in matches if name not in held])
    return {name: matches[same] for name, same in names.items() if same in matches} | dict(matches)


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
    return (Notice(f"The typed holdings are used, not those in {source.holdings.title}.", fixes, public=""),)


def _within(name: str | None, assets: Sequence[str]) -> str | None:
    return name if name == CASH or name in assets else None


def matched(
    held: list[str], assets: Sequence[str], source: DataSource
) -> tuple[dict[str, str], list[Notice]]:
    """The asset of each holding, or else its own name."""
    names = same_names(held, assets)
    others = same_listings(list(names.values()), assets, on_yahoo=bool(source.tickers))
    return {name: others.get(same, same) for name, same in names.items()}, _told(others)


def _told(renamed: Mapping[str, str]) -> list[Notice]:
    pairs = listing((f"{name.strip()} as {asset}" for name, asset in renamed.items()), 4)
    return [Notice(f"Holdings are matched to the assets by their tickers: {pairs}.")] if pairs else []


def _given_prices(matches: Mapping[str, Match]) -> dict[str, float]:
    return {name: each.price for name, each in matches.items() if each.price}


def _last_prices(
    content: Content,
    own: dict[str, str | None],
    matches: Mapping[str, Match],
    source: DataSource,
    assets: Sequence[str],
) -> tuple[dict[str, float], list[Notice]]:
    """Of outside shares with no price of the user's. Yahoo is asked only for those that are matched."""
    given = _given_prices(matches)
    names = [
        name
        for name, asset in own.items()
        if asset is None and name not in given and (name in matches or not source.tickers)
    ]
    if content.values != "shares" or not names:
        return {}, []
    found = outside_quotes(names, source, last_quotes(source, assets))
    named = listing(
        (f"{name} ({each.security})" if each.security else name for name, each in found.items()), 4
    )
    notices = [Notice(f"The shares of {named} are valued at the data's last price.")] if found else []
    return {name: each.price for name, each in found.items()}, notices


def _values(
    content: Content, own: dict[str, str | None], prices: Mapping[str, float], source: DataSource
) -> tuple[pd.Series, list[Notice]]:
    """Shares that are none of the assets take their price from `prices`, or stay blank."""
    assert content.holdings is not None
    apart = [name for name, asset in own.items() if asset is None and content.values == "shares"]
    names = {name: asset or name for name, asset in own.items() if name not in apart}
    has_shares = content.values != "shares" or any(asset != CASH for asset in names.values())
    values, notices = valued(content, names, source) if has_shares else (content.holdings[list(names)], [])
    each = pd.Series({name: prices.get(name) for name in apart}, dtype=float)
    return pd.concat([values, content.holdings[apart] * each]), notices


def _total(values: pd.Series, name: str) -> float:
    if not values.sum() > 0:
        raise InputError(f"The holdings in {name} are worth nothing in all.", HOLDINGS, [WITHOUT_FILE])
    return float(values.sum())


def _count(shares: pd.Series, held: Position) -> float | None:
    is_cash = (held.action, held.asset) == ("same", CASH)
    return None if is_cash or pd.isna(shares[held.name]) else float(shares[held.name])


def _unpriced(found: Holdings, where: str, fixes: list[Fix]) -> InputError:
    names = listing(each.name for each in found.positions if pd.isna(each.weight))
    message = (
        f"{where} shares of {names}, which the assets do not include. To be kept or sold, each needs a price."
    )
    return InputError(message, FIELD, fixes)
