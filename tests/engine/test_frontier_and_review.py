"""Frontiers, and the portfolio set beside the non-robust one."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy.stats import norm

from engine import InputError, frontier, optimize
from engine.analysis.review import frontiers, review
from tests.engine.catalogue import MANDATES, SETS
from tests.engine.definitions import defined
from tests.engine.studies import MONTHS, assert_obeys, case_of, history, study_of, typed, with_goal


def figures(points):
    return np.array([(point.worst_return, point.objective) for point in points]).T


@pytest.mark.parametrize("name", SETS)
def test_a_frontier_rises_evenly_and_is_convex(name):
    study = study_of(history(), MANDATES["costs"], ambiguity=SETS[name])
    points = frontier(study, 9)
    returns, risks = figures(points)
    assert returns == pytest.approx(np.linspace(returns[0], returns[-1], 9), abs=1e-6)
    assert min(np.diff(returns).min(), np.diff(risks).min()) > 0
    assert np.diff(risks, 2).min() > -1e-6
    assert risks[0] == pytest.approx(optimize(study).objective, abs=1e-8)
    for point in points:
        assert_obeys(point.weights, MANDATES["costs"])


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("end", [0, -1])
def test_either_end_can_be_asked_for_as_a_target_or_a_limit(name, end):
    study = study_of(history(), ambiguity=SETS[name])
    point = frontier(study, 2)[end]
    for goal in ({"min_return": point.worst_return}, {"max_risk": point.objective}):
        result = optimize(with_goal(study, **goal))
        assert result.weights.to_dict() == pytest.approx(point.weights.to_dict(), abs=2e-3)


def test_the_last_point_fills_the_caps_in_order_of_mean():
    returns = history()
    top = frontier(study_of(returns, {"max_weight": 0.4}), 4)[-1]
    order = returns.mean().sort_values(ascending=False).index
    assert top.weights[order].tolist() == pytest.approx([0.4, 0.4, 0.2, 0, 0], abs=1e-9)


def test_of_equal_best_means_the_safest_mix_ends_the_frontier():
    study = study_of(typed([0.02, 0.1, 0.1], np.diag([0.001, 0.04, 0.16])))
    for top in (frontier(study, 3)[-1], optimize(with_goal(study, max_risk=10))):
        assert top.weights.tolist() == pytest.approx([0, 0.8, 0.2], abs=1e-4)


def test_of_equal_least_risks_the_best_return_starts_the_frontier():
    """A deposit that pays more than cash is no more volatile, so holding any cash is a plain loss."""
    data = typed([0.04, 0.1], np.diag([0, 0.04]))
    study = study_of(data, {"cash": True}, 0.01, risk={"kind": "volatility"})
    assert frontier(study, 5)[0].worst_return == pytest.approx(0.04, abs=1e-4)
    assert optimize(study).worst_return == pytest.approx(0.04, abs=1e-4)


def test_the_study_s_own_goal_plays_no_part():
    study = study_of(history())
    assert (figures(frontier(with_goal(study, min_return=5), 4)) == figures(frontier(study, 4))).all()


@pytest.mark.parametrize("name", ["none", "ellipsoid", "correlation", "interval", "budget"])
@pytest.mark.parametrize(
    ("data", "mandate", "weights"),
    [
        (typed([0.05], [[0.04]]), {}, [1]),
        (typed([0.2, 0.02], [[0.01, 0.018], [0.018, 0.04]]), {}, [1, 0]),
        (typed([0.05, 0.1], np.diag([0.01, 0.04])), {"min_weight": 0.5, "max_weight": 0.5}, [0.5, 0.5]),
        (typed([0.05, 0.1], np.diag([0.01, 0.04])), {"cash": True, "max_weight": 0}, [0, 0, 1]),
    ],
    ids=["one asset", "the safest earns most", "pinned weights", "only cash"],
)
def test_a_frontier_of_one_point(data, mandate, weights, name):
    (point,) = frontier(study_of(data, mandate, ambiguity=SETS[name]))
    assert point.weights.tolist() == pytest.approx(weights, abs=1e-9)


@pytest.mark.parametrize(("shift", "delta"), [(-0.03, 0), (0, 10)], ids=["means", "worst means"])
def test_a_frontier_whose_returns_are_all_negative(shift, delta):
    returns, _ = figures(
        frontier(study_of(history() + shift, ambiguity={"kind": "ellipsoid", "delta": delta}), 6)
    )
    assert len(returns) == 6
    assert returns.max() < 0 < np.diff(returns).min()


@pytest.mark.parametrize("points", [-1, 0, 1, 501])
def test_the_number_of_points_has_limits(points):
    with pytest.raises(InputError, match="from 2 to 500 points"):
        frontier(study_of(history()), points)


@pytest.mark.parametrize("mandate", ["short", "benchmark weights", "benchmark series", "costs"])
@pytest.mark.parametrize("name", SETS)
def test_the_split_and_the_contributions_add_up(name, mandate):
    found = review(case_of(study_of(history(), MANDATES[mandate], 0.02, ambiguity=SETS[name], max_risk=1.5)))
    assert sum(astuple(found.split)) == pytest.approx(found.result.objective)
    assert found.contributions.sum() == pytest.approx(found.result.objective, abs=1e-6)
    assert found.split.costs == found.result.trading_cost
    assert found.split.ambiguity >= -1e-12
    estimated = found.split.normal + found.split.tails + found.split.costs
    assert found.own.estimated.objective == pytest.approx(estimated)


def test_each_part_of_the_split_has_its_formula():
    study = study_of(history(), ambiguity={"kind": "ellipsoid", "on": "mean", "delta": 2})
    normal_kappa = norm.pdf(norm.ppf(0.95)) / 0.05
    for tails, counted in (("any", 1), ("normal", 0)):
        found = review(case_of(with_goal(study, tails=tails)))
        size, mean = found.result.volatility, found.result.expected_return
        unknown, doubt = (np.sqrt(19) - normal_kappa) * size, 2 * size / np.sqrt(10)
        expected = (normal_kappa * size - mean, counted * unknown, doubt, 0, (1 - counted) * unknown)
        assert astuple(found.split) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("name", ["none", "ellipsoid", "correlation"])
def test_a_contribution_is_the_weight_times_the_slope_of_the_risk(name):
    case = case_of(study_of(history(), {"cash": True}, 0.02, ambiguity=SETS[name], min_return=0.06))
    found, game = review(case), case.study.model.game(case.inputs)
    weights = found.result.weights.to_numpy()
    slopes = [
        (game.score(weights * (1 + step)).risk - game.score(weights * (1 - step)).risk) / 2e-6
        for step in 1e-6 * np.eye(6)
    ]
    assert list(found.contributions.index) == list(found.result.weights.index)
    assert found.contributions.tolist() == pytest.approx(slopes, abs=1e-7)


@pytest.mark.parametrize("name", SETS)
def test_each_portfolio_wins_by_its_own_measure(name):
    study = study_of(history(), tails="normal")
    found = review(case_of(with_goal(study, ambiguity=SETS[name])))
    assert found.rival.estimated.to_dict() == optimize(study).to_dict()
    assert found.own.worst.objective <= found.rival.worst.objective + 1e-8
    assert found.rival.estimated.objective <= found.own.estimated.objective + 1e-8


def test_optimistic_views_can_leave_no_non_robust_portfolio():
    views = {"kind": "polytope", "views": [{"mean": {"A": 0.9}}]}
    found = review(case_of(study_of(history(), ambiguity=views, min_return=0.8)))
    assert found.rival is None
    assert found.result.worst_return >= 0.8


def test_in_the_worst_case_the_robust_frontier_is_never_beaten():
    traced = frontiers(case_of(study_of(history(), ambiguity=SETS["polytope"])), 20, 60)
    returns, risks = figures([each.worst for each in traced.own])
    assert (len(traced.own), len(traced.reference), list(traced.assets)) == (20, 20, list("ABCDE"))
    for rival in (*traced.reference, *traced.assets.values()):
        assert rival.worst.worst_return <= returns[-1] + 1e-7
        assert (
            rival.worst.objective >= risks[returns <= rival.worst.worst_return].max(initial=risks[0]) - 1e-7
        )


def test_the_non_robust_frontier_stays_a_curve_when_the_robust_one_is_a_point():
    """With this much doubt, cash is both the safest and the best in the worst case."""
    study = study_of(history(), {"cash": True}, 0.02, ambiguity={"kind": "ellipsoid", "delta": 6})
    traced = frontiers(case_of(study), 10, 60)
    assert (len(traced.own), len(traced.reference)) == (1, 10)


def test_with_no_patience_a_frontier_keeps_its_ends():
    study = study_of(history(), ambiguity=SETS["budget"])
    traced = frontiers(case_of(study), 30, 0)
    assert figures([each.worst for each in traced.own]) == pytest.approx(figures(frontier(study, 2)))


@pytest.mark.parametrize(
    "mandate",
    [{}, {"benchmark": {"A": 0.5, "B": 0.5}, "caps": {"A": 0.5, "B": 0.5}}],
    ids=["absolute", "capped at the benchmark"],
)
def test_an_asset_alone_is_scored_in_its_own_worst_case(mandate):
    """The mandate need not allow it, so the signs that the mandate settles say nothing about it."""
    returns = history()
    assets = frontiers(case_of(study_of(returns, mandate, ambiguity=SETS["interval"])), 2, 60).assets
    benchmark = [mandate.get("benchmark", {}).get(name, 0) for name in returns]
    bounds = np.array(defined(returns, SETS["interval"]).mean_bounds)
    assert assets or mandate
    for name, scored in assets.items():
        exposure = (returns.columns == name) - np.array(benchmark)
        assert scored.worst.worst_return == pytest.approx(MONTHS * (bounds * exposure).min(axis=0).sum()), (
            name
        )
