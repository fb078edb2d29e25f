"""The VAR(1), its exact moments and its shocks."""

from dataclasses import replace

import numpy as np
import pytest

from engine import InputError
from engine.estimates.autoregression import Autoregression, fit_autoregression
from engine.estimates.estimator import Estimator
from engine.estimates.moments import Estimates
from engine.scenarios.shocks import sampler, skewed_law
from engine.scenarios.simulation import fitting_stream, simulate, stage_logs
from tests.engine.studies import history, names_of

KNOWN = Autoregression(
    names=("A", "B"),
    steps=3,
    mean=np.array([0.01, 0.004]),
    transition=np.array([[0.4, 0.3], [-0.1, 0.2]]),
    covariance=np.array([[0.0025, 0.0006], [0.0006, 0.0016]]),
    last=np.array([-0.1, 0.05]),
)
TYPED = Estimates(("A", "B"), np.array([0.06, 0.12]), np.array([[0.04, 0.01], [0.01, 0.09]]), 120, 12)


def estimates_of(returns, periods=12):
    returns = np.asarray(returns)
    return Estimator().of_history(tuple(names_of(returns.shape[1])), returns, periods, None)


def noise(rows, count, size=0.01):
    random = np.random.default_rng(0)
    return size * (random.normal(size=(rows, count)) + random.normal(size=(rows, 1)) + 0.05)


def test_exact_moments_of_growth_against_simulation():
    paths = 200_000
    growth = np.exp(np.cumsum(list(stage_logs(KNOWN, 4, paths, "normal", fitting_stream(0))), axis=0))
    for drawn, (mean, covariance) in zip(growth, KNOWN.growth_moments(4), strict=True):
        products = (drawn - mean)[:, :, None] * (drawn - mean)[:, None]
        assert (np.abs(drawn.mean(axis=0) - mean) < 4 * drawn.std(axis=0) / paths**0.5).all()
        assert (np.abs(products.mean(axis=0) - covariance) < 4 * products.std(axis=0) / paths**0.5).all()


def test_a_long_history_gives_back_its_process():
    logs = np.vstack(list(stage_logs(replace(KNOWN, steps=1), 20_000, 1, "normal", fitting_stream(0))))
    found = fit_autoregression(estimates_of(np.expm1(logs)), 0.25)
    assert (found.steps, found.notices) == (3, ())
    assert found.transition == pytest.approx(KNOWN.transition, abs=0.03)
    assert found.covariance == pytest.approx(KNOWN.covariance, abs=1e-4)
    assert found.last - found.mean == pytest.approx(logs[-1] - logs.mean(axis=0))


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_not_taken_for_a_forecast(seed):
    """Least squares would move next month's means by about 0.4 of their volatility."""
    found = fit_autoregression(estimates_of(history(20, 120, seed)), 1 / 12)
    tilts = found.transition @ (found.last - found.mean) / found.covariance.diagonal() ** 0.5
    assert np.sqrt((tilts**2).mean()) < 0.1
    assert found.notices == ()


def test_a_trend_is_kept_stationary_and_a_constant_stays_constant():
    returns = np.column_stack([np.linspace(0, 0.01, 600), noise(600, 2), np.full(600, 0.002)])
    found = fit_autoregression(estimates_of(returns), 1 / 12)
    assert 0.9 < np.abs(np.linalg.eigvals(found.transition)).max() < 1
    assert "damped" in found.notices[0].message
    for shocks in ("normal", "skewed", "bootstrap"):
        assert simulate(estimates_of(returns), 1 / 12, 3, 5, shocks, 0)[0][..., 3] == pytest.approx(1.002)


@pytest.mark.parametrize("shocks", ["normal", "skewed", "bootstrap"])
def test_many_assets_and_few_months(shocks):
    estimates = estimates_of(noise(300, 120), 252)
    gross, (notice,) = simulate(estimates, 1 / 12, 2, 500, shocks, 0)
    assert gross.shape == (500, 2, 120)
    assert "14 months for 120 assets" in notice.message
    assert np.median(gross.std(axis=(0, 1)) / estimates.volatility) == pytest.approx(12**-0.5, rel=0.1)


@pytest.mark.parametrize(
    ("periods", "years", "steps"),
    [(252, 1 / 12, 1), (252, 1 / 52, 5), (365, 0.25, 3), (52, 1, 12), (52, 1 / 52, 1), (4, 1, 4), (1, 1, 1)],
)
def test_a_stage_has_its_share_of_a_year_s_growth(periods, years, steps):
    returns = noise(300_000, 2)
    found = fit_autoregression(estimates_of(returns, periods), years)
    assert found.steps == steps
    assert found.mean * steps == pytest.approx(np.log1p(returns).mean(axis=0) * periods * years)
    assert found.covariance.diagonal() * steps == pytest.approx([2e-4 * periods * years] * 2, rel=0.05)


def test_typed_moments_are_kept_exactly_and_cannot_be_bootstrapped():
    mean, covariance = next(fit_autoregression(TYPED, 1 / 12).growth_moments(1))
    assert mean == pytest.approx(1 + TYPED.mean / 12)
    assert covariance == pytest.approx(TYPED.covariance / 12)
    with pytest.raises(InputError, match="Bootstrapped shocks need a history"):
        simulate(TYPED, 1 / 12, 2, 10, "bootstrap", 0)


@pytest.mark.parametrize("states", [2, 4, 6])
def test_skewed_shocks_are_standardised(states):
    values, chances = skewed_law(tuple("ABCDE"), states)
    moments = [(chances * values**power).sum(axis=0) for power in range(4)]
    assert np.array(moments[:3]) == pytest.approx(np.outer([1, 0, 1], np.ones(5)))
    assert (np.diff(moments[3]) > 0).all()
    assert skewed_law(tuple("EDCBA"), states)[0] == pytest.approx(values[:, ::-1])


def test_two_skewed_states_are_the_paper_s():
    values, chances = skewed_law(tuple("ABC"), 2)
    assert chances[0] == pytest.approx((1 + np.arange(1, 4) / 4) / 2)
    assert values == pytest.approx([[-1], [1]] * np.sqrt(chances.prod(axis=0)) / chances)


@pytest.mark.parametrize("shocks", ["normal", "skewed", "bootstrap"])
def test_every_law_has_the_model_s_covariance(shocks):
    process = fit_autoregression(estimates_of(history(3, 240)), 1 / 12)
    drawn = sampler(process, shocks, fitting_stream(0))(200_000)
    assert drawn.mean(axis=0) == pytest.approx(0, abs=6e-4)
    assert np.cov(drawn.T) == pytest.approx(process.covariance, abs=6e-5)


def test_a_seed_repeats_its_paths_and_fitting_draws_others():
    first, again, other = (simulate(TYPED, 0.25, 1, 50, "normal", seed)[0][:, 0] for seed in (1, 1, 2))
    fitted = np.exp(next(stage_logs(fit_autoregression(TYPED, 0.25), 1, 50, "normal", fitting_stream(1))))
    assert (first == again).all()
    assert not np.isin(first, [other, fitted]).any()


def test_a_total_loss_is_refused_by_name():
    with pytest.raises(InputError, match="B loses 100%"):
        fit_autoregression(estimates_of([[0.1, 0.2], [0.0, -1.0], [0.2, 0.1]]), 1 / 12)
