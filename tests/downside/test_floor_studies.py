"""The model as a study uses it: mandates, warnings, frontiers and the rolling procedure."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from engine import InfeasibleError, InputError, SolverError, backtest, frontier, load_study, optimize
from engine.models.downside.model import Downside
from engine.models.plan import settled
from engine.scenarios.simulation import simulate
from tests.engine.studies import STOCKS, case_of, changed, history, refusal, study_of, typed, uploaded

RETURNS = history(4, 120)
EXAMPLE = study_of(STOCKS, {"max_weight": 0.15, "cash": True}, 0.02, **Downside.example)
TRADING = {"cash": True, "cost": 0.002, "min_weight": 0.15, "max_weight": 0.16}
"""So narrow that the plan must trade as prices drift."""


def study(mandate=None, data=RETURNS, **model):
    return study_of(data, mandate or {"cash": True}, 0.02, **{"kind": "downside", **model})


def followed(result, gross):
    """Final wealth and the lowest cash on each path."""
    plan = result.plan
    values, lowest = np.tile(result.weights.to_numpy(), (len(gross), 1)), np.inf
    for stage in range(plan.stages):
        if stage:
            values = settled(values, plan.trades(stage, values, gross[:, :stage]), plan.cost)
        lowest = np.minimum(lowest, values[:, -1])
        values = values * np.column_stack([gross[:, stage], np.full(len(gross), 1 + 0.02 * plan.stage_years)])
    return values.sum(axis=1), lowest


def test_the_example_mixes_stocks_and_cash_and_answers_each_setting():
    result = optimize(EXAMPLE)
    cash = result.weights["Cash"]
    assert 0.2 < cash < 0.8
    assert (result.weights.sum(), result.warnings) == (pytest.approx(1), [])
    for key, bolder in {
        "target": 0.85,
        "aversion": 0.7,
        "omega": 2.8,
        "stages": 3,
        "symmetric": True,
    }.items():
        assert optimize(changed(EXAMPLE, {f"model.{key}": bolder})).weights["Cash"] < cash - 0.03, key
    assert pickle.loads(pickle.dumps(result)).plan.units.equals(result.plan.units)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["plan"]["omega"] == 3.3


@pytest.mark.parametrize("shocks", ["normal", "skewed", "bootstrap"])
@pytest.mark.parametrize(
    "asked",
    [lambda: EXAMPLE, lambda: study(TRADING, omega=2.5), lambda: study(target=1.0, omega=2, stages=4)],
)
def test_the_bounds_hold_on_simulated_paths(asked, shocks):
    case = case_of(changed(asked(), {"model.shocks": shocks}))
    model, result = case.study.model, case.solve(case.study.model)
    wealth, cash = followed(result, simulate(case.estimates, 1 / 12, model.stages, 10_000, shocks, 0)[0])
    shortfall = np.maximum(model.target - wealth, 0)
    assert shortfall.mean() - 3 * shortfall.std() / 100 <= result.plan.shortfall_bound
    assert (cash < -1e-9).mean() <= result.plan.cash_guarantee
    if shocks == "normal":
        assert result.plan.expected_wealth == pytest.approx(wealth.mean(), abs=4 * wealth.std() / 100)


def test_epsilon_and_omega_are_one_setting():
    by_chance = Downside(stages=10, epsilon=0.05)
    assert by_chance.radius == pytest.approx(3.22, abs=5e-3)
    assert Downside(stages=10, omega=by_chance.radius).cash_guarantee == pytest.approx(0.05)
    assert (Downside(omega=1).cash_guarantee, Downside(stages=1).cash_guarantee) == (1, 0)
    assert "not both" in refusal(study(epsilon=0.1, omega=3), InputError).message


def test_floors_and_caps_hold_today_and_on_expected_values():
    plan = optimize(study({**TRADING, "cost": 0, "floors": {"Cash": 0.37}})).plan
    risky = plan.weights.drop(columns="Cash").to_numpy()
    assert plan.units.diff().abs().sum().sum() > 0.01
    assert 0.15 - 1e-6 <= risky.min() <= risky.max() <= 0.16 + 1e-6
    assert plan.weights["Cash"].min() >= 0.37 - 1e-6


@pytest.mark.parametrize("robust", [True, False])
def test_today_s_trade_is_charged_only_with_holdings(robust):
    free, plain = (optimize(study({"cash": True, "cost": cost}, robust=robust)) for cost in (0.01, 0))
    assert (free.objective, free.plan.cost) == (pytest.approx(plain.objective, abs=1e-6), 0.01)
    held = optimize(study({"cash": True, "cost": 0.01, "holdings": {"A": 1}}, robust=robust))
    units = held.plan.units.iloc[0].to_numpy()
    invested = units.sum() / (1 - held.weights["Cash"])
    assert invested + 0.01 * np.abs(units - [1, 0, 0, 0]).sum() == pytest.approx(1)
    assert (held.objective > free.objective, held.weights.sum()) == (True, pytest.approx(1))


def test_money_is_not_thrown_away_to_escape_a_floor_on_weights():
    rules = {"cash": True, "min_weight": 0.24, "cost": 0.001, "holdings": {"A": 1}}
    result = optimize(study(rules, stages=1, stage_years=10, omega=10, aversion=50))
    assert result.plan.units.iloc[0].sum() == pytest.approx(0.96, abs=0.01)


@pytest.mark.parametrize(
    ("asked", "kind", "field"),
    [
        (lambda: study({"cash": True, "benchmark": {"A": 1}}), InputError, "mandate.benchmark"),
        (lambda: study({"cash": True, "min_weight": -0.1}), InputError, "mandate.min_weight"),
        (lambda: study({"cash": True, "floors": {"Cash": -0.1, "A": 0.1}}), InputError, "mandate.floors"),
        (lambda: study({"cash": False}, RETURNS.rename(columns={"A": "Cash"})), InputError, "mandate.cash"),
        (lambda: study({"cash": True, "min_weight": 0.25}), InfeasibleError, "mandate"),
        (lambda: study(stage_years=1 / 52), InputError, "model.stage_years"),
        (lambda: study(stages=30, stage_years=10), InputError, "model.stages"),
        (lambda: study(data=typed([0.05], [[0.04]]), shocks="bootstrap"), InputError, "model.shocks"),
    ],
)
def test_what_cannot_be_done_is_refused_with_a_way_out(asked, kind, field):
    error = refusal(asked(), kind)
    assert error.field == field
    assert optimize(changed(asked(), error.fixes[0].changes)).weights.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("model", "field"),
    [({"stages": 1000}, "model.stages"), ({"stages": 60, "robust": False, "paths": 200_000}, "model.paths")],
)
def test_too_large_a_problem_is_told_the_size_that_fits(model, field):
    asked = study(data=history(80, 200), **model)
    error = refusal(asked, InputError)
    assert (error.field, "The most is" in error.message) == (field, True)
    case = case_of(changed(asked, error.fixes[0].changes))
    case.study.model.check_size(case.inputs)
    assert not case.study.model.is_quick(case.inputs)


@pytest.mark.parametrize("robust", [True, False])
def test_the_time_limit_is_kept(robust):
    with pytest.raises(SolverError, match="time limit"):
        Downside(robust=robust).solve(case_of(study() | {"time_limit": 1e-9}).inputs)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (lambda: study({"cash": False}), "mandate does not allow"),
        (lambda: study(target=1.05), "leaves nothing to risk"),
        (lambda: study(omega=1.5), "loose"),
        (lambda: study(support=2), "only if no factor moves more than 2"),
    ],
)
def test_warnings_have_a_way_out(asked, words):
    (notice,) = optimize(asked()).notices
    assert words in notice.message
    assert optimize(changed(asked(), notice.fixes[0].changes)).warnings == []


def test_the_non_robust_plan_buys_and_holds():
    model = Downside(target=1.0, aversion=30, omega=3).non_robust()
    case = case_of(study())
    result, other = (case.solve(model.model_copy(update={"seed": seed})) for seed in (0, 1))
    plan = result.plan
    assert model.non_robust() == model
    assert (plan.cash_guarantee, plan.shortfall_bound, plan.deviations, result.is_bound) == (None,) * 3 + (
        False,
    )
    assert plan.trade(3, {"A": 0.7, "Cash": 0.1}, [{"A": 1}, {}, {}]).to_numpy() == pytest.approx(
        [0.7, 0, 0, 0, 0.1]
    )
    assert result.objective != other.objective
    assert result.objective == pytest.approx(other.objective, abs=0.01)
    assert "today only" in optimize(study({"cash": True, "min_weight": 0.25}, robust=False)).warnings[0]


def test_the_frontier_varies_the_aversion():
    points = frontier(EXAMPLE, 6)
    assert len(points) == 6
    assert (np.diff([each.expected_return for each in points]) > 0).all()
    assert (np.diff([each.plan.aversion for each in points]) < 0).all()
    again = optimize(changed(EXAMPLE, {"model.aversion": points[2].plan.aversion}))
    assert again.weights.to_numpy() == pytest.approx(points[2].weights.to_numpy())
    assert len(frontier(study(data=typed([0.0], [[0.04]])), 6)) == 1


def test_the_variants_run_from_bold_to_safe():
    case = case_of(EXAMPLE)
    risks = [case.solve(each).volatility for each in case.study.model.bolder_and_safer(case.inputs).values()]
    assert (len(risks), np.diff(risks).max() < -0.01) == (6, True)


def test_delivered_risk_is_the_objective_on_each_whole_horizon():
    model = Downside(stages=2, target=0.9, aversion=2)
    assert model.delivered_risk(np.array([-0.5, 0.2, 0.1, 0, 0.7]), 12) == pytest.approx((0 - 1.1) / 2)


def test_the_rolling_procedure_against_a_plain_loop():
    asked = study(TRADING, stages=3, stage_years=1, omega=2.5)
    asked["backtest"] = {"window_years": 3, "rebalance": "yearly", "follow_plan": True, "compare": []}
    found, values, wealth = backtest(asked).strategies[0], np.array([0, 0, 0, 0, 1.0]), [1.0]
    for row in range(36, 120, 12):
        total, stage = values.sum(), (row - 36) // 12 % 3
        if stage == 0:
            result = optimize({**asked, "data": uploaded(RETURNS.iloc[row - 36 : row])})
            weights, units, prices = (
                result.weights.to_numpy(),
                result.plan.units.to_numpy() * total,
                np.ones(4),
            )
        else:
            bought = (units[stage] - units[stage - 1]) * prices
            assert np.abs(bought).sum() > 1e-3
            after = values + np.append(bought, -bought.sum() - 0.002 * np.abs(bought).sum())
            weights = after / after.sum()
        values = weights * total * (1 - 0.002 * np.abs(weights - values / total)[:-1].sum())
        for returns in RETURNS.to_numpy()[row : row + 12]:
            values, prices = values * (1 + np.append(returns, 0.02 / 12)), prices * (1 + returns)
            wealth.append(values.sum())
    assert found.wealth.to_numpy() == pytest.approx(wealth, rel=1e-7)


def test_the_example_study_has_the_values_of_the_papers_appendix():
    study = load_study(Path(__file__).parents[2] / "examples" / "ling-five-industries.json")
    model = study.model
    assert (study.risk_free, study.mandate.cost) == (0.015, 0.002)
    assert (model.stages, model.target, model.aversion, model.support) == (10, 0.85, 1.75, 10)
    assert model.radius == pytest.approx(3.22, abs=5e-3)
