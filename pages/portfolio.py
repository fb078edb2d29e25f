"""Portfolio: what should I hold?"""

from contextlib import suppress
from math import ceil, floor
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from components.cards import card, section, two_columns
from components.controls import Form, live_sentences
from components.fields import HINTS, mark_problem
from components.figures.base import graph, message
from components.figures.frontier import Axes, frontier_figure
from components.figures.wealth import wealth_figure
from components.figures.weights import composition_figure, weights_figure
from components.messages import error_banner, notice_list
from components.result_tables import frontier_table, history_table, holdings_table
from components.state import REVISION, SOLVED, STUDY, Draft, data_if_any, open_case, script, value_at
from components.summary import data_line, headline, key_figures
from components.tables import download_button, table
from components.worst_case import worst_case_cards, worst_case_outputs, worst_case_view
from engine import BallastError, Study
from engine.analysis.case import Case
from engine.analysis.review import Review, frontiers, review, wealth_paths
from engine.estimates.estimator import Estimator
from engine.mandate import Mandate
from engine.wording import counted

NAME, PATH = "Portfolio", "/"
_SHOWN = "shown-study"
_POINTS = 30
_PATIENCE = 3.0
"""Seconds after which a slow frontier is drawn with the points that it has."""
_STALE = "The figures below are stale: they are for the last settings that worked."


def layout(**_: str) -> html.Div:
    controls = [
        section("Model", html.Div(id="model-controls")),
        section("Mandate", html.Div(id="mandate-controls")),
        html.Details(
            [html.Summary("More settings"), html.Div(id="more-controls")], className="panel-section"
        ),
    ]
    opening = html.Div(
        [
            html.H1("Solving…", id="headline"),
            html.P(id="data-line", className="caption"),
            html.Div(id="key-figures", className="figures"),
            html.Div(id="notices", className="messages"),
        ],
        className="opening span-12",
    )
    results = html.Div([opening, *_cards()], id="results", className="results")
    return two_columns(
        controls,
        [html.Div(id="banner", className="banner"), results, *map(dcc.Store, (_SHOWN, "figures", HINTS))],
    )


def _cards() -> list[Any]:
    axes = dmc.SegmentedControl(
        id="axes",
        data=[{"label": "Worst case", "value": "worst"}, {"label": "As estimated", "value": "estimated"}],
        value="worst",
        size="xs",
        persistence=True,
        persistence_type="session",
        **{"aria-label": "Axes of the frontier"},
    )
    wealth = graph("wealth", "In-sample wealth and drawdown", "tall"), html.Div(id="history-table")
    return [
        card("frontier", "Frontier", graph("frontier", "Efficient frontiers", "fold"), tools=axes, span=7),
        card("weights", "Weights", graph("weights", "Robust and non-robust weights", "fold"), span=5),
        card("composition", "Weights along the frontier", graph("composition", "Stacked weights", "medium")),
        card("wealth", "Wealth and drawdown", *wealth, tools=download_button("history")),
        html.H2("The worst case", className="divider span-12"),
        *worst_case_cards(),
        html.H2("Tables", className="divider span-12"),
        card("holdings", "Holdings", html.Div(id="holdings-table"), tools=download_button("holdings")),
        card("points", "Frontier portfolios", html.Div(id="points-table"), tools=download_button("frontier")),
    ]


@callback(
    Output("model-controls", "children"),
    Output("mandate-controls", "children"),
    Output("more-controls", "children"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[list[Any], ...]:
    data = data_if_any(draft)
    context = (data.market, data.estimates) if data else (None, None)

    def forms(folded: bool) -> tuple[Form, Form]:
        mandate = value_at(draft, "mandate")
        return Form(Study, draft, "", folded, *context), Form(Mandate, mandate, "mandate", folded, *context)

    (study, mandate), (rare, rare_mandate) = forms(False), forms(True)
    more = [
        *rare.controls("model"),
        *Form(Estimator, value_at(draft, "estimates"), "estimates", True, *context).controls(),
        *rare_mandate.controls(),
        *rare.controls("name", "risk_free", "time_limit"),
    ]
    return study.controls("model"), mandate.controls(), more


@callback(Output(HINTS, "data"), Input(STUDY, "data"))
def _explain_controls(draft: Draft) -> Any:
    """Apart from the solve, so that the sentences answer at once however slow the model is."""
    with suppress(BallastError):
        case = open_case(draft)
        groups = {"model": case.study.model, "mandate": case.mandate, "estimates": case.study.estimates}
        sentences = (live_sentences(group, path, case.estimates) for path, group in groups.items())
        return {path: text for each in sentences for path, text in each.items()}
    return no_update


@callback(
    Output(_SHOWN, "data"),
    Output("banner", "children"),
    Output("results", "className"),
    Input(STUDY, "data"),
    State(SOLVED, "data"),
)
def _solve(draft: Draft, solved: Draft) -> tuple[Draft, Any, str]:
    try:
        review(open_case(draft))
    except BallastError as error:
        mark_problem(error)
        return solved, error_banner(error, _STALE), "results stale"
    mark_problem(None)
    set_props(SOLVED, {"data": draft})
    return draft, None, "results"


def _reviewed(solved: Draft) -> tuple[Case, Review]:
    """From the cache, as a rule. If the study no longer works, the banner already says why."""
    try:
        case = open_case(solved)
        return case, review(case)
    except BallastError:
        raise PreventUpdate from None


@callback(
    Output("headline", "children"),
    Output("data-line", "children"),
    Output("key-figures", "children"),
    Output("notices", "children"),
    Output("figures", "data"),
    Output("weights", "figure"),
    Output("weights-caption", "children"),
    Input(_SHOWN, "data"),
)
def _show_answer(solved: Draft) -> tuple[Any, ...]:
    case, found = _reviewed(solved)
    result = found.result
    # Rounded so that either, taken as a goal, stays within reach.
    figures = {
        "objective": ceil(result.objective * 1000 - 1e-3) / 1000,
        "worst_return": floor((result.worst_return or 0) * 1000 + 1e-3) / 1000,
    }
    held = int(result.weights.iloc[: len(case.market.assets)].ne(0).sum())
    return (
        headline(case, found),
        f"In-sample · {data_line(case.market)}",
        key_figures(case, found),
        notice_list(result.notices, in_view=1),
        figures,
        weights_figure(found),
        f"In-sample. Holds {held} of {counted(len(case.market.assets), 'asset')}.",
    )


@callback(
    Output("frontier", "figure"),
    Output("frontier-caption", "children"),
    Output("composition", "figure"),
    Output("composition-caption", "children"),
    Output("points-table", "children"),
    Output("points-caption", "children"),
    Input(_SHOWN, "data"),
    Input("axes", "value"),
)
def _show_frontier(solved: Draft, axes: str) -> tuple[Any, ...]:
    case, found = _reviewed(solved)
    try:
        curves = frontiers(case, _POINTS, _PATIENCE)
    except BallastError as error:
        empty = message("No frontier could be drawn.")
        return empty, error.message, empty, "", None, error.message
    chart, outside = frontier_figure(case, found, curves, Axes.of(found.result, axes == "worst"))
    caption = "In-sample. Click the robust frontier to choose a portfolio."
    caption += f" Double-click for {counted(outside, 'more asset')}." if outside else ""
    return (
        chart,
        caption,
        composition_figure(case, found, curves),
        "In-sample. The robust portfolios, from the safest to the boldest.",
        table("frontier", frontier_table(curves)),
        f"In-sample. Figures, then weights. {counted(len(curves.robust), 'robust portfolio')}.",
    )


@callback(
    Output("wealth", "figure"),
    Output("wealth-caption", "children"),
    Output("history-table", "children"),
    Output("holdings-table", "children"),
    Output("holdings-caption", "children"),
    Input(_SHOWN, "data"),
)
def _show_history(solved: Draft) -> tuple[Any, ...]:
    case, found = _reviewed(solved)
    holdings = (
        table("holdings", holdings_table(case, found)),
        "In-sample. Returns and volatilities are annual.",
    )
    paths = wealth_paths(case, found)
    if paths is None:
        return message("Typed moments have no history to draw."), "", None, *holdings
    caption = (
        "In-sample: the weights were chosen knowing these returns, which flatters them. "
        "Rebalanced every period, before costs."
    )
    history = history_table(paths, case.market.periods_per_year)
    return (
        wealth_figure(paths),
        caption,
        table("history", history, {history.columns[0]: "decimal"}),
        *holdings,
    )


@callback(*worst_case_outputs(), Input(_SHOWN, "data"), Input("picked", "value"))
def _show_worst_case(solved: Draft, picked: str) -> tuple[Any, ...]:
    return worst_case_view(*_reviewed(solved), as_change=picked == "change")


clientside_callback(script("pointClicked"), Input("frontier", "clickData"), prevent_initial_call=True)
