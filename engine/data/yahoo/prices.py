"""Yahoo's prices as a panel, with what the user must know about them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

import pandas as pd

from ...errors import Fix, InputError, Notice
from ...limits import check_limit
from ...wording import counted, listing
from ..panel import Asset, Panel, joined
from ..selection import BENCHMARK, NO_BENCHMARK, USE_SAMPLE, without_tickers
from ..source import SYMBOL, DataSource
from . import saved, store
from .client import History, Match, OutageError, fetch_matches

FIELD = "data.tickers"
_FETCH_NEW = Fix("Fetch new prices", {"data.cached_prices": None})
_LONGEST_QUERY = 100
TYPES = {"ETF": "ETF", "MUTUALFUND": "Fund"}


@dataclass(frozen=True)
class PriceAge:
    """When the oldest of some cached prices were fetched."""

    fetched_at: datetime
    text: str
    """As in "3 hours ago"."""
    stale: bool


def search(query: str, most: int = 8) -> tuple[Match, ...]:
    """Securities whose name or symbol is like `query`."""
    check_limit("The search", len(query), "characters", _LONGEST_QUERY)
    if not query.strip():
        return ()
    try:
        found = fetch_matches(query.strip(), most)
    except OutageError as outage:
        raise InputError(f"{outage} Try again later, or use a sample.", FIELD, [USE_SAMPLE]) from outage
    return tuple(match for match in found if SYMBOL.fullmatch(match.symbol))


def price_age(source: DataSource, benchmark: str | None = None) -> PriceAge | None:
    """Of the prices that are cached and not saved with the study, if any. Makes no request."""
    symbols = saved.unsaved(_symbols(source, benchmark), source.snapshot)
    found = [history for symbol in symbols if (history := store.stored(symbol))]
    return _age(found) if found else None


def refresh(source: DataSource, benchmark: str | None = None) -> None:
    """Fetches the source's prices again, however new the cached ones are."""
    try:
        store.fetch_again(_symbols(source, benchmark))
    except OutageError as outage:
        raise _outage_error(outage, source.model_copy(update={"snapshot": None}), benchmark) from outage


def yahoo_panel(source: DataSource, benchmark: str | None) -> Panel:
    try:
        found = saved.histories(_symbols(source, benchmark), source.cached_prices, source.snapshot)
    except OutageError as outage:
        raise _outage_error(outage, source, benchmark) from outage
    tickers = source.tickers or ()
    if not any(symbol in found for symbol in tickers):
        raise InputError(_unknown(tickers), FIELD, [USE_SAMPLE])
    if benchmark is not None and benchmark not in found:
        raise InputError(_unknown([benchmark]), BENCHMARK, [NO_BENCHMARK])
    old = _staleness(found, source.snapshot)
    return _panel(tuple(found.values()), tickers, source.assets, old, source.snapshot)


def yahoo_rates(symbols: Sequence[str], accept_old: bool, snapshot: str | None = None) -> Panel:
    """Unlike a ticker, no rate can be done without."""
    try:
        found = saved.histories(symbols, accept_old, snapshot)
    except OutageError as outage:
        needed = saved.unsaved(symbols, snapshot)
        kept = [history for symbol in needed if (history := store.stored(symbol))]
        if len(kept) < len(needed):
            raise InputError(f"{outage} No exchange rates are cached.") from outage
        fix = Fix("Use the cached rates", {"data.cached_prices": True})
        raise InputError(f"{outage} Cached rates were fetched {_age(kept).text}.", None, [fix]) from outage
    if unknown := [symbol for symbol in symbols if symbol not in found]:
        raise InputError(f"Yahoo Finance has no exchange rate {listing(unknown)}.")
    return _rates(tuple(found.values()), _staleness(found, snapshot), snapshot)


def _staleness(found: dict[str, History], snapshot: str | None) -> str | None:
    """When the cached prices were fetched, if that is too long ago. Saved ones are old on purpose."""
    cached = [found[symbol] for symbol in saved.unsaved(list(found), snapshot)]
    return age.text if cached and (age := _age(cached)).stale else None


@lru_cache(maxsize=4)
def _rates(histories: tuple[History, ...], old: str | None, snapshot: str | None) -> Panel:
    assets = {each.symbol: Asset() for each in histories}
    notices = saved.additions(list(assets), snapshot)
    if old:
        notices.append(Notice(f"The exchange rates are cached ones, fetched {old}.", (_FETCH_NEW,)))
    return Panel(_table(histories), assets, "Yahoo Finance", tuple(notices))


def _table(histories: Sequence[History]) -> pd.DataFrame:
    return joined([history.series().to_frame() for history in histories], FIELD).rename_axis("Date")


@lru_cache(maxsize=4)
def _panel(
    histories: tuple[History, ...],
    tickers: tuple[str, ...],
    chosen: tuple[str, ...] | None,
    old: str | None,
    snapshot: str | None,
) -> Panel:
    assets = {history.symbol: _asset(history, history.symbol in tickers) for history in histories}
    notices = saved.additions(list(assets), snapshot)
    if unknown := tuple(symbol for symbol in tickers if symbol not in assets):
        changes = without_tickers(DataSource(tickers=tickers, assets=chosen), unknown)
        fix = Fix(f"Remove {listing(unknown, 3)}", changes)
        public = f"There are no prices for {listing(unknown)}, which we therefore left out."
        notices.append(Notice(f"{_unknown(unknown)} The other tickers are loaded.", (fix,), public=public))
    if old:
        notices.append(Notice(f"These are cached prices, fetched {old}.", (_FETCH_NEW,)))
    caption = "Yahoo Finance, adjusted for dividends and splits"
    return Panel(_table(histories), assets, caption, tuple(notices), unknown)


def _asset(history: History, investable: bool) -> Asset:
    caveat = f"{history.symbol} is an index. Most leave out dividends, which understates the return."
    return Asset(
        full_name=history.full_name,
        asset_class=history.type and TYPES.get(history.type, history.type.capitalize()),
        currency=history.currency,
        investable=investable,
        caveat=caveat if history.type == "INDEX" else None,
    )


def _symbols(source: DataSource, benchmark: str | None) -> list[str]:
    if source.tickers is None:
        return []
    extra = (benchmark or "").strip().upper()
    return list(dict.fromkeys([*source.tickers, *([extra] if SYMBOL.fullmatch(extra) else [])]))


def _unknown(symbols: Sequence[str]) -> str:
    return f"Yahoo Finance has no prices for {listing(symbols)}. Check the spelling, or search by name."


def _age(histories: Sequence[History]) -> PriceAge:
    oldest = min(histories, key=lambda history: history.fetched_at)
    seconds = time.time() - oldest.fetched_at
    units = (("day", 86_400), ("hour", 3600), ("minute", 60))
    spans = (f"{counted(int(seconds // size), unit)} ago" for unit, size in units if seconds >= size)
    fetched_at = datetime.fromtimestamp(oldest.fetched_at, UTC)
    return PriceAge(fetched_at, next(spans, "just now"), stale=not store.is_fresh(oldest))


def _outage_error(outage: OutageError, source: DataSource, benchmark: str | None) -> InputError:
    symbols = saved.unsaved(_symbols(source, benchmark), source.snapshot)
    missing = [symbol for symbol in symbols if store.stored(symbol) is None]
    age = price_age(source, benchmark)
    if age is None and source.snapshot and not set(source.tickers or ()) <= set(missing):
        fix = Fix(f"Go on without {listing(missing, 3)}", _without(missing, source, benchmark))
        return InputError(f"{outage} The saved data have nothing for {listing(missing)}.", FIELD, [fix])
    if age is None or set(source.tickers or ()) <= set(missing):
        return InputError(f"{outage} No prices are cached for these tickers.", FIELD, [USE_SAMPLE])
    message, label = f"{outage} Cached prices were fetched {age.text}", "Use the cached prices"
    changes: dict[str, object] = {"data.cached_prices": True}
    if missing:
        message += f", but there are none for {listing(missing)}"
        label += f" without {listing(missing, 3)}"
        changes |= _without(missing, source, benchmark)
    return InputError(f"{message}.", FIELD, [Fix(label, changes), USE_SAMPLE])


def _without(missing: list[str], source: DataSource, benchmark: str | None) -> dict[str, object]:
    is_missing = benchmark and benchmark.strip().upper() in missing
    return without_tickers(source, missing) | ({BENCHMARK: None} if is_missing else {})
