"""Where a study keeps its plan, and how the plan becomes the study's strategy."""

from typing import Any

from dash import html

from engine import Study
from engine.models.multi_period import MultiPeriod
from engine.validation import kinds_in

from ..edits import server_edit
from ..messages import action_button
from ..state import Changes, Draft, value_at
from .examples import suited_plan

_MODELS = kinds_in(Study.model_fields["model"])
PLANS = {kind: model for kind, model in _MODELS.items() if issubclass(model, MultiPeriod)}
_OWN, _APART, _REPLACED = "model", "plan.model", "plan.replaced"
_ADOPT = {_OWN: {"copy_of": _APART}}


def place_of(draft: Draft) -> str:
    return _OWN if str(value_at(draft, "model.kind")) in PLANS else _APART


@server_edit("first plan")
def first_plan(draft: Draft) -> Changes | None:
    """The change, if any, that lets Plan open on a plan that can be solved."""
    return suited_plan(PLANS.values(), draft, place_of(draft)) or None


def has_plan(draft: Draft) -> bool:
    return bool(value_at(draft, place_of(draft)))


def adoption(draft: Draft) -> Any:
    """`assets/changes.js` moves the plan, and keeps the strategy that it replaces."""
    if place_of(draft) == _APART:
        return action_button("Use on Portfolio and Backtest", _ADOPT, fullWidth=True)
    about = html.P("This plan is the study's strategy, on Portfolio and Backtest too.", className="caption")
    return [about, _return(draft, fullWidth=True, mt=4)]


def plan_offer(draft: Draft) -> Any:
    """For the pages that work on the study's strategy, which the plan on Plan need not be."""
    if place_of(draft) == _OWN:
        return _return(draft, variant="subtle", mt=8)
    offer = action_button("Use the plan from Plan instead", _ADOPT, variant="subtle", mt=8)
    return offer if value_at(draft, _APART) else None


def _return(draft: Draft, **looks: Any) -> Any:
    model = _MODELS.get(str(value_at(draft, f"{_REPLACED}.kind")))
    return model and action_button(f"Go back to “{model.label}”", {_OWN: {"copy_of": _REPLACED}}, **looks)
