"""Answers yfinance's requests in process, so that its real code runs with no network.

`install()` works outside pytest too. The prices are seeded and synthetic; only the names are real.
"""

import json
import re
import threading
import zlib
from dataclasses import dataclass
from functools import cache
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import requests

FIRST_DAY, LAST_DAY = "2015-01-02", "2024-12-31"
MODES = ("online", "offline", "rate_limited", "flaky", "down")


@dataclass(frozen=True)
class Listing:
    name: str
    currency: str = "USD"
    exchange: str = "NASDAQ"
    zone: str = "America/New_York"
    type: str = "EQUITY"
    first_day: str = FIRST_DAY
    volatility: float = 0.25


LISTINGS = {
    "AAPL": Listing("Apple Inc."),
    "MSFT": Listing("Microsoft Corporation"),
    "GOOGL": Listing("Alphabet Inc."),
    "AMZN": Listing("Amazon.com, Inc.", volatility=0.3),
    "NVDA": Listing("NVIDIA Corporation", volatility=0.45),
    "ABNB": Listing("Airbnb, Inc.", first_day="2020-12-10", volatility=0.45),
    "JNJ": Listing("Johnson & Johnson", exchange="NYSE", volatility=0.17),
    "JPM": Listing("JPMorgan Chase & Co.", exchange="NYSE"),
    "KO": Listing("The Coca-Cola Company", exchange="NYSE", volatility=0.17),
    "XOM": Listing("Exxon Mobil Corporation", exchange="NYSE"),
    "BRK-B": Listing("Berkshire Hathaway Inc.", exchange="NYSE", volatility=0.19),
    "SPY": Listing("SPDR S&P 500 ETF Trust", exchange="NYSEArca", type="ETF", volatility=0.17),
    "TLT": Listing("iShares 20+ Year Treasury Bond ETF", type="ETF", volatility=0.14),
    "GLD": Listing("SPDR Gold Shares", exchange="NYSEArca", type="ETF", volatility=0.15),
    "^GSPC": Listing("S&P 500", exchange="SNP", type="INDEX", volatility=0.17),
    "SAP.DE": Listing("SAP SE", "EUR", "XETRA", "Europe/Berlin"),
    "ASML.AS": Listing("ASML Holding N.V.", "EUR", "Amsterdam", "Europe/Amsterdam", volatility=0.33),
    "HSBA.L": Listing("HSBC Holdings plc", "GBp", "London", "Europe/London"),
    "VUSA.L": Listing("Vanguard S&P 500 UCITS ETF", "GBP", "London", "Europe/London", "ETF"),
    "7203.T": Listing("Toyota Motor Corporation", "JPY", "Tokyo", "Asia/Tokyo"),
    "BTC-USD": Listing("Bitcoin USD", exchange="CCC", zone="UTC", type="CRYPTOCURRENCY", volatility=0.7),
    **{
        f"{code}=X": Listing(f"USD/{code}", code, "CCY", "Europe/London", "CURRENCY", volatility=0.08)
        for code in ("EUR", "GBP", "JPY", "CHF")
    },
    "NULLS": Listing("A listing whose prices are all null"),
}
HOLIDAYS = {"America": ["01-01", "07-04", "12-25"], "Europe": ["01-01", "05-01", "12-25", "12-26"]}


def listing(symbol):
    return Listing(f"Synthetic {symbol[3:]}") if re.fullmatch(r"SYN\d{3}", symbol) else LISTINGS.get(symbol)


@cache
def _calendar(region):
    days = pd.date_range(FIRST_DAY, LAST_DAY)
    if region == "UTC":
        return days
    return days[
        (days.day_of_week < 5) & ~days.strftime("%m-%d").isin(HOLIDAYS.get(region, ["01-01", "01-02"]))
    ]


def adjusted_closes(symbol):
    """The prices that a correct client ends up with: one shared factor, and noise seeded by the symbol."""
    details = listing(symbol)
    days = pd.date_range(FIRST_DAY, LAST_DAY)
    noise = np.random.default_rng(zlib.crc32(symbol.encode())).standard_normal(len(days))
    shocks = 0.6 * np.random.default_rng(0).standard_normal(len(days)) + 0.8 * noise
    steps = (0.03 + 0.25 * details.volatility) / 365 + details.volatility / 365**0.5 * (
        shocks - shocks.mean()
    )
    prices = pd.Series(100 * np.exp(steps.cumsum()), days).round(4)
    return prices[_calendar(details.zone.split("/")[0])].loc[details.first_day :]


def _chart(symbol, latest_only):
    details, adjusted = listing(symbol), adjusted_closes(symbol)
    adjusted = adjusted.iloc[-1:] if latest_only else adjusted
    opens = (adjusted.index + pd.Timedelta(hours=9)).tz_localize(details.zone).as_unit("s").asi8.tolist()
    # Before dividends are taken out, older prices are higher.
    quoted = (adjusted * np.linspace(1.2, 1, len(adjusted))).tolist()
    closes = adjusted.tolist()
    if symbol == "NULLS":
        quoted = closes = [None] * len(opens)
    session = {"timezone": "UTC", "start": opens[-1], "end": opens[-1] + 25_200, "gmtoffset": 0}
    meta = {
        "symbol": symbol,
        "longName": details.name,
        "currency": details.currency,
        "instrumentType": details.type,
        "exchangeName": details.exchange,
        "exchangeTimezoneName": details.zone,
        "firstTradeDate": opens[0],
        "regularMarketTime": session["end"],
        "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), session),
        "priceHint": 2,
        "validRanges": ["1d", "5d", "1mo", "1y", "max"],
    }
    quote = {**dict.fromkeys(("open", "high", "low", "close"), quoted), "volume": [1000] * len(opens)}
    indicators = {"quote": [quote], "adjclose": [{"adjclose": closes}]}
    return {
        "chart": {"result": [{"meta": meta, "timestamp": opens, "indicators": indicators}], "error": None}
    }


def _search(query, most):
    quotes = [
        {"symbol": symbol, "longname": each.name, "exchDisp": each.exchange, "typeDisp": each.type.title()}
        for symbol, each in LISTINGS.items()
        if query.lower() in f"{symbol} {each.name}".lower()
    ]
    return {"quotes": quotes[:most], "news": []}


def _answer(path, params):
    if path.startswith("/v8/finance/chart/"):
        symbol = unquote(path.rpartition("/")[2])
        if listing(symbol):
            return 200, _chart(symbol, params.get("range") == "1d")
        error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
        return 404, {"chart": {"result": None, "error": error}}
    if path == "/v1/finance/search":
        return 200, _search(params["q"], params["quotesCount"])
    if path == "/v7/finance/quote":
        return 200, {"quoteResponse": {"result": [], "error": None}}
    if path == "/v1/test/getcrumb":
        return 200, "stand-in-crumb"
    if path == "/consent":
        return 200, '<input name="csrfToken" value="token"><input name="sessionId" value="session">'
    if path in ("", "/", "/v2/collectConsent", "/copyConsent"):
        return 200, ""
    raise AssertionError(f"The stand-in has no answer for {path}")


class YahooStandIn(requests.Session):
    """Set `mode` at any time. When "flaky", the first request for each chart or search is dropped."""

    def __init__(self, mode="online"):
        super().__init__()
        self.mode = mode
        self.paths = []
        self._lock = threading.Lock()

    def request(self, method, url, params=None, **_):
        assert self.mode in MODES
        path = urlsplit(url).path
        with self._lock:
            is_first = path not in self.paths
            self.paths.append(path)
        if self.mode == "offline" or (self.mode == "flaky" and is_first and "/finance/" in path):
            raise requests.ConnectionError("The stand-in is offline.")
        failures = {"rate_limited": (429, "Too Many Requests"), "down": (503, "<html>Unavailable</html>")}
        status, body = failures.get(self.mode) or _answer(path, params or {})
        response = requests.Response()
        response.status_code, response.url, response.encoding = status, url, "utf-8"
        response._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response


def install(mode="online"):
    """Routes all of this process's yfinance requests to a new stand-in, and returns it."""
    from yfinance.data import YfData

    stand_in = YahooStandIn(mode)
    shared = YfData(session=stand_in)
    shared._cookie = shared._crumb = None
    YfData.cache_get.cache_clear()
    return stand_in
