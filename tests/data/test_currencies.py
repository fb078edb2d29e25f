import numpy as np
import pandas as pd
import pytest

from engine import InputError, load_study, optimize
from engine.analysis.case import Case
from engine.data.currencies.pairs import pair_named
from engine.data.load import load_market
from engine.data.source import DataSource
from tests.data.tables import fixed, notice_about, random_prices, take, upload, uploaded
from tests.yahoo_stand_in import adjusted_closes

LOCAL = random_prices(80, ["Pence", "Pounds", "Dollars", "Euros"])
CODES = {"Pence": "GBp", "Pounds": "GBP", "Dollars": "USD", "Euros": "EUR"}
RATES = random_prices(80, ["GBPUSD", "EURUSD"], seed=5) / [80, 90]
IN_DOLLARS = LOCAL * np.column_stack([RATES["GBPUSD"] / 100, RATES["GBPUSD"], np.ones(80), RATES["EURUSD"]])


def source_of(prices=LOCAL, rates=RATES, currency="USD", **settings):
    return uploaded(
        prices, currencies=CODES, currency=currency, rates=[upload(rates, "rates.csv")], **settings
    )


def assert_returns(source, prices):
    assert load_market(source).returns.to_numpy() == pytest.approx(prices.pct_change().dropna().to_numpy())


def test_a_flat_price_gains_what_its_currency_gains():
    rates = RATES.assign(GBPUSD=[1.2] * 40 + [1.32] * 40)
    returns = load_market(source_of(LOCAL * 0 + 250, rates, assets=["Pence", "Pounds", "Dollars"])).returns
    assert list((1 + returns).prod() - 1) == pytest.approx([0.1, 0.1, 0])


def test_every_base_is_reached_directly_or_across():
    assert_returns(source_of(), IN_DOLLARS)
    assert_returns(source_of(currency="EUR"), IN_DOLLARS.div(RATES["EURUSD"], axis=0))
    assert_returns(source_of(rates=(1 / RATES).set_axis(["GBP=X", "USD/EUR"], axis=1)), IN_DOLLARS)
    assert_returns(source_of(LOCAL.pct_change().dropna()), IN_DOLLARS)
    assert_returns(source_of(frequency="weekly"), IN_DOLLARS.iloc[4::5])
    assert "GBPUSD as USD per GBP" in load_market(source_of()).rates


def test_a_price_carried_over_a_holiday_moves_with_its_currency():
    prices = LOCAL.copy()
    prices.iloc[30, 1] = np.nan
    assert load_market(source_of(prices)).returns["Pounds"].iloc[29] == pytest.approx(
        RATES["GBPUSD"].pct_change().iloc[30]
    )


def test_a_later_rate_is_never_used():
    rates = RATES.drop(RATES.index[30])
    assert load_market(source_of(rates=rates)).returns["Euros"].iloc[29] == pytest.approx(
        LOCAL["Euros"].pct_change().iloc[30]
    )


def test_dates_without_rates_are_named():
    market = load_market(source_of(rates=RATES.iloc[20:]))
    assert len(market.returns) == 59
    assert notice_about(market, "no exchange rate for Pence, Pounds and Euros on 20 of the dates")
    with pytest.raises(InputError, match="no rates for EUR from"):
        load_market(source_of(rates=RATES.shift(400, freq="D")))


def test_monthly_rates_need_monthly_returns():
    prices = random_prices(300, list(CODES))
    rates = random_prices(14, ["GBPUSD", "EURUSD"], "ME", seed=1)
    with pytest.raises(InputError, match="rates for EUR are monthly") as caught:
        load_market(source_of(prices, rates))
    returns = load_market(fixed(source_of(prices, rates), caught.value.fixes[0])).returns
    expected = (prices["Euros"].resample("ME").last() * rates["EURUSD"]).pct_change().dropna()
    assert returns["Euros"].to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize(
    ("name", "pair"),
    [
        *(
            (name, "EURUSD")
            for name in ("EURUSD", "eur/usd", "EURUSD=X", "EUR=", "EURUSD BGN Curncy", "DEXUSEU")
        ),
        *((name, "EURUSD") for name in ("USD per EUR", "EUR_USD", "EUR Curncy")),
        *((name, "USDJPY") for name in ("JPY=X", "JPY=", "JPY Curncy", "DEXJPUS", "JPY per 1 USD")),
        ("EUR=X", "USDEUR"),
        *((name, None) for name in ("USD", "Rate", "Europe", "EURUSDX")),
    ],
)
def test_the_pair_in_a_name(name, pair):
    assert "".join(pair_named(name) or ()) == (pair or "")


def test_a_central_bank_s_columns_are_asked_about():
    per_euro = pd.DataFrame({"USD": RATES["EURUSD"], "GBP": RATES["EURUSD"] / RATES["GBPUSD"]})
    source = source_of(rates=per_euro)
    with pytest.raises(InputError, match="which way round") as caught:
        load_market(source)
    assert caught.value.fixes[0].label == "Each per EUR"
    assert_returns(fixed(source, caught.value.fixes[0]), IN_DOLLARS)


def test_a_wrong_rate_is_found_and_repaired():
    rates = RATES.copy()
    rates.iloc[40, 0] *= 100
    assert_returns(take(source_of(rates=rates), "GBPUSD moves by a factor", "Rescale"), IN_DOLLARS)


def test_an_unknown_currency_is_asked_about():
    source = uploaded(LOCAL, currency="CHF", currencies={"Pence": "CHF"})
    with pytest.raises(InputError, match="No currency is known for Pounds, Dollars and Euros") as caught:
        load_market(source)
    assert_returns(fixed(source, caught.value.fixes[0]), LOCAL)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"currency": "GBp"}, "hundredth"),
        ({"currency": "usd"}, "three capitals"),
        ({"pairs": {"Rate": "EUR"}}, "not a pair"),
        ({"rates": [{"path": "rates.csv", "shet": "A"}]}, 'no setting "shet"'),
        ({"rates": ["missing.csv"], "currency": "EUR"}, "cannot be opened"),
    ],
)
def test_bad_settings_are_named(data, words):
    with pytest.raises(InputError, match=words):
        optimize({"data": {"sample": "us-stocks", **data}})


def test_yahoo_s_rates_go_through_the_dollar(yahoo):
    source = take(
        DataSource(tickers=["HSBA.L", "SAP.DE", "ASML.AS"]), "different currencies", "Convert to EUR"
    )
    in_euros = adjusted_closes("HSBA.L") * adjusted_closes("EUR=X") / adjusted_closes("GBP=X")
    market = load_market(source)
    assert market.returns["HSBA.L"].to_numpy() == pytest.approx(in_euros.pct_change().dropna().to_numpy())
    assert (market.notices, market.source[-6:]) == ((), "in EUR")


def test_offline_there_is_no_conversion_and_no_pretence(yahoo):
    yahoo.mode = "offline"
    with pytest.raises(InputError, match=r"cannot be reached.*from a file") as caught:
        load_market(DataSource(sample="us-stocks", currency="EUR"))
    assert [fix.label for fix in caught.value.fixes] == ["Do not convert"]


def held(text, source=None, **mandate):
    data = (source or source_of()).model_copy()
    return Case.open(
        load_study({"data": {**data.model_dump(), "holdings": upload(text)}, "mandate": mandate})
    )


def test_shares_quoted_in_pence_are_valued_in_pounds():
    values = IN_DOLLARS.iloc[-1] * [1000, 20, 30, 0]
    case = held("Symbol,Shares\nPence,1000\npounds,20\nDollars,30\n")
    assert case.mandate.holdings == pytest.approx((values / values.sum()).drop("Euros").to_dict())
    assert any("valued at the prices of 2021-04-23" in each.message for each in case.notices)


def test_values_in_several_currencies_need_a_base():
    text = "Symbol,Market value,Currency\nPounds,100,GBP\nDollars,300,USD\n"
    pounds = 100 * RATES["GBPUSD"].iloc[-1]
    assert held(text).mandate.holdings["Pounds"] == pytest.approx(pounds / (pounds + 300))
    cash = "Symbol,Market value,Currency\nDollars,300,USD\nCash,60,GBP\nCash,40,USD\n"
    assert held(cash).mandate.holdings["Cash"] == pytest.approx((0.6 * pounds + 40) / (0.6 * pounds + 340))
    with pytest.raises(InputError, match="Choose a base currency"):
        _ = held(text, source_of(currency=None)).mandate


def test_holdings_from_a_file_are_charged_like_typed_ones():
    from_file, typed = held("Ticker,Weight\nPence,60%\nEuros,40%\n", cost=0.01), {"Pence": 0.6, "Euros": 0.4}
    expected = optimize({"data": source_of(), "mandate": {"holdings": typed, "cost": 0.01}})
    assert optimize(from_file.study).to_dict() == expected.to_dict()
    both = held("Ticker,Weight\nPence,60%\nEuros,40%\n", holdings={"Dollars": 1})
    assert (both.mandate.holdings, "typed holdings are used" in both.notices[-1].message) == (
        {"Dollars": 1},
        True,
    )


def test_a_holding_outside_the_assets_is_never_dropped():
    with pytest.raises(InputError, match=r"Gold \(25.0% of the portfolio\)") as caught:
        _ = held("Symbol,Market value\nPounds,300\nGold,100\n").mandate
    assert [fix.label for fix in caught.value.fixes[-3:-1]] == ["Sell it", "Freeze it"]
