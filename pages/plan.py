"""Plan: how should I trade over time?"""

from contextlib import suppress
from typing import Any

from dash import Input, Output, State, callback, clientside_callback, html, no_update, set_props
from dash.exceptions import PreventUpdate

from components.answering import Answering
from components.cards import card, chart_card, chart_outputs, opening, opening_outputs, section, two_columns
from components.controls import Form
from components.figures import plan as figures
from components.figures.base import asset_colours
from components.figures.plan_details import bounds_figure
from components.jobs.bar import detail_input
from components.jobs.work import finished, obtain, prepare
from components.messages import notice_list
from components.plan import settings, summary
from components.plan.details import detail_cards
from components.state import (
    CHANGES,
    EXAMPLE,
    PLANNED,
    REVISION,
    STUDY,
    TAB,
    Draft,
    data_if_any,
    open_case,
    script,
)
from components.tables import download_button
from engine import BallastError, Outlook
from engine.analysis.outlook import Forecast
from engine.mandate import Mandate
from engine.report.outlook import outlook_sentence

NAME, PATH = "Plan", "/plan"
_PAGE = Answering("plan", PLANNED, "plan")
_SHOWN, _JOB = _PAGE.shown, _PAGE.job
_CHARTS = ("fan", "trade", "stages", "final", "falls", "below", "plans")


def layout(**_: str) -> html.Div:
    controls = [
        section("Your question", html.Div(id="question-controls")),
        section("Mandate", html.Div(id="plan-mandate")),
        section("Simulation", html.Div(id="simulation-controls")),
        html.Details([html.Summary("More settings"), html.Div(id="plan-more")], className="panel-section"),
        html.Div(id="adoption", className="panel-section"),
    ]
    live = chart_card(
        "closing", "The bounds closing", caption="As SDDP runs. The true figure lies between the two."
    )
    results = [opening("outlook", "Planning…"), *_cards()]
    return two_columns(controls, _PAGE.parts(results, html.Div(live, id="live-bounds", hidden=True)))


def prepare_example() -> None:
    prepare(_JOB, Forecast.of(open_case(EXAMPLE)))


def _cards() -> list[Any]:
    def table_card(name: str, title: str, caption: str = "") -> html.Section:
        return card(
            f"{name}-table", title, html.Div(id=f"{name}-table"), tools=download_button(name), caption=caption
        )

    return [
        chart_card("fan", "Wealth", 8, height="fold"),
        chart_card("trade", "Today's trade", 4, height="fold"),
        chart_card("stages", "Weights by stage"),
        chart_card("final", "Final wealth", 6),
        chart_card("falls", "Drawdown", 6),
        chart_card("below", "Below the floor", 6),
        chart_card("plans", "Frontier of plans", 6),
        html.Div(id="plan-details", className="contents"),
        html.H2("Tables", className="divider span-12"),
        table_card("outlook", "Comparison"),
        table_card("trade", "Today's trade", "As shares of the portfolio."),
        table_card(
            "stages", "Your plan's weights by stage", "Simulated: the mean over the paths, after each trade."
        ),
    ]


@callback(
    Output("question-controls", "children"),
    Output("plan-mandate", "children"),
    Output("simulation-controls", "children"),
    Output("plan-more", "children"),
    Output("adoption", "children"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[Any, ...]:
    if changes := settings.first_plan(draft):
        set_props(CHANGES, {"data": changes})
    data = data_if_any(draft)
    cost = Form.over(Mandate, draft, "mandate", data, folded=True).controls("cost")
    return (
        settings.question_controls(draft, data),
        [*cost, *Form.over(Mandate, draft, "mandate", data).controls()],
        settings.simulation_controls(draft, data),
        settings.rare_controls(draft, data),
        settings.adoption(draft),
    )


def _run(draft: Draft, tab: str) -> Outlook | None:
    if settings.first_plan(draft):
        raise PreventUpdate  # It is on its way.
    return obtain(_JOB, tab, "The plan", Forecast.of(open_case(draft)))


@callback(
    Output("closing", "figure"),
    Output("live-bounds", "hidden"),
    detail_input(_JOB),
    prevent_initial_call=True,
)
def _show_bounds(bounds: list[Any] | None) -> tuple[Any, bool]:
    return bounds_figure(bounds) if bounds else no_update, not bounds


def _finished(shown: Draft | None, tab: str) -> tuple[Forecast, Outlook]:
    with suppress(BallastError):
        forecast = Forecast.of(open_case(shown or {}))
        if found := finished(_JOB, tab, forecast):
            return forecast, found
    raise PreventUpdate


@callback(*opening_outputs("outlook"), *chart_outputs(*_CHARTS), Input(_SHOWN, "data"), State(TAB, "data"))
def _show_answer(shown: Draft, tab: str) -> tuple[Any, ...]:
    forecast, found = _finished(shown, tab)
    case = forecast.case
    held = summary.held_now(case)
    afresh = "" if held is None else " The lines leave today's holdings out."
    return (
        outlook_sentence(found),
        summary.source_line(case, found),
        summary.key_figures(found),
        notice_list(found.notices, in_view=1),
        figures.fan_figure(found),
        "Simulated. The median, the middle 50% and 90%, and the same twelve paths for each.",
        figures.trade_figure(found, held),
        "The weights to hold after it.",
        figures.stages_figure(found, asset_colours(case.market)),
        "Simulated. The mean over the paths, after each stage's trade.",
        figures.final_wealth_figure(found),
        "Simulated, after costs.",
        figures.drawdown_figure(found),
        "Simulated. Each path's deepest fall, seen at the ends of stages.",
        figures.below_floor_figure(found),
        "Simulated. The last point is the chance of ending below it.",
        figures.plans_figure(found, forecast.field),
        f"Simulated. Click a point to take its setting.{afresh}",
    )


@callback(
    Output("plan-details", "children"),
    Output("outlook-table", "children"),
    Output("outlook-table-caption", "children"),
    Output("trade-table", "children"),
    Output("stages-table", "children"),
    Input(_SHOWN, "data"),
    State(TAB, "data"),
)
def _show_details(shown: Draft, tab: str) -> tuple[Any, ...]:
    forecast, found = _finished(shown, tab)
    assert found.own.result.plan is not None
    cards = detail_cards(found.own.result.plan, found)
    return (
        [html.H2("Inside the model", className="divider span-12"), *cards] if cards else [],
        summary.metrics_table(found),
        summary.objective_line(found),
        summary.trade_table(forecast.case, found),
        summary.stages_table(found),
    )


_PAGE.register(_run)
clientside_callback(script("pointClicked"), Input("plans", "clickData"), prevent_initial_call=True)
