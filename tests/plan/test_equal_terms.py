"""Whatever is set beside a plan meets the same target and pays the same costs, or says that it does not."""

import numpy as np
import pytest
from scipy.optimize import brentq

from components.plan.adoption import PLANS
from engine import optimize, simulate
from tests.engine.studies import changed, history, study_of, typed

MEAN, SIZES = np.array([0.004, 0.011]), np.array([0.02, 0.06])
COVARIANCE = np.array([[1, 0.2], [0.2, 1]]) * np.outer(SIZES, SIZES)
COST = 0.005
COSTLY = {"cost": COST, "holdings": {"A": 1}}


def steady(mandate, target):
    model = {"kind": "dynamic_variance", "stages": 3, "ambiguity": {"kind": "none"}, "min_return": target}
    return optimize(study_of(typed(MEAN, COVARIANCE, periods_per_year=12), mandate, **model))


def rebalanced_wealth(share, pays_today):
    """Of a mix with this share in B, over three months: the exact growth, less simulated costs."""
    weights, logs = np.array([1 - share, share]), np.log1p(COVARIANCE / np.outer(1 + MEAN, 1 + MEAN))
    normals = np.random.default_rng(0).standard_normal((100_000, 2))
    gross = (1 + MEAN) * np.exp(normals @ np.linalg.cholesky(logs).T - logs.diagonal() / 2)
    paid = COST * np.abs(np.outer(gross @ weights, weights) - gross * weights).sum(axis=1).mean()
    # A is sold and B bought, so what is left, w, solves w + cost·(1 − w·a + w·b) = 1.
    left = (1 - COST) / (1 + COST * (2 * share - 1)) if pays_today else 1.0
    growth, variance = 1 + MEAN @ weights, weights @ COVARIANCE @ weights
    mean = left * (growth - paid) ** 2 * growth
    return mean, mean * ((1 + variance / growth**2) ** 3 - 1) ** 0.5


@pytest.mark.parametrize("mandate", [{"cost": COST}, COSTLY])
def test_under_costs_the_static_mix_meets_the_plans_target(mandate):
    plan, goal = steady(mandate, 0.08).plan, (1 + 0.08 / 12) ** 3
    # Two assets leave one mix that just meets it. With no costs, that has 8/21 in B.
    share = brentq(lambda each: rebalanced_wealth(each, "holdings" in mandate)[0] - goal, 0, 1, xtol=1e-6)
    assert plan.static["B"] == pytest.approx(share, abs=2e-4)
    mean, deviation = rebalanced_wealth(plan.static["B"], "holdings" in mandate)
    assert list(plan.comparison.loc["Static, rebalanced"]) == pytest.approx([mean, deviation], abs=1e-5)
    assert plan.comparison["mean"].min() >= goal - 1e-6
    assert plan.static_meets_target


def test_against_a_benchmark_the_static_mix_meets_the_same_target():
    plan = steady({"benchmark": {"A": 0.8, "B": 0.2}}, 0.04).plan
    beyond = (1 + MEAN @ plan.static) ** 3 - (1 + MEAN @ [0.8, 0.2]) ** 3
    assert beyond == pytest.approx((1 + 0.04 / 12) ** 3 - 1, abs=1e-6)


def test_a_static_mix_that_cannot_meet_the_target_says_so():
    """The plan trades only when the cap forces it to, and so pays less than a mix that is rebalanced."""
    mandate = {"cost": 0.02, "caps": {"B": 0.5}}
    most = 12 * (MEAN.mean() - 0.0003)
    plan = steady(mandate, most).plan
    assert plan.comparison["mean"]["Static, rebalanced"] < (1 + most / 12) ** 3
    assert plan.to_dict()["static_meets_target"] is False


def planned(kind, mandate):
    model = {**PLANS[kind].example, "stages": 2, "stage_years": 0.25}
    return study_of(history(3, 120), mandate, 0.02) | {"plan": {"model": model, "paths": 100}}


@pytest.mark.parametrize("kind", ["downside", "scenario_tree", "dynamic_variance"])
def test_a_point_of_the_frontier_pays_for_todays_trade_as_the_plan_does(kind):
    study = planned(kind, COSTLY)
    point = simulate(study).frontier[1]
    taken = simulate(changed(study, {f"plan.model.{key}": value for key, value in point.changes.items()})).own
    assert taken.result.trading_cost > 0.001
    assert point.mean_wealth == pytest.approx(taken.metrics["mean_wealth"])


def test_a_frontier_too_slow_to_weigh_the_holdings_still_pays_to_leave_them():
    found, free = (simulate(planned("nested_spectral", each)) for each in (COSTLY, {"cost": COST}))
    boldest = optimize(
        study_of(
            history(3, 120), None, **planned("nested_spectral", {})["plan"]["model"] | {"mean_weight": 1}
        )
    )
    assert boldest.weights["A"] == pytest.approx(0, abs=1e-6)
    left = (1 - COST) / (1 + COST)
    assert found.frontier[0].mean_wealth == pytest.approx(left * free.frontier[0].mean_wealth)
    assert any("do not weigh them" in each for each in found.warnings)
