"""The controls of a plan: the question that it answers, its settings, and its simulation."""

import json
from typing import Any

from dash import html

from engine import Study
from engine.analysis.case import Case
from engine.models.multi_period import MultiPeriod
from engine.planning import Planning
from engine.validation import kinds_in

from ..controls import Form, starting
from ..messages import action_button
from ..state import Draft, value_at

PLANS = {
    kind: model
    for kind, model in sorted(kinds_in(Study.model_fields["model"]).items())
    if issubclass(model, MultiPeriod)
}
_OWN, _APART = "model", "plan.model"


def place_of(draft: Draft) -> str:
    return _OWN if str(value_at(draft, "model.kind")) in PLANS else _APART


def first_plan(draft: Draft) -> dict[str, Any]:
    """The change that gives a plan to a study with none."""
    return {} if value_at(draft, place_of(draft)) else {_APART: starting(PLANS["downside"])}


def question_controls(draft: Draft, data: Case | None) -> list[Any]:
    path = place_of(draft)
    kind = str(value_at(draft, f"{path}.kind"))
    questions = [_question(path, model, key == kind) for key, model in PLANS.items()]
    settings = Form.over(PLANS[kind], draft, path, data).controls() if kind in PLANS else []
    return [*questions, html.Div(id={"error": path}, className="field-error"), *settings]


def _question(path: str, model: type[MultiPeriod], is_chosen: bool) -> html.Button:
    attributes: dict[str, Any] = {
        "data-changes": json.dumps({} if is_chosen else {path: starting(model)}),
        "data-recall": "true",
        "aria-pressed": json.dumps(is_chosen),
    }
    return html.Button([html.Strong(model.label), html.Span(model.paper)], className="choice", **attributes)


def simulation_controls(draft: Draft, data: Case | None) -> list[Any]:
    model = PLANS.get(str(value_at(draft, f"{place_of(draft)}.kind")))
    has_floor = model is not None and model.floor is not MultiPeriod.floor
    form = Form.over(Planning, draft, "plan", data)
    return [
        *form.controls(*([] if has_floor else ["floor"]), "shocks", "paths", "seed"),
        *form.by_asset("Set the fixed mix…"),
    ]


def rare_controls(draft: Draft, data: Case | None) -> list[Any]:
    path = place_of(draft)
    model = PLANS.get(str(value_at(draft, f"{path}.kind")))
    rare = Form.over(model, draft, path, data, folded=True).controls() if model else []
    return [*rare, *Form.over(Study, draft, "", data, folded=True).controls("risk_free", "time_limit")]


def adoption(draft: Draft) -> Any:
    if place_of(draft) == _OWN:
        return html.P(
            "This plan is the study's strategy, on Portfolio and Backtest too.", className="caption"
        )
    return action_button("Use on Portfolio and Backtest", {_OWN: {"copy_of": _APART}}, fullWidth=True)
