"""Faults planted in clean prices are found, and their repairs give the clean returns back."""

import numpy as np
import pandas as pd
import pytest

from engine import InputError, load_study, optimize
from engine.data.load import load_market
from engine.data.source import DataSource
from tests.data.tables import fixed, market_of, notice_about, random_prices, take, upload, uploaded

CLEAN = random_prices(300, "ABCDEF")


def planted(rows, factor):
    prices = CLEAN.copy()
    prices.iloc[rows, 1] *= factor
    return prices


def as_kind(prices, as_returns):
    table = prices.pct_change().dropna() if as_returns else prices
    return DataSource(uploads=[upload(table, values="returns" if as_returns else "prices")])


def assert_clean(source):
    market = load_market(source)
    assert market.returns.to_numpy() == pytest.approx(CLEAN.pct_change().dropna().to_numpy(), abs=1e-12)
    assert [notice.message[:22] for notice in market.notices] == ["The data are repaired:"]


@pytest.mark.parametrize("as_returns", [False, True])
@pytest.mark.parametrize("factor", [100, 0.01])
@pytest.mark.parametrize("rows", [[50], [50, 51, 200], range(40), range(280, 300), range(1, 299)])
def test_slips_of_a_hundred(rows, factor, as_returns):
    assert_clean(take(as_kind(planted(list(rows), factor), as_returns), "factor of about 100", "Rescale"))


def test_the_slip_of_the_manual_is_repaired_in_place():
    prices = random_prices(8, "AB").assign(B=[612, 610, 5.85, 5.87, 590, 592, 588, 591])
    source = take(
        uploaded(prices), "B moves by a factor of about 100 on 2021-01-06 and 2021-01-08", "Rescale"
    )
    assert 612 * (1 + load_market(source).returns["B"]).cumprod().iloc[:4].to_numpy() == pytest.approx(
        [610, 585, 587, 590]
    )


@pytest.mark.parametrize("as_returns", [False, True])
@pytest.mark.parametrize(("factor", "name"), [(2, "2-for-1"), (7, "7-for-1"), (0.1, "1-for-10")])
def test_unadjusted_splits(factor, name, as_returns):
    source = as_kind(planted(slice(0, 120), factor), as_returns)
    assert (
        f"on {CLEAN.index[120]:%Y-%m-%d}" in notice_about(load_market(source), f"unadjusted {name}").message
    )
    assert_clean(take(source, "unadjusted", name))


def test_one_wrong_price_is_blanked_and_the_move_across_it_is_kept():
    returns = load_market(take(uploaded(planted([100], 1.3)), "one wrong price", "missing")).returns["B"]
    assert list(returns.iloc[99:101]) == pytest.approx([0, CLEAN["B"].iloc[101] / CLEAN["B"].iloc[99] - 1])


def test_an_outlier_is_removed_or_confirmed():
    source = uploaded(planted(slice(150, None), 0.62))
    assert load_market(take(source, "times its usual move", "Remove the jump")).returns["B"].iloc[149] == (
        pytest.approx(0, abs=1e-5)
    )
    confirmed = load_market(take(source, "times its usual move", "It is right"))
    assert (confirmed.notices, confirmed.fingerprint) == ((), load_market(source).fingerprint)
    assert "B" not in load_market(take(source, "times its usual move", "Leave out")).assets


def test_a_crash_that_the_market_shares_is_no_fault():
    crashed = CLEAN.copy()
    crashed.iloc[150:] *= 0.5
    assert market_of(crashed).notices == ()


def test_fat_tails_alone_seldom_raise_a_finding():
    prices = random_prices(2000, [f"S{number}" for number in range(80)])
    steps = 0.012 * np.random.default_rng(0).standard_t(4, prices.shape)
    assert len(market_of(prices * 0 + 100 * np.exp(steps.cumsum(axis=0))).notices) < prices.size / 20_000


def test_a_price_filled_in_after_delisting_ends_the_history():
    prices = CLEAN.copy()
    prices.iloc[250:, 1] = prices.iloc[249, 1]
    market = load_market(take(uploaded(prices), "B stands still for 50 periods", "missing"))
    assert market.returns.index[-1] == CLEAN.index[249]
    assert notice_about(market, "B end early")
    assert load_market(take(uploaded(prices), "B stands still", "It is right")).notices == ()


def test_each_way_out_of_a_gap_ends_the_finding():
    source = uploaded(planted(slice(100, 130), np.nan))
    markets = [
        load_market(fixed(source, fix)) for fix in notice_about(load_market(source), "no return for B").fixes
    ]
    assert [market.returns.shape for market in markets] == [(299, 6), (169, 6), (299, 5)]
    assert not [notice for market in markets for notice in market.notices if getattr(notice, "topic", "")]
    assert (1 + markets[0].returns).prod().to_numpy() == pytest.approx(
        (CLEAN.iloc[-1] / CLEAN.iloc[0]).to_numpy()
    )


def test_a_fault_outside_the_dates_is_not_reported():
    assert market_of(planted([20, 290], 100), start="2021-03-01", end="2021-12-31").notices == ()


def test_warnings_and_repairs_reach_the_result_and_survive_the_study_file():
    source = uploaded(planted([50], 100))
    assert any("factor of about 100" in each for each in optimize({"data": source}).warnings)
    study = load_study(load_study({"data": take(source, "factor of about 100", "Rescale")}).to_dict())
    result = optimize(study)
    assert result.warnings == ["The data are repaired: B is divided by 100 on 2021-03-15."]
    pd.testing.assert_series_equal(result.weights, optimize({"data": uploaded(CLEAN)}).weights, atol=1e-5)


def test_many_findings_are_counted_and_can_all_be_left_out():
    prices = random_prices(400, [f"S{number}" for number in range(70)])
    for place in range(65):
        prices.iloc[5 * place + 3, place] *= 100
    source = uploaded(prices)
    assert len(load_market(take(source, "15 more findings", "Leave out")).assets) == 55
    assert sum("55 more findings" in each for each in optimize({"data": source}).warnings) == 1


def test_a_repair_of_an_unknown_asset_is_pointed_out():
    source = uploaded(CLEAN, repairs=[{"action": "blank", "asset": "Z"}])
    assert load_market(take(source, "repairs for Z", "Remove")).notices == ()


@pytest.mark.parametrize(
    ("repair", "words"),
    [
        ({"action": "scale"}, "factor"),
        ({"action": "blank", "factor": 2}, "factor"),
        ({"action": "scale", "factor": 0}, "at least"),
        ({"action": "blank", "start": "2021-02-30"}, "not a date"),
        ({"action": "blank", "start": "2022-01-01", "end": "2021-01-01"}, "after its end"),
        ({"action": "blank"}, "too little history"),
    ],
)
def test_a_bad_repair_is_refused(repair, words):
    with pytest.raises(InputError, match=words):
        optimize({"data": {"uploads": [upload(CLEAN)], "repairs": [{"asset": "A", **repair}]}})


def test_one_wrong_price_behind_daily_returns_keeps_the_move_across_it():
    returns = load_market(take(as_kind(planted([100], 1.3), True), "one wrong price", "missing")).returns["B"]
    assert list(returns.iloc[99:101]) == pytest.approx([0, CLEAN["B"].iloc[101] / CLEAN["B"].iloc[99] - 1])


@pytest.mark.parametrize("as_returns", [False, True])
@pytest.mark.parametrize(("row", "end", "kept"), [(-1, "last", slice(-1)), (0, "first", slice(1, None))])
def test_a_wrong_price_at_either_end(row, end, kept, as_returns):
    source = take(as_kind(planted([row], 1.3), as_returns), f"Check its {end} figure", "missing")
    assert load_market(source).returns.to_numpy() == pytest.approx(CLEAN[kept].pct_change()[1:].to_numpy())


@pytest.mark.parametrize("as_returns", [False, True])
@pytest.mark.parametrize("until", [300, 150])
def test_a_weekly_price_repeated_in_a_daily_file(as_returns, until):
    rows = np.arange(300)
    source = as_kind(CLEAN.assign(B=CLEAN["B"].where((rows % 5 == 0) | (rows > until)).ffill()), as_returns)
    weekly = load_market(take(source, "B does not move on", "weekly"))
    assert (weekly.periods_per_year, weekly.notices) == (52, ())
    assert load_market(take(source, "B does not move on", "It is right")).notices == ()
