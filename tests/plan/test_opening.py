"""Each question opens on a plan that solves, whatever the data."""

import numpy as np
import pytest

from components.controls import starting
from components.plan.adoption import PLANS
from components.plan.examples import opening, suited_plan
from components.state import EXAMPLE
from engine import InfeasibleError, InputError, optimize
from tests.engine.studies import changed, history, refusal, study_of, typed

STEADY = PLANS["dynamic_variance"]
MULTI_ASSET = changed(EXAMPLE, {"data": {"sample": "multi-asset"}})


def opened(kind, draft):
    return optimize(draft | {"model": opening(PLANS[kind], draft)})


@pytest.mark.parametrize("kind", PLANS)
def test_every_question_opens_on_the_multi_asset_sample(kind):
    assert opened(kind, MULTI_ASSET).weights.sum() == pytest.approx(1)


def test_a_target_out_of_reach_gives_way_to_one_between_cash_and_the_most():
    error = refusal(MULTI_ASSET | {"model": STEADY.example}, InfeasibleError)
    most, target = error.fixes[0].changes["model.min_return"], opening(STEADY, MULTI_ASSET)["min_return"]
    assert target == pytest.approx((0.02 + most) / 2, abs=0.003)


@pytest.mark.parametrize("kind", PLANS)
def test_every_question_opens_on_yearly_typed_figures(kind):
    draft = study_of(typed([0.03, 0.06], np.diag([0.05, 0.4]) ** 2, 30))
    assert opened(kind, draft).plan.stage_years == 1


def test_caps_that_need_more_assets_get_them():
    draft = study_of(history(6), {"max_weight": 0.18})
    assert opening(STEADY, draft)["most_assets"] == 8


def test_too_many_assets_get_fewer_stages():
    draft = study_of(history(300, 36))
    assert opening(PLANS["downside"], draft)["stages"] == int(3e8 / 308**3)


def test_a_rule_that_the_model_cannot_keep_is_left_for_the_user_to_settle():
    draft = study_of(history(3), {"benchmark": {"A": 1}})
    assert opening(PLANS["downside"], draft) == starting(PLANS["downside"])
    with pytest.raises(InputError, match="benchmark"):
        opened("downside", draft)
    first = suited_plan(PLANS.values(), draft, "plan.model")["plan.model"]
    assert optimize(draft | {"model": first}).tracking_error is not None


def test_only_an_untouched_example_is_changed_for_other_data():
    assert suited_plan(PLANS.values(), EXAMPLE, "plan.model") == {}
    draft = changed(MULTI_ASSET, {"plan.model": starting(STEADY)})
    draft = changed(draft, suited_plan(PLANS.values(), draft, "plan.model"))
    assert draft["plan"]["model"]["min_return"] < 0.07
    assert suited_plan(PLANS.values(), changed(draft, {"plan.model.min_return": 0.07}), "plan.model") == {}
