import time

import pandas as pd
import pytest

from engine.cache import Shelf
from engine.data.describe import describe_assets
from engine.data.load import load_market
from engine.data.source import DataSource
from engine.data.yahoo import Match, price_age, refresh, search, store
from engine.errors import InputError
from tests.data.tables import fixed, notice_about
from tests.yahoo_stand_in import adjusted_closes

pytestmark = pytest.mark.usefixtures("yahoo")
PAIR = DataSource(tickers=["MSFT", "aapl"])


@pytest.fixture
def wait(monkeypatch):
    def move_clock(seconds):
        clock = time.time
        monkeypatch.setattr(time, "time", lambda: clock() + seconds)

    return move_clock


def refusal(source, benchmark=None):
    with pytest.raises(InputError) as caught:
        load_market(source, benchmark)
    return caught.value


@pytest.mark.parametrize(
    ("symbol", "per_year"), [("AAPL", 252), ("7203.T", 252), ("BTC-USD", 365), ("SYN007", 252)]
)
def test_returns_are_adjusted_and_on_the_exchanges_own_dates(symbol, per_year):
    market = load_market(DataSource(tickers=[symbol]))
    expected = adjusted_closes(symbol).pct_change().dropna()
    pd.testing.assert_series_equal(market.returns[symbol], expected, check_names=False, check_freq=False)
    assert (market.periods_per_year, market.notices) == (per_year, ())


def test_search_finds_by_name(yahoo):
    assert search("micro") == (Match("MSFT", "Microsoft Corporation", "NASDAQ", "Equity"),)
    assert search("no such company") == search(" ") == ()
    yahoo.mode = "offline"
    with pytest.raises(InputError, match="cannot be reached"):
        search("apple")


def test_prices_are_fetched_once_even_across_versions(yahoo, monkeypatch):
    assert price_age(PAIR) is None
    assert load_market(PAIR).assets == ("MSFT", "AAPL")
    yahoo.paths.clear()
    monkeypatch.setattr("engine.cache.code_version", lambda: "another")
    load_market(DataSource(tickers=["AAPL"], start="2020-01-01"))
    assert [each.full_name for each in describe_assets(PAIR)] == ["Microsoft Corporation", "Apple Inc."]
    assert yahoo.paths == []


def test_prices_are_fetched_again_when_old_or_on_request(wait):
    load_market(PAIR)
    wait(3 * 3600)
    load_market(PAIR)
    assert price_age(PAIR).text == "3 hours ago"
    refresh(PAIR)
    assert price_age(PAIR).text == "just now"
    wait(13 * 3600)
    assert price_age(PAIR).stale
    load_market(PAIR)
    assert price_age(PAIR).text == "just now"


@pytest.mark.parametrize("symbol", ["NOPE", "NULLS"])
def test_an_unknown_ticker_is_named_while_the_rest_load(yahoo, symbol):
    source = DataSource(tickers=[symbol, "AAPL", "KO"], assets=[symbol, "AAPL"])
    market = load_market(source)
    assert market.assets == ("AAPL",)
    yahoo.paths.clear()
    load_market(source)
    assert not load_market(fixed(source, notice_about(market, symbol).fixes[0])).notices
    assert yahoo.paths == []
    assert symbol in refusal(DataSource(tickers=[symbol])).message


def test_mixed_currencies_are_named_and_pence_are_pounds():
    market = load_market(DataSource(tickers=["AAPL", "SAP.DE", "HSBA.L", "VUSA.L"]))
    assert notice_about(market, "AAPL in USD; SAP.DE in EUR; HSBA.L and VUSA.L in GBP")
    assert not load_market(DataSource(tickers=["HSBA.L", "VUSA.L"])).notices


def test_any_symbol_can_be_the_benchmark():
    market = load_market(PAIR, "^gspc")
    assert (market.columns, market.available) == (("MSFT", "AAPL", "^GSPC"), ("MSFT", "AAPL"))
    assert notice_about(market, "dividends")
    assert refusal(PAIR, "NOPE").field == refusal(PAIR, "not/a symbol").field == "mandate.benchmark"


def test_a_late_listing_can_be_dropped():
    source = DataSource(tickers=["AAPL", "ABNB"])
    assert fixed(source, notice_about(load_market(source), "ABNB start late").fixes[0]).tickers == ("AAPL",)


def test_dropped_requests_are_retried(yahoo):
    yahoo.mode = "flaky"
    assert load_market(PAIR).assets == ("MSFT", "AAPL")
    assert search("apple")[0].symbol == "AAPL"


def test_retries_back_off(yahoo, monkeypatch):
    waits = []
    monkeypatch.setattr("engine.data.yahoo.client.FIRST_WAIT_SECONDS", 1)
    monkeypatch.setattr(time, "sleep", waits.append)
    yahoo.mode = "rate_limited"
    refusal(DataSource(tickers=[f"SYN{number:03}" for number in range(30)]))
    assert waits == [1, 2]


@pytest.mark.parametrize(
    ("mode", "words"),
    [("offline", "cannot be reached"), ("rate_limited", "limiting"), ("down", "not answering")],
)
def test_an_outage_is_named_and_remembered_for_a_while(yahoo, wait, mode, words):
    yahoo.mode = mode
    error = refusal(PAIR)
    assert words in error.message
    assert [fixed(PAIR, fix).sample for fix in error.fixes] == ["us-stocks"]
    yahoo.mode = "online"
    assert refusal(PAIR).message == error.message
    wait(store.OUTAGE_SECONDS)
    assert load_market(PAIR).assets == ("MSFT", "AAPL")


def test_a_refresh_ends_a_remembered_outage(yahoo):
    yahoo.mode = "offline"
    with pytest.raises(InputError, match="cannot be reached"):
        refresh(PAIR)
    yahoo.mode = "online"
    refresh(PAIR)
    assert load_market(PAIR, "SPY").benchmark == "SPY"


def test_old_prices_are_used_only_when_accepted(yahoo, wait):
    fingerprint = load_market(PAIR).fingerprint
    wait(3 * 86_400)
    yahoo.mode = "offline"
    error = refusal(PAIR)
    assert "3 days ago" in error.message
    market = load_market(fixed(PAIR, error.fixes[0]))
    assert market.fingerprint == fingerprint
    assert notice_about(market, "cached prices, fetched 3 days ago")


def test_a_ticker_that_was_never_cached_can_be_left_out(yahoo):
    load_market(PAIR)
    yahoo.mode = "offline"
    source = DataSource(tickers=["MSFT", "KO", "AAPL"])
    error = refusal(source)
    assert "none for KO" in error.message
    assert load_market(fixed(source, error.fixes[0])).assets == ("MSFT", "AAPL")


def test_a_full_disk_does_not_cause_repeated_downloads(yahoo, monkeypatch):
    monkeypatch.setattr(Shelf, "set", lambda *_: False)
    monkeypatch.setattr(store, "_unsaved", {})
    load_market(PAIR)
    yahoo.mode = "offline"
    assert load_market(PAIR).assets == ("MSFT", "AAPL")
