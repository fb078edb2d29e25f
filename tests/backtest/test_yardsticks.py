"""A fixed mix that is only compared is free of the mandate. The study's own is not."""

import numpy as np
import pytest

from engine import InfeasibleError, backtest
from engine.models.comparison.fixed_mix import FixedMix
from engine.models.comparison.yardstick import yardstick
from tests.engine.studies import case_of, history, study_of

RETURNS = history(4, 48)
MIX = {"kind": "fixed_mix", "weights": {"A": 0.6, "B": 0.4}}
GROUP_CAP = {"groups": {"class": {"A": "Shares", "B": "Shares"}}, "group_caps": {"class": {"Shares": 0.3}}}


def walked(mandate, *compare, **model):
    settings = {"window_years": 3, "compare": list(compare)}
    return backtest(
        study_of(RETURNS, mandate, **(model or {"kind": "min_variance"})) | {"backtest": settings}
    )


def outside(found):
    return [each for each in found.warnings if "outside the mandate" in each]


@pytest.mark.parametrize(
    ("mandate", "rule"),
    [
        ({"max_weight": 0.35}, "at most 35% in each asset"),
        ({"floors": {"D": 0.1}}, "at least 10% in D"),
        (GROUP_CAP, "at most 30% in the class Shares"),
        ({"holdings": {"C": 1}, "locked": ["C"]}, "no sale of C (100% held)"),
        ({"benchmark": {"D": 1}, "max_tracking_error": 0.02}, "tracking error of at most 2%"),
    ],
)
def test_a_compared_mix_holds_what_it_states_and_is_said_to_break_the_rule(mandate, rule):
    found = walked(mandate, MIX)
    assert found.strategies[1].wealth.iloc[-1] == pytest.approx((1 + RETURNS[36:] @ [0.6, 0.4, 0, 0]).prod())
    assert outside(found) == [
        f"“Fixed mix” is only a comparison, and is outside the mandate. It breaks this rule: {rule}."
    ]


def test_compared_equal_weight_is_one_over_n_and_the_studys_own_keeps_the_rules():
    own, compared = walked(GROUP_CAP, {"kind": "equal_weight"}, kind="equal_weight").strategies
    assert compared.weights.to_numpy() == pytest.approx(0.25)
    assert own.weights.iloc[0].tolist() == pytest.approx([0.15, 0.15, 0.35, 0.35], abs=1e-6)
    with pytest.raises(InfeasibleError, match="cap for A is 35%"):
        walked({"max_weight": 0.35}, **MIX)


def test_a_mix_within_the_rules_gets_no_warning():
    assert outside(walked({"max_weight": 0.6, "max_turnover": 0.01}, MIX)) == []


@pytest.mark.parametrize(
    ("weights", "rules"),
    [
        ({"A": 0.5, "Cash": 0.5}, "this rule: no cash"),
        ({"A": 1.5, "B": -0.3, "Cash": -0.2}, "these rules: no short positions and no borrowing"),
        ({"A": 0.5, "D": 0.5}, "this rule: no holding of the benchmark series"),
    ],
)
def test_a_yardstick_may_hold_what_the_mandate_leaves_out(weights, rules):
    inputs = case_of(study_of(RETURNS, {"benchmark": "D"}, 0.03)).inputs
    found = yardstick(FixedMix(weights=weights), inputs)
    lines = np.array([weights.get(name, 0) for name in inputs.book.names])
    assert inputs.book.lines(found.weights) == pytest.approx(lines)
    assert found.expected_return == pytest.approx(lines @ [*RETURNS.mean() * 12, 0.03])
    assert found.warnings[0].endswith(f"It breaks {rules}.")


def test_a_compared_optimiser_keeps_the_rules_that_it_can():
    found = walked(
        {"max_weight": 0.3, "max_holdings": 3, "cash": True},
        {"kind": "risk_parity"},
        kind="fixed_mix",
        weights={"A": 0.3, "Cash": 0.7},
    )
    assert found.strategies[1].weights.to_numpy().max() <= 0.3 + 1e-9
    assert "Risk parity runs without what it cannot keep: at most 3 holdings." in found.warnings


def test_a_compared_mix_may_hold_any_series_of_the_source_in_any_spelling():
    mix = {"kind": "fixed_mix", "weights": {"d": 0.6, "b": 0.4}}
    study = study_of(RETURNS, kind="min_variance") | {"backtest": {"window_years": 3, "compare": [mix]}}
    study["data"]["assets"] = ["A", "B"]
    found = backtest(study)
    assert found.strategies[1].wealth.iloc[-1] == pytest.approx((1 + RETURNS[36:] @ [0, 0.4, 0, 0.6]).prod())
    assert list(found.strategies[0].weights) == ["A", "B"]
    assert "It holds D, outside the study's assets." in str(found.warnings)


def test_a_compared_strategy_that_refuses_the_benchmark_runs_without_it():
    found, free = (walked(each, {"kind": "risk_parity"}) for each in ({"benchmark": {"D": 1}}, {}))
    assert found.strategies[1].wealth.tolist() == pytest.approx(free.strategies[1].wealth.tolist())
    assert [each.is_relative for each in found.strategies[:2]] == [True, False]
    assert "Risk parity cannot be measured against a benchmark, so it runs without" in str(found.warnings)


def test_a_compared_strategy_that_cannot_run_under_the_mandate_is_left_out():
    found = walked({"min_weight": -0.1}, {"kind": "downside", "stages": 2}, MIX)
    assert [each.name for each in found.strategies] == ["Minimum variance", "Fixed mix"]
    assert "is left out, because it cannot run under this mandate" in found.warnings[0]
