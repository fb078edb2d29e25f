"""Series that are dated on different days, or blank on holidays."""

import numpy as np
import pandas as pd
import pytest

from engine.data.load import load_market
from tests.data.tables import market_of, notice_about, random_prices, take, upload, uploaded

DAYS = random_prices(520, "AB")
FRIDAYS = DAYS.iloc[4::5]
RATES = random_prices(520, ["EURUSD"], seed=4) / 90


def twin(prices, days=0):
    return prices[["A"]].set_axis(["Twin"], axis=1).shift(days, freq="D")


def in_dollars(prices, rates=RATES):
    return uploaded(prices, currencies={"Twin": "EUR"}, currency="USD", rates=[upload(rates, "rates.csv")])


@pytest.mark.parametrize("other", [DAYS, FRIDAYS])
@pytest.mark.parametrize("as_returns", [False, True])
def test_a_sunday_stands_for_the_week_that_follows(other, as_returns):
    sundays = twin(FRIDAYS, -5)
    market = market_of(sundays.pct_change().dropna() if as_returns else sundays, other, frequency="weekly")
    assert market.returns["Twin"].to_numpy() == pytest.approx(FRIDAYS["A"].pct_change()[1:])
    assert market.returns["Twin"].to_numpy() == pytest.approx(market.returns["A"])
    assert notice_about(market, "Twin are dated on Sundays")


def test_a_sunday_can_end_its_week():
    market = load_market(take(uploaded(twin(FRIDAYS, 2), FRIDAYS), "on Sundays", "ends the week"))
    assert market.returns["Twin"].to_numpy() == pytest.approx(market.returns["A"])
    assert not [each for each in market.notices if each.topic == "Calendar"]


def test_sundays_by_themselves_need_no_warning():
    assert market_of(FRIDAYS.shift(-5, freq="D")).notices == ()


@pytest.mark.parametrize("rates", [RATES, RATES.iloc[4::5].shift(-5, freq="D")])
def test_sundays_are_converted_at_friday_s_rate(rates):
    expected = (DAYS["A"] * RATES["EURUSD"]).iloc[4::5].pct_change()[1:]
    returns = load_market(in_dollars(twin(FRIDAYS, -5), rates)).returns
    assert returns["Twin"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("prices", "words"), [(twin(FRIDAYS, -4), "on Mondays"), (twin(DAYS.resample("BMS").first()), "first of")]
)
def test_converting_at_the_start_of_a_period_is_pointed_out(prices, words):
    assert "that day's rate" in notice_about(load_market(in_dollars(prices)), words).message


@pytest.mark.parametrize(
    ("early", "late", "frequency", "words"),
    [
        (DAYS.iloc[2::5], FRIDAYS, "weekly", "Wednesday for Twin; Friday for A and B"),
        (DAYS.iloc[::5], DAYS, "weekly", "Monday for Twin; Friday for A and B"),
        (DAYS.resample("BMS").first(), DAYS.resample("ME").last(), None, "start of the month for Twin"),
        (DAYS.resample("BMS").first(), DAYS, "monthly", "end of the month for A and B"),
    ],
)
def test_different_days_of_a_period_are_pointed_out(early, late, frequency, words):
    assert notice_about(market_of(twin(early), late, frequency=frequency), words).assets == ("Twin",)


@pytest.mark.parametrize("rows", [[100], range(100, 105), range(100, 500, 20)])
@pytest.mark.parametrize("is_ragged", [False, True])
def test_a_holiday_in_daily_returns_costs_no_asset_its_growth(rows, is_ragged):
    prices = DAYS.copy()
    prices.iloc[list(rows), 0] = np.nan
    returns = prices.apply(lambda each: each.dropna().pct_change()).iloc[1:]
    market = load_market(uploaded(returns), is_ragged=is_ragged)
    assert market.returns.to_numpy() == pytest.approx(prices.ffill().pct_change()[1:].to_numpy())
    assert [each.topic for each in market.notices] == ["Calendar"]
    assert notice_about(market, "A blank return of A is zero")


@pytest.mark.parametrize("rows", [slice(100, 106), slice(0, 3), slice(-3, None)])
def test_long_blanks_and_those_at_either_end_are_not_zero(rows):
    returns = DAYS.pct_change().dropna()
    returns.iloc[rows, 0] = np.nan
    assert market_of(returns).returns.to_numpy() == pytest.approx(returns.dropna().to_numpy())


def test_a_long_blank_spoils_the_month_that_it_starts_in():
    returns = DAYS.pct_change().dropna()
    returns.loc["2021-06-28":"2021-07-15", "A"] = np.nan
    assert pd.Timestamp("2021-06-30") not in market_of(returns, frequency="monthly").returns.index


def test_a_market_shut_on_the_last_day_keeps_its_last_month():
    prices = DAYS.copy()
    last = prices.index[~prices.index.to_period("M").duplicated(keep="last")][-3]
    prices.loc[last, "B"] = np.nan
    returns = market_of(prices, frequency="monthly", end=f"{last:%Y-%m-%d}").returns
    closes = prices[:last].ffill().resample("ME").last()
    assert returns.iloc[-1].to_dict() == pytest.approx(closes.pct_change().iloc[-1].to_dict())
