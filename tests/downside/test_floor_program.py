"""The robust program against values from a separate implementation, and against its definitions."""

import json
from dataclasses import replace
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest

from engine.estimates.deviations import deviations
from engine.mandate import Mandate, open_book
from engine.models.downside.factors import Factors
from engine.models.downside.forecast import Forecast
from engine.models.downside.holding import HoldingProgram
from engine.models.downside.program import RobustProgram
from engine.solve.deadline import Deadline

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())
FORWARD, BACKWARD, COST = np.array(REFERENCE["forward"]), np.array(REFERENCE["backward"]), REFERENCE["cost"]
FORECAST = Forecast(
    np.array([np.ones(3), *REFERENCE["means"]]),
    np.array([np.zeros((3, 3)), *REFERENCE["loadings"]]),
    (1 + REFERENCE["cash_rate"]) ** np.arange(5.0),
)


def book_of(**rules):
    return open_book(Mandate(**{"cash": True, "cost": COST, **rules}), list("ABC"), None, 0.0)


def solved(omega=2.86, target=0.85, aversion=1.75, support=None, forecast=FORECAST, **rules):
    program = RobustProgram(forecast, Factors(FORWARD, BACKWARD, omega, support), book_of(**rules), target)
    return program.solve(aversion, Deadline(60))


def inner_maximum(exposure, omega, support):
    """The largest loss over the paper's (3.7), as it is written."""
    up, down = cp.Variable(3, nonneg=True), cp.Variable(3, nonneg=True)
    rules = [cp.norm(up / FORWARD + down / BACKWARD) <= omega, cp.abs(up - down) <= (support or 1e3)]
    return cp.Problem(cp.Maximize(-exposure @ (up - down)), rules).solve(cp.CLARABEL)


@pytest.mark.parametrize("case", REFERENCE["plans"])
def test_reference_plans(case):
    course = solved(case["omega"], case["target"], case["aversion"])
    assert course.objective(case["aversion"]) == pytest.approx(case["objective"], abs=1e-6)
    assert course.units[0] == pytest.approx(case["weights"], abs=2e-3)


@pytest.mark.parametrize("case", REFERENCE["deviations"])
def test_reference_deviations(case):
    values, chances = np.array(case["values"])[:, None], np.array(case["probabilities"])[:, None]
    expected = [case["forward"], case["backward"]]
    assert np.ravel(deviations(values, chances)) == pytest.approx(expected, abs=1e-5)
    assert np.ravel(deviations(5 - 3 * values, chances)) == pytest.approx(expected[::-1], abs=1e-5)


def test_deviations_of_a_sample_against_a_fine_grid():
    sample = np.random.default_rng(0).standard_t(3, (200, 4))
    standard, rates = (sample - sample.mean(0)) / sample.std(0), np.linspace(0.002, 8, 4000)[:, None]
    heights = 2 * np.log(np.exp(rates[:, None] * standard).mean(axis=1)) / rates**2
    assert deviations(sample)[0] == pytest.approx(np.maximum(heights.max(axis=0), 1) ** 0.5, abs=1e-5)
    assert np.ravel(deviations(np.ones((5, 1)))) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("setting", "values"),
    [
        ("target", np.linspace(0.5, 1.1, 13)),
        ("aversion", [0, 0.05, 0.1, 0.15, 0.2, 0.5, 1.75, 6.5, 50, 1000]),
        ("omega", np.linspace(2, 5, 13)),
    ],
)
def test_risk_taken_does_not_rise_with_caution(setting, values):
    courses = [solved(**{setting: value}) for value in values]
    invested = np.array([each.units[0].sum() for each in courses])
    deviation = np.array([np.linalg.norm(each.units[-1] @ FORECAST.loadings[-1]) for each in courses])
    for risk in (invested, deviation):
        assert np.diff(risk).max() <= 1e-5
        assert risk[-1] < risk[0] / 2


@pytest.mark.parametrize("case", REFERENCE["plans"])
def test_the_bound_is_above_the_simulated_shortfall(case):
    """Of the two skewed factors, one has backward deviation 1.1017 and one forward: both within the set's."""
    course, random = solved(case["omega"], case["target"], case["aversion"]), np.random.default_rng(0)
    normal = random.standard_normal((200_000, 3))
    skewed = np.where(random.random(normal.shape) < 0.25, 3**0.5, -(3**-0.5)) * [-1, 0, 1] + normal * [
        0,
        1,
        0,
    ]
    for factors in (normal, skewed):
        wealth = course.mean + factors @ (course.units[-1] @ FORECAST.loadings[-1])
        shortfall = np.maximum(case["target"] - wealth, 0)
        assert shortfall.mean() - 3 * shortfall.std() / len(shortfall) ** 0.5 <= course.shortfall


@pytest.mark.parametrize("support", [None, 10, 2.5, 1.8, 1])
def test_the_worst_loss_is_the_inner_maximum(support):
    factors = Factors(FORWARD, BACKWARD, 2.86, support)
    for exposure in [*np.random.default_rng(1).normal(size=(4, 3)), np.array([0, 1.0, 0]), np.zeros(3)]:
        assert factors.worst_loss(exposure) == pytest.approx(inner_maximum(exposure, 2.86, support), abs=1e-6)


def as_the_paper_writes_it(forecast, omega, target, aversion, support, cap):
    """(2.10)–(2.13) and (3.11) in units, with purchases and sales apart, and caps on expected values."""
    units, cash = cp.Variable((4, 3), nonneg=True), cp.Variable(4, nonneg=True)
    rules, expected_cash = [cp.sum(units[0]) + cash[0] == 1, units[0] <= cap], cash[0]
    for stage in range(1, 4):
        bought, sold, above, below = (cp.Variable(3, nonneg=True) for _ in range(4))
        means, growth, harms = forecast.means[stage], forecast.cash[stage], cp.Variable(3)
        flow = ((1 - COST) * sold - (1 + COST) * bought) / growth
        exposure = flow @ forecast.loadings[stage] + above - below
        margin = omega * cp.norm(harms) + (support or 1e3) * cp.sum(above + below)
        expected_cash = expected_cash + (sold - bought) @ means / growth
        rules += [
            units[stage] == units[stage - 1] + bought - sold,
            cash[stage - 1] - cash[stage] + flow @ means >= margin,
            harms >= cp.multiply(BACKWARD, exposure),
            harms >= -cp.multiply(FORWARD, exposure),
            cp.multiply(means, units[stage]) <= cap * (means @ units[stage] + growth * expected_cash),
        ]
    mean, final = forecast.means[4] @ units[3] + forecast.cash[4] * cash[3], units[3] @ forecast.loadings[4]
    spread = cp.norm(cp.maximum(cp.multiply(BACKWARD, final), -cp.multiply(FORWARD, final), 0))
    bound = cp.pos(target - mean + (omega - 1 / omega) * spread) + np.exp(-(omega**2) / 2) / omega * spread
    return cp.Problem(cp.Minimize(aversion * bound - mean), rules).solve(cp.CLARABEL)


@pytest.mark.parametrize("support", [None, 1.5])
def test_later_trades_are_paid_for_anywhere_in_the_set(support):
    """C runs ahead and then falls back, so the plan sells it and buys the others."""
    means = FORECAST.means * np.array([[1, 1, 1], [0.8, 1, 1.5], [0.7, 1, 1.6], [1, 1, 1.3], [1.3, 1.1, 0.9]])
    forecast = replace(FORECAST, means=means)
    course = solved(2.0, support=support, forecast=forecast, max_weight=0.6)
    trades, reserve = np.diff(course.units, axis=0), course.cash
    assert trades.min() < -0.05
    assert trades.max() > 0.05
    for stage, trade in enumerate(trades, start=1):
        flow = (-trade - COST * np.abs(trade)) / forecast.cash[stage]
        reserve += flow @ means[stage] - inner_maximum(flow @ forecast.loadings[stage], 2.0, support)
        assert reserve >= -1e-6
    assert course.mean == pytest.approx(means[4] @ course.units[3] + forecast.cash[4] * reserve, abs=1e-6)
    expected = as_the_paper_writes_it(forecast, 2.0, 0.85, 1.75, support, 0.6)
    assert course.objective(1.75) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("target", "aversion"), [(0.95, 6.5), (1.0, 3), (0.9, 50), (0.9, 0)])
def test_buy_and_hold_against_a_row_for_each_path(target, aversion):
    outcomes = FORECAST.means[4] + np.random.default_rng(2).normal(size=(1000, 3)) @ FORECAST.loadings[4]
    course = HoldingProgram(FORECAST, outcomes, book_of(), target).solve(aversion, Deadline(60))
    weights = cp.Variable(3, nonneg=True)
    wealth = outcomes @ weights + FORECAST.cash[4] * (1 - cp.sum(weights))
    whole = cp.Minimize(cp.mean(aversion * cp.pos(target - wealth) - wealth))
    expected = cp.Problem(whole, [cp.sum(weights) <= 1]).solve(cp.CLARABEL)
    assert course.objective(aversion) == pytest.approx(expected, abs=1e-7)
