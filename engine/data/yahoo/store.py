"""Yahoo's answers on disk, good and bad, so that none is asked for twice in a row."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ...cache import DAY, Shelf
from .client import History, OutageError, fetch_history

FRESH_SECONDS = 12 * 3600
UNKNOWN_SECONDS = 3600
OUTAGE_SECONDS = 120
WORKERS = 4

# The keys hold no code version, so prices survive an upgrade.
_shelf = Shelf("prices", most_entries=10_000, seconds=365 * DAY)
# What a full disk refused. Without it, every move of a slider would be a download.
_unsaved: dict[str, object] = {}
_fetching = threading.Lock()


def stored(symbol: str) -> History | None:
    """The last prices fetched, however old."""
    try:
        return History(**_get(f"prices {symbol}"))
    except TypeError:
        return None


def is_fresh(history: History) -> bool:
    return time.time() - history.fetched_at < FRESH_SECONDS


def histories(symbols: Sequence[str], accept_old: bool) -> dict[str, History]:
    """The prices of the symbols that Yahoo knows, fetched where need be. Raises `OutageError`."""
    found, missing = _look_up(symbols, accept_old)
    if not missing:
        return found
    with _fetching:
        # Another request may have fetched them, or failed to, while this one waited.
        found, missing = _look_up(symbols, accept_old)
        if missing and (outage := _recent("outage", OUTAGE_SECONDS)):
            raise OutageError(outage)
        _fetch(missing)
    return _look_up(symbols, accept_old)[0]


def fetch_again(symbols: Sequence[str]) -> None:
    """Asks Yahoo, whatever is remembered. Old prices stay if that fails."""
    with _fetching:
        _fetch(symbols)


def _look_up(symbols: Sequence[str], accept_old: bool) -> tuple[dict[str, History], list[str]]:
    found, missing = {}, []
    for symbol in symbols:
        history = stored(symbol)
        if history and (accept_old or is_fresh(history)):
            found[symbol] = history
        elif not _recent(f"unknown {symbol}", UNKNOWN_SECONDS):
            missing.append(symbol)
    return found, missing


def _fetch(symbols: Sequence[str]) -> None:
    if not symbols:
        return
    try:
        # The first goes alone, so that an outage costs one round of retries and not one for each symbol.
        _fetch_one(symbols[0])
        with ThreadPoolExecutor(WORKERS) as pool:
            list(pool.map(_fetch_one, symbols[1:]))
    except OutageError as outage:
        _set("outage", (time.time(), str(outage)))
        raise
    _set("outage", None)


def _fetch_one(symbol: str) -> None:
    if history := fetch_history(symbol):
        _set(f"prices {symbol}", vars(history))
    else:
        _set(f"unknown {symbol}", (time.time(), True))


def _recent(key: str, seconds: float) -> Any:
    entry = _get(key)
    return entry[1] if isinstance(entry, tuple) and time.time() - entry[0] < seconds else None


def _get(key: str) -> Any:
    return _unsaved[key] if key in _unsaved else _shelf.get(key)


def _set(key: str, value: object) -> None:
    if _shelf.set(key, value):
        _unsaved.pop(key, None)
    else:
        _unsaved[key] = value
