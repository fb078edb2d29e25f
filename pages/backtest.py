"""Backtest: would it have helped?"""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, Input, Output, State, callback, ctx, html
from dash.exceptions import PreventUpdate

from components.answering import Answering
from components.backtest import tables
from components.backtest.running import JOB, finished_backtest, run_backtest
from components.backtest.settings import comparison_controls, schedule_controls
from components.cards import (
    card,
    chart_card,
    chart_outputs,
    opening,
    opening_outputs,
    place_for_controls,
    section,
    switch,
    two_columns,
)
from components.controls import Form
from components.figures import backtest as figures
from components.figures.base import asset_colours, graph
from components.figures.wealth import wealth_figure
from components.jobs.work import prepare
from components.messages import notice_list
from components.state import EXAMPLE, REVISION, STUDY, TAB, Draft, data_if_any, study_of
from components.tables import as_download, columns_and_rows, download_button
from engine import Backtest, BallastError, Study, Track
from engine.analysis.backtest.trial import Trial
from engine.analysis.backtest.verdict import CAUTIONS
from engine.mandate import Mandate
from engine.wording import counted

NAME, PATH = "Backtest", "/backtest"
_PAGE = Answering(JOB, "backtest")
_SHOWN = _PAGE.shown


def layout(**_: str) -> html.Div:
    controls = [
        section("Walk forward", place_for_controls("schedule")),
        section("Compare with", place_for_controls("comparison")),
        section("Your strategy", place_for_controls("tested")),
    ]
    return two_columns(controls, _PAGE.parts([opening("verdict", "Waiting for the backtest…"), *_cards()]))


def prepare_example() -> None:
    prepare(JOB, Trial.open(study_of(EXAMPLE)))


def _cards() -> list[Any]:
    scale = switch("scale", "Scale of wealth", log="Log", linear="Linear")
    picker = dmc.Select(
        id="inspected", data=[], allowDeselect=False, size="xs", w=260, **{"aria-label": "Strategy shown"}
    )
    cautions = html.Ul([html.Li(each) for each in CAUTIONS], className="cautions")

    return [
        card(
            "growth",
            "Wealth and drawdown",
            graph("growth", "Wealth and drawdown of the backtest", "fold"),
            tools=[scale, _download("wealth")],
        ),
        card("metrics", "Comparison", html.Div(id="metrics-table"), tools=download_button("metrics")),
        card(
            "luck",
            "Skill or luck?",
            html.Div(id="luck"),
            cautions,
            tools=download_button("luck"),
        ),
        chart_card("rolling", "Rolling risk", 6),
        chart_card("yearly", "Returns by year", 6, tools=_download("yearly")),
        html.Div(
            [html.H2("One strategy in detail", className="divider"), picker], className="divider-row span-12"
        ),
        chart_card("held", "Weights over time", tools=_download("weights")),
        chart_card("risk-promise", "Risk: promised against delivered", 6),
        chart_card("return-promise", "Return: promised against delivered", 6, tools=_download("promises")),
        chart_card("monthly", "Returns by month", tools=_download("monthly")),
        card(
            "fallbacks",
            "Dates where a solve fell back",
            html.Div(id="fallbacks-table"),
            tools=download_button("fallbacks"),
        ),
    ]


def _download(name: str) -> html.Span:
    return download_button(name, owner="series")


@callback(
    Output("schedule-controls", "children"),
    Output("comparison-controls", "children"),
    Output("tested-controls", "children"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[list[Any], ...]:
    data = data_if_any(draft)
    own = Form.over(Study, draft, "", data).controls("model")
    mandate = Form.over(Mandate, draft, "mandate", data).controls()
    return schedule_controls(draft, data), comparison_controls(draft, data), [*own, *mandate]


def _finished(shown: Draft | None, tab: str) -> tuple[Trial, Backtest]:
    with suppress(BallastError):
        trial, found = finished_backtest(shown or {}, tab)
        if found:
            return trial, found
    raise PreventUpdate


@callback(
    *opening_outputs("verdict"),
    Output("metrics-table", "children"),
    Output("metrics-caption", "children"),
    Output("luck", "children"),
    Output("luck-caption", "children"),
    Output("fallbacks-table", "children"),
    Output("fallbacks-caption", "children"),
    Output("inspected", "data"),
    Output("inspected", "value"),
    Input(_SHOWN, "data"),
    State(TAB, "data"),
    State("inspected", "value"),
)
def _show_answer(shown: Draft, tab: str, inspected: str | None) -> tuple[Any, ...]:
    trial, found = _finished(shown, tab)
    names = [track.name for track in found.strategies if len(track.weights)]
    return (
        found.verdict,
        f"{found.basis} · {trial.timeline.market.source} · {tables.schedule_line(trial)}",
        tables.key_figures(found),
        notice_list((each for each in found.notices if each.message not in CAUTIONS), in_view=1),
        tables.metrics_table(found),
        tables.metrics_caption(trial, found),
        [*tables.luck_sentences(found), tables.luck_table(found)],
        f"{found.basis}. A difference counts only if both tests find it.",
        *tables.fallbacks_table(found),
        names,
        inspected if inspected in names else names[0],
    )


@callback(*chart_outputs("growth"), Input(_SHOWN, "data"), Input("scale", "value"), State(TAB, "data"))
def _show_wealth(shown: Draft, scale: str, tab: str) -> tuple[Any, str]:
    found = _finished(shown, tab)[1]
    chart = wealth_figure(tables.wealth_table(found), found.benchmark, is_log=scale == "log")
    return chart, f"{found.basis}, after costs. Weights drift between trades.{found.benchmark_basis}"


@callback(*chart_outputs("rolling", "yearly"), Input(_SHOWN, "data"), State(TAB, "data"))
def _show_periods(shown: Draft, tab: str) -> tuple[Any, ...]:
    found = _finished(shown, tab)[1]
    return *figures.rolling_risk(found), *figures.yearly_returns(found)


def _track(found: Backtest, name: str | None) -> Track:
    return next((track for track in found.strategies if track.name == name), found.strategies[0])


@callback(
    *chart_outputs("held", "risk-promise", "return-promise", "monthly"),
    Input(_SHOWN, "data"),
    Input("inspected", "value"),
    State(TAB, "data"),
)
def _show_strategy(shown: Draft, inspected: str | None, tab: str) -> tuple[Any, ...]:
    trial, found = _finished(shown, tab)
    track = _track(found, inspected)
    risk, mean = tables.promise_captions(track, found.periods_per_year)
    return (
        figures.weights_over_time(track, asset_colours(trial.timeline.market)),
        f"{track.basis}. The weights after each of {counted(len(track.weights), 'trade')}.",
        figures.promised_risk(track),
        risk,
        figures.promised_return(track),
        mean,
        figures.monthly_returns(track, found.periods_per_year),
        f"{track.basis}, after costs, in percent.",
    )


@callback(
    Output({"series": MATCH, "part": "file"}, "data"),
    Input({"series": MATCH, "part": "button"}, "n_clicks"),
    State(_SHOWN, "data"),
    State("inspected", "value"),
    State(TAB, "data"),
    prevent_initial_call=True,
)
def _download_series(_: int, shown: Draft, inspected: str | None, tab: str) -> dict[str, str]:
    name, found = ctx.triggered_id["series"], _finished(shown, tab)[1]
    return as_download(
        name, *columns_and_rows(tables.series_table(name, found, _track(found, inspected)), {})
    )


_PAGE.register(run_backtest)
