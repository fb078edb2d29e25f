import numpy as np
import pandas as pd
import pytest

from engine.data.load import load_market
from engine.data.source import DataSource
from engine.errors import InputError
from tests.data.tables import fixed, market_of, notice_about, random_prices, take, upload, uploaded

DAYS = random_prices(520, "AB").loc[:"2022-12-30"]


def returns_of(prices, rule):
    return prices.resample(rule).last().pct_change().dropna().to_numpy()


@pytest.mark.parametrize(("frequency", "rule", "per_year"), [("weekly", "W", 52), ("monthly", "ME", 12)])
@pytest.mark.parametrize("as_returns", [False, True])
def test_coarser_returns_run_from_close_to_close(frequency, rule, per_year, as_returns):
    prices = DAYS.iloc[2:] if frequency == "weekly" else DAYS.iloc[12:]
    market = market_of(prices.pct_change().dropna() if as_returns else prices, frequency=frequency)
    assert market.returns.to_numpy() == pytest.approx(returns_of(prices, rule))
    assert (market.periods_per_year, market.notices) == (per_year, ())


def test_the_start_keeps_the_close_of_the_month_before():
    market = market_of(DAYS, frequency="monthly", start="2022-01-01")
    assert market.opening_date == pd.Timestamp("2021-12-31")
    assert market.returns.to_numpy() == pytest.approx(returns_of(DAYS.loc["2021-12-31":], "ME"))


def test_a_part_of_a_month_is_no_month():
    for market in (
        market_of(DAYS, frequency="monthly", end="2022-12-09"),
        market_of(pd.concat([DAYS.resample("BME").last().iloc[:-1], DAYS.loc[["2022-12-09"]]])),
    ):
        assert market.returns.index[-1] == pd.Timestamp("2022-11-30")
        assert notice_about(market, "to 2022-12-09, covers part of a period")


def test_a_gap_inside_a_month_does_not_touch_its_return():
    gapped = DAYS.copy()
    gapped.loc["2021-06-03":"2021-06-25", "B"] = np.nan
    assert (
        market_of(gapped, frequency="monthly").fingerprint == market_of(DAYS, frequency="monthly").fingerprint
    )


def test_a_gap_in_returns_blanks_its_month():
    returns = DAYS.pct_change().dropna()
    returns.loc["2021-06-03":"2021-06-25", "B"] = np.nan
    assert notice_about(market_of(returns, frequency="monthly"), "no return for B on 1 date")


def test_a_coin_s_week_ends_with_the_stock_s():
    coin = random_prices(730, ["Coin"], "D", start="2021-01-01", seed=3)
    market = market_of(DAYS, coin, frequency="weekly")
    assert market.returns["Coin"].to_numpy() == pytest.approx(coin["Coin"][DAYS.index[4::5]].pct_change()[1:])


def test_daily_and_monthly_files_meet_at_month_ends():
    monthly = random_prices(24, "M", "ME", seed=2)
    source = uploaded(DAYS, monthly)
    with pytest.raises(InputError, match="daily for A and B; monthly for M") as caught:
        load_market(source)
    market = load_market(fixed(source, caught.value.fixes[0]))
    assert market.returns.to_numpy() == pytest.approx(
        np.hstack([returns_of(each, "ME") for each in (DAYS, monthly)])
    )
    assert market.notices == ()


def test_months_cannot_be_made_into_days():
    source = DataSource(sample="us-industries", frequency="daily")
    with pytest.raises(InputError, match="Daily returns cannot be made") as caught:
        load_market(source)
    assert load_market(fixed(source, caught.value.fixes[0])).periods_per_year == 12


def test_weeks_made_into_months_are_pointed_out():
    assert notice_about(market_of(DAYS.iloc[4::5], frequency="monthly"), "are weekly")


def test_different_holidays_offer_weekly_returns():
    prices = DAYS.copy()
    prices.iloc[7::25, 0] = np.nan
    market = load_market(take(DataSource(uploads=[upload(prices)]), "weekly data would be safer", "weekly"))
    assert (market.periods_per_year, market.notices) == (52, ())
