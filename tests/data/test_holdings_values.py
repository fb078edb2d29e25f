"""Holdings get the right currency and the right asset."""

import pytest

from engine.data.holdings import load_holdings
from engine.data.source import DataSource
from engine.errors import InputError
from tests.data.tables import fixed, notice_about, random_prices, upload, uploaded

WALKS = random_prices(40, ["AAPL", "HSBA.L", "VUSA.L", "GBPUSD"])
LEVELS = WALKS / WALKS.iloc[-1] * [200, 700, 70, 1.25]
PRICES = LEVELS.drop(columns="GBPUSD")
CODES = {"AAPL": "USD", "HSBA.L": "GBp", "VUSA.L": "GBP"}


def source_of(text, table=PRICES, currency="USD"):
    rates = [upload(LEVELS[["GBPUSD"]], "rates.csv")]
    return uploaded(table, currencies=CODES, currency=currency, rates=rates, holdings=upload(text))


def held(text, **settings):
    return load_holdings(source_of(text, **settings), list(CODES))


@pytest.mark.parametrize(
    ("columns", "apple", "bank", "words"),
    [
        ("Price", "200", "700", ""),
        ("Price", "200", "7", "price HSBA.L in GBP"),
        ("Price,Currency", "200,USD", "700,GBP", "price HSBA.L in GBp"),
        ("Price,Currency", "200,USD", "7,GBP", "currency of its line"),
        ("Price,Currency", "200,USD", "8.75,USD", ""),
    ],
)
@pytest.mark.parametrize("reverse", [False, True])
def test_a_price_is_in_the_currency_of_its_asset(columns, apple, bank, words, reverse):
    lines = [f"AAPL,10,{apple}", f"HSBA.L,100,{bank}"][:: -1 if reverse else 1]
    found = held("\n".join([f"Symbol,Shares,{columns}", *lines]))
    assert found.weights == pytest.approx({"AAPL": 2000 / 2875, "HSBA.L": 875 / 2875})
    assert notice_about(found, words) if words else not found.notices


def test_pence_are_known_without_prices_in_the_data():
    text = "Symbol,Shares,Price,Currency\nVUSA.L,10,70,GBP\nHSBA.L,100,700,GBP\n"
    found = held(text, table=PRICES.pct_change().dropna(), currency=None)
    assert found.weights == pytest.approx({"VUSA.L": 0.5, "HSBA.L": 0.5})
    assert notice_about(found, "HSBA.L in GBp")


def test_prices_in_several_currencies_need_a_base():
    with pytest.raises(InputError, match="Choose a base currency"):
        held("Symbol,Shares,Price\nAAPL,10,200\nHSBA.L,100,700\n", currency=None)


def test_a_price_far_from_the_data_s_can_be_replaced():
    source = source_of("Symbol,Shares,Price\nAAPL,10,800\nHSBA.L,100,700\n")
    (fix,) = notice_about(load_holdings(source, list(CODES)), "AAPL at 800 USD against 200 USD").fixes
    assert load_holdings(fixed(source, fix), list(CODES)).weights["AAPL"] == pytest.approx(2000 / 2875)


def test_figures_without_a_currency_are_pointed_out_among_several():
    source = source_of("Symbol,Value\nAAPL,300\nHSBA.L,100\n")
    (fix,) = notice_about(load_holdings(source, list(CODES)), "taken to be all in one").fixes
    confirmed = load_holdings(fixed(source, fix), list(CODES))
    assert (confirmed.weights, confirmed.notices) == ({"AAPL": 0.75, "HSBA.L": 0.25}, ())
    assert not held("Symbol,Value\nVUSA.L,300\nHSBA.L,100\n").notices
    assert notice_about(held("Symbol,Shares\nHSBA.L,10\nCash,5\n"), "no currency for Cash, so USD")


def matched(names, assets, **origin):
    text = "Ticker,Weight\n" + "".join(f"{name},{1 / len(names)}\n" for name in names)
    return load_holdings(DataSource(holdings=upload(text), **origin or {"files": ["unused.csv"]}), assets)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("AAPL US Equity", "AAPL"),
        ("AAPL.O", "AAPL"),
        ("aapl uw", "AAPL"),
        ("AAPL UW Equity", "AAPL.OQ"),
        ("BRK/B US Equity", "BRK-B"),
        ("BP/ LN Equity", "BP.L"),
    ],
)
def test_one_listing_under_two_names(one, other):
    for name, asset in ((one, other), (other, one)):
        found = matched([name], [asset, "MSFT"])
        assert found.weights == {asset: 1}
        assert notice_about(found, f"{name} as {asset}")


@pytest.mark.parametrize(
    ("names", "assets", "origin"),
    [
        (["SAP"], ["SAP.DE", "SAP US Equity"], {}),
        (["MRK GY Equity"], ["MRK US Equity"], {}),
        (["MRK GY Equity"], ["MRK"], {"tickers": ["MRK"]}),
        (["MRK GY", "MRK US"], ["MRK"], {}),
        (["BRK.A"], ["BRK"], {}),
    ],
)
def test_other_listings_are_not_matched(names, assets, origin):
    with pytest.raises(InputError, match="do not include") as caught:
        matched(names, assets, **origin)
    assert [fix.label.split()[0] for fix in caught.value.fixes] == ["Sell", "Do"]
