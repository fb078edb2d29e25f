"""The controls of a plan: the question that it answers, its settings, and its simulation."""

import json
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import html

from engine import BallastError, Study
from engine.analysis.case import Case
from engine.analysis.plans.forecast import Forecast
from engine.models.multi_period import MultiPeriod
from engine.planning import Planning
from engine.validation import kinds_in

from ..cards import section
from ..controls import Form, starting, with_kinds
from ..messages import action_button
from ..state import Draft, value_at

PLANS = {
    kind: model
    for kind, model in kinds_in(Study.model_fields["model"]).items()
    if issubclass(model, MultiPeriod)
}
_COMPARE = "plan.compare"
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
    return [*questions, _comparing(draft), html.Div(id={"error": path}, className="field-error"), *settings]


def _comparing(draft: Draft) -> Any:
    looks = {"size": "xs", "fullWidth": True, "mt": 6}
    if value_at(draft, _COMPARE):
        return action_button("Show this plan alone", {_COMPARE: None}, **looks)
    return dmc.Button("Set all four side by side", id="compare-plans", variant="default", **looks)


def comparison(case: Case) -> dict[str, Any]:
    """The change that sets the other models beside the study's plan, each at its example."""
    own = Forecast.of(case).model
    years = own.stages * own.years_in_stage(case.estimates)
    # Whole months make whole stages for the most models.
    months = years * 12 * min(case.estimates.periods_per_year / 12, 1)
    steps = (
        round(months)
        if abs(months - round(months)) < 0.01 and round(months) % own.stages == 0
        else own.stages
    )
    floor = case.study.plan.floor if own.floor is None else own.floor
    return {
        _COMPARE: [
            _example(model, case, years, steps, floor) for model in PLANS.values() if model is not type(own)
        ]
    }


def _example(model: type[MultiPeriod], case: Case, years: float, steps: int, floor: float) -> dict[str, Any]:
    example: dict[str, Any] = model.example_over(years)
    example["stages"] = max(count for count in range(1, example["stages"] + 1) if steps % count == 0)
    usual = model.model_validate(example | {"stage_years": years / example["stages"]})
    example |= {} if usual.floor is None else {"target": floor}
    with suppress(BallastError):  # The page then says why it is left out.
        example |= {
            key: value for key, value in usual.within_reach(case.inputs) if value != getattr(usual, key)
        }
    return with_kinds(example, usual)


def compared_controls(draft: Draft, data: Case | None) -> list[Any]:
    listed, parts = value_at(draft, _COMPARE), []
    for place, each in enumerate(listed if isinstance(listed, list) else []):
        path, model = f"{_COMPARE}.{place}", PLANS.get(str(value_at(each, "kind")))
        inner = Form.over(model, draft, path, data).controls(but="stage_years") if model else []
        name = html.Strong(model.short_name if model else "Unknown plan")
        remove = action_button("Remove", {path: None}, variant="subtle", size="compact-xs")
        problem = html.Div(id={"error": path}, className="field-error")
        parts.append(
            html.Div([html.Details([html.Summary(name), *inner]), remove, problem], className="compared")
        )
    about = html.P(
        "Each starts from its example, not from what you set on its own question, and divides your "
        "plan's horizon into its own stages.",
        className="caption",
    )
    problem = html.Div(id={"error": _COMPARE}, className="field-error")
    return [section("Beside it", about, *parts, problem)] if parts else []


def _question(path: str, model: type[MultiPeriod], is_chosen: bool) -> html.Button:
    attributes: dict[str, Any] = {
        "data-changes": json.dumps({} if is_chosen else {path: starting(model), _COMPARE: None}),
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
        *([] if value_at(draft, _COMPARE) else form.by_asset("Set the fixed mix…")),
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


def plan_offer(draft: Draft) -> Any:
    """For the pages that work on the study's strategy, which the plan on Plan need not be."""
    if value_at(draft, "plan.model") in (None, value_at(draft, "model")):
        return None
    return action_button(
        "Use the plan from Plan instead", {"model": {"copy_of": "plan.model"}}, variant="subtle", mt=8
    )
