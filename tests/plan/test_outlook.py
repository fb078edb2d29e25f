"""Plans on simulated paths, against sums done by hand."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

from cli import main
from components.hints import live_sentences
from components.plan.adoption import PLANS
from components.plan.settings import comparison
from engine import InputError, Plan, optimize, simulate
from engine.analysis.plans.courses import follow
from engine.scenarios.simulation import simulate as draw_returns
from tests.engine.studies import case_of, changed, history, study_of, typed

RETURNS = history(3, 120)
PATHS = np.array([[[1.5, 1, 1], [1, 1.5, 1]], [[0.8, 0.6, 1], [1, 1, 1]]])
HALVES = {"kind": "fixed_mix", "weights": {"A": 0.5, "B": 0.5}}


def planned(kind="downside", mandate=None, **plan):
    model = {**PLANS[kind].example, "stages": 3, "stage_years": 1 / 12}
    return study_of(RETURNS, mandate, 0.02) | {"plan": {"model": model, "paths": 200, **plan}}


def solved(mandate, **model):
    study = study_of(RETURNS, mandate, 0.1, **model)
    return optimize(study), case_of(study).inputs.book


@dataclass(frozen=True, eq=False, kw_only=True)
class BuyingMore(Plan):
    def trades(self, stage, values, history):
        return values[:, :-1] + 0.2 * history.prod(axis=1) * [1, 0, 0]


def test_a_fixed_mix_is_rebalanced_at_a_cost():
    result, book = solved({"cost": 0.01}, **HALVES)
    course = follow(result, book, PATHS, 1, 0.9)
    assert course.wealth == pytest.approx(np.array([[1, 1.25, (1.25 - 0.0025) * 1.25], [1, 0.7, 0.699]]))
    assert (list(course.below_floor), list(course.drawdowns)) == ([0, 0.5, 0.5], pytest.approx([0, 0.301]))
    assert course.metrics["mean_shortfall"] == pytest.approx(0.201 / 2)
    assert course.turnover == pytest.approx((0.2 + 1 / 7) / 2 / 2)


def test_a_plan_that_outspends_its_cash_is_counted():
    result, book = solved({"cost": 0.01, "cash": True}, kind="fixed_mix", weights={"A": 0.8, "Cash": 0.2})
    plan = BuyingMore(names=book.names, stages=2, stage_years=1, cost=0.01, weights=pd.DataFrame())
    course = follow(replace(result, plan=plan), book, PATHS, 1, 0.9)
    assert course.wealth[:, -1] == pytest.approx([1.5 + (0.22 - 0.303) * 1.1, 0.8 + (0.22 - 0.1616) * 1.1])
    assert course.cash_shortfall == 0.5
    assert plan.trade(1, {"A": 1, "Cash": 1}, [{"A": 1}]).to_dict() == pytest.approx(
        {"A": 1.4, "B": 0, "C": 0, "Cash": 0.596}
    )
    with pytest.raises(InputError, match="not among the assets"):
        plan.trade(1, {"Z": 1})


@pytest.mark.parametrize("kind", PLANS)
def test_every_course_runs_on_the_same_paths(kind):
    study = planned(kind, mix={"B": 1}, seed=3)
    found = simulate(study)
    returns, _ = draw_returns(case_of(study).estimates, 1 / 12, 3, 200, "normal", 3)
    assert list(found.courses) == ["Robust", "Non-robust", "Fixed mix"]
    assert found.courses["Fixed mix"].wealth[:, -1] == pytest.approx(returns[:, :, 1].prod(axis=1))
    for course in found.courses.values():
        today = course.result.weights
        assert course.wealth[:, 1] == pytest.approx(
            returns[:, 0] @ today[:3] + today.get("Cash", 0) * (1 + 0.02 / 12)
        )
        assert course.weights.sum(axis=1).to_numpy() == pytest.approx(1)
    alone = optimize({**study, "model": study["plan"]["model"]})
    assert found.own.result.objective == pytest.approx(alone.objective)


@pytest.mark.parametrize("kind", PLANS)
def test_a_point_of_the_frontier_is_the_plan_with_its_setting(kind):
    study = planned(kind)
    point = simulate(study).frontier[1]
    taken = simulate(changed(study, {f"plan.model.{key}": value for key, value in point.changes.items()}))
    assert (taken.own.metrics["mean_wealth"], taken.own.metrics["tail_loss"]) == pytest.approx(
        (point.mean_wealth, point.tail_loss)
    )


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"plan.model.stage_years": 0.01}, "plan.model.stage_years"),
        ({"plan.mix": {"A": 3}}, "plan.mix"),
        ({"plan.model.stages": 1000}, "plan.model.stages"),
    ],
)
def test_a_refusal_names_its_place_and_has_a_way_out(changes, field):
    with pytest.raises(InputError) as caught:
        simulate(bad := changed(planned(), changes))
    assert caught.value.field == field
    assert all(path.startswith(field) for path in caught.value.fixes[0].changes)
    if "stages" not in field:
        assert simulate(changed(bad, caught.value.fixes[0].changes)).own.wealth.shape == (200, 4)


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "study.json").write_text(json.dumps(planned()))
    assert main(["simulate", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["courses"]["Robust"]["metrics"] == simulate(path).own.metrics
    path.write_text(json.dumps(changed(planned(), {"plan": None})))
    assert (main(["simulate", str(path)]), "no plan to simulate" in capsys.readouterr().err) == (2, True)


def side_by_side(**plan):
    study = planned("downside", {"cash": True}, **plan)
    study = changed(study, {"plan.model.stages": 6})
    return changed(study, comparison(case_of(study)))


def test_all_four_share_one_horizon_and_one_set_of_paths():
    study = side_by_side(seed=2)
    found = simulate(study)
    returns, _ = draw_returns(case_of(study).estimates, 1 / 12, 6, 200, "normal", 2)
    assert list(found.courses) == ["Floor plan", "Stage risk", "Growth goal", "Steady return"]
    assert [each.result.plan.stages for each in found.courses.values()] == [6, 6, 3, 3]
    assert {round(each.result.horizon_years, 9) for each in found.courses.values()} == {0.5}
    steady, gross = (
        found.courses["Steady return"],
        np.append(returns[0], np.full((6, 1), 1 + 0.02 / 12), axis=1),
    )
    values, so_far = steady.result.weights, []
    for stage, both in enumerate(gross.reshape(3, 2, 4).prod(axis=1)):
        values = (steady.result.plan.trade(stage, values.to_dict(), so_far) if stage else values) * both
        so_far.append(dict(zip("ABC", both - 1, strict=False)))
    assert steady.wealth[0, -1] == pytest.approx(values.sum())


@pytest.mark.parametrize(
    ("stages", "others"), [(1, [1, 1, 1]), (4, [4, 2, 2]), (7, [1, 1, 1]), (8, [4, 2, 2]), (9, [3, 3, 3])]
)
def test_side_by_side_goes_on_when_the_horizon_changes(stages, others):
    """The others have 6, 3 and 3 stages, which monthly data cannot always fit."""
    found = simulate(changed(side_by_side(), {"plan.model.stages": stages}))
    assert [each.result.plan.stages for each in found.courses.values()] == [stages, *others]
    assert [each.result.horizon_years for each in found.courses.values()] == pytest.approx([stages / 12] * 4)
    assert any(f"“Stage risk” has {others[0]} stage" in each for each in found.warnings)


def test_a_compared_plan_whose_stages_are_too_long_for_it_takes_others():
    study = planned("downside", {"cash": True}, compare=[{"kind": "dynamic_variance", "stages": 2}])
    study |= {"data": typed([0.01, 0.01], 0.03 * np.eye(2), periods_per_year=12)}
    found = simulate(changed(study, {"plan.model.stages": 24}))
    assert found.courses["Steady return"].result.plan.stages == 1
    assert "To fit 2 years on these data, “Steady return” has 1 stage in place of 2." in found.warnings


def test_a_plan_that_alone_holds_cash_is_said_to_have_easier_terms():
    found = simulate(planned("downside", compare=[{"kind": "scenario_tree"}]))
    assert found.own.result.weights["Cash"] > 0
    assert any("easier terms" in each for each in found.warnings)


def test_a_compared_plan_that_fails_is_left_out_with_its_way_back():
    study = changed(side_by_side(), {"plan.compare.2.min_return": 0.9})
    found = simulate(study)
    assert (len(found.courses), found.warnings[0][:26]) == (3, "Steady return is left out.")
    assert len(simulate(changed(study, found.notices[0].fixes[0].changes)).courses) == 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"plan.compare.0.stage_years": 1}, "divides the horizon"),
        ({"plan.compare": [{"kind": "equal_weight"}]}, "for one period"),
    ],
)
def test_plans_that_cannot_share_their_paths_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        simulate(changed(side_by_side(), changes))


def test_a_frontier_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("engine.analysis.plans.variants._PATIENCE", -1)
    found = simulate(planned(seed=77))
    assert (found.frontier, "leaves out 12 of its 12 plans" in found.warnings[-1]) == ((), True)


def test_a_correlations_interval_counts_whole_stages():
    case = case_of(planned("nested_spectral"))
    model = case.study.plan.model.model_copy(update={"stage_years": 0.25})
    pairs = model.solve(case.inputs).plan.correlations.sort_values("estimated").iloc[1]
    sentence = live_sentences(model, "", case.estimates)["ambiguity.confidence"]
    assert f"from {pairs['lower']:.2f} to {pairs['upper']:.2f}".replace("-", "−") in sentence
