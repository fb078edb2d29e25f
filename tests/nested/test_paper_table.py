"""Tsang, Sit and Wong's Table 2, and values from a separate implementation."""

from functools import cache

import numpy as np
import pytest

from engine import optimize
from engine.ambiguity.correlation import Correlation
from engine.mandate import Mandate, open_book
from engine.models.nested_spectral.adversary import WithinMoments
from engine.models.nested_spectral.dense import Dense
from engine.models.nested_spectral.limits import MomentLimits
from engine.risk.exponential import Exponential
from engine.risk.staircase import tabulated
from engine.solve.deadline import Deadline
from tests.engine.studies import names_of, study_of, typed

SIZES = np.array([0.1, 0.05, 0.09, 0.1, 0.08])
CORRELATIONS = [
    [1, 0.3, -0.3, 0.4, 0.2],
    [0.3, 1, 0.1, -0.1, 0.2],  # The paper prints 0.1 first, which is not symmetric.
    [-0.3, 0.1, 1, 0.15, 0.3],
    [0.4, -0.1, 0.15, 1, 0.05],
    [0.2, 0.2, 0.3, 0.05, 1],
]
COVARIANCE = np.outer(SIZES, SIZES) * CORRELATIONS
SUPPORTS = {1000: 0.12, 2000: 0.15, 4000: 0.2, 8000: 0.3}
TABLE = {
    (1, 2): (-0.9791, -0.9791, -0.9759),
    (1, 10): (-0.9236, -0.9233, -0.9138),
    (2, 2): (-0.9586, -0.9585, -0.9524),
    (2, 10): (-0.8529, -0.8525, -0.8351),
    (5, 2): (-0.8996, -0.8996, -0.8852),
    (5, 10): (-0.6718, -0.6710, -0.6373),
}
"""By stages and aversion: δ = 0.2, δ = 0.3 and the SDP."""


def unbounded(stages, aversion):
    model = {"kind": "nested_spectral", "support": "unbounded", "stages": stages}
    risk, doubt = {"kind": "exponential", "aversion": aversion}, {"kind": "correlation", "width": 0.1}
    return optimize(study_of(typed(np.zeros(5), COVARIANCE, 1000), **model, risk=risk, ambiguity=doubt))


@cache
def discrete_losses(aversion):
    """One stage's, on each of the four sets of scenarios. Each set adds wider draws to the one before."""
    random, returns, losses = np.random.default_rng(0), np.empty((0, 5)), []
    book, steps = open_book(Mandate(), names_of(5), None, 0.0), tabulated(Exponential(aversion=aversion))
    for count, reach in SUPPORTS.items():
        returns = np.vstack([returns, random.uniform(-reach, reach, (count - len(returns), 5))])
        limits = MomentLimits.stated(returns, np.zeros(5), COVARIANCE, Correlation(width=0.1))
        lines, guess = np.column_stack([returns, np.zeros(count)]), book.investable / 5
        _, worst = WithinMoments(steps.nearest(2), Dense(limits)).safest(lines, book, guess, Deadline(60))
        losses.append(worst.risk)
    return np.array(losses)


@pytest.mark.parametrize(("stages", "aversion"), TABLE)
def test_the_sdp_column_to_its_printed_digits(stages, aversion):
    result = unbounded(stages, aversion)
    assert round(result.objective - 1, 4) == TABLE[stages, aversion][2]
    assert result.weights.to_numpy() == pytest.approx([0, 0.6664, 0.0755, 0.1564, 0.1018], abs=1e-4)
    assert result.plan.weights.to_numpy() == pytest.approx(np.tile(result.weights, (stages, 1)))


@pytest.mark.parametrize(("stages", "aversion"), TABLE)
def test_the_discrete_columns_rise_toward_the_unbounded_value(stages, aversion):
    values = -((1 - discrete_losses(aversion)) ** stages)
    assert values[2:] == pytest.approx(TABLE[stages, aversion][:2], abs=2e-3)
    assert np.diff(values).min() >= -1e-9
    assert values.max() <= unbounded(stages, aversion).objective - 1


@pytest.mark.parametrize(
    ("aversion", "level", "on_mean"), [(2, 0.654, 0.6459), (10, 0.884, 0.3546), (15, 0.92, 0.3274)]
)
def test_the_two_step_spectra(aversion, level, on_mean):
    exact = tabulated(Exponential(aversion=aversion))
    assert round(1 - exact.nearest(2).edges[1], 3) == level
    # The paper's weights are those at its rounded levels.
    at_rounded = exact.merged(np.array([0, np.abs(exact.edges - (1 - level)).argmin(), len(exact.heights)]))
    assert round(at_rounded.heights[1], 4) == on_mean


TWO_YEARS = {"start": "2021-01-01", "end": "2022-12-28", "assets": ["AAPL", "JNJ", "JPM", "KO", "WMT", "XOM"]}
THREE_WEEKS = {"start": "2019-07-01", "end": "2019-07-22", "assets": ["AAPL", "WMT", "XOM"]}
HELD = {"cost": 0.002, "holdings": {"AAPL": 0.2, "WMT": 0.2, "XOM": 0.6}}


@pytest.mark.parametrize(
    ("data", "mandate", "stages", "objective", "weights"),
    [
        (TWO_YEARS, {}, 1, 0.0152665, [0.0085, 0.4718, 0.0118, 0.2912, 0.1128, 0.104]),
        (TWO_YEARS, {}, 21, 0.276076, [0.0085, 0.4718, 0.0118, 0.2912, 0.1128, 0.104]),
        (THREE_WEEKS, HELD, 2, 0.0081787, [0.0511, 0.6979, 0.2509]),
        (THREE_WEEKS, HELD, 3, 0.0112592, [0.051, 0.6981, 0.2509]),
    ],
)
def test_reference_values_on_the_sample(data, mandate, stages, objective, weights):
    risk = {"kind": "mixed_cvar", "weights": [0.3546, 0.6454], "levels": [0, 0.884]}
    asked = study_of(
        {"sample": "us-stocks", **data}, mandate, kind="nested_spectral", stages=stages, risk=risk
    )
    result = optimize(asked)
    assert result.objective == pytest.approx(objective, abs=1e-6)
    assert result.weights.to_numpy() == pytest.approx(weights, abs=1e-3)
