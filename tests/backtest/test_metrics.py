import numpy as np
import pandas as pd
import pytest

from engine.analysis.backtest.results import Track
from engine.analysis.backtest.verdict import luck_sentence, verdict
from engine.analysis.metrics import compounded, measure, trading_metrics
from engine.analysis.sharpe import SharpeDifference, compare_sharpe
from engine.data.samples import sample_panel


def path(values, frequency="W"):
    return pd.Series(values, pd.date_range("2020-12-31", periods=len(values), freq=frequency), dtype=float)


def test_a_drawdown_counts_from_the_starting_wealth():
    found = measure(path([1, 0.9, 0.945]), 52, 0)
    assert (found["max_drawdown"], found["drawdown_years"]) == pytest.approx((0.1, 2 / 52))


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_drawdown_at_any_scale(scale):
    assert measure(scale * path([50, 55, 52, 60, 54, 58]), 52, 0)["max_drawdown"] == pytest.approx(0.1)


def test_half_a_year_of_steady_gains():
    found = measure(path(1.006 ** np.arange(27)), 52, 0)
    assert round(found["cagr"], 3) == 0.365
    assert [found[each] for each in ("sharpe", "sortino", "calmar", "tracking_error")] == [None] * 4


def test_the_tail_of_95_zeros_and_five_losses():
    wealth = path(np.cumprod([1] * 96 + [0.99, 0.98, 0.97, 0.96, 0.95]))
    assert measure(wealth, 52, 0)["cvar"] == pytest.approx(0.03)


def test_calendar_returns_and_concentration():
    assert compounded(path(1.01 ** np.arange(15), "ME"), "Y").to_numpy() == pytest.approx(
        [1.01**12 - 1, 1.01**2 - 1]
    )
    found = trading_metrics(np.array([[0.25, 0.25, 0.5], [1, 0, 0], [0, 0, 1]]), 0, 0)
    assert (found["concentration"], found["mean_cash"]) == (0.75, 0.5)


def test_the_metrics_agree_with_skfolio():
    """Its figures for these returns, from version 1.12.2. benchmarks/backtest.py compares the two live."""
    prices = sample_panel("us-stocks").table.loc["2012-12-31":]
    found = measure(
        prices["JPM"] / prices["JPM"].iloc[0], 252, 0, prices["SP500"].pct_change().to_numpy()[1:]
    )
    expected = {
        "final_wealth": 3.975912856705,
        "volatility": 0.268195481195,
        "sharpe": 0.649366624994,
        "sortino": 0.96048400414,
        "max_drawdown": 0.436268788261,
        "var": 0.024832061567,
        "cvar": 0.037274295695,
        "tracking_error": 0.179215059249,
        "information_ratio": 0.339702866439,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-9)


def pairs(random, count, law):
    """Two series with equal Sharpe ratios and a correlation of 0.8."""
    shocks = random.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], count + 50)
    if law == "fat":
        shocks /= np.sqrt(random.chisquare(6, (count + 50, 1)) / 4)
    if law == "smoothed":
        for step in range(1, len(shocks)):
            shocks[step] += 0.4 * shocks[step - 1]
    return ((0.2 + shocks[50:]) * [0.02, 0.05]).T


@pytest.mark.parametrize("law", ["normal", "fat", "smoothed"])
def test_equal_ratios_are_told_apart_one_time_in_twenty(law):
    random = np.random.default_rng(0)
    tests = [compare_sharpe(*pairs(random, 600, law), 12) for _ in range(800)]
    general, normal = (
        np.mean([getattr(each, key) < 0.05 for each in tests]) for key in ("p_value", "normal_p_value")
    )
    assert 0.03 < general < 0.09
    assert normal > 0.15 if law == "smoothed" else 0.03 < normal < 0.08
    assert all((each.low > 0 or each.high < 0) == (each.p_value < 0.05) for each in tests)


def test_a_real_difference_is_found_and_none_between_copies():
    first, second = pairs(np.random.default_rng(1), 600, "normal")
    test = compare_sharpe(first + 0.004, second, 12)
    assert test.is_significant
    assert test.low < 0.2 * 12**0.5 < test.high
    assert compare_sharpe(first, 2 * first, 12).p_value == 1
    assert compare_sharpe(first, 0 * first, 12) is None


@pytest.mark.parametrize(
    ("difference", "p_values", "opening", "luck"),
    [
        (0.3, (0.01, 0.01), "Robustness helped", "more than luck explains"),
        (0.3, (0.2, 0.01), "Robustness may have helped", "only one of the two tests"),
        (-0.3, (0.2, 0.2), "Robustness did not help", "within what luck explains"),
        (-0.3, (0.01, 0.01), "Robustness hurt", "more than luck explains"),
        (0.001, (0.9, 0.9), "Robustness neither helped nor hurt", "within what luck explains"),
    ],
)
def test_the_verdict_says_how_it_came_out(difference, p_values, opening, luck):
    metrics = {"cagr": 0.1, "max_drawdown": 0.2, "sharpe": 0.5}
    tracks = [
        Track(name=name, wealth=path(np.ones(60)), weights=None, metrics=metrics, promises=None)
        for name in ("Robust", "Non-robust")
    ]
    test = SharpeDifference(difference, -1, 1, p_values[0], -1, 1, p_values[1])
    assert verdict(tracks, {"Non-robust": test}).startswith(opening)
    assert luck in luck_sentence(*tracks, test)
    metrics["sharpe"] = -0.5  # Below cash, the steadier of two has the lower ratio.
    assert "cannot be ranked against the non-robust one for its risk: neither beat cash" in verdict(
        tracks, {"Non-robust": test}
    )
