"""Plan: how should I trade over time?"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import Input, Output, State, callback, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from components.answering import Answering
from components.cards import (
    card,
    chart_card,
    chart_outputs,
    divider,
    opening,
    opening_outputs,
    place_for_controls,
    section,
    table_card,
    two_columns,
)
from components.controls import Form
from components.edits import ask_for_edit
from components.figures import plan as figures
from components.figures.base import asset_colours, graph
from components.figures.plan_details import bounds_figure
from components.jobs.bar import dismiss, job_bar, job_inputs
from components.jobs.partial import draw_partial_result, partial_result
from components.jobs.work import finished, obtain, prepare
from components.messages import notice_list
from components.plan import rival_cards, settings, summary, tree_cards  # noqa: F401 - they register their cards
from components.plan.adoption import adoption, first_plan, has_plan
from components.plan.details import detail_cards, score_cards
from components.result_tables import proxy_caption
from components.state import (
    EXAMPLE,
    REVISION,
    STUDY,
    TAB,
    Draft,
    data_if_any,
    open_case,
    value_at,
)
from engine import BallastError, Outlook
from engine.analysis.plans.forecast import Forecast
from engine.mandate import Mandate
from engine.models.scenario_tree.plan import TreePlan
from engine.report.outlook import outlook_sentence

NAME, PATH = "Plan", "/plan"
_PAGE = Answering("plan", "plan")
_SHOWN, _JOB = _PAGE.shown, _PAGE.job
_FRONTIER, _TRACED = "frontier-of-plans", "plans-traced"
_CHARTS = ("fan", "trade", "stages", "final", "falls", "below")


def layout(**_: str) -> html.Div:
    controls = [
        section("Your question", place_for_controls("question")),
        html.Div(id="compared-plans"),
        section("Mandate", html.Div(id="plan-mandate")),
        section("Simulation", place_for_controls("simulation")),
        html.Details([html.Summary("More settings"), html.Div(id="plan-more")], className="panel-section"),
        html.Div(id="adoption", className="panel-section panel-foot"),
    ]
    live = chart_card(
        "closing",
        "The search's bounds closing",
        caption="For your new settings. Trading costs call for a search (SDDP). "
        "The true risk lies between the two.",
    )
    results = [opening("outlook", "Waiting for the plan…"), *_cards()]
    return two_columns(controls, _PAGE.parts(results, partial_result(_JOB, live)))


def prepare_example() -> None:
    prepare(_JOB, _forecast(EXAMPLE))


def _forecast(draft: Draft) -> Forecast:
    return replace(Forecast.of(open_case(draft)), has_frontier=False)


def _cards() -> list[Any]:
    return [
        chart_card("fan", "Wealth", 8, height="fold"),
        chart_card("trade", "Today's trade", 4, height="fold"),
        chart_card("stages", "Weights by stage"),
        chart_card("final", "Final wealth", 6),
        chart_card("falls", "Drawdown", 6),
        chart_card("below", "Below the floor", 6),
        card(
            "plans",
            "Frontier of plans",
            html.Div(job_bar(_FRONTIER), className="job-over"),
            graph("plans", "Frontier of plans", "medium"),
            dcc.Store(_TRACED),
            span=6,
        ),
        html.Div(id="plan-details", className="contents"),
        divider("Tables"),
        table_card("outlook", "Comparison"),
        table_card("trade", "Today's trade"),
        table_card(
            "stages", "Your plan's weights by stage", "Simulated: the mean over the paths, after each trade."
        ),
    ]


@callback(
    Output("question-controls", "children"),
    Output("compared-plans", "children"),
    Output("plan-mandate", "children"),
    Output("simulation-controls", "children"),
    Output("plan-more", "children"),
    Output("adoption", "children"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[Any, ...]:
    # An example is changed to suit the data only as the page opens, or Undo could never get past it.
    if not has_plan(draft) or (ctx.triggered_id is None and first_plan(draft)):
        ask_for_edit("first plan")
    data = data_if_any(draft)
    cost = Form.over(Mandate, draft, "mandate", data, folded=True).controls("cost")
    return (
        settings.question_controls(draft, data),
        settings.compared_controls(draft, data),
        [*cost, *Form.over(Mandate, draft, "mandate", data).controls()],
        settings.simulation_controls(draft, data),
        settings.rare_controls(draft, data),
        adoption(draft),
    )


def _run(draft: Draft, tab: str) -> Outlook | None:
    if not has_plan(draft):
        raise PreventUpdate  # It is on its way.
    return obtain(_JOB, tab, "The plan", _forecast(draft))


def _finished(shown: Draft | None, tab: str) -> tuple[Forecast, Outlook]:
    with suppress(BallastError):
        forecast = _forecast(shown or {})
        if found := finished(_JOB, tab, forecast):
            return forecast, found
    raise PreventUpdate


@callback(*opening_outputs("outlook"), *chart_outputs(*_CHARTS), Input(_SHOWN, "data"), State(TAB, "data"))
def _show_answer(shown: Draft, tab: str) -> tuple[Any, ...]:
    forecast, found = _finished(shown, tab)
    case = forecast.case
    trade = figures.trade_figure(found, summary.held_now(case))
    return (
        outlook_sentence(found),
        summary.source_line(case, found),
        summary.key_figures(found),
        notice_list(found.notices, in_view=1),
        figures.fan_figure(found),
        "Simulated. The median, the middle 50% and 90%, and twelve paths for each.",
        trade,
        summary.trade_caption(trade),
        figures.stages_figure(found, asset_colours(case.market)),
        "Simulated. The mean over the paths, after each stage's trade.",
        figures.final_wealth_figure(found),
        "Simulated, after costs.",
        figures.drawdown_figure(found),
        "Simulated. Each path's deepest fall, seen at the ends of stages.",
        figures.below_floor_figure(found),
        "Simulated. The last point is the chance of ending below it.",
    )


@callback(
    *chart_outputs("plans"),
    Output(_TRACED, "data"),
    Input(STUDY, "data"),
    Input(_SHOWN, "data"),
    *job_inputs(_FRONTIER),
)
def _show_frontier(draft: Draft, shown: Draft, tab: str, _: Any) -> tuple[Any, Any, Any]:
    if draft != shown:
        dismiss(_FRONTIER, tab)  # The plan that is now wanted must not wait behind it.
        return no_update, no_update, no_update
    forecast, found = _finished(shown, tab)
    traced = None
    if found.is_comparison:
        dismiss(_FRONTIER, tab)
    else:
        with suppress(BallastError):
            traced = obtain(_FRONTIER, tab, "The frontier", replace(forecast, has_frontier=True))
    if traced is None:
        return figures.plans_figure(found, forecast.field), "Simulated.", no_update
    caption = [
        "Simulated. The large dots are the plans above. Click a blue dot to take its setting.",
        *(each for each in traced.warnings if each not in found.warnings),
    ]
    has_more = traced.tables.keys() > found.tables.keys()
    return (
        figures.plans_figure(traced, forecast.field),
        " ".join(caption),
        forecast.key if has_more else no_update,
    )


@callback(
    Output("plan-details", "children"),
    Output("outlook-table", "children"),
    Output("outlook-table-caption", "children"),
    Output("trade-table", "children"),
    Output("trade-table-caption", "children"),
    Output("stages-table", "children"),
    Input(_SHOWN, "data"),
    Input(_TRACED, "data"),
    State(TAB, "data"),
)
def _show_details(shown: Draft, _: str | None, tab: str) -> tuple[Any, ...]:
    forecast, found = _finished(shown, tab)
    found = finished(_FRONTIER, tab, replace(forecast, has_frontier=True)) or found
    assert found.own.result.plan is not None
    cards = [
        *score_cards(found),
        *detail_cards(found.own.result.plan, found, asset_colours(forecast.case.market)),
    ]
    title = f"Inside “{next(iter(found.courses))}”" if found.is_comparison else "Inside the model"
    return (
        [divider(title), *cards] if cards else [],
        summary.metrics_table(found),
        summary.objective_line(found),
        summary.trade_table(forecast.case, found),
        f"As shares of the portfolio.{proxy_caption(forecast.case)}",
        summary.stages_table(found),
    )


@callback(
    Output("tree", "figure"),
    Output("node", "figure"),
    Output("node-caption", "children"),
    Output("node-choice", "data"),
    Output("node-choice", "value"),
    Input("tree", "clickData"),
    Input("node-choice", "value"),
    State(_SHOWN, "data"),
    State(TAB, "data"),
    prevent_initial_call=True,
)
def _show_node(click: dict[str, Any] | None, picked: str | None, shown: Draft, tab: str) -> tuple[Any, ...]:
    plan = _finished(shown, tab)[1].own.result.plan
    node = str(value_at(click, "points.0.customdata.0") if ctx.triggered_id == "tree" else picked)
    if not isinstance(plan, TreePlan) or not node.isdecimal() or int(node) >= len(plan.game.tree.parents):
        raise PreventUpdate
    return *tree_cards.at_node(plan, int(node)), node


_PAGE.register(_run)
draw_partial_result(_JOB, ["closing"], lambda bounds, _: [bounds_figure(bounds)])
_PAGE.take_clicks("plans")
