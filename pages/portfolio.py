"""Portfolio: what should I hold?"""

from functools import partial
from math import ceil, floor
from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from components import strategy_summary, summary
from components.answering import Answering, Glance
from components.backtest.running import JOB
from components.cards import (
    card,
    chart_outputs,
    divider,
    opening,
    opening_outputs,
    place_for_controls,
    section,
    switch,
    two_columns,
)
from components.controls import Form
from components.figures.base import graph, message
from components.figures.frontier import Axes, frontier_figure
from components.figures.weights import composition_figure, weights_figure
from components.jobs.bar import attend, dismiss, hide, job_bar, job_inputs
from components.mandate_tables import comparison_table, rules_view
from components.messages import notice_list
from components.result_tables import frontier_table, holdings_table, proxy_caption
from components.sheets.groups import GROUP_LIMITS, GROUPS
from components.sheets.holdings import HOLDINGS_SHEET
from components.sheets.views import VIEWS
from components.state import REVISION, STUDY, Draft, data_if_any, open_case, value_at
from components.tables import download_button, table
from components.wealth import in_sample_view, walk_forward_view
from components.worst_case import worst_case_cards, worst_case_outputs, worst_case_view
from engine import BallastError, Study
from engine.analysis.basis import basis_of
from engine.analysis.case import Case
from engine.analysis.naming import NON_ROBUST
from engine.analysis.review import PREPARED, Review, frontiers, is_instant, prepare, review
from engine.cache import kept, key_of
from engine.estimates.estimator import Estimator
from engine.mandate import Mandate
from engine.report.source import data_line
from engine.wording import counted

NAME, PATH = "Portfolio", "/"
_PAGE = Answering("solve", "settings")
_SHOWN, _JOB = _PAGE.shown, _PAGE.job
_FOLDED = {"limit": "More limits", "estimate": "Estimates and views", "more": "More settings"}
_TRACED, _NO_FRONTIER = "traced", "No frontier could be drawn."
_FRONTIER = ("frontier", "figure"), ("frontier-caption", "children"), (_TRACED, "data")
_POINTS = 30
_PATIENCE = 3.0
"""Seconds after which a slow frontier is drawn with the points that it has."""


def layout(**_: str) -> html.Div:
    controls = [
        section("Model", place_for_controls("model")),
        section("Mandate", place_for_controls("mandate")),
        *(
            html.Details([html.Summary(title), place_for_controls(name)], className="panel-section")
            for name, title in _FOLDED.items()
        ),
    ]
    return two_columns(
        controls,
        [
            *_PAGE.parts([opening("headline", "Solving…"), *_cards()]),
            dcc.Store("figures"),
            dcc.Store(_TRACED),
        ],
    )


def _cards() -> list[Any]:
    axes = switch("axes", "Axes of the frontier", worst="Worst case", estimated="As estimated")
    sample = switch("sample", "Which wealth to show", inside="In-sample", walk="Walk-forward")
    wealth = job_bar(JOB), graph("wealth", "Wealth and drawdown", "tall"), html.Div(id="history-table")
    return [
        card("frontier", "Frontier", graph("frontier", "Efficient frontiers", "fold"), tools=axes, span=7),
        card("weights", "Weights", graph("weights", "Robust and non-robust weights", "fold"), span=5),
        html.Div(id="current", className="contents"),
        card("rules", "What the mandate costs", html.Div(id="rules-table"), tools=download_button("rules")),
        card("composition", "Weights along the frontier", graph("composition", "Stacked weights", "medium")),
        card("wealth", "Wealth and drawdown", *wealth, tools=[sample, download_button("history")]),
        html.Div([divider("The worst case"), *worst_case_cards()], id="worst-case"),
        divider("Tables"),
        card("holdings", "Holdings", html.Div(id="holdings-table"), tools=download_button("holdings")),
        card("points", "Frontier portfolios", html.Div(id="points-table"), tools=download_button("frontier")),
    ]


@callback(
    Output("model-controls", "children"),
    Output("mandate-controls", "children"),
    *(Output(f"{name}-controls", "children") for name in _FOLDED),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[list[Any], ...]:
    data = data_if_any(draft)
    rare = Form.over(Study, draft, "", data, folded=True)
    estimates = [
        *Form.over(Estimator, draft, "estimates", data, folded=True).controls(
            but="risk_aversion" * (value_at(draft, "estimates.mean") != "market")
        ),
        *Form.over(Estimator, draft, "estimates", data).by_asset("Your own figures…"),
        VIEWS.button(),
    ]
    return (
        Form.over(Study, draft, "", data).controls("model"),
        [*Form.over(Mandate, draft, "mandate", data).controls(), HOLDINGS_SHEET.button()],
        [
            GROUP_LIMITS.button(),
            GROUPS.button(),
            *Form.over(Mandate, draft, "mandate", data, folded=True).controls(),
        ],
        estimates,
        [*rare.controls("model"), *rare.controls("name", "risk_free", "time_limit")],
    )


def _is_ready(draft: Draft, tab: str) -> bool:
    """A quick model is solved here and now, and a slow one as a job."""
    case = open_case(draft)
    model, identity = case.study.model, case.identity(case.study.model)
    if kept(PREPARED, identity) or model.is_quick(case.inputs):
        review(case)
        dismiss(_JOB, tab)
        return True
    key = key_of(PREPARED, identity)
    return bool(attend(_JOB, tab, "The solve", key, partial(prepare, case, _POINTS, _PATIENCE)))


def _reviewed(solved: Draft) -> tuple[Case, Review]:
    """From the cache, as a rule. If the study no longer works, the banner already says why."""
    try:
        case = open_case(solved)
        return case, review(case)
    except BallastError:
        raise PreventUpdate from None


def _first_view(solved: Draft, axes: str) -> tuple[Any, ...]:
    """A frontier that takes a while follows by itself, so that the weights need not wait for it."""
    case, found = _reviewed(solved)
    frontier = _frontier(solved, case, found, axes) if is_instant(case) else (no_update,) * len(_FRONTIER)
    return *_answer(case, found), *frontier


def _answer(case: Case, found: Review) -> tuple[Any, ...]:
    result = found.result
    # Rounded so that either, taken as a goal, stays within reach.
    figures = {
        "objective": ceil(result.objective * 1000 - 1e-3) / 1000,
        "target": floor(result.target * 1000 + 1e-3) / 1000,
    }
    held = int(result.weights.iloc[: len(case.market.assets)].ne(0).sum())
    rival = " Non-robust trusts the estimates." * bool(found.rival and found.names[1] == NON_ROBUST)
    words = summary if found.split else strategy_summary
    return (
        words.headline(case, found),
        f"{basis_of(case.study)} · {data_line(case.market)}",
        words.key_figures(case, found),
        notice_list(result.notices, in_view=1),
        figures,
        weights_figure(found),
        f"{basis_of(case.study)}. Holds {held} of {counted(len(case.market.assets), 'asset')}.{rival}",
    )


@callback(
    *(Output(*each, allow_duplicate=True) for each in _FRONTIER),
    Input(_SHOWN, "data"),
    Input("axes", "value"),
    State(_TRACED, "data"),
    prevent_initial_call=True,
)
def _show_frontier(solved: Draft, axes: str, traced: dict[str, Any] | None) -> tuple[Any, ...]:
    """Called for every answer, so that a slow frontier of an earlier study is dropped."""
    if traced == {"study": solved, "axes": axes}:
        raise PreventUpdate
    return _frontier(solved, *_reviewed(solved), axes)


def _frontier(solved: Draft, case: Case, found: Review, axes: str) -> tuple[Any, ...]:
    try:
        curves = frontiers(case, _POINTS, _PATIENCE)
    except BallastError as error:
        return message(_NO_FRONTIER), error.message, {"failure": error.message}
    is_worst_case = axes == "worst" and found.split is not None
    chart, outside = frontier_figure(case, found, curves, Axes.of(found.result, is_worst_case))
    caption = f"{basis_of(case.study)}.{' Click the blue frontier to choose a portfolio.' * bool(curves.own)}"
    caption += f" Double-click for {counted(outside, 'more asset')}." if outside else ""
    return chart, caption, {"study": solved, "axes": axes}


@callback(
    Output("composition", "figure"),
    Output("composition-caption", "children"),
    Output("points-table", "children"),
    Output("points-caption", "children"),
    Input(_TRACED, "data"),
)
def _show_points(traced: dict[str, Any] | None) -> tuple[Any, ...]:
    """After the frontier, which is in view and so must not wait for these."""
    if traced and "failure" in traced:
        return message(_NO_FRONTIER), "", None, traced["failure"]
    case, found = _reviewed((traced or {}).get("study", {}))
    curves = frontiers(case, _POINTS, _PATIENCE)
    return (
        composition_figure(case, found, curves),
        f"{basis_of(case.study)}. {curves.names[not curves.own]} portfolios, from the safest to the boldest.",
        table("frontier", frontier_table(curves)),
        f"{basis_of(case.study)}. Figures, then weights.",
    )


@callback(
    Output("current", "children"),
    Output("rules-table", "children"),
    Output("rules-caption", "children"),
    Input(_SHOWN, "data"),
)
def _show_mandate(solved: Draft) -> tuple[Any, ...]:
    case, found = _reviewed(solved)
    caption = f"{basis_of(case.study)}. Returns and volatility are annual. The trade list is on Present."
    current = found.held and card(
        "current",
        "Current and proposed",
        comparison_table(case, found),
        tools=download_button("current"),
        caption=caption,
    )
    return current, *rules_view(case, found.result)


@callback(Output("holdings-table", "children"), Output("holdings-caption", "children"), Input(_SHOWN, "data"))
def _show_holdings(solved: Draft) -> tuple[Any, str]:
    case, found = _reviewed(solved)
    caption = f"{basis_of(case.study)}. Returns and volatilities are annual.{proxy_caption(case)}"
    return table("holdings", holdings_table(case, found)), caption


@callback(
    Output("wealth", "figure"),
    Output("wealth-caption", "children"),
    Output("history-table", "children"),
    Input(STUDY, "data"),
    Input(_SHOWN, "data"),
    Input("sample", "value"),
    *job_inputs(JOB),
)
def _show_wealth(draft: Draft, solved: Draft, sample: str, tab: str, _: Any) -> tuple[Any, ...]:
    if sample == "walk" and draft != solved:
        dismiss(JOB, tab)  # The solve that is now wanted must not wait behind it.
        return message("The backtest comes when these settings have a portfolio."), "", None
    case, found = _reviewed(solved)
    if sample == "walk":
        return walk_forward_view(solved, tab)
    hide(JOB)
    return in_sample_view(case, found)


@callback(*worst_case_outputs(), Input(_SHOWN, "data"), Input("picked", "value"))
def _show_worst_case(solved: Draft, picked: str) -> tuple[Any, ...]:
    case, found = _reviewed(solved)
    for name in ("worst-case", "axes"):
        set_props(name, {"style": {} if found.split else {"display": "none"}})
    if found.split is None:
        return (no_update,) * len(worst_case_outputs())
    return worst_case_view(case, found, as_change=picked == "change")


_FIRST = [
    *opening_outputs("headline"),
    Output("figures", "data"),
    *chart_outputs("weights"),
    *(Output(*each) for each in _FRONTIER),
]
_PAGE.register(_is_ready, Glance(_FIRST, [State("axes", "value")], _first_view))
_PAGE.take_clicks("frontier", drawn_for=_TRACED)
