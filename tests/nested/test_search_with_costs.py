"""SDDP against the whole tree as one program, and the policy that it leaves."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from engine import SolverError, optimize
from engine.models.plan import settled
from tests.engine.studies import assert_obeys, case_of, changed, history, refusal
from tests.nested.oracles import BLEND, Moments, doubt_of, limits_of, study, whole_tree, with_cash, worst_risk

RETURNS = history(3, 10)
HELD = {"cost": 0.005, "holdings": {"A": 0.1, "B": 0.3, "C": 0.6}}
BOUNDED = HELD | {"min_weight": 0.1, "max_weight": 0.5, "cash": True, "caps": {"Cash": 0.2}}
CORRELATION = {"kind": "correlation"}
MANY_STEPS = {"kind": "mixed_cvar", "weights": [0.1] * 10, "levels": [level / 10 for level in range(10)]}
CASES = {
    "one stage": (HELD, 1, CORRELATION, BLEND),
    "two stages": (HELD, 2, CORRELATION, BLEND),
    "three stages": (HELD, 3, CORRELATION, BLEND),
    "bounds": (BOUNDED, 3, CORRELATION, BLEND),
    "too dear to trade": (HELD | {"cost": 0.2}, 3, CORRELATION, BLEND),
    "cash": (HELD | {"cash": True}, 3, CORRELATION, BLEND),
    "cash that must be spent": (HELD | {"holdings": {"C": 0.4}}, 2, CORRELATION, BLEND),
    "a short to close": (HELD | {"holdings": {"A": -0.2, "C": 1.2}}, 2, CORRELATION, BLEND),
    "many steps": (HELD, 2, CORRELATION, MANY_STEPS),
    "zero width": (HELD, 2, CORRELATION | {"width": 0}, MANY_STEPS),
    "trusted": (HELD, 3, {"kind": "none"}, BLEND),
    "ball": (HELD, 2, {"kind": "l2", "radius": 0.1}, BLEND),
    "ball and mean": (HELD, 3, {"kind": "l2", "radius": 0.2}, {**BLEND, "weights": [1], "levels": [0]}),
    "ball that reaches the worst": (HELD, 2, {"kind": "l2", "radius": 0.4}, {"kind": "cvar", "level": 0.8}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_bounds_close_on_the_whole_tree(name, monkeypatch):
    monkeypatch.setattr(
        "engine.models.nested_spectral.adversary._TINY", 0
    )  # Many steps go by interior point.
    mandate, stages, ambiguity, risk = CASES[name]
    result = optimize(study(RETURNS, mandate, stages=stages, ambiguity=ambiguity, risk=risk))
    expected = whole_tree(RETURNS, mandate, stages, doubt_of(RETURNS, ambiguity), risk)
    _, lower, upper = np.array(result.plan.bounds).T
    assert lower.max() - 1e-7 <= expected <= upper.min() + 1e-7
    assert np.diff(lower).min(initial=0) >= -1e-8
    assert np.diff(upper).max(initial=0) <= 1e-8
    assert (result.objective, result.optimality_gap) == (lower[-1], 0)
    assert upper[-1] - lower[-1] <= 1e-5
    assert not any("stopped" in each for each in result.warnings)
    assert_obeys(result.weights, mandate)


@pytest.mark.parametrize("cost", [0, 1e-9])
def test_a_vanishing_cost_gives_the_power_law(cost):
    returns = history(3, 30)
    result = optimize(study(returns, HELD | {"cost": cost}, stages=6))
    assert bool(result.plan.bounds) == bool(cost)
    assert result.objective == pytest.approx(
        1 - (1 - whole_tree(returns, {}, 1, Moments(returns))) ** 6, abs=1e-7
    )


def risk_of_following(plan, stage, values):
    """The nested risk of the plan's own trades, from the values after a stage's trade."""
    grown = values * (1 + with_cash(RETURNS).to_numpy())
    if stage == plan.stages - 1:
        return worst_risk(1 - grown.sum(axis=1), Moments(RETURNS))
    traded = settled(grown, plan.trades(stage + 1, grown, np.ones((len(grown), stage + 1, 3))), plan.cost)
    return worst_risk(
        np.array([risk_of_following(plan, stage + 1, each) for each in traded]), Moments(RETURNS)
    )


@pytest.mark.parametrize(("stages", "rounds"), [(2, 2), (3, 200)])
def test_following_the_policy_risks_no_more_than_the_upper_bound(stages, rounds):
    result = optimize(study(RETURNS, HELD, stages=stages, rounds=rounds))
    before, wealth = np.array([0.1, 0.3, 0.6]), 1.0
    for _ in range(10):
        wealth = 1 - HELD["cost"] * np.abs(wealth * result.weights.to_numpy() - before).sum()
    risk = risk_of_following(result.plan, 0, np.append(wealth * result.weights, 0))
    assert result.objective - 1e-7 <= risk <= result.plan.bounds[-1].upper + 1e-7


@pytest.mark.parametrize(
    "mandate", [HELD, BOUNDED, BOUNDED | {"holdings": {}}, {"cost": 0.01, "min_weight": -0.5}, {}]
)
def test_the_trade_from_any_holdings_pays_for_itself_and_keeps_the_mandate(mandate):
    plan = optimize(study(RETURNS, mandate, stages=4, rounds=10)).plan
    (lower, upper), random = limits_of(RETURNS, mandate), np.random.default_rng(0)
    starts = [*np.eye(4), *random.dirichlet(np.ones(4), 4), np.array([1.5, -0.3, 0, -0.2])]
    for stage in (1, 2, 3):
        for start, size in zip(starts, np.geomspace(1e-4, 1e8, len(starts)), strict=True):
            after = plan.trade(stage, dict(zip(plan.names, size * start, strict=True))).to_numpy() / size
            paid = plan.cost * np.abs(after - start)[:-1].sum()
            assert after.sum() + paid == pytest.approx(start.sum(), abs=1e-12)
            assert after / after.sum() == pytest.approx(np.clip(after / after.sum(), lower, upper), abs=1e-9)
    assert not plan.trade(1, {}).any()


def test_a_search_cut_short_says_so_and_its_fix_goes_further():
    asked = study(RETURNS, HELD, stages=3, rounds=2)
    result = optimize(asked)
    (notice,) = result.notices
    assert "stopped after 2 rounds" in notice.message
    assert result.objective_label.startswith("Lower bound on")
    assert result.optimality_gap > 1e-5
    assert optimize(changed(asked, notice.fixes[0].changes)).optimality_gap < result.optimality_gap


def test_with_no_time_to_search_the_first_round_still_gives_a_plan():
    result = optimize(study(RETURNS, HELD, stages=3, seconds=1e-9))
    assert len(result.plan.bounds) == 1
    assert "stopped after 1 round," in result.warnings[0]


def test_the_time_limit_ends_the_search_in_mid_round(monkeypatch):
    asked, ticks = study(RETURNS, HELD, stages=6, seconds=3600), count()
    monkeypatch.setattr("engine.solve.deadline.monotonic", lambda: next(ticks))
    result = optimize(asked | {"time_limit": 600})
    assert "stopped after" in result.warnings[0]
    same = optimize(changed(asked, {"model.rounds": len(result.plan.bounds)}) | {"time_limit": 3600})
    assert result.plan.weights.to_numpy() == pytest.approx(same.plan.weights.to_numpy())
    assert refusal(changed(asked, {"model.seed": 1, "time_limit": 50}), SolverError).field == "time_limit"


def test_each_round_is_reported_and_the_seed_repeats_it():
    case, reports = case_of(study(RETURNS, HELD, stages=4, rounds=5)), []
    first = case.study.model.solve(replace(case.inputs, on_bounds=reports.append))
    assert reports == [first.plan.bounds[:rounds] for rounds in range(1, 6)]
    assert case.study.model.solve(case.inputs).objective == first.objective
