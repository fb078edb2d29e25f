"""Partitions, the choice of assets, and what the dynamic plan refuses."""

import json
from itertools import product

import numpy as np
import pytest

from engine import InfeasibleError, InputError, backtest, frontier, optimize, simulate
from engine.models.dynamic_variance.rivals import rivals_of
from engine.models.dynamic_variance.universe import Universe
from engine.scenarios.lognormal import even_sample
from engine.scenarios.partition import Axes, Grid
from tests.engine.studies import assert_obeys, case_of, changed, history, refusal, study_of, typed

RETURNS = history(3, 120)
CENTRE, COVARIANCE = (
    np.array([1.01, 1.0, 1.02]),
    0.004 * np.array([[1, 0.6, 0], [0.6, 2, -0.2], [0, -0.2, 0.5]]),
)
SAMPLE = even_sample(CENTRE, COVARIANCE, 2**13)


def study(data=RETURNS, mandate=None, **model):
    return study_of(data, mandate, 0.02, **{"kind": "dynamic_variance", "stages": 2, **model})


@pytest.mark.parametrize(
    "partition", [Axes(CENTRE, COVARIANCE, [SAMPLE]), Grid(CENTRE, COVARIANCE, [SAMPLE], 3)]
)
def test_any_return_is_a_blend_of_a_simplex(partition):
    returns = np.vstack([SAMPLE, [[0.1, 3, 1], [2, 0.2, 0.3]]])
    exact, projected = partition.coordinates(returns), partition.coordinates(returns, is_projected=True)
    assert exact @ partition.vertices == pytest.approx(returns)
    assert (projected.min() >= -1e-12, projected.sum(axis=1)) == (True, pytest.approx(1))
    assert np.count_nonzero(exact, axis=1).max() == 4
    inside = partition.covers(returns)
    assert (inside[:-2].mean(), inside[-2:].any()) == (pytest.approx(0.9995, abs=2e-4), False)
    assert projected[inside] == pytest.approx(exact[inside])


def test_the_sample_has_the_moments_and_no_vertex_is_near_ruin():
    assert (SAMPLE.mean(axis=0), np.cov(SAMPLE.T, bias=True)) == (
        pytest.approx(CENTRE),
        pytest.approx(COVARIANCE),
    )
    wide = Axes(CENTRE, 9 * COVARIANCE, [even_sample(CENTRE, 9 * COVARIANCE, 2**12)])
    assert wide.vertices.min() == pytest.approx(0.05)


@pytest.mark.parametrize("budget", [0, 1, 3])
def test_the_rivals_of_a_few_assets_are_those_of_the_whole_set(budget):
    benchmark = {"A": 0.3, "C": 0.5, "D": 0.4, "E": -0.2}
    case = case_of(
        study(history(5), {"benchmark": benchmark}, ambiguity={"kind": "budget", "budget": budget})
    )
    doubt, universe = case.study.model.ambiguity, Universe(case.inputs.book, np.array([0, 1]), 1 / 12)
    moves = np.array([each for each in product((-1, 0, 1), repeat=5) if abs(sum(each)) <= budget])
    every = (case.estimates.mean + moves * doubt.steps(case.estimates)).round(12)
    rivals = rivals_of(doubt, case.estimates, universe)
    for number, means in enumerate(rivals.families[0].means):
        assert np.isclose(every, rivals[number].mean).all(axis=1).any()
        assert universe.series @ rivals[number].mean == pytest.approx(means)
    for direction in np.random.default_rng(0).normal(size=(30, 3)):
        assert (rivals.families[0].means @ direction).min() == pytest.approx(
            (every @ universe.series.T @ direction).min()
        )


def test_of_many_assets_it_takes_the_static_portfolios_largest_and_says_so():
    data, mandate = history(12), {"holdings": {"S011": 1}, "cost": 0.002, "floors": {"S010": 0.05}}
    result = optimize(study(data, mandate, most_assets=3, ambiguity={"kind": "none"}))
    static = optimize(study_of(data, risk={"kind": "volatility"})).weights
    held = set(result.weights[result.weights > 0].index)
    assert ({"S010", static.idxmax()} <= held, len(held)) == (True, 3)
    assert "Of 12 assets" in result.warnings[0]
    assert result.trading_cost == pytest.approx(0.004 / 1.002)


def test_the_policy_keeps_the_mandate_and_pays_its_way_after_any_returns():
    mandate = {"cash": True, "max_weight": 0.4, "min_weight": 0.05, "cost": 0.002}
    plan, random = optimize(study(mandate=mandate, stages=3, min_return=0.07)).plan, np.random.default_rng(0)
    for size in (0.01, 0.1, 0.9):
        returns = [dict(zip("ABC", random.uniform(-size, 3 * size, 3), strict=True)) for _ in range(2)]
        after = plan.trade(2, {"A": 2.0}, returns)
        assert after.sum() + 0.002 * np.abs(after[:3] - [2, 0, 0]).sum() == pytest.approx(2)
        assert_obeys(
            (after / after.sum()).round(10), mandate | {"max_weight": 0.4 + 1e-7, "min_weight": 0.05 - 1e-7}
        )


def test_a_good_stage_makes_the_plan_safer_and_a_bad_one_bolder():
    cash = optimize(study(mandate={"cash": True}, min_return=0.05)).plan.response["Cash"]
    assert cash.is_monotonic_increasing
    assert cash.iloc[-1] > cash.iloc[0] + 0.05


def test_with_no_target_cash_is_the_steadiest():
    result = optimize(study(mandate={"cash": True}))
    assert (result.weights["Cash"], result.objective, result.worst_return) == (1, 0, pytest.approx(0.02))
    assert "all cash" in result.warnings[0]


def test_twins_and_a_constant_do_no_harm():
    plain = optimize(study(RETURNS[["A"]].assign(E=0.001), min_return=0.03, ambiguity={"kind": "none"}))
    twinned = study(RETURNS[["A"]].assign(D=RETURNS["A"], E=0.001), min_return=0.03)
    trusted = optimize(changed(twinned, {"model.ambiguity": {"kind": "none"}}))
    assert trusted.objective == pytest.approx(plain.objective, rel=0.02)
    assert optimize(twinned).objective > trusted.objective


def test_the_frontier_rises_and_its_end_is_the_most_that_a_refusal_offers():
    points = frontier(study(), 5)
    assert np.diff([[each.worst_return, each.objective] for each in points], axis=0).min() > 0
    error = refusal(bad := study(min_return=0.9), InfeasibleError)
    most = optimize(changed(bad, error.fixes[0].changes)).worst_return
    assert points[-1].worst_return - 1e-3 < most <= points[-1].worst_return
    json.dumps([each.to_dict() for each in points], allow_nan=False)


@pytest.mark.parametrize(
    ("data", "mandate", "model", "words"),
    [
        (RETURNS, {}, {"stages": 12}, "room for 4 stages"),
        (history(5), {}, {"partition": "grid"}, "3 series at most"),
        (RETURNS, {"min_weight": -0.1}, {}, "sell short"),
        (
            typed([0.01, 0.01], [[0.03, 0], [0, 0.03]], periods_per_year=12),
            {},
            {"stage_years": 1},
            "longest stage that fits",
        ),
        (history(9), {"min_weight": 0.01}, {"most_assets": 2}, "a floor for 9"),
        (history(9), {"max_weight": 0.2}, {"most_assets": 2}, "add up to 40%"),
    ],
)
def test_a_refusal_names_its_cause_and_a_way_out(data, mandate, model, words):
    error = refusal(bad := study(data, mandate, **model))
    assert (words in error.message, isinstance(error, InputError | InfeasibleError)) == (True, True)
    mended = changed(bad, error.fixes[0].changes)
    assert optimize(changed(mended, {"model.stages": 2})).weights.sum() == pytest.approx(1)


def test_the_table_of_rivals_agrees_with_the_model():
    views = [{"name": "Bear", "mean": {"C": 0}}, {"name": "Storm", "volatility": {"A": 0.2}}]
    found = simulate(
        study(min_return=0.07, ambiguity={"kind": "polytope", "views": views}) | {"plan": {"paths": 20_000}}
    )
    table, model = found.tables["rivals"], found.own.result.plan.comparison
    assert set(table.index) == {"Your estimates (not a rival)", "Bear", "Storm"}
    for name, row in (("Robust", "Dynamic plan"), *((each, each) for each in model.index[1:])):
        own = table[table["strategy"] == name].drop("Your estimates (not a rival)")
        assert own["mean"].min() == pytest.approx(model["mean"][row], abs=2e-4)
        assert own["deviation"].max() == pytest.approx(model["deviation"][row], rel=0.02)


def test_a_backtest_follows_the_policy_and_falls_back_on_the_boldest():
    settings = {"window_years": 9.5, "rebalance": "monthly", "follow_plan": True, "compare": []}
    track = backtest(study(stages=3, min_return=0.08) | {"backtest": settings}).strategies[0]
    plan = optimize(study(RETURNS[:114], stages=3, min_return=0.08)).plan
    wanted = plan.trade(2, {"A": 1}, RETURNS[114:116].to_dict("records"))
    assert track.weights.iloc[2][:3].to_numpy() == pytest.approx(wanted[:3].to_numpy(), abs=1e-5)
    bold = backtest(study(min_return=0.9) | {"backtest": settings | {"follow_plan": False}}).strategies[0]
    assert len(bold.fallbacks) == 6


@pytest.mark.parametrize("stages", [1, 3])
def test_at_the_very_most_that_can_be_earned_it_still_takes_the_least_risk(stages):
    data = typed([0.01, 0.01], 0.002 * np.eye(2), periods_per_year=12)
    edge = study(data, stages=stages, min_return=0.12, ambiguity={"kind": "none"})
    assert optimize(edge).weights.to_numpy() == pytest.approx([0.5, 0.5], abs=1e-3)
    views = [{}, {"mean": dict.fromkeys("ABC", -0.1)}]
    tracking = study(
        RETURNS,
        {"benchmark": {"A": 0.6, "B": 0.4}},
        stages=stages,
        min_return=0,
        ambiguity={"kind": "polytope", "views": views},
    )
    assert optimize(tracking).weights.to_numpy() == pytest.approx([0.6, 0.4, 0], abs=2e-3)


def test_the_static_mix_is_charged_what_it_can_expect_to_pay():
    found = simulate(
        study(mandate={"cost": 0.02, "min_weight": 0.3}, stages=3, ambiguity={"kind": "none"})
        | {"plan": {"paths": 20_000}}
    )
    table, model = (
        found.tables["rivals"].set_index("strategy")["mean"],
        found.own.result.plan.comparison["mean"],
    )
    paid = table["Static, held"] - table["Static, rebalanced"]
    assert model["Static, held"] - model["Static, rebalanced"] == pytest.approx(paid, rel=0.05)
