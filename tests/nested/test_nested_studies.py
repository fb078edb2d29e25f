"""The model as a study uses it: refusals and their fixes, notices, and backtests."""

import json
import pickle

import numpy as np
import pytest

from engine import InfeasibleError, InputError, backtest, optimize
from engine.ambiguity.correlation import Correlation
from engine.models.nested_spectral import refusals
from engine.models.nested_spectral.model import NestedSpectral
from tests.engine.studies import STOCKS, assert_obeys, changed, history, refusal, study_of, typed, uploaded
from tests.nested.oracles import risk_under, study

RETURNS = history(3, 36)
TYPED = typed([0.05, 0.06], [[0.01, 0], [0, 0.02]], periods_per_year=12)
HELD = {"cost": 0.002, "holdings": {"A": 0.5, "B": 0.5}}
CRASH = RETURNS.assign(A=RETURNS["A"].where(np.arange(36) != 5, -0.6) + 0.05)
L2, VAR = {"kind": "l2"}, {"kind": "var"}
REFUSED = {
    "benchmark": ("mandate.benchmark", RETURNS, {"benchmark": {"A": 1}}, {}),
    "shorts with costs": ("mandate.min_weight", RETURNS, HELD | {"min_weight": -0.1}, {}),
    "borrowing with costs": (
        "mandate.min_weight",
        RETURNS,
        HELD | {"cash": True, "floors": {"Cash": -1}},
        {},
    ),
    "unbounded ball": ("model.ambiguity", RETURNS, {}, {"support": "unbounded", "ambiguity": L2}),
    "unbounded costs": ("mandate.cost", RETURNS, HELD, {"support": "unbounded"}),
    "unbounded costs and VaR": ("mandate.cost", RETURNS, HELD, {"support": "unbounded", "risk": VAR}),
    "typed": ("model.support", TYPED, {}, {}),
    "typed with costs": ("model.support", TYPED, HELD, {}),
    "typed ball": ("model.support", TYPED, {}, {"ambiguity": L2}),
    "VaR": ("model.risk", RETURNS, {}, {"risk": VAR}),
    "VaR with costs": ("model.risk", RETURNS, HELD, {"risk": VAR}),
    "ellipsoid": ("model.ambiguity", RETURNS, {}, {"ambiguity": {"kind": "ellipsoid"}}),
    "means": ("model.ambiguity.delta", RETURNS, {}, {"ambiguity": {"kind": "correlation", "delta": 1}}),
    "few stages": ("model.stage_years", RETURNS, {}, {"stage_years": 1}),
    "short stage": ("model.stage_years", RETURNS, {}, {"stage_years": 1 / 52}),
    "total loss": (
        "model.stage_years",
        RETURNS,
        {},
        {"support": "unbounded", "stage_years": 5, "risk": {"kind": "cvar", "level": 0.999}},
    ),
    "total loss in a period": (
        "model.stage_years",
        RETURNS,
        {},
        {"support": "unbounded", "risk": {"kind": "cvar", "level": 0.9999}},
    ),
    "overflow": ("model.stages", RETURNS + 1.5, {}, {"mean_weight": 1, "stages": 1000}),
    "ruin": ("mandate.min_weight", CRASH, {"min_weight": -2}, {"mean_weight": 1}),
}


def assert_fixes_work(asked, fixes):
    assert fixes
    for fix in fixes:
        assert np.isfinite(optimize(changed(asked, fix.changes)).objective), fix.label


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_its_cause_and_every_fix_works(name):
    field, data, mandate, model = REFUSED[name]
    asked = study(data, mandate, **{"stages": 2, "rounds": 2, **model})
    error = refusal(asked, (InputError, InfeasibleError))
    assert error.field == field
    assert_fixes_work(asked, error.fixes)


@pytest.mark.parametrize(
    ("limit", "value", "field", "fits"),
    [
        ("_MOST_CELLS", {Correlation: 80}, "model.support", "room for 2 assets, and these assets for 26"),
        ("_MOST_ASSETS_WITH_COSTS", 2, "mandate.cost", "2 assets at most"),
        ("_MOST_TRADES", 80, "model.stages", "room for 3 stages"),
    ],
)
def test_too_large_a_problem_is_refused_with_the_size_that_fits(limit, value, field, fits, monkeypatch):
    monkeypatch.setattr(refusals, limit, value)
    asked = study(RETURNS, HELD, stages=5, rounds=1)
    error = refusal(asked, InputError)
    assert (error.field, fits in error.message) == (field, True)
    assert_fixes_work(asked, error.fixes)


def test_a_smooth_spectrum_leaves_the_ball_less_room(monkeypatch):
    monkeypatch.setattr(refusals, "_MOST_CELLS_IN_BALL", 80)
    asked = study(RETURNS, ambiguity=L2, risk={"kind": "exponential"})
    fixes = refusal(asked, InputError).fixes
    assert {"model.steps": 8} in [fix.changes for fix in fixes]
    assert_fixes_work(asked, fixes)


@pytest.mark.parametrize(
    ("words", "returns", "mandate"),
    [("all cash", RETURNS, {"cash": True}), ("has no effect", RETURNS.iloc[:7], {})],
)
def test_a_notice_goes_once_its_fix_is_taken(words, returns, mandate):
    asked = study(returns, mandate)
    (notice,) = (each for each in optimize(asked).notices if words in each.message)
    assert notice not in optimize(changed(asked, notice.fixes[0].changes)).notices


def test_costs_without_holdings_are_said_not_to_be_weighed():
    free, charged = (optimize(study(RETURNS, {"cost": cost}, stages=3)) for cost in (0, 0.01))
    assert charged.objective == free.objective
    assert "does not weigh" in charged.warnings[0]


@pytest.mark.parametrize("ambiguity", [{"kind": "correlation"}, {"kind": "ellipsoid"}, {"kind": "none"}])
def test_unbounded_support_compounds_the_one_period_model(ambiguity):
    shared = {"ambiguity": ambiguity, "risk": {"kind": "cvar", "level": 0.9}}
    single = optimize(study_of(RETURNS, {"max_weight": 0.6}, 0.02, horizon_years=0.25, **shared))
    result = optimize(
        study(RETURNS, {"max_weight": 0.6}, support="unbounded", stages=4, stage_years=0.25, **shared)
    )
    assert result.objective == pytest.approx(1 - (1 - single.objective) ** 4)
    assert result.weights.to_dict() == pytest.approx(single.weights.to_dict(), abs=1e-6)
    assert "compounded" in result.objective_label


def test_the_example_solves_and_its_result_can_be_kept():
    mandate = {"max_weight": 0.15}
    result = optimize(study_of(STOCKS, mandate, 0.02, **NestedSpectral.example))
    assert_obeys(result.weights, mandate)
    assert (result.horizon_years, len(result.plan.weights)) == (pytest.approx(1), 12)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["plan"]["spectrum_error"] <= 1e-4
    assert pickle.loads(pickle.dumps(result)).plan.weights.equals(result.plan.weights)


def test_delivered_risk_is_the_stage_s_risk_compounded():
    model, returns = NestedSpectral(**study(RETURNS, stages=3)["model"]), RETURNS["A"].to_numpy()
    expected = 1 - (1 - risk_under(np.full(36, 1 / 36), -returns)) ** 3
    assert model.delivered_risk(returns, 12) == pytest.approx(expected)


def backtested(asked, **settings):
    plan = {"window_years": 2, "compare": [], "rebalance": "quarterly", **settings}
    return backtest(asked | {"backtest": plan})


def test_each_refit_of_a_backtest_is_the_study_solved_on_its_window():
    asked = study(RETURNS, stages=3)
    weights = backtested(asked).strategies[0].weights
    assert len(weights) == 4
    for day, row in weights.iterrows():
        alone = optimize(asked | {"data": uploaded(RETURNS.loc[:day].iloc[-24:])})
        assert row.to_dict() == pytest.approx(alone.weights.to_dict(), abs=1e-9)


def test_a_backtest_that_carries_its_holdings_trades_less():
    asked = study(RETURNS, {"cost": 0.01}, stages=2)
    carried, afresh = (backtested(asked, carry_holdings=each) for each in (True, False))
    assert carried.strategies[0].metrics["turnover"] < afresh.strategies[0].metrics["turnover"]
    assert not any("ran out of time" in notice.message for notice in carried.notices)
