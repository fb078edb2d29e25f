"""In-sample wealth, drawdown and growth."""

import numpy as np
import pandas as pd
import pytest

from engine.analysis.review import review, wealth_paths
from engine.analysis.wealth import drawdown, growth_rate, wealth
from tests.engine.studies import case_of, history, monthly, study_of, typed, uploaded


def path_of(table, weights, values="returns"):
    return wealth(case_of(study_of(uploaded(table, values))).market, np.array(weights, dtype=float), 0)


def paths_of(study):
    case = case_of(study)
    return wealth_paths(case, review(case))


def test_a_drawdown_counts_from_the_starting_wealth():
    path = path_of(monthly({"A": [-0.1, 0.05, 0.01, 0.02, 0.01, 0.03]}), [1, 0])
    assert path.iloc[:3].tolist() == pytest.approx([1, 0.9, 0.945])
    assert drawdown(path).iloc[:3].tolist() == pytest.approx([0, 0.1, 0.055])
    assert path.index.is_monotonic_increasing
    assert path.index.is_unique


@pytest.mark.parametrize("scale", [1, 1e-3, 1e6])
def test_a_drawdown_does_not_depend_on_the_scale_of_prices(scale):
    prices = monthly({"A": scale * np.array([50, 55, 52, 60, 54, 58, 59])})
    path = path_of(prices, [1, 0], "prices")
    assert drawdown(path).max() == pytest.approx(0.1)
    assert path.to_dict() == pytest.approx((prices["A"] / prices["A"].iloc[0]).to_dict())


def test_half_a_year_of_weekly_gains_compounds_to_a_year():
    weeks = pd.DataFrame({"A": 0.006}, pd.date_range("2021-01-08", periods=26, freq="W-FRI", name="Date"))
    market = case_of(study_of(weeks)).market
    rate = growth_rate(wealth(market, np.array([1.0, 0.0]), 0), market.periods_per_year)
    assert round(rate, 3) == 0.365


def test_weights_are_restored_every_period():
    returns = monthly({"A": [0.5, 0, 0.01, 0.02, 0, 0], "B": [0, 0.5, 0.02, 0, 0.01, 0]})
    assert path_of(returns, [0.5, 0.5, 0]).iloc[2] == pytest.approx(1.5625)


def test_a_ruined_portfolio_stays_ruined():
    returns = monthly({"A": [-0.5, -0.5, 0.1, 0.02, 0, 0], "B": [0.2, 0.1, 0, 0.01, 0.03, 0]})
    path = path_of(returns, [3, -2, 0])
    assert path.iloc[1:].tolist() == [0] * 6
    assert (drawdown(path).max(), growth_rate(path, 12)) == (1, -1)


def test_the_risk_free_rate_leaves_a_fully_invested_portfolio_alone():
    low, high = (paths_of(study_of(history(), risk_free=rate)) for rate in (0, 0.065))
    assert low.to_numpy() == pytest.approx(high.to_numpy())


def test_each_path_compounds_its_own_weights():
    returns = history()
    model = {"ambiguity": {"kind": "ellipsoid"}, "max_risk": 0.5}
    study = study_of(returns, {"cash": True, "benchmark": "B", "floors": {"Cash": 0.1}}, 0.06, **model)
    found, paths = review(case_of(study)), paths_of(study)
    lines = returns.drop(columns="B").assign(Cash=0.06 / 12)
    expected = {
        "Robust": lines @ found.result.weights,
        "Non-robust": lines @ found.rival.worst.weights,
        "Equal weight": returns.drop(columns="B").mean(axis=1),
        "Benchmark": returns["B"],
    }
    assert list(paths) == list(expected)
    assert paths.iloc[0].tolist() == [1] * 4
    assert paths.iloc[1:].to_numpy() == pytest.approx((1 + pd.DataFrame(expected)).cumprod().to_numpy())


def test_typed_moments_have_no_path():
    assert paths_of(study_of(typed([0.05], [[0.04]]))) is None
