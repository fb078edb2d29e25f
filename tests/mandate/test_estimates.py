"""Weighting, shrunk means, the firm's figures and views. Reference values are from PyPortfolioOpt 1.6.0."""

import numpy as np
import pytest

from engine import InputError, backtest, optimize
from tests.engine.catalogue import VARIANTS
from tests.engine.studies import STOCKS, case_of, changed, history, refusal, study_of

FOUR = STOCKS | {"assets": ["AAPL", "JNJ", "KO", "XOM"], "start": "2021-01-01"}
TABLE = history()
KINDS = {
    "weighted": {"half_life_years": 3},
    "shrunk": {"mean": "bayes_stein"},
    "own": {"returns": {"A": 0.03}, "volatilities": {"B": 0.15}},
    "views": {"views": [{"asset": "C", "over": "D", "earns": 0.02}]},
}


def estimated(data, **settings):
    return case_of(study_of(data, risk_free=0.02) | {"estimates": settings}).estimates


def test_black_litterman_agrees_with_the_reference():
    prior = {"mean": "market", "market_weights": {"AAPL": 0.4, "JNJ": 0.3, "KO": 0.1, "XOM": 0.2}}
    views = [
        {"asset": "AAPL", "earns": 0.05, "confidence": 0.6},
        {"asset": "JNJ", "over": "XOM", "earns": 0.03, "confidence": 0.25},
    ]
    assert estimated(FOUR, **prior).mean == pytest.approx(
        [0.141282535, 0.059925347, 0.067040052, 0.098524012]
    )
    assert estimated(FOUR, **prior, views=views).mean == pytest.approx(
        [0.08624185, 0.054578331, 0.054370688, 0.073920225]
    )


def test_ledoit_wolf_agrees_with_the_reference():
    """That library mixes the divisors S and S − 1 in the share, which moves it by about 2/S of itself."""
    found = estimated(FOUR, covariance="ledoit_wolf")
    assert found.shrinkage == pytest.approx(0.1707733, rel=2.5 / 501)
    assert found.covariance[0] == pytest.approx(
        [0.095270451, 0.014182806, 0.021894771, 0.020731555], abs=1e-5
    )


@pytest.mark.parametrize("confidence", [0, 0.3, 1])
def test_a_lone_view_moves_its_return_by_its_confidence(confidence):
    before = estimated(TABLE).mean[0]
    after = estimated(TABLE, views=[{"asset": "A", "earns": 0.2, "confidence": confidence}]).mean[0]
    assert after == pytest.approx(before + confidence * (0.2 - before))


def test_weighting_agrees_with_pandas_and_counts_fewer_returns():
    found, rolling = estimated(TABLE, half_life_years=1), TABLE.ewm(halflife=12)
    assert found.mean == pytest.approx(12 * rolling.mean().iloc[-1])
    assert found.covariance == pytest.approx(12 * rolling.cov().iloc[-5:].to_numpy())
    assert found.observations == round((1 + 0.5 ** (1 / 12)) / (1 - 0.5 ** (1 / 12)))


def test_shrunk_means_follow_jorion():
    mean, inverse = TABLE.mean().to_numpy(), np.linalg.inv(TABLE.cov())
    common = inverse.sum(axis=0) @ mean / inverse.sum()
    share = 7 / (7 + 120 * (mean - common) @ inverse @ (mean - common))
    assert estimated(TABLE, mean="bayes_stein").mean == pytest.approx(
        12 * (share * common + (1 - share) * mean)
    )


def test_own_figures_keep_the_correlations_and_move_the_history():
    found = estimated(TABLE, **KINDS["own"])
    assert (found.mean[0], found.volatility[1]) == pytest.approx((0.03, 0.15))
    assert np.corrcoef(found.history.T) == pytest.approx(TABLE.corr().to_numpy())
    assert 12 * found.history.mean(axis=0) == pytest.approx(found.mean)
    assert 12 * np.cov(found.history.T) == pytest.approx(found.covariance)


SETS = {
    name: {"ambiguity": VARIANTS[name]}
    for name in ("ellipsoid", "correlation", "interval", "polytope", "budget")
}
USERS = SETS | {
    "windows": {"ambiguity": {"kind": "ellipsoid", "sizing": {"kind": "windows"}}},
    "history": {"kind": "historical_cvar", "min_return": 0.1},
    "plan": {"kind": "downside", "stages": 2, "stage_years": 0.25},
}


@pytest.mark.parametrize("user", USERS)
def test_each_estimate_moves_each_model_or_is_refused_by_name(user):
    study = study_of(TABLE, **USERS[user])
    plain = optimize(study).objective
    for name, settings in KINDS.items():
        if name == "weighted" and user in ("polytope", "windows", "history", "plan"):
            assert "exponential weighting" in refusal(study | {"estimates": settings}, InputError).message
        else:
            assert abs(optimize(study | {"estimates": settings}).objective - plain) > 1e-6, name


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"views": [{"asset": "Z", "earns": 0.1}]}, 'about "Z"'),
        ({"views": [{"asset": "A", "earns": each, "confidence": 1} for each in (0, 0.1)]}, "cannot all hold"),
        ({"returns": {"Z": 0.1}}, '"Z" has a figure'),
        ({"mean": "market"}, "need its weights"),
        ({"half_life_years": 0.01}, "half-life"),
    ],
)
def test_a_bad_estimate_is_named_with_a_way_out(settings, words):
    study = study_of(TABLE) | {"estimates": settings}
    error = refusal(study, InputError)
    assert words in error.message
    assert optimize(changed(study, error.fixes[0].changes)).weights.sum() == pytest.approx(1)


def test_a_backtest_on_todays_views_says_that_it_has_hindsight():
    found = backtest(study_of(TABLE) | {"estimates": KINDS["views"], "backtest": {"rebalance": "never"}})
    assert any("not out of sample" in each for each in found.warnings)
