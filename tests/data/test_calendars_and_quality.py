import numpy as np
import pandas as pd
import pytest

from engine.data.load import load_market
from engine.data.source import DataSource
from engine.errors import InputError
from tests.data.tables import fixed, market_of, notice_about, random_prices, upload, uploaded


@pytest.mark.parametrize(
    ("frequency", "per_year"),
    [("B", 252), ("D", 365), ("W-FRI", 52), ("ME", 12), ("BME", 12), ("MS", 12), ("QE", 4), ("YE", 1)],
)
def test_periods_a_year_come_from_the_dates(frequency, per_year):
    market = market_of(random_prices(40, frequency=frequency))
    assert (market.periods_per_year, len(market.returns), market.notices) == (per_year, 39, ())


def test_other_spacings_and_mixed_frequencies_are_refused():
    with pytest.raises(InputError, match="not daily, weekly"):
        market_of(random_prices(frequency="2W"))
    with pytest.raises(InputError, match="daily for A and B; monthly for C"):
        market_of(random_prices(300, "AB"), random_prices(12, "C", "ME"))


def test_month_ends_and_last_trading_days_share_a_row():
    market = market_of(random_prices(24, "A", "ME"), random_prices(24, "B", "BME", seed=1))
    assert (len(market.returns), market.notices) == (23, ())


def test_times_of_day_share_a_row():
    early, late = random_prices(names="A"), random_prices(names="B", seed=1).shift(5, freq="h")
    assert len(market_of(pd.concat([early, late], axis=1, sort=True)).returns) == 59


@pytest.mark.parametrize("as_returns", [False, True])
def test_a_coin_beside_a_stock_gains_its_weekend_on_monday(as_returns):
    coin = random_prices(60, ["Coin"], "D", start="2021-01-08", seed=1)
    coin.iloc[:4, 0] = [100, 110, 121, 121]
    coin = coin.pct_change().dropna() if as_returns else coin
    market = market_of(coin, random_prices(43, ["Stock"], start="2021-01-08"))
    assert market.returns.loc["2021-01-11", "Coin"] == pytest.approx(0.21)
    assert market.periods_per_year == 252
    assert notice_about(market, "Weekend moves of Coin")


def test_prices_repeated_over_weekends_are_five_day_prices():
    prices = random_prices()
    assert market_of(prices.asfreq("D").ffill()).fingerprint == market_of(prices).fingerprint


def test_a_sunday_to_thursday_market_keeps_its_sundays():
    market = market_of(random_prices().shift(-1, freq="D"))
    assert (len(market.returns), market.periods_per_year) == (59, 252)


def test_a_holiday_carries_the_price():
    prices = random_prices()
    expected = prices["B"].iloc[12] / prices["B"].iloc[9] - 1
    prices.iloc[10:12, 1] = np.nan
    market = market_of(prices)
    assert list(market.returns["B"].iloc[9:12]) == pytest.approx([0, 0, expected])
    assert notice_about(market, "weekly data")
    assert market_of(prices, start=prices.index[12].date()).returns["B"].iloc[0] == pytest.approx(expected)


def test_a_price_is_carried_for_five_days_at_most():
    prices = random_prices()
    prices.iloc[10:30, 1] = np.nan
    market = market_of(prices)
    assert ((market.returns["B"] == 0).sum(), len(market.returns)) == (5, 43)
    assert notice_about(market, "no return for B on 16 dates").fixes


def test_a_blank_return_is_not_zero():
    returns = random_prices(frequency="ME").pct_change().dropna()
    returns.iloc[10, 0] = np.nan
    market = market_of(returns)
    assert returns.index[10] not in market.returns.index
    assert notice_about(market, "no return for A on 1 date")


def test_missing_rows_are_pointed_out():
    prices = random_prices()
    assert notice_about(market_of(prices.drop(prices.index[10:40])), "from 2021-01-15 to 2021-03-01")


@pytest.mark.parametrize(
    ("blank", "words"), [(slice(0, 50), "D start late"), (slice(50, 100), "D end early")]
)
def test_the_common_window_names_the_asset_that_shortens_it(blank, words):
    prices = random_prices(100, "ABCD")
    prices.iloc[blank, 3] = np.nan
    source = uploaded(prices)
    market = load_market(source)
    assert len(market.returns) == 49
    assert load_market(fixed(source, notice_about(market, words).fixes[0])).returns.shape == (99, 3)


@pytest.mark.parametrize("blanks", [{"C": slice(0, 57)}, {"A": slice(0, 30), "C": slice(30, 60)}])
def test_too_short_a_common_window_offers_to_drop_its_cause(blanks):
    prices = random_prices()
    for name, rows in blanks.items():
        prices.loc[prices.index[rows], name] = np.nan
    with pytest.raises(InputError, match=r"too little history.* C") as caught:
        market_of(prices)
    assert len(load_market(fixed(uploaded(prices), caught.value.fixes[0])).assets) == 2


@pytest.mark.parametrize("filling", [0, 100])
def test_a_flat_price_before_launch_is_no_data(filling):
    prices = random_prices()
    prices.iloc[:30, 2] = filling
    market = market_of(prices)
    assert (len(market.returns), (market.returns == 0).any(axis=None)) == (29, False)
    assert notice_about(market, "flat for C")


def test_zero_returns_at_the_start_of_a_lone_series_are_kept():
    returns = random_prices(100, "A").assign(A=[0] * 95 + [-0.01, -0.02, -0.03, -0.04, -0.05])
    assert len(load_market(DataSource(uploads=[upload(returns, values="returns")])).returns) == 100


def test_constant_and_stale_prices_are_flagged():
    prices = random_prices(100).assign(C=1.0)
    prices.iloc[40:70, 1] = prices.iloc[39, 1]
    market = market_of(prices)
    assert notice_about(market, "C never varies")
    assert notice_about(market, "B stands still for 30 periods from 2021-03-01 to 2021-04-09")


def test_twins_are_flagged_and_kept():
    market = market_of(random_prices().assign(D=lambda table: 3 * table["A"]))
    assert len(market.assets) == 4
    assert notice_about(market, "D moves exactly with A").fixes[0].changes == {"data.assets": list("ABC")}


def test_a_slip_of_a_hundred_is_named_with_its_dates():
    prices = random_prices(10, "AB").assign(B=[612, 610, 5.85, 5.87, 590, 592, 588, 591, 595, 593])
    market = market_of(prices)
    message = notice_about(market, "factor of about 100").message
    assert all(words in message for words in ("B moves", "2021-01-06", "2021-01-08"))
    assert notice_about(market, "hard to believe for B")


def test_a_price_below_zero_is_refused_where_it_is_used():
    prices = random_prices(12, "AB").assign(B=[10, -1, 11, 12, 11, 10, 11, 12, 13, 12, 11, 12])
    source = DataSource(uploads=[upload(prices, values="prices")])
    with pytest.raises(InputError, match="B has a price of -1 on 2021-01-05") as caught:
        load_market(source)
    shapes = [load_market(fixed(source, fix)).returns.shape for fix in caught.value.fixes]
    assert shapes == [(11, 2), (11, 1), (9, 2)]
    with pytest.raises(InputError, match="price of -1 on 2021-01-05"):
        market_of("Date,Price\n2021-01-04,10\n2021-01-05,-1\n2021-01-06,11\n")


def test_a_loss_beyond_everything_is_refused():
    returns = random_prices().pct_change().dropna()
    returns.iloc[5, 0] = -1.5
    with pytest.raises(InputError, match="more than 100%"):
        load_market(DataSource(uploads=[upload(returns, values="returns")]))


def test_columns_are_matched_by_name():
    prices = random_prices()
    assert market_of(prices[list("CAB")], assets=list("ABC")).fingerprint == market_of(prices).fingerprint


def test_later_prices_do_not_reach_earlier_returns():
    prices = random_prices()
    changed = prices.copy()
    changed.iloc[40:] *= -3
    end = prices.index[39].date()
    sources = [DataSource(uploads=[upload(table, values="prices")], end=end) for table in (prices, changed)]
    assert load_market(sources[0]).fingerprint == load_market(sources[1]).fingerprint
