"""Yahoo's prices as a saved study holds them. Only what it lacks is asked of Yahoo."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...errors import Notice
from ...wording import day_text, listing
from ..frequency import day_numbers
from ..snapshot import USE_LATEST, SavedPrices, keep_series, read_series, read_snapshot
from . import store
from .client import History


def histories(symbols: Sequence[str], accept_old: bool, snapshot: str | None) -> dict[str, History]:
    """The prices of the symbols that Yahoo knows, or knew then. Raises `OutageError`."""
    saved = _saved(snapshot)
    added = store.histories(unsaved(symbols, snapshot), accept_old)
    if added and saved:
        added = {symbol: _until(history, _last_day(saved)) for symbol, history in added.items()}
    return {symbol: found for symbol in symbols if (found := saved.get(symbol) or added.get(symbol))}


def unsaved(symbols: Sequence[str], snapshot: str | None) -> list[str]:
    if snapshot is None:
        return list(symbols)
    held = read_snapshot(snapshot)
    return [symbol for symbol in symbols if symbol not in held.yahoo and symbol not in held.unknown]


def additions(symbols: Sequence[str], snapshot: str | None) -> list[Notice]:
    """Says which prices are not from the saved data, and how they were made to fit."""
    if snapshot is None or not (added := unsaved(symbols, snapshot)):
        return []
    message = (
        f"The data {read_snapshot(snapshot).when} have nothing for {listing(added)}, "
        "so those prices come from Yahoo Finance now"
    )
    if saved := _saved(snapshot):
        last = day_text(np.datetime64(_last_day(saved), "D").item())
        message += f", up to {last}, where the saved ones end"
    return [Notice(f"{message}. Saving keeps them too.", (USE_LATEST,), public=f"{message}.")]


def keep_history(history: History) -> SavedPrices:
    return SavedPrices(
        series=keep_series(history.series()),
        fetched_at=history.fetched_at,
        full_name=history.full_name,
        type=history.type,
        currency=history.currency,
    )


@lru_cache(maxsize=4)
def _saved(snapshot: str | None) -> dict[str, History]:
    held = read_snapshot(snapshot).yahoo if snapshot else {}
    return {symbol: _history(symbol, prices) for symbol, prices in held.items()}


def _history(symbol: str, prices: SavedPrices) -> History:
    series = read_series(prices.series)
    days, closes = day_numbers(series.index).astype("<i8").tobytes(), series.to_numpy("<f8").tobytes()
    return History(symbol, prices.fetched_at, prices.full_name, prices.type, prices.currency, days, closes)


def _last_day(saved: dict[str, History]) -> int:
    return max(int(np.frombuffer(each.days, "<i8")[-1]) for each in saved.values())


def _until(history: History, day: int) -> History:
    """Prices that begin later stay whole, so that the error can name their dates."""
    size = 8 * int(np.searchsorted(np.frombuffer(history.days, "<i8"), day, side="right"))
    return replace(history, days=history.days[:size], closes=history.closes[:size]) if size else history
