"""A study that cannot be solved is told why, and each way out that it is offered works."""

import pickle

import numpy as np
import pytest

from engine import BallastError, InfeasibleError, InputError, frontier, optimize
from engine.wording import percent
from tests.engine.catalogue import SETS
from tests.engine.studies import assert_obeys, changed, history, refusal, study_of, typed, with_goal

IMPOSSIBLE = 0.04 * np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])


def assert_fixes_work(study, error):
    assert error.fixes
    for fix in error.fixes:
        mended = changed(study, fix.changes)
        try:
            weights = optimize(mended).weights
        except BallastError as again:
            pytest.fail(f"“{fix.label}” leads to: {again}")
        assert_obeys(weights, mended["mandate"])


@pytest.mark.parametrize(
    ("mandate", "kind", "words"),
    [
        ({"max_weight": 0.08}, InfeasibleError, "caps add up to 80%"),
        ({"max_weight": 0.05, "caps": {"S000": 0.2}}, InfeasibleError, "caps add up to 65%"),
        (
            {"max_weight": 0.05, "cash": True, "caps": {"Cash": 0.1}},
            InfeasibleError,
            "50% across 10 assets and 10% for cash",
        ),
        ({"max_weight": 0.05, "caps": {"S000": 0.3}, "floors": {"S000": 0.2}}, InfeasibleError, "up to 75%"),
        ({"min_weight": 0.12}, InfeasibleError, "floors add up to 120%"),
        ({"floors": {"S000": 0.7, "S001": 0.5}}, InfeasibleError, "floors add up to 120%"),
        ({"min_weight": 0.3, "max_weight": 0.2}, InfeasibleError, "30%, is above its cap of 20%"),
        ({"floors": {"S003": 0.4}, "max_weight": 0.2}, InfeasibleError, "floor for S003"),
        ({"min_weight": 0.05, "caps": {"S003": 0}}, InfeasibleError, "floor for S003"),
        ({"caps": {"S0003": 0.1}}, InputError, 'Did you mean "S003"?'),
        ({"floors": {"X": 0.1, "Y": 0.1, "S001": 0.1}}, InputError, '"X" is in the floors'),
        ({"floors": {"Cash": 0.1}}, InputError, '"Cash" is in the floors'),
        ({"holdings": {"X": 0.5, "S001": 0.5}}, InputError, "The holdings have X (50.0% of the portfolio)"),
        ({"holdings": {"S000": 60, "S001": 40}}, InputError, "holdings add up to 10,000%"),
        ({"benchmark": {"S000": 0.5, "S001": 0.4}}, InputError, "add up to 90%"),
        ({"benchmark": {"X": 1}}, InputError, '"X" is in the benchmark'),
        ({"benchmark": {"X": 0.5, "S001": 0.5}}, InputError, '"X" is in the benchmark'),
    ],
    ids=lambda each: str(each) if isinstance(each, dict) else "",
)
def test_an_impossible_mandate(mandate, kind, words):
    study = study_of(history(10), mandate)
    error = refusal(study, kind)
    assert words in error.message
    assert error.field.startswith("mandate.")
    assert_fixes_work(study, error)


@pytest.mark.parametrize("name", SETS)
def test_a_target_out_of_reach_is_told_the_range(name):
    study = study_of(history(), ambiguity=SETS[name], min_return=0.9)
    error, (safest, boldest) = refusal(study, InfeasibleError), frontier(study, 2)
    most = error.fixes[0].changes["model.min_return"]
    assert most <= boldest.worst_return < most + 0.001
    assert error.field == "model.min_return"
    for words in ("90%", f"the most is {percent(most)}", percent(safest.worst_return)):
        assert words in error.message
    assert_fixes_work(study, error)


@pytest.mark.parametrize("name", SETS)
def test_a_limit_out_of_reach_is_told_the_least(name):
    study = study_of(history(), ambiguity=SETS[name], max_risk=0.01)
    error = refusal(study, InfeasibleError)
    least = error.fixes[0].changes["model.max_risk"]
    assert least - 0.001 < frontier(study, 2)[0].objective <= least
    assert f"the least is {percent(least)}" in error.message
    assert [fix.label for fix in error.fixes[1:]] == ["Allow cash"]
    assert_fixes_work(study, error)


@pytest.mark.parametrize(
    ("mandate", "limit"),
    [({"min_weight": 0.1}, 0.05), ({}, -0.05), ({"holdings": {"E": 1}, "cost": 0.02}, 0.01)],
    ids=["floors", "a negative limit", "the cost of selling"],
)
def test_cash_is_offered_only_where_it_brings_the_limit_within_reach(mandate, limit):
    study = study_of(history(), mandate, max_risk=limit)
    assert_fixes_work(study, refusal(study, InfeasibleError))


@pytest.mark.parametrize(
    ("data", "ambiguity", "words"),
    [
        (typed([0.05, 0.1], np.eye(2) / 25), {"kind": "polytope"}, "no history"),
        (history(3, 20), {"kind": "polytope", "windows": 10}, "too few to cut into 10 parts"),
        (history(), {"kind": "polytope", "views": [{}, {"correlation": {"A": {"B": 1.5}}}]}, "impossible"),
        (typed([0.05] * 3, IMPOSSIBLE), {"kind": "none"}, "impossible"),
    ],
    ids=["typed windows", "short windows", "a view's correlations", "typed correlations"],
)
def test_a_set_that_the_data_cannot_give(data, ambiguity, words):
    study = study_of(data, ambiguity=ambiguity)
    error = refusal(study, InputError)
    assert words in error.message
    assert_fixes_work(study, error)


@pytest.mark.parametrize(
    ("ambiguity", "words", "field"),
    [
        ({"mean_lower": {"A": 0.2}, "mean_upper": {"A": 0.1}}, "lowest return of A", ".mean_lower"),
        ({"mean_upper": {"Z": 0.1}}, '"Z" is not among the assets', ".mean_upper"),
        ({"covariance_upper": {"A": {"B": 0.1}, "B": {"A": 0.2}}}, "given twice", ".covariance_upper"),
        ({"covariance_lower": {"A": {"B": 0.5}}}, "No possible covariance", ""),
        ({"covariance_upper": {"A": {"A": -0.01}}}, "No possible covariance", ""),
        ({"kind": "polytope", "views": [{"volatility": {"B": -0.1}}]}, "negative", ".views.0.volatility"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_contradictory_bounds_are_named(ambiguity, words, field):
    error = refusal(study_of(history(), ambiguity={"kind": "interval", **ambiguity}), InputError)
    assert words in error.message
    assert error.field == f"model.ambiguity{field}"


def test_holdings_short_of_the_whole_are_taken_as_cash_with_a_warning():
    study = study_of(history(), {"holdings": {"A": 0.5}, "cost": 0.01})
    result = optimize(study)
    (notice,) = result.notices
    assert "add up to 50%" in notice.message
    assert result.trading_cost == pytest.approx(0.01 * result.weights.sub([0.5, 0, 0, 0, 0]).abs().sum())
    assert optimize(changed(study, notice.fixes[0].changes)).warnings == []


def test_an_error_keeps_its_ways_out_between_processes():
    error = refusal(with_goal(study_of(history()), min_return=5))
    copied = pickle.loads(pickle.dumps(error))
    assert (type(copied), str(copied), copied.fixes) == (InfeasibleError, str(error), error.fixes)
