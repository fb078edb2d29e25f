"""Each comparison strategy against a closed form, brute force or its inner problem solved directly."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import linprog

from engine import InfeasibleError, InputError, Study, frontier, optimize
from engine.models.comparison.probability_cvar import worst_mean
from engine.models.comparison.strategy import Strategy
from engine.risk.empirical import conditional_value_at_risk, value_at_risk
from engine.validation import kinds_in
from tests.engine.studies import MONTHS, assert_obeys, changed, history, refusal, study_of, typed

KINDS = [kind for kind, model in kinds_in(Study.model_fields["model"]).items() if issubclass(model, Strategy)]
TARGETED = ["markowitz", "historical_cvar", "historical_var", "probability_cvar", "wasserstein_cvar"]
RETURNS = history(3, 40)
VALUES = RETURNS.to_numpy()
MEAN, COVARIANCE = MONTHS * VALUES.mean(axis=0), MONTHS * np.cov(VALUES.T)
GRID = np.array([(a, b, 200 - a - b) for a in range(201) for b in range(201 - a)]) / 200


def study(kind, mandate=None, risk_free=0.0, returns=RETURNS, **settings):
    if kind == "fixed_mix":
        settings = {"weights": dict.fromkeys(returns.columns, 1 / len(returns.columns)), **settings}
    return study_of(returns, mandate, risk_free, kind=kind, **settings)


def solved(*arguments, **settings):
    result = optimize(study(*arguments, **settings))
    return result, result.weights.to_numpy()


def tail_means(losses, count):
    return np.sort(losses, axis=0)[-count:].mean(axis=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "mandate",
    [
        {},
        {"max_weight": 0.35, "floors": {"C": 0.3}},
        {"min_weight": -0.2, "cash": True},
        {"holdings": {"A": 0.5, "B": 0.5}, "cost": 0.01},
    ],
)
def test_every_strategy_obeys_the_mandate(kind, mandate):
    result, weights = solved(kind, mandate, 0.01)
    assert_obeys(result.weights, mandate)
    assert result.weights.get("Cash", 0) == 0
    assert (result.expected_return, result.volatility**2) == pytest.approx(
        (MEAN @ weights[:3], weights[:3] @ COVARIANCE @ weights[:3])
    )
    assert result.trading_cost == pytest.approx(
        mandate.get("cost", 0) * np.abs(weights[:3] - [0.5, 0.5, 0]).sum()
    )


@pytest.mark.parametrize("kind", KINDS)
def test_columns_are_matched_by_name(kind):
    shuffled = optimize(study(kind, returns=RETURNS[["C", "A", "B"]])).weights
    assert shuffled.to_dict() == pytest.approx(optimize(study(kind)).weights.to_dict(), abs=1e-5)


def test_equal_weight_moves_no_more_than_the_bounds_force():
    result, weights = solved("equal_weight", {"caps": {"A": 0.1}})
    assert weights == pytest.approx([0.1, 0.45, 0.45])
    assert "would break the bounds on A" in result.warnings[0]
    assert solved("equal_weight", {"max_weight": 0.2, "cash": True})[1] == pytest.approx([0.2, 0.2, 0.2, 0.4])
    assert solved("equal_weight", {"benchmark": "C"})[0].weights.to_dict() == {"A": 0.5, "B": 0.5}


def test_a_fixed_mix_is_its_weights_or_the_holdings():
    assert list(solved("fixed_mix", weights={"C": 0.4, "A": 0.6})[1]) == [0.6, 0, 0.4]
    assert solved("fixed_mix", {"holdings": {"B": 0.7}, "cash": True}, weights={})[1] == pytest.approx(
        [0, 0.7, 0, 0.3]
    )


@pytest.mark.parametrize(
    ("mandate", "weights", "words"),
    [
        ({}, {}, "needs weights"),
        ({}, {"A": 0.6, "B": 0.6}, "add up to 120%"),
        ({}, {"A": 0.6, "Z": 0.4}, '"Z" is in the mix'),
        ({"max_weight": 0.5}, {"A": 0.6, "B": 0.4}, "cap for A is 50%"),
        ({}, {"A": 0.6, "Cash": 0.4}, "40% in Cash"),
    ],
)
def test_a_mix_that_cannot_be_held_is_refused_with_a_way_out(mandate, weights, words):
    bad = study("fixed_mix", mandate, weights=weights)
    error = refusal(bad)
    assert words in error.message
    assert optimize(changed(bad, error.fixes[0].changes)).weights.sum() == pytest.approx(1)


def test_minimum_variance_and_the_best_sharpe_ratio_have_closed_forms():
    free = {"min_weight": -10}
    for kind, direction in (("min_variance", np.ones(3)), ("markowitz", MEAN - 0.01)):
        expected = np.linalg.solve(COVARIANCE, direction)
        assert solved(kind, free, 0.01)[1] == pytest.approx(expected / expected.sum(), abs=1e-4)


def test_the_best_sharpe_ratio_under_caps_and_costs_beats_a_grid():
    def ratios(weights):
        net = weights @ MEAN - 0.02 - 0.02 * np.abs(weights - [0, 0, 1]).sum(axis=1)
        return net / np.sqrt(((weights @ COVARIANCE) * weights).sum(axis=1))

    weights = solved("markowitz", {"max_weight": 0.5, "holdings": {"C": 1}, "cost": 0.02}, 0.02)[1]
    assert 0 <= ratios(weights[None])[0] - ratios(GRID[GRID.max(axis=1) <= 0.5]).max() + 1e-7 < 1e-3


def test_with_every_mean_below_cash_no_sharpe_ratio_is_best():
    losing = study("markowitz", returns=RETURNS - 0.05)
    error = refusal(losing, InfeasibleError)
    assert "No portfolio is expected to beat the risk-free rate" in error.message
    assert optimize(changed(losing, error.fixes[0].changes)).weights.sum() == pytest.approx(1)
    assert len(frontier(losing, 5)) > 1


@pytest.mark.parametrize("seed", range(5))
def test_risk_parity_shares_volatility_equally(seed):
    returns = history(30, 90, seed)
    weights = solved("risk_parity", returns=returns)[1]
    parts = weights * (returns.cov().to_numpy() @ weights)
    assert parts / parts.sum() == pytest.approx(np.full(30, 1 / 30))


def test_risk_parity_refuses_what_has_no_answer():
    assert (
        "never varies" in refusal(study("risk_parity", returns=RETURNS.assign(C=0.001)), InputError).message
    )
    hedged = study_of(typed([0.1, 0.1], [[1, -1], [-1, 1]]), kind="risk_parity")
    assert "no risk at all" in refusal(hedged, InfeasibleError).message
    assert refusal(study("risk_parity", {"benchmark": "C"})).field == "mandate.benchmark"


def test_the_tail_of_95_zeros_and_five_losses():
    losses = np.array([0] * 95 + [0.01, 0.02, 0.03, 0.04, 0.05])
    assert (conditional_value_at_risk(losses, 0.95), value_at_risk(losses, 0.95)) == pytest.approx((0.03, 0))
    assert conditional_value_at_risk(losses, 0.975) == pytest.approx((0.05 + 0.04 + 0.5 * 0.03) / 2.5)


@pytest.mark.parametrize("radius", [None, 0.002, 0.05])
def test_historical_and_wasserstein_cvar_beat_a_grid(radius):
    kind, settings = ("historical_cvar", {}) if radius is None else ("wasserstein_cvar", {"radius": radius})
    result, _ = solved(kind, level=0.9, **settings)
    best = (tail_means(-VALUES @ GRID.T, 4) + (radius or 0) * np.linalg.norm(GRID, axis=1) / 0.1).min()
    assert 0 <= best - result.objective + 1e-8 < 2e-4
    assert result.horizon_years == pytest.approx(1 / 12)


def test_moving_the_worst_returns_attains_the_wasserstein_figure_and_no_other_move_passes_it():
    result, weights = solved("wasserstein_cvar", level=0.9, radius=0.002)
    moved = VALUES.copy()
    moved[np.argsort(VALUES @ weights)[:4]] -= 0.002 * 10 * weights / np.linalg.norm(weights)
    assert tail_means(-moved @ weights, 4) == pytest.approx(result.objective)
    for moves in np.random.default_rng(0).standard_cauchy((200, *VALUES.shape)):
        moved = VALUES + 0.002 * moves / np.linalg.norm(moves, axis=1).mean()
        assert tail_means(-moved @ weights, 4) <= result.objective


def worst_by_a_solver(losses, radius, level):
    """CVaR is the highest mean under weights q ≤ p/(1 − α)."""
    chances, tail = cp.Variable(len(losses), nonneg=True), cp.Variable(len(losses), nonneg=True)
    ball = cp.norm(len(losses) * chances - 1) <= radius * np.sqrt(len(losses))
    rules = [cp.sum(chances) == 1, cp.sum(tail) == 1, tail <= chances / (1 - level), ball]
    return cp.Problem(cp.Maximize(losses @ tail), rules).solve(cp.CLARABEL)


@pytest.mark.parametrize("radius", [0, 0.05, 0.6, 2, 20])
def test_the_probability_ball_against_its_inner_problem(radius):
    result, weights = solved("probability_cvar", level=0.7, radius=radius)
    assert result.objective == pytest.approx(worst_by_a_solver(-VALUES @ weights, radius, 0.7), abs=1e-7)
    assert worst_mean(VALUES[:, 0], radius) == pytest.approx(
        worst_by_a_solver(VALUES[:, 0], radius, 0), abs=1e-7
    )
    for step in 0.02 * np.array([[1, -1, 0], [-1, 1, 0], [0, 1, -1], [0, -1, 1], [1, 0, -1], [-1, 0, 1]]):
        if (weights + step).min() >= 0:
            assert worst_by_a_solver(-VALUES @ (weights + step), radius, 0.7) >= result.objective - 1e-7


@pytest.mark.parametrize("seed", range(3))
def test_historical_var_is_the_best_of_every_choice_of_periods_to_give_up(seed):
    returns = history(4, 20, seed)
    result, _ = solved("historical_var", returns=returns, level=0.9, seconds=30)
    bounds, least = [(0, 1)] * 4 + [(None, None)], np.inf
    for kept in combinations(range(20), 18):
        rows = np.column_stack([-returns.to_numpy()[list(kept)], -np.ones(18)])
        least = min(least, linprog([0, 0, 0, 0, 1], rows, np.zeros(18), [[1, 1, 1, 1, 0]], [1], bounds).fun)
    assert (result.objective, result.optimality_gap) == pytest.approx((least, 0), abs=1e-7)


def test_a_search_cut_short_reports_its_gap_and_is_no_worse_than_cvar_s_weights():
    returns = history(15, 500)
    result, _ = solved("historical_var", returns=returns, seconds=0.001)
    assert result.optimality_gap > 0
    assert "may be lower, but not below" in result.warnings[0]
    assert result.objective <= value_at_risk(
        -returns.to_numpy() @ solved("historical_cvar", returns=returns)[1], 0.95
    )


def test_robust_growth_maximises_the_formula():
    def growth(weights):
        mean, spread = (
            weights @ MEAN / MONTHS,
            np.sqrt(((weights @ COVARIANCE) * weights).sum(axis=1) / MONTHS),
        )
        return (1 - (1 - mean + np.sqrt(0.8 / (0.2 * 120)) * spread) ** 2 - 119 / (0.2 * 120) * spread**2) / 2

    result, weights = solved("growth_optimal", epsilon=0.2, horizon_years=10)
    assert -result.objective == pytest.approx(MONTHS * growth(weights[None])[0])
    assert 0 <= growth(weights[None])[0] - growth(GRID).max() + 1e-10 < 1e-6


@pytest.mark.parametrize("kind", TARGETED)
@pytest.mark.parametrize("mandate", [{"cash": True}, {"benchmark": {"A": 0.5, "B": 0.5}}])
def test_targets_and_frontiers(kind, mandate):
    points = frontier(study(kind, mandate), 4)
    assert (np.diff([each.target for each in points]) > 0).all()
    assert (np.diff([each.objective for each in points]) > -1e-7).all()
    assert solved(kind, mandate, min_return=points[2].target)[0].objective == pytest.approx(
        points[2].objective, abs=1e-6
    )
    bold = study(kind, mandate, min_return=5)
    mended = optimize(changed(bold, refusal(bold, InfeasibleError).fixes[0].changes))
    assert mended.target == pytest.approx(points[-1].target, abs=1.1e-3)


def test_what_a_strategy_lacks_is_named():
    with pytest.raises(InputError, match="no return target for a frontier"):
        frontier(study("equal_weight"))
    assert (
        "needs a history" in refusal(study_of(typed([0.1, 0.2], np.eye(2)), kind="historical_cvar")).message
    )
