import numpy as np
import pandas as pd
import pytest

from engine.data.describe import describe_assets
from engine.data.load import load_market
from engine.data.samples import SAMPLES, sample_panel
from engine.data.source import DataSource
from engine.errors import InputError
from tests.data.tables import fixed, notice_about, random_prices, upload, uploaded


def stocks(**settings):
    return DataSource(sample="us-stocks", **settings)


def refusal(source, benchmark=None):
    with pytest.raises(InputError) as caught:
        load_market(source, benchmark)
    return caught.value


def typed(correlations, mean=(0.05, 0.06, 0.07), **settings):
    deviations = np.array([0.1, 0.2, 0.3])
    covariance = (np.array(correlations) * np.outer(deviations, deviations)).tolist()
    moments = {"assets": list("ABC"), "mean": mean, "covariance": covariance}
    return DataSource(moments={**moments, "observations": 60, "periods_per_year": 1}, **settings)


@pytest.mark.parametrize(
    ("key", "shape", "per_year", "opening"),
    [
        ("us-stocks", (8312, 20), 252, "1990-01-02"),
        ("multi-asset", (306, 16), 12, "2000-12-31"),
        ("us-industries", (819, 12), 12, "1948-12-31"),
    ],
)
def test_samples(key, shape, per_year, opening):
    market = load_market(DataSource(sample=key))
    assert (market.returns.shape, market.periods_per_year) == (shape, per_year)
    assert market.opening_date == pd.Timestamp(opening)
    assert np.isfinite(market.returns).all(axis=None)
    assert "for demonstration" in market.source
    assert list(sample_panel(key).table) == list(SAMPLES[key].assets)


def test_dates_bound_the_returns_and_the_first_comes_from_the_close_before():
    market = load_market(stocks(start="1990-01-03", end="1990-01-31", assets=["XOM", "AAPL"]))
    assert list(market.returns.index[[0, -1]].day) == [3, 31]
    assert market.returns.iloc[0].to_dict() == pytest.approx({"XOM": 4.027 / 4.068 - 1, "AAPL": 2 / 264})
    assert load_market(stocks(start="2013-01-01")).opening_date == pd.Timestamp("2012-12-31")


def test_a_benchmark_comes_last_and_is_not_investable():
    market = load_market(stocks(start="2020-01-01"), "SP500")
    assert list(market.returns) == [*market.available, "SP500"]
    assert notice_about(market, "price index")
    market = load_market(stocks(assets=["AAPL", "KO"]), "AAPL")
    assert (market.assets, list(market.returns)) == (("KO",), ["KO", "AAPL"])
    assert "benchmark" in refusal(stocks(assets=["SP500"])).message
    assert "nothing to invest in" in refusal(stocks(assets=["KO"]), "KO").message
    error = refusal(stocks(), "SP50")
    assert (error.field, '"SP500"' in error.message) == ("mandate.benchmark", True)


def test_an_unknown_asset_is_named_with_the_nearest():
    source = stocks(assets=["AAPL", "MSFTT"])
    error = refusal(source)
    assert (error.field, "MSFTT" in error.message) == ("data.assets", True)
    assert [load_market(fixed(source, fix)).assets for fix in error.fixes] == [("AAPL", "MSFT"), ("AAPL",)]


@pytest.mark.parametrize(
    "dates", [{"start": "2031-01-01"}, {"end": "1980-01-01"}, {"start": "9999-01-01"}, {"end": "0001-01-01"}]
)
def test_no_dates_left_gives_the_range_of_the_data(dates):
    error = refusal(stocks(**dates))
    assert "1990-01-02 to 2022-12-28" in error.message
    assert error.field == f"data.{next(iter(dates))}"
    assert len(load_market(fixed(stocks(**dates), error.fixes[0])).returns) == 8312


def test_too_little_history():
    assert "5 returns for 1 asset" in refusal(stocks(start="2022-12-21", assets=["KO"])).message
    assert "0 returns" in refusal(stocks(end="1990-01-02")).message


def test_callers_cannot_disturb_each_other():
    source = DataSource(sample="multi-asset")
    first = load_market(source)
    before = first.returns.copy()
    first.returns.iloc[0, 0] = 9
    first.returns.index.name = "Changed"
    first.notices[0].fixes[0].changes["data.assets"].clear()
    second = load_market(source)
    pd.testing.assert_frame_equal(second.returns, before)
    assert second.notices[0].fixes[0].changes["data.assets"]


def test_the_fingerprint_follows_names_dates_and_numbers():
    prices = random_prices()
    nudged = prices.copy()
    nudged.iloc[30, 1] += 0.0001
    tables = [prices, nudged, prices.rename(columns={"A": "Z"}), prices.shift(7, freq="D")]
    prints = [load_market(uploaded(table)).fingerprint for table in tables]
    assert len(set(prints)) == 4
    assert load_market(uploaded(prices[::-1])).fingerprint == prints[0]


def test_typed_moments_are_chosen_by_name():
    market = load_market(typed(np.eye(3), assets=["C", "A"]), "B")
    assert market.moments.mean.to_dict() == {"C": 0.07, "A": 0.05, "B": 0.06}
    assert np.diag(market.moments.covariance) == pytest.approx([0.09, 0.01, 0.04])
    assert notice_about(load_market(typed(np.eye(3), mean=(200, 0, 0))), "A (20,000%)")


@pytest.mark.parametrize(
    ("correlations", "words", "nearest"),
    [
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "contradict", 0.5),
        ([[1, 1, 0], [1, 1, 1], [0, 1, 1]], "contradict", 0.7607),  # The example of Higham (2002).
        ([[1, 0.2, 0], [0.4, 1, 0], [0, 0, 1]], "two different figures for A and B", 0.3),
        ([[1, 1.5, 0], [1.5, 1, 0], [0, 0, 1]], "A and B is beyond", 1),
    ],
)
def test_an_impossible_matrix_is_refused_with_the_nearest_valid_one(correlations, words, nearest):
    error = refusal(typed(correlations))
    assert words in error.message
    covariance = load_market(fixed(typed(correlations), error.fixes[0])).moments.covariance.to_numpy()
    assert np.diag(covariance) == pytest.approx([0.01, 0.04, 0.09])
    assert covariance[0, 1] / 0.02 == pytest.approx(nearest, abs=1e-4)


def summary_of(figures, frequency, values):
    table = pd.DataFrame({"A": figures}, pd.date_range("2021-01-08", periods=len(figures), freq=frequency))
    return describe_assets(DataSource(uploads=[upload(table, values=values)]))[0]


def test_drawdown_counts_from_the_start_at_any_scale():
    assert summary_of([-0.1, 0.05], "ME", "returns").max_drawdown == pytest.approx(0.1)
    for scale in (0.001, 1, 1000):
        prices = scale * np.array([50, 55, 52, 60, 54, 58])
        assert summary_of(prices, "B", "prices").max_drawdown == pytest.approx(0.1)


def test_annual_figures_follow_the_frequency():
    summary = summary_of([0.006] * 26, "W-FRI", "returns")
    assert (summary.cagr, summary.annual_return) == pytest.approx((0.365, 0.312), abs=5e-4)


def test_summaries_agree_with_the_market_and_outlive_its_refusal():
    source = stocks(start="2015-01-01", end="2019-12-31", assets=["AAPL"])
    apple, returns = describe_assets(source)[0], load_market(source).returns["AAPL"]
    assert (apple.full_name, apple.asset_class, apple.currency) == ("Apple", "Technology", "USD")
    assert (apple.first_date, apple.count) == (returns.index[0].date(), len(returns))
    assert apple.volatility == pytest.approx(returns.std() * 252**0.5)
    assert [each.count for each in describe_assets(stocks(start="2031-01-01"))] == [0] * 20
    assert [each.volatility for each in describe_assets(typed(np.eye(3)))] == pytest.approx([0.1, 0.2, 0.3])
