"""Today's holdings as they are held, hindsight, short backtests, and figures against a benchmark."""

import numpy as np
import pandas as pd
import pytest

from components.backtest import tables
from engine import backtest, load_study, tune
from engine.analysis.backtest.trial import Trial
from engine.report.tuning import tuning_text
from tests.backtest.test_walk import ELLIPSOID, RETURNS, study
from tests.data.tables import random_prices
from tests.engine.studies import changed, uploaded

SELL = {"holdings": {"D": 0.6, "A": 0.4}, "matches": {"D": {"action": "sell"}}}
HELD = (1 + RETURNS[24:] @ [0.4, 0, 0, 0.6]).cumprod()
SCENARIOS = [
    {"name": "Up", "probability": 0.5, "returns": {"A": 0.1}},
    {"name": "Down", "probability": 0.5, "returns": {"A": -0.05}},
]
TREE = {"kind": "scenario_tree", "stages": 1, "scenarios": SCENARIOS}
VIEWS = [{}, {"mean": {"A": 0.02}}]


def selling(returns=RETURNS, assets="ABC", mandate=SELL, **settings):
    data = uploaded(returns) | {"assets": list(assets)}
    return study(data, mandate, model={"kind": "min_variance"}, **{"held_now": True} | settings)


@pytest.mark.parametrize(
    "asked",
    [
        {},
        {"assets": "ABCD"},
        {"mandate": SELL | {"benchmark": "D"}},
        {"held_now": False, "compare": [{"kind": "fixed_mix"}]},
        {"returns": RETURNS.assign(D=RETURNS["D"][20:])},
    ],
    ids=["outside", "among the assets", "the benchmark", "as a fixed mix", "with no full window"],
)
def test_a_sold_holding_earns_its_own_returns(asked):
    held = backtest(selling(**asked)).strategies[1]
    assert held.wealth.to_numpy()[1:] == pytest.approx(HELD.to_numpy())
    assert held.weights[["D", "A"]].to_numpy() == pytest.approx(np.tile([0.6, 0.4], (36, 1)))


def test_a_sold_holding_on_other_holidays_moves_no_date_and_no_other_strategy():
    prices = random_prices(330).set_axis(["A", "B", "D"], axis=1)
    prices.iloc[[280, 300], :2] = prices.iloc[290, 2] = np.nan
    asked = changed(
        selling(assets="AB", window_years=1, rebalance="never"),
        {"data.uploads": uploaded(prices, "prices")["uploads"]},
    )
    (own, held), (alone,) = (backtest(each).strategies for each in (asked, changed(asked, {"mandate": {}})))
    pd.testing.assert_series_equal(own.wealth, alone.wealth)
    closes = prices.ffill().loc[own.wealth.index]
    assert held.wealth.to_numpy() == pytest.approx((closes / closes.iloc[0] @ [0.4, 0, 0.6]).to_numpy())


@pytest.mark.parametrize(
    ("returns", "reason"),
    [
        (RETURNS.drop(columns="D"), "which the data have no prices for"),
        (RETURNS.assign(D=RETURNS["D"][:50]), "whose prices do not cover the backtest"),
    ],
)
def test_holdings_that_cannot_be_priced_are_withheld(returns, reason):
    found = backtest(selling(returns))
    assert [each.name for each in found.strategies] == ["Minimum variance"]
    assert f"D (60.0% of the portfolio), to be sold, {reason}" in found.warnings[0]


def test_a_late_holding_is_withheld_until_the_start_that_is_offered():
    asked = selling(RETURNS.assign(D=RETURNS["D"][34:]))
    (fix,) = backtest(asked).withheld.fixes
    held = backtest(changed(asked, fix.changes)).strategies[1]
    assert held.wealth.iloc[-1] == pytest.approx(HELD.iloc[-1] / HELD.loc["1992-12-31"])


def test_a_mix_that_lacks_a_member_for_a_time_says_so():
    found = backtest(selling(RETURNS.assign(D=RETURNS["D"][20:]), "ABCD", {"holdings": SELL["holdings"]}))
    assert any("“Held now” cannot hold D" in each for each in found.warnings)


def test_the_key_follows_the_sold_holdings_prices():
    keys = {
        Trial.open(load_study(selling(RETURNS.assign(D=RETURNS["D"] * each)))).key for each in (1, 1, 0.5)
    }
    assert len(keys) == 2


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        ({"model": TREE}, "your scenarios"),
        ({"model.ambiguity": {"kind": "polytope", "views": VIEWS}}, "your views"),
        ({"model.ambiguity.sizing": {"kind": "views", "views": VIEWS}}, "your views"),
        (
            {"model.ambiguity": {"kind": "interval", "mean_lower": {"A": -0.2}}},
            "your bounds on the estimates",
        ),
        ({"estimates.returns": {"A": 0.1}}, "your own returns"),
        ({"estimates.views": [{"asset": "A", "earns": 0.1}]}, "your views"),
    ],
)
def test_typed_figures_are_never_called_out_of_sample(change, phrase):
    asked = changed(study(model=ELLIPSOID, rebalance="never", compare=None), change)
    found = backtest(asked)
    assert found.verdict.startswith("With hindsight, ")
    assert found.to_dict()["hindsight"] == found.warnings[0]
    assert found.warnings[0].startswith(f"This backtest is not out of sample. Every refit uses {phrase},")
    shown = [tables.metrics_table(found), *tables.promise_captions(found.strategies[0], 12)]
    assert "out of sample" not in str(shown).lower()
    mended = backtest(changed(asked, found.notices[0].fixes[0].changes))
    assert (mended.hindsight, mended.basis) == (None, "Out of sample")


def test_hindsight_in_a_compared_strategy_is_laid_at_its_door():
    found = backtest(study(rebalance="never", compare=[TREE]))
    assert [each.basis for each in found.strategies] == ["Out of sample", "With hindsight"]
    assert found.verdict.startswith("Partly with hindsight, ")
    assert found.hindsight.startswith(f"The backtest of “{found.strategies[1].name}” is not out of sample.")


def test_tunes_walk_forward_owns_up_to_hindsight():
    asked = study(model=ELLIPSOID, rebalance="never") | {
        "tune": {"side": 2},
        "estimates": {"returns": {"A": 0.1}},
    }
    found = tune(asked, ["out_of_sample"], workers=1)
    assert tuning_text(found).startswith("With hindsight. ")
    assert "your own returns" in found.to_dict()["out_of_sample"]["hindsight"]


def test_half_a_year_is_headlined_as_it_was_and_cagr_keeps_its_definition():
    weeks = pd.date_range("2020-01-03", periods=78, freq="W-FRI", name="Date")
    returns = pd.DataFrame({"A": [*np.tile([0.01, -0.01], 26), *[0.006] * 26]}, weeks)
    found = backtest(study(returns, window_years=1, start=str(weeks[52].date())))
    assert found.verdict.startswith("Out of sample, Equal weight returned 16.8% in 6 months,")
    tiles = str(tables.key_figures(found))
    assert ("16.8%" in tiles, "36.5%" in tiles, "year" in tiles) == (True, False, False)
    row = list(tables.metrics_table(found).rowData[0].values())
    assert row[:2] == ["Growth a year (CAGR), extrapolated", pytest.approx(1.006**52 - 1)]


def test_a_calendar_year_of_trading_days_is_a_year():
    prices = random_prices(800)
    asked = study(
        uploaded(prices[:"2022"].drop(prices["2022-02":].index[::20], errors="ignore"), "prices"),
        window_years=0.5,
        start="2022-01-01",
        rebalance="never",
    )
    found = backtest(asked)
    assert (len(found.strategies[0].wealth) < 252, found.short_span) == (True, None)


def test_relative_figures_are_marked_and_are_relative_for_every_strategy():
    found = backtest(
        study(mandate={"benchmark": {"B": 1}, "holdings": {"A": 1}}, held_now=True, rebalance="never")
    )
    labels = [row["0"] for row in tables.metrics_table(found).rowData]
    assert [each.removesuffix(" (relative)") for each in labels if each.endswith("(relative)")] == [
        "Tracking error a year",
        "Information ratio",
        "Refits with more risk than promised",
        "Refits with less return than promised",
    ]
    active = (RETURNS["A"] - RETURNS["B"])[24:36]
    assert found.strategies[1].promises["delivered_return"].iloc[0] == pytest.approx(12 * active.mean())
    assert "against the mandate's benchmark" in tables.promise_captions(found.strategies[1], 12)[0]
