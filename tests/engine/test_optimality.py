"""The portfolio returned is the best one: by closed forms, by brute force, and for every combination."""

import numpy as np
import pytest

from engine import frontier, optimize
from tests.engine.catalogue import MEASURES, SETS, VARIANTS
from tests.engine.definitions import defined
from tests.engine.studies import MONTHS, assert_obeys, history, study_of, typed, with_goal

FREE, KAPPA = {"min_weight": -10}, np.sqrt(19)


def annual(returns):
    return MONTHS * returns.mean().to_numpy(), MONTHS * returns.cov().to_numpy()


def merton(returns):
    """1′Σ⁻¹1, 1′Σ⁻¹μ and μ′Σ⁻¹μ."""
    mean, covariance = annual(returns)
    inverse = np.linalg.inv(covariance)
    return inverse.sum(), (inverse @ mean).sum(), mean @ inverse @ mean


def test_least_volatility_is_the_minimum_variance_portfolio():
    direction = np.linalg.solve(annual(history())[1], np.ones(5))
    result = optimize(study_of(history(), FREE, risk=MEASURES["volatility"]))
    assert result.weights.to_numpy() == pytest.approx(direction / direction.sum(), abs=1e-4)
    assert result.objective == pytest.approx(direction.sum() ** -0.5, abs=1e-8)


def test_a_target_gives_the_markowitz_variance():
    ones, cross, square = merton(history())
    result = optimize(study_of(history(), FREE, risk=MEASURES["volatility"], min_return=0.3))
    variance = (ones * 0.3**2 - 2 * cross * 0.3 + square) / (ones * square - cross**2)
    assert (result.objective, result.expected_return) == pytest.approx((np.sqrt(variance), 0.3), abs=1e-7)


@pytest.mark.parametrize("delta", [0, 2])
@pytest.mark.parametrize("years", [1 / 12, 1, 3])
def test_least_cvar_has_its_closed_form(years, delta):
    ones, cross, square = merton(history())
    price = KAPPA / np.sqrt(years) + delta * np.sqrt(MONTHS / 120)
    least = years * (np.sqrt(ones * price**2 - ones * square + cross**2) - cross) / ones
    ambiguity = {"kind": "ellipsoid", "on": "mean", "delta": delta}
    result = optimize(study_of(history(), FREE, ambiguity=ambiguity, horizon_years=years))
    assert result.objective == pytest.approx(least, abs=1e-8)


def test_a_risk_limit_with_cash_scales_the_tangency_portfolio():
    mean, covariance = annual(history())
    direction = np.linalg.solve(covariance, mean - 0.02)
    sharpe = np.sqrt(direction @ (mean - 0.02))
    volatility = (0.1 + 0.02) / (KAPPA - sharpe)
    result = optimize(study_of(history(), {**FREE, "cash": True}, 0.02, max_risk=0.1))
    assert result.weights.drop("Cash").to_numpy() == pytest.approx(direction * volatility / sharpe, abs=1e-4)
    assert result.expected_return == pytest.approx(0.02 + sharpe * volatility, abs=1e-8)
    assert result.volatility == pytest.approx(volatility, abs=1e-8)


def test_a_benchmark_within_reach_is_held_exactly():
    benchmark = {"A": 0.5, "C": 0.2, "E": 0.3}
    result = optimize(study_of(history(), {"benchmark": benchmark}, ambiguity=SETS["ellipsoid"]))
    assert result.weights[result.weights != 0].to_dict() == pytest.approx(benchmark, abs=1e-12)
    assert (result.objective, result.tracking_error, result.active_return) == pytest.approx((0, 0, 0))


def test_figures_against_a_series_are_those_of_the_difference():
    returns = history()
    result = optimize(study_of(returns, {"benchmark": "C"}))
    own = returns.drop(columns="C") @ result.weights
    for series, figures in (
        (own, (result.expected_return, result.volatility)),
        (own - returns["C"], (result.active_return, result.tracking_error)),
    ):
        assert figures == pytest.approx((MONTHS * series.mean(), np.sqrt(MONTHS) * series.std()))


def test_dear_trades_are_not_made_and_costs_need_holdings():
    holdings = {"B": 0.6, "E": 0.4}
    kept = optimize(study_of(history(), {"holdings": holdings, "cost": 0.9}))
    assert kept.weights[kept.weights != 0].to_dict() == holdings
    assert optimize(study_of(history(), {"cost": 0.9})).objective == optimize(study_of(history())).objective


def test_with_volatility_the_cost_comes_from_the_horizon_s_return():
    data, mandate = typed([0.04, 0.1], np.diag([0.01, 0.09])), {"holdings": {"A": 1}, "cost": 0.01}
    result = optimize(study_of(data, mandate, risk=MEASURES["volatility"], horizon_years=2, min_return=0.07))
    # A share b of B earns 0.04 + 0.06·b, less 0.02·b spread over two years.
    assert result.weights["B"] == pytest.approx(0.6, abs=1e-6)
    assert (result.worst_return, result.trading_cost) == pytest.approx((0.07, 0.012), abs=1e-7)
    assert result.objective == pytest.approx(np.sqrt(2) * result.volatility)


def worst_on_grid(members, grid):
    """The worst annual CVaR and return of each row of `grid`, from the closed forms."""
    settings, rows = members.settings, members.rows
    kind, delta, on = settings["kind"], settings.get("delta", 0), settings.get("on", "joint")

    def deviations(covariance):
        return np.sqrt(np.einsum("pi,ij,pj->p", grid, covariance, grid))

    size = deviations(members.covariance)
    lowest, highest = grid @ members.mean - delta / np.sqrt(rows) * size * (on != "covariance"), size
    if kind == "ellipsoid":
        share = {"joint": np.linspace(0, 1, 100_001), "mean": 1.0, "covariance": 0.0}[on]
        spread = KAPPA * np.sqrt(MONTHS * (1 + delta * np.sqrt(2 * (1 - share) / (rows - 1))))
        price = np.max(MONTHS * delta * np.sqrt(share / rows) + spread)
        return price * size - MONTHS * grid @ members.mean, MONTHS * lowest
    if kind in ("correlation", "interval"):
        lower, upper = members.covariance_bounds
        pairs = grid[:, :, None] * grid[:, None, :]
        highest = np.sqrt(np.maximum(pairs * lower, pairs * upper).sum(axis=(1, 2)))
    if kind == "interval":
        lowest = np.minimum(*(grid * bound for bound in members.mean_bounds)).sum(axis=1)
    if kind in ("polytope", "budget"):
        lowest = (grid @ members.means.T).min(axis=1)
    if kind == "polytope":
        highest = np.max([deviations(each) for each in members.covariances], axis=0)
    return KAPPA * np.sqrt(MONTHS) * highest - MONTHS * lowest, MONTHS * lowest


# In the two left out, a corner of the box is not semidefinite, so there is no closed form.
WITH_CLOSED_FORM = [
    each for each in VARIANTS if each not in ("correlation past semidefinite", "interval by bounds")
]


@pytest.mark.parametrize("floor", [0, -0.3])
@pytest.mark.parametrize("name", WITH_CLOSED_FORM)
def test_no_portfolio_on_a_grid_is_better(name, floor):
    returns, holdings = history(3), np.array([0.2, 0.8, 0])
    steps = np.linspace(floor, 0.9, 181)
    first, second = (each.ravel() for each in np.meshgrid(steps, steps))
    grid = np.column_stack([first, second, 1 - first - second])
    grid = grid[(grid[:, 2] >= floor) & (grid[:, 2] <= 0.9)]
    members = defined(returns, VARIANTS[name])

    def figures(weights):
        risk, lowest = worst_on_grid(members, weights)
        return risk + 0.005 * np.abs(weights - holdings).sum(axis=1), lowest

    risks, lowest = figures(grid)
    target, limit = (lowest[risks.argmin()] + lowest.max()) / 2, (risks.min() + risks[lowest.argmax()]) / 2
    mandate = {"min_weight": floor, "max_weight": 0.9, "holdings": {"A": 0.2, "B": 0.8}, "cost": 0.005}
    study = study_of(returns, mandate, ambiguity=VARIANTS[name])
    results = [
        optimize(with_goal(study, **goal)) for goal in ({}, {"min_return": target}, {"max_risk": limit})
    ]
    own_risks, own_lowest = figures(np.array([each.weights for each in results]))
    assert [each.objective for each in results] == pytest.approx(own_risks, abs=1e-7)
    assert [each.worst_return for each in results] == pytest.approx(own_lowest, abs=1e-9)
    assert own_risks[0] <= risks.min() + 1e-7
    assert own_risks[1] <= risks[lowest >= target].min() + 1e-7
    assert own_lowest[2] >= lowest[risks <= limit].max() - 1e-7


@pytest.mark.parametrize("tails", ["any", "normal"])
@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("kind", MEASURES)
def test_every_measure_with_every_set_meets_both_goals(kind, name, tails):
    mandate = {"cash": True, "max_weight": 0.45, "floors": {"B": 0.05}, "caps": {"Cash": 0.3}}
    model = {"risk": MEASURES[kind], "ambiguity": SETS[name], "tails": tails, "horizon_years": 0.25}
    study = study_of(history(), mandate, 0.005, **model)
    safest, middle, boldest = frontier(study, 3)
    aimed = optimize(with_goal(study, min_return=middle.worst_return))
    limited = optimize(with_goal(study, max_risk=middle.objective))
    assert safest.objective < middle.objective < boldest.objective
    for result in (aimed, limited):
        assert_obeys(result.weights, mandate)
        assert result.worst_return == pytest.approx(middle.worst_return, abs=1e-6)
        assert result.objective == pytest.approx(middle.objective, abs=1e-6)


@pytest.mark.parametrize(
    "ambiguity",
    [
        {"kind": "ellipsoid", "delta": 0},
        {"kind": "correlation", "confidence": 0},
        {"kind": "correlation", "width": 0},
        {"kind": "interval", "confidence": 0},
        {"kind": "polytope", "windows": 1},
        {"kind": "polytope", "views": [{}, {}]},
        {"kind": "budget", "scale": 0},
    ],
    ids=str,
)
@pytest.mark.parametrize("floor", [0, -0.3])
def test_a_set_of_no_size_gives_the_non_robust_portfolio(ambiguity, floor):
    study = study_of(history(), {"min_weight": floor}, min_return=0.15)
    result, trusting = optimize(with_goal(study, ambiguity=ambiguity)), optimize(study)
    assert result.objective == pytest.approx(trusting.objective, abs=1e-6)
    assert result.weights.to_dict() == pytest.approx(trusting.weights.to_dict(), abs=1e-3)


def test_doubt_makes_a_limit_more_careful_and_a_target_bolder():
    study = study_of(history(), {"cash": True}, 0.02)
    limited, aimed = (
        [
            optimize(with_goal(study, ambiguity={"kind": "ellipsoid", "delta": delta}, **goal)).volatility
            for delta in (0, 0.5, 1, 2)
        ]
        for goal in ({"max_risk": 0.2}, {"min_return": 0.05})
    )
    assert np.diff(limited).max() < 0 < np.diff(aimed).min()
