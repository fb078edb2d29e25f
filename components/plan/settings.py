"""The controls of a plan: the question that it answers, its settings, and its simulation."""

import json
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import html

from engine import BallastError, Study
from engine.analysis.case import Case
from engine.analysis.plans.examples import compared_example
from engine.analysis.plans.forecast import Forecast
from engine.analysis.plans.side_by_side import whole_steps
from engine.models.multi_period import MultiPeriod
from engine.planning import Planning

from ..cards import section
from ..controls import Form
from ..edits import requesting, server_edit
from ..messages import action_button
from ..state import Changes, Draft, open_case, value_at
from .adoption import PLANS, place_of
from .examples import opening, written

_COMPARE = "plan.compare"


def question_controls(draft: Draft, data: Case | None) -> list[Any]:
    path = place_of(draft)
    kind = str(value_at(draft, f"{path}.kind"))
    questions = [_question(key, key == kind) for key in PLANS]
    settings = Form.over(PLANS[kind], draft, path, data).controls() if kind in PLANS else []
    return [*questions, _comparing(draft), html.Div(id={"error": path}, className="field-error"), *settings]


def _comparing(draft: Draft) -> Any:
    looks = {"size": "xs", "fullWidth": True, "mt": 6}
    if value_at(draft, _COMPARE):
        return action_button("Show this plan alone", {_COMPARE: None}, **looks)
    return dmc.Button("Set all four side by side", variant="default", **looks, **requesting("compare plans"))


@server_edit("compare plans")
def _compare(draft: Draft) -> Changes | None:
    with suppress(BallastError):  # The banner already says what is wrong with the study.
        return comparison(open_case(draft))
    return None


def comparison(case: Case) -> dict[str, Any]:
    """The change that sets the other models beside the study's plan, each at its example."""
    own = Forecast.of(case).model
    years = own.stages * own.years_in_stage(case.estimates)
    steps = whole_steps(own.stages, years, case.market.periods_per_year)
    floor = case.study.plan.floor if own.floor is None else own.floor
    others = (
        compared_example(kind, case, years, steps, floor) for kind in PLANS.values() if kind is not type(own)
    )
    return {_COMPARE: [written(each) for each in others]}


def compared_controls(draft: Draft, data: Case | None) -> list[Any]:
    listed, parts = value_at(draft, _COMPARE), []
    for place, each in enumerate(listed if isinstance(listed, list) else []):
        path, model = f"{_COMPARE}.{place}", PLANS.get(str(value_at(each, "kind")))
        inner = Form.over(model, draft, path, data).controls(but="stage_years") if model else []
        name = html.Strong(model.short_name if model else "Unknown plan")
        remove = action_button("Remove", {path: None}, draft, variant="subtle", size="compact-xs")
        problem = html.Div(id={"error": path}, className="field-error")
        parts.append(
            html.Div([html.Details([html.Summary(name), *inner]), remove, problem], className="compared")
        )
    about = html.P(
        "Each starts from its example, not from what you set on its own question, and divides your "
        "plan's horizon into its own stages. Its goal stays as it is when you change that horizon.",
        className="caption",
    )
    problem = html.Div(id={"error": _COMPARE}, className="field-error")
    return [section("Beside it", about, *parts, problem)] if parts else []


def _question(kind: str, is_chosen: bool) -> html.Button:
    model, asking = PLANS[kind], requesting("question", kind, recalls=True)
    attributes: dict[str, Any] = {**asking, "aria-pressed": json.dumps(is_chosen)}
    return html.Button([html.Strong(model.label), html.Span(model.paper)], className="choice", **attributes)


@server_edit("question")
def _ask(draft: Draft, kind: str, path: str | None = None) -> Changes | None:
    """The plan of that kind, at settings that suit the data and the mandate as they are now."""
    path = path or place_of(draft)
    if value_at(draft, f"{path}.kind") == kind:
        return None
    is_same = value_at(draft, f"{place_of(draft)}.kind") == kind
    return {path: opening(PLANS[kind], draft), **({} if is_same else {_COMPARE: None})}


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
