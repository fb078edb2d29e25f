"""Stress: what breaks the portfolio?"""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html
from dash.exceptions import PreventUpdate

from components.answering import Answering
from components.cards import (
    card,
    chart_card,
    chart_outputs,
    divider,
    drawn_card,
    opening,
    opening_outputs,
    place_for_controls,
    section,
    switch,
    table_card,
    two_columns,
)
from components.controls import Form
from components.figures import stress as figures
from components.figures.base import message
from components.jobs.work import finished, obtain, prepare
from components.messages import notice_list
from components.plan.adoption import plan_offer
from components.sheets.holdings import HOLDINGS_SHEET
from components.state import EXAMPLE, REVISION, STUDY, TAB, Draft, data_if_any, open_case
from components.stress import settings, summary
from components.tables import download_button
from engine import BallastError, Stress, Study
from engine.analysis.basis import basis_of
from engine.analysis.case import Case
from engine.analysis.stress.battery import noted, stress_errand
from engine.analysis.stress.crises import YOUR_PERIOD
from engine.report.source import data_line
from engine.report.stress import benchmark_note, period_of, stress_sentence
from engine.wording import counted, duration, stated_percent

NAME, PATH = "Stress", "/stress"
_PAGE = Answering("stress", "test")
_SHOWN, _JOB = _PAGE.shown, _PAGE.job
_CHARTS = ("ranked", "moves", "sliding", "scaled", "wrong", "wrong-means", "reversed", "fans", "deepest")
_CVAR = "A CVaR is the mean loss in the worst 5% of outcomes."
_RANKED = "Losses in history or at once, and risks under wrong estimates."
_OVERLAPS = {
    "inside": "In-sample: it lies inside the estimation window, so the weights knew of it.",
    "partly": "Partly in-sample: some of it lies inside the estimation window.",
    "outside": "Out of sample: it lies outside the estimation window.",
}
_HINDSIGHT = (
    "With hindsight: it lies outside the estimation window, but your own figures were typed after it."
)


def layout(**_: str) -> html.Div:
    controls = [
        section("Your own period", place_for_controls("period")),
        section("Tests", place_for_controls("test")),
        section("Simulation", place_for_controls("path")),
        section("Today's holdings", place_for_controls("held")),
        html.Details([html.Summary("Model"), html.Div(id="stressed-model")], className="panel-section"),
    ]
    return two_columns(controls, _PAGE.parts([opening("hurt", "Waiting for the tests…"), *_cards()]))


def prepare_example() -> None:
    prepare(_JOB, stress_errand(open_case(EXAMPLE)))


def _cards() -> list[Any]:
    choice = dmc.Select(
        id="crisis-choice", data=[], size="xs", w=210, allowDeselect=False, **{"aria-label": "Crisis shown"}
    )
    measures = switch("crisis-figure", "Figure shown", **{each: each for each in summary.CRISIS_FIGURES})
    tools = [measures, download_button("crises")]
    return [
        chart_card("ranked", "What hurts most", height="fold"),
        divider("Crises"),
        card("crises-table", "Bought at the start, and held", html.Div(id="crises-table"), tools=tools),
        chart_card("crisis", "Through one crisis", 7, tools=choice),
        chart_card("parts", "Each asset's part", 5),
        divider("Sudden moves"),
        chart_card("moves", "How the move spreads", 7),
        card(
            "struck",
            "What it costs",
            html.Div(id="struck"),
            caption="At once, with no time to trade. Below zero is a gain.",
            span=5,
        ),
        divider("Wrong estimates"),
        chart_card("sliding", "Correlations rise", 6),
        chart_card("scaled", "Volatilities grow", 6),
        chart_card("wrong", "Risk, with one moment wrong", 7),
        chart_card("wrong-means", "Return, with the means wrong", 5),
        html.Div(id="other-trees", className="contents"),
        divider("Reverse stress"),
        chart_card("reversed", "How much doubt it can bear", 6),
        card(
            "reversal",
            "The nearest failures",
            html.Div(id="reversal"),
            caption="δ is in standard errors: by chance alone, 1 is passed one time in six.",
            span=6,
        ),
        divider("Simulation"),
        chart_card("fans", "Wealth", 8),
        chart_card("deepest", "Drawdown", 4),
        divider("Tables"),
        table_card("simulated", "Under each simulation", "Simulated, before costs."),
        table_card("ranking", "Every test", _CVAR),
    ]


@callback(
    Output("period-controls", "children"),
    Output("test-controls", "children"),
    Output("path-controls", "children"),
    Output("held-controls", "children"),
    Output("stressed-model", "children"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[Any, ...]:
    data = data_if_any(draft)
    return (
        settings.period_controls(draft),
        [*settings.shock_controls(draft, data), *settings.other_controls(draft, data, "error", "loss")],
        settings.other_controls(draft, data, "years", "paths", "seed"),
        HOLDINGS_SHEET.button(),
        [*Form.over(Study, draft, "", data).controls("model"), plan_offer(draft)],
    )


def _finished(shown: Draft | None, tab: str) -> tuple[Case, Stress]:
    with suppress(BallastError):
        case = open_case(shown or {})
        if found := finished(_JOB, tab, stress_errand(case)):
            return case, noted(case, found)
    raise PreventUpdate


@callback(*opening_outputs("hurt"), *chart_outputs(*_CHARTS), Input(_SHOWN, "data"), State(TAB, "data"))
def _show_answer(shown: Draft, tab: str) -> tuple[Any, ...]:
    case, found = _finished(shown, tab)
    given, basis = case.study.stress, basis_of(case.study)
    paths = f"Simulated: {counted(given.paths, 'path')} over {duration(given.years)}"
    wrong = f"Simulated: 100 draws, with each asset's figure off by up to {stated_percent(given.error)}."
    whose = "Today's holdings" if found.no_proposal else "The proposed weights"
    relative = f" · {benchmark_note(found)}" if benchmark_note(found) else ""
    return (
        stress_sentence(found),
        f"{whose}, before costs · {data_line(case.market)}{relative}",
        summary.key_figures(found),
        notice_list(found.notices, in_view=1),
        figures.ranking_figure(found),
        " ".join([_RANKED, _CVAR, *(each.message for each in found.outside)]),
        figures.shock_figure(found),
        f"{basis}. You state {found.shock.name}. The other assets move as their past correlations suggest.",
        figures.correlations_figure(found),
        f"{basis}, with normal returns. The bounds are those of your doubt, or at 95% confidence.",
        figures.volatilities_figure(found),
        f"{basis}, with normal returns.",
        figures.moments_figure(found, "risk"),
        f"{wrong} Boxes hold half, and whiskers all.",
        figures.moments_figure(found, "mean"),
        wrong,
        figures.reverse_figure(found),
        f"{basis}. {found.reverse.measure[0].upper()}{found.reverse.measure[1:]}.",
        figures.fans_figure(found),
        f"{paths}. The median and the middle 90%. The adversary is each one's worst case {found.doubt}.",
        figures.falls_figure(found),
        "Simulated. The middle half and the middle 90%.",
    )


@callback(
    Output("crisis-choice", "data"),
    Output("crisis-choice", "value"),
    Output("struck", "children"),
    Output("other-trees", "children"),
    Output("reversal", "children"),
    Output("simulated-table", "children"),
    Output("ranking-table", "children"),
    Input(_SHOWN, "data"),
    State(TAB, "data"),
    State("crisis-choice", "value"),
    State("crisis-choice", "data"),
)
def _show_details(shown: Draft, tab: str, chosen: str | None, listed: list[str]) -> tuple[Any, ...]:
    found = _finished(shown, tab)[1]
    names = [each.name for each in found.crises]
    worst = max(found.crises, key=lambda each: each.loss.iloc[0]).name if names else None
    chosen = YOUR_PERIOD if YOUR_PERIOD in names and YOUR_PERIOD not in listed else chosen
    trees = None
    if found.trees is not None:
        caption = (
            f"Simulated: {len(found.trees)} trees within your doubt. Lower is better. Boxes hold half, "
            "and whiskers all."
        )
        trees = drawn_card("trees", "If the tree is wrong", figures.trees_figure(found.trees), caption, 12)
    return (
        names,
        chosen if chosen in names else worst,
        summary.shock_tiles(found),
        trees,
        summary.reverse_tiles(found),
        summary.simulated_table(found),
        summary.ranking_table(found),
    )


@callback(
    Output("crises-table", "children"),
    Output("crises-table-caption", "children"),
    Input(_SHOWN, "data"),
    Input("crisis-figure", "value"),
    State(TAB, "data"),
)
def _show_crises(shown: Draft, figure: str, tab: str) -> tuple[Any, str]:
    found = _finished(shown, tab)[1]
    return summary.crises_table(found, figure), summary.crises_caption(found)


@callback(
    *chart_outputs("crisis", "parts"),
    Input("crisis-choice", "value"),
    Input(_SHOWN, "data"),
    State(TAB, "data"),
)
def _show_crisis(name: str | None, shown: Draft, tab: str) -> tuple[Any, ...]:
    found = _finished(shown, tab)[1]
    crisis = next((each for each in found.crises if each.name == name), None)
    if crisis is None:
        return (message("There is no crisis to replay."), "") * 2
    prices = f", on {crisis.coarse_prices}" if crisis.coarse_prices else ""
    overlap = (
        _HINDSIGHT if crisis.has_hindsight and crisis.overlap == "outside" else _OVERLAPS[crisis.overlap]
    )
    about = f"{period_of(crisis)}{prices}. {overlap}"
    return (
        figures.crisis_figure(found, crisis),
        about,
        figures.parts_figure(found, crisis),
        "They add up to the loss. Below zero is a gain.",
    )


_PAGE.register(lambda draft, tab: obtain(_JOB, tab, "The stress test", stress_errand(open_case(draft))))
