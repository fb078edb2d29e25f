"""The fixed mix beside a plan, and what a simulation shows against a benchmark."""

from dataclasses import replace

import numpy as np
import pytest

from components.figures.plan import fan_figure
from components.plan import summary
from components.plan.rival_cards import detail_cards
from engine.analysis.plans.forecast import Forecast
from engine.report.outlook import metric_rows, outlook_sentence
from engine.scenarios.simulation import simulate as draw_returns
from tests.engine.studies import case_of, changed, history, study_of

RETURNS = history(3, 120)
FLOOR, STEADY = {"kind": "downside", "stages": 3}, {"kind": "dynamic_variance", "stages": 2}
SELLING = {"holdings": {"A": 0.4, "C": 0.6}, "matches": {"C": {"action": "sell"}}}


def planned(mandate, model=FLOOR, assets="ABC"):
    study = study_of(RETURNS, mandate, 0.02) | {"plan": {"model": model, "paths": 200}}
    return changed(study, {"data.assets": list(assets)})


def simulated(study):
    forecast = replace(Forecast.of(case_of(study)), has_frontier=False)
    return forecast.noted(forecast.run(lambda *_: None))


def paths(stages=3):
    return draw_returns(case_of(planned({})).estimates, 1 / 12, stages, 200, "normal", 0)[0]


@pytest.mark.parametrize(("mix", "weights"), [({}, [1 / 3] * 3), ({"B": 0.6, "C": 0.4}, [0, 0.6, 0.4])])
def test_no_rule_of_the_mandate_binds_the_mix(mix, weights):
    rules = {"groups": {"class": {"B": "Stocks", "C": "Stocks"}}, "group_caps": {"class": {"Stocks": 0.3}}}
    found = simulated(changed(planned(rules | {"cash": True}), {"plan.mix": mix}))
    assert found.courses["Fixed mix"].wealth[:, -1] == pytest.approx((paths() @ weights).prod(axis=1))
    assert found.own.result.weights[["B", "C"]].sum() <= 0.3 + 1e-6
    assert any("outside the mandate" in each and "Stocks" in each for each in found.warnings)


@pytest.mark.parametrize("assets", ["ABC", "AB"])
def test_a_holding_to_be_sold_keeps_its_own_returns(assets):
    study = planned(SELLING | {"cash": True}, assets=assets)
    found = simulated(study)
    assert found.courses["Fixed mix"].wealth[:, -1] == pytest.approx((paths() @ [0.4, 0, 0.6]).prod(axis=1))
    assert any("paths of its own" in each for each in found.warnings) == (assets == "AB")
    assert summary.held_now(case_of(study)).to_dict() == {"A": 0.4, "B": 0, "C": 0.6, "Cash": 0}


def test_todays_holdings_cost_nothing_to_reach():
    assert simulated(planned(SELLING | {"cost": 0.01})).courses["Fixed mix"].result.trading_cost == 0


def test_holdings_with_no_prices_are_withheld_with_the_reason():
    study = planned({"holdings": {"A": 0.4, "Z": 0.6}, "matches": {"Z": {"action": "sell"}}})
    found = simulated(study)
    assert found.warnings[0] == (
        "Today's holdings cannot be simulated, so “Fixed mix” has equal weights. They include Z "
        "(60.0% of the portfolio), to be sold, which the data have no prices for."
    )
    assert found.courses["Fixed mix"].wealth[:, -1] == pytest.approx(paths().mean(axis=2).prod(axis=1))
    assert "Fixed mix: equal weights" in summary.source_line(case_of(study), found)


def test_a_non_robust_plan_that_drifts_out_of_the_mandate_is_said_to_have_easier_terms():
    found = simulated(planned({"cash": True, "floors": {"C": 0.3}, "caps": {"C": 0.3}}))
    assert found.courses["Non-robust"].weights["C"].iloc[-1] > 0.301
    assert (
        "“Non-robust” keeps the mandate today only, so it has easier terms than your plan." in found.warnings
    )


@pytest.mark.parametrize("assets", ["ABC", "AB"])
def test_figures_against_a_benchmark_say_so_and_are_taken_on_the_same_paths(assets):
    found = simulated(planned(SELLING | {"benchmark": {"A": 0.5, "B": 0.5}}, STEADY, assets))
    own, benchmark = ((paths(2) @ each).prod(axis=1) for each in ([0.4, 0, 0.6], [0.5, 0.5, 0]))
    rows = metric_rows(found)["Fixed mix"]
    assert rows["Mean final wealth"] == pytest.approx(own.mean())
    assert rows[rows.index.str.contains("benchmark")].tolist() == pytest.approx(
        [(own - benchmark).mean(), (own - benchmark).std(ddof=1), (own < benchmark).mean()]
    )
    assert "the benchmark by at" in outlook_sentence(found)
    cards = str(detail_cards(found.own.result.plan, found, {}))
    for name in ("Worst deviation of final wealth", "Mean final wealth", "Deviation of final wealth"):
        assert f"{name} against the benchmark" in cards


def test_the_floor_is_labelled_beside_the_panels_and_time_is_in_the_plans_stages():
    study = planned({"cash": True}, FLOOR | {"stage_years": 1 / 12}) | {"data": {"sample": "us-stocks"}}
    study = changed(study, {"data.assets": ["JNJ", "XOM"], "plan.compare": [FLOOR | {"stages": 2}]})
    chart = fan_figure(simulated(study))
    label = chart.layout.annotations[-1]
    assert (label.text, label.x, label.xanchor, label.y) == ("Floor<br>90%", 1, "left", 0.9)
    assert (chart.layout.xaxis2.title.text, chart.data[0].x) == (
        "Months from now",
        pytest.approx(np.arange(7) / 2),
    )


def test_a_stated_mix_may_hold_a_series_that_the_plan_may_not():
    found = simulated(changed(planned({"cash": True}, assets="AB"), {"plan.mix": {"B": 0.6, "c": 0.4}}))
    assert found.courses["Fixed mix"].wealth[:, -1] == pytest.approx((paths() @ [0, 0.6, 0.4]).prod(axis=1))
    assert "holds C, outside the plan's assets" in str(found.warnings)
