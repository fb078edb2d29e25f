"""Data and settings that are valid but break portfolio tools."""

import numpy as np
import pytest

from engine import InfeasibleError, frontier, optimize
from engine.analysis.review import review
from tests.engine.catalogue import SETS
from tests.engine.studies import assert_obeys, case_of, history, refusal, study_of, typed, with_goal

each_set = pytest.mark.parametrize("ambiguity", SETS.values(), ids=SETS)


@each_set
def test_shuffled_columns_give_the_same_weights_by_name(ambiguity):
    mandate = {"caps": {"A": 0.3}, "floors": {"E": 0.05}, "holdings": {"D": 0.7, "B": 0.3}, "cost": 0.01}
    first, second = (
        optimize(study_of(history()[list(order)], mandate, ambiguity=ambiguity))
        for order in ("ABCDE", "DAECB")
    )
    assert first.weights.to_dict() == pytest.approx(second.weights.to_dict(), abs=1e-4)


@each_set
@pytest.mark.parametrize("floor", [0, -0.2])
def test_one_series_under_two_names_gives_a_warning_and_a_valid_portfolio(ambiguity, floor):
    returns = history().assign(Twin=history()["A"])
    result = optimize(study_of(returns, {"min_weight": floor}, ambiguity=ambiguity))
    assert_obeys(result.weights, {"min_weight": floor})
    assert any("Twin" in warning for warning in result.warnings)
    assert np.isfinite(result.adversary.covariance).all(axis=None)


@each_set
@pytest.mark.parametrize("floor", [0, -0.2])
def test_a_constant_column_behaves_as_cash(ambiguity, floor):
    mandate, model = {"min_weight": floor}, {"ambiguity": ambiguity, "max_risk": 0.15}
    constant = study_of(history().assign(Deposit=0.002), {**mandate, "floors": {"Deposit": 0}}, **model)
    found = review(case_of(constant))
    assert any("Deposit" in warning for warning in found.result.warnings)
    assert found.contributions.sum() == pytest.approx(found.result.objective, abs=1e-6)
    # In a budget set a constant asset is one more whose surprise can offset a disappointment.
    offset = {"budget": ambiguity["budget"] + 1} if "budget" in ambiguity else {}
    cash = study_of(history(), {**mandate, "cash": True}, 0.024, **model | {"ambiguity": ambiguity | offset})
    assert found.result.worst_return == pytest.approx(optimize(cash).worst_return, abs=1e-6)


def test_a_column_that_is_constant_for_one_window_is_no_safer_for_it():
    returns = history()
    returns.iloc[30:60, 4] = 0.001
    study = study_of(returns, {"floors": {"E": 1}}, risk={"kind": "volatility"})
    result = optimize(with_goal(study, ambiguity={"kind": "polytope", "windows": 4}))
    assert result.objective == pytest.approx(
        np.sqrt(12) * returns["E"].to_numpy().reshape(4, 30).std(1, ddof=1).max()
    )


@each_set
def test_a_mean_of_20_000_percent_gives_a_warning_and_lawful_weights(ambiguity):
    returns, mandate = history(), {"max_weight": 0.4}
    returns["C"] += 200 / 12
    points = frontier(study_of(returns, mandate, ambiguity=ambiguity), 3)
    for point in points:
        assert_obeys(point.weights, mandate)
        assert point.weights["C"] == pytest.approx(0.4)
    assert any("C" in warning for warning in points[0].warnings)


@pytest.mark.parametrize("name", ["none", "ellipsoid", "correlation", "budget"])
@pytest.mark.parametrize("scale", [1e-3, 30])
def test_the_scale_of_returns_does_not_move_the_weights(name, scale):
    mean, covariance = 12 * history().mean(), 12 * history().cov()
    usual, scaled = (
        optimize(
            study_of(typed(each * mean, each**2 * covariance), ambiguity=SETS[name], max_risk=0.5 * each)
        )
        for each in (1, scale)
    )
    assert scaled.weights.to_dict() == pytest.approx(usual.weights.to_dict(), abs=2e-3)


@pytest.mark.parametrize("name", ["ellipsoid", "budget"])
@pytest.mark.parametrize("size", [1e3, 1e9, 1e30])
def test_a_goal_far_beyond_the_frontier(name, size):
    study = study_of(history(), ambiguity=SETS[name])
    safest, boldest = frontier(study, 2)
    assert optimize(with_goal(study, max_risk=size)).objective == pytest.approx(boldest.objective, abs=1e-4)
    assert optimize(with_goal(study, min_return=-size)).objective == pytest.approx(safest.objective, abs=1e-6)
    for goal in ({"min_return": size}, {"max_risk": -size}):
        assert "out of reach" in refusal(with_goal(study, **goal), InfeasibleError).message


def test_a_risk_above_100_percent_is_kept_and_called_a_total_loss():
    data = typed([0.05, 0.06], np.diag([0.25, 0.25]))
    result = optimize(study_of(data, {"max_weight": 0.5}))
    assert result.objective == pytest.approx(np.sqrt(19 * 0.125) - 0.055)
    assert any("total loss" in warning for warning in result.warnings)
    short = optimize(study_of(data, {"floors": {"A": -0.5}, "caps": {"A": -0.5}}))
    assert not any("total loss" in warning for warning in short.warnings)


def test_a_series_called_cash_is_kept_apart_from_cash():
    returns = history(3).rename(columns={"C": "Cash"})
    result = optimize(study_of(returns, {"cash": True}, 0.02))
    assert result.weights.to_dict() == {"A": 0, "B": 0, "Cash (data)": 0, "Cash": 1}
    assert result.objective == pytest.approx(-0.02)
    plain = optimize(study_of(returns, {"floors": {"Cash": 1}}, 0.02))
    assert plain.expected_return == pytest.approx(12 * returns["Cash"].mean())
