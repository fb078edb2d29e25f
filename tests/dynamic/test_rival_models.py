"""The dynamic plan against simulation, closed forms and the static model, on Kuhn's Table 1."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm, qmc

from engine import optimize
from engine.models.dynamic_variance.programs import Round
from engine.models.plan import settled
from tests.engine.studies import assert_obeys, case_of, study_of, typed

MEAN = np.array([0.0048, 0.0036, 0.0056, 0.0023, 0.0026])
SIZES = np.array([0.0663, 0.0536, 0.0793, 0.0426, 0.0406])
PAIRS = np.zeros((5, 5))
PAIRS[np.tril_indices(5, -1)] = [
    0.9251,
    0.7346,
    0.7448,
    0.7584,
    0.8093,
    0.5012,
    0.8034,
    0.8329,
    0.8052,
    0.7602,
]
COVARIANCE = (PAIRS + PAIRS.T + np.eye(5)) * np.outer(SIZES, SIZES)
NONE, BUDGET = {"kind": "none"}, {"kind": "budget", "scale": 0.02, "budget": 1}
VIEWS = {
    "kind": "polytope",
    "views": [{"mean": {"C": 0.02}}, {"volatility": {"D": 0.25}, "mean": {"A": 0.1}}],
}
PATHS = 2**15


def study(mandate=None, assets=range(5), **model):
    data = typed(MEAN[assets], COVARIANCE[np.ix_(assets, assets)], periods_per_year=12)
    return study_of(data, mandate, 0.01, **{"kind": "dynamic_variance", "ambiguity": NONE, **model})


@cache
def normals(count):
    """Evenly spread, so that they err by far less than the standard errors that the tests allow."""
    draws = norm.ppf(qmc.Sobol(3 * count, seed=1).random(PATHS // 2)).reshape(-1, 3, count)
    return np.concatenate([draws, -draws])


def paths(mean=MEAN, covariance=COVARIANCE):
    logs = np.log1p(covariance / np.outer(1 + mean, 1 + mean))
    return (1 + mean) * np.exp(normals(len(mean)) @ np.linalg.cholesky(logs).T - logs.diagonal() / 2)


def followed(result, gross):
    plan = result.plan
    today = result.weights.reindex(list(plan.names), fill_value=0).to_numpy()
    values = np.tile(today * (1 - result.trading_cost), (len(gross), 1))
    for stage in range(plan.stages):
        if stage:
            values = settled(values, plan.trades(stage, values, gross[:, :stage]), plan.cost)
        values = values * np.column_stack([gross[:, stage], np.full(len(gross), 1 + 0.01 / 12)])
    return values.sum(axis=1)


def assert_deviates_by(final, deviation):
    """Within three standard errors, counting each opposite pair as one draw."""
    squares = ((final - final.mean()) ** 2).reshape(2, -1).mean(axis=0)
    assert abs(squares.mean() - deviation**2) < 3 * squares.std() / len(squares) ** 0.5


def test_the_papers_bound_is_far_above_its_policys_deviation_which_loses_to_the_fixed_mix():
    result = optimize(study(min_return=0.048, objective="tree"))
    final, true = followed(result, paths()), result.plan.comparison["deviation"]
    assert (result.is_bound, result.objective) == (True, pytest.approx(0.193, abs=2e-3))
    assert result.objective > final.std() > true["Static, rebalanced"] == pytest.approx(0.0926, abs=5e-5)
    assert_deviates_by(final, true["Dynamic plan"])


def test_the_bound_falls_as_the_grid_is_refined():
    assets, settings = [0, 3], {"min_return": 0.045, "objective": "tree", "partition": "grid"}
    results = [optimize(study(assets=assets, cells=cells, **settings)) for cells in (1, 2, 4, 8)]
    gross = paths(MEAN[assets], COVARIANCE[np.ix_(assets, assets)])
    assert np.diff([each.objective for each in results]).max() < 0
    assert all(each.objective > followed(each, gross).std() for each in results)
    assert results[-1].objective < 1.1 * followed(results[-1], gross).std()


def test_the_exact_objective_is_the_true_deviation_and_beats_the_fixed_mix():
    result = optimize(study(min_return=0.048))
    static = optimize(
        study(kind="worst_case", risk={"kind": "volatility"}, min_return=0.048)
    ).weights.to_numpy()
    growth, variance = (1 + MEAN @ static) ** 2, static @ COVARIANCE @ static
    mixed = ((growth + variance) ** 3 - growth**3) ** 0.5
    assert result.objective == pytest.approx(0.0922, abs=5e-5)
    assert (
        result.objective < mixed == pytest.approx(result.plan.comparison["deviation"]["Static, rebalanced"])
    )
    held = (
        static
        @ ((COVARIANCE + np.outer(1 + MEAN, 1 + MEAN)) ** 3 - np.outer(1 + MEAN, 1 + MEAN) ** 3)
        @ static
    )
    assert result.plan.comparison["deviation"]["Static, held"] == pytest.approx(held**0.5)
    assert_deviates_by(followed(result, paths()), result.objective)


@pytest.mark.parametrize("target", [None, 0.02, 0.04])
@pytest.mark.parametrize("holdings", [{}, {"A": 0.5, "D": 0.5}])
def test_with_costs_no_money_is_thrown_away(target, holdings):
    result = optimize(study({"cost": 0.003, "holdings": holdings}, min_return=target))
    gross = paths()
    final, static = followed(result, gross), result.weights.to_numpy()
    assert_deviates_by(final, result.objective)
    # Less a fixed mix, whose mean is known, most of the noise is gone.
    mean = (final - (gross @ static).prod(axis=1)).mean() + (1 + MEAN @ static) ** 3
    assert mean == pytest.approx((1 + result.worst_return / 12) ** 3, abs=2e-4)
    assert result.worst_return >= (target or -1) - 1e-6


def test_the_target_holds_under_every_rival_and_the_worst_deviation_is_the_objective():
    result = optimize(study(ambiguity=BUDGET, min_return=0.03))
    moves = [np.array(each) for each in product((-1, 0, 1), repeat=5) if abs(sum(each)) <= 1]
    means, finals, static = [], [], result.weights.to_numpy()
    for mean in (MEAN + 0.02 * SIZES * each for each in moves):
        gross = paths(mean).reshape(2, -1, 3, 5)[:, :1024].reshape(-1, 3, 5)
        finals.append((final := followed(result, gross)).std())
        means.append((final - (gross @ static).prod(axis=1)).mean() + (1 + mean @ static) ** 3)
    assert result.plan.rival_count == len(moves) == 141
    assert min(means) == pytest.approx((1 + 0.03 / 12) ** 3, abs=1e-4)
    riskiest = MEAN + 0.02 * SIZES * moves[np.argmax(finals)]
    assert_deviates_by(followed(result, paths(riskiest)), result.objective)


@pytest.mark.parametrize("ambiguity", [NONE, BUDGET, VIEWS])
@pytest.mark.parametrize(
    ("mandate", "target"),
    [({}, None), ({"cash": True, "max_weight": 0.4}, 0.025), ({"benchmark": {"B": 0.5, "E": 0.5}}, 0.001)],
)
def test_one_stage_is_the_static_model(ambiguity, mandate, target):
    target = -0.001 if "benchmark" in mandate and ambiguity == BUDGET else target
    shared = {"ambiguity": ambiguity, "min_return": target}
    static = optimize(
        study(mandate, kind="worst_case", risk={"kind": "volatility"}, horizon_years=1 / 12, **shared)
    )
    result = optimize(study(mandate, stages=1, **shared))
    assert result.objective == pytest.approx(static.objective, abs=1e-6)
    assert result.weights.to_numpy() == pytest.approx(static.weights.to_numpy(), abs=2e-3)
    assert_obeys(result.weights, mandate)


@pytest.mark.parametrize("most", [5, 2])
def test_against_a_benchmark_that_it_may_not_hold_in_full(most):
    benchmark = np.array([0.1, 0.3, 0, 0.3, 0.3])
    mandate = {"benchmark": dict(zip("ABCDE", benchmark.tolist(), strict=True))}
    result, gross = optimize(study(mandate, min_return=0.01, most_assets=most)), paths()
    excess = followed(result, gross) - (gross @ benchmark).prod(axis=1)
    assert_deviates_by(excess, result.objective)
    assert excess.mean() == pytest.approx((1 + result.worst_return / 12) ** 3 - 1, abs=2e-4)
    assert (result.worst_return >= 0.01 - 1e-6, np.count_nonzero(result.weights) <= most) == (True, True)


@pytest.mark.parametrize(
    ("mandate", "model"),
    [
        ({}, {"ambiguity": BUDGET, "min_return": 0.025}),
        ({"cash": True, "max_weight": 0.5, "cost": 0.002, "holdings": {"A": 1}}, {"min_return": 0.03}),
        ({"benchmark": {"B": 1}, "min_weight": 0.1}, {"ambiguity": BUDGET, "stages": 2}),
        ({}, {"partition": "grid", "stages": 2, "min_return": 0.05}),
    ],
)
def test_the_interior_point_method_agrees_with_the_cone_program(mandate, model, monkeypatch):
    case, answers = case_of(study(mandate, [0, 2, 3], **model)), []
    for unused in ("by_cones", "by_interior_point"):
        with monkeypatch.context() as patch:
            patch.setattr(Round, unused, lambda *_: None)
            answers.append(case.study.model.solve(case.inputs))
    fast, plain = answers
    assert fast.objective == pytest.approx(plain.objective, rel=2e-4)
    assert fast.weights.to_numpy() == pytest.approx(plain.weights.to_numpy(), abs=2e-3)
