"""Requests to Yahoo through yfinance, with retries, and its many failures reduced to two."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, stop_after_delay, wait_exponential

from ...settings import cache_folder
from ..frequency import day_numbers

T = TypeVar("T")

ATTEMPTS = 3
FIRST_WAIT_SECONDS = 1.0
TIMEOUT_SECONDS = 10

RATE_LIMITED = "Yahoo Finance is limiting requests from this computer. That usually passes within minutes."
OFFLINE = "Yahoo Finance cannot be reached. This computer may be offline."
FAULTY = "Yahoo Finance is not answering properly at the moment."


class OutageError(Exception):
    """Yahoo gave no usable answer. The text is a sentence for the user."""


@dataclass(frozen=True)
class Match:
    symbol: str
    name: str
    exchange: str
    type: str


@dataclass(frozen=True)
class History:
    """All adjusted closes of a symbol. Built-in types only, so a stored one outlives code and libraries."""

    symbol: str
    fetched_at: float
    full_name: str | None
    type: str | None
    currency: str | None
    days: bytes = field(compare=False, repr=False)
    closes: bytes = field(compare=False, repr=False)

    def series(self) -> pd.Series:
        dates = np.frombuffer(self.days, "<i8").astype("datetime64[D]").astype("datetime64[us]")
        return pd.Series(np.frombuffer(self.closes, "<f8"), dates, name=self.symbol)


def fetch_history(symbol: str) -> History | None:
    """`None` if Yahoo has no prices for the symbol."""
    return _retried(lambda yfinance: _history(yfinance, symbol), ATTEMPTS)


def fetch_matches(query: str, most: int) -> tuple[Match, ...]:
    def request(yfinance: Any) -> tuple[Match, ...]:
        found = yfinance.Search(query, max_results=most, news_count=0, lists_count=0, timeout=5)
        if "quotes" not in found.response:
            raise OutageError(FAULTY)
        return tuple(_match(quote) for quote in found.quotes)

    # Someone is typing, and will not wait through the whole backoff.
    return _retried(request, attempts=2)


def _match(quote: dict[str, Any]) -> Match:
    return Match(
        symbol=quote["symbol"],
        name=quote.get("longname") or quote.get("shortname") or quote["symbol"],
        exchange=quote.get("exchDisp") or quote.get("exchange") or "",
        type=quote.get("typeDisp") or quote.get("quoteType") or "",
    )


def _history(yfinance: Any, symbol: str) -> History | None:
    # One ticker at a time: `download` hides rate limits and drops the currency.
    try:
        ticker = yfinance.Ticker(symbol)
        table = ticker.history(period="max", auto_adjust=True, actions=False, timeout=TIMEOUT_SECONDS)
    except Exception as error:
        if _is_unknown_symbol(yfinance, error):
            return None
        raise
    closes = table["Close"].dropna()
    if closes.empty:
        return None
    details = ticker.get_history_metadata()
    return History(
        symbol=symbol,
        fetched_at=time.time(),
        full_name=details.get("longName") or details.get("shortName"),
        type=details.get("instrumentType"),
        currency=details.get("currency"),
        # The dates are the exchange's own. Converting to UTC would move Asian closes a day back.
        days=day_numbers(closes.index.tz_localize(None)).astype("<i8").tobytes(),
        closes=closes.to_numpy("<f8").tobytes(),
    )


def _is_unknown_symbol(yfinance: Any, error: Exception) -> bool:
    if isinstance(error, yfinance.exceptions.YFTickerMissingError):
        # yfinance raises the same class when Yahoo reports a fault of its own.
        return not any(word in str(error).lower() for word in ("status_code", "internal", "unavailable"))
    return _status(error) == 404 or "Invalid ISIN" in str(error)


def _status(error: Exception) -> int | None:
    return getattr(getattr(error, "response", None), "status_code", None)


def _retried(request: Callable[[Any], T], attempts: int) -> T:
    retrying = Retrying(
        retry=retry_if_exception_type(OutageError),
        stop=stop_after_attempt(attempts) | stop_after_delay(2 * TIMEOUT_SECONDS),
        wait=wait_exponential(multiplier=FIRST_WAIT_SECONDS),
        reraise=True,
    )
    return retrying(lambda: _attempt(request))


def _attempt(request: Callable[[Any], T]) -> T:
    yfinance = _library(cache_folder("yfinance"))
    try:
        return request(yfinance)
    except yfinance.exceptions.YFRateLimitError as error:
        raise OutageError(RATE_LIMITED) from error
    except Exception as error:  # yfinance passes on whatever a malformed reply causes.
        answered = isinstance(error, ValueError) or _status(error)
        raise OutageError(OFFLINE if isinstance(error, OSError) and not answered else FAULTY) from error
    finally:
        # Its memory would repeat an error reply for ever.
        yfinance.data.YfData.cache_get.cache_clear()


@lru_cache(maxsize=1)
def _library(folder: Path) -> Any:
    import yfinance

    yfinance.config.debug.hide_exceptions = False
    yfinance.set_tz_cache_location(str(folder))
    return yfinance
