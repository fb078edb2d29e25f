"""Tune: how much doubt is right?"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from dash import Input, Output, State, callback, html, set_props
from dash.exceptions import PreventUpdate

from components.answering import Answering
from components.cards import (
    chart_card,
    chart_outputs,
    divider,
    opening,
    opening_outputs,
    place_for_controls,
    section,
    table_card,
    tile,
    two_columns,
)
from components.controls import Form
from components.figures import sweep as figures
from components.figures.base import asset_colours, message
from components.jobs.partial import draw_partial_result, partial_result
from components.jobs.work import finished, obtain, prepare
from components.messages import notice_list
from components.plan.adoption import plan_offer
from components.state import EXAMPLE, REVISION, STUDY, TAB, Draft, data_if_any, open_case
from components.tables import table
from components.tune import settings, views
from components.tune.sections import Section
from engine import BallastError, Study
from engine.analysis.basis import basis_of
from engine.analysis.case import Case
from engine.analysis.tune.sweep import Sweep
from engine.analysis.tune.tuner import Tuner
from engine.models.multi_period import MultiPeriod
from engine.report.source import data_line
from engine.report.tuning import own_point, price_sentence, reach_sentence, regret_sentence
from engine.wording import duration, figure_text, percent

NAME, PATH = "Tune", "/tune"
_PAGE = Answering("sweep", "sweep")
_SHOWN, _JOB = _PAGE.shown, _PAGE.job
_UNBROKEN = "\N{NO-BREAK SPACE}"
_CHARTS = ("swept", "price", "earned", "risked", "packed", "regret")
_SECTIONS: tuple[Section[Any], ...] = (
    Section("sizing", "Sizing from data", Tuner.sizing, lambda _: 1, views.sizing_cards),
    Section("walking", "Walk forward", Tuner.out_of_sample, lambda each: each.walks.solves, views.walk_cards),
    Section(
        "stability", "Stability", Tuner.stability, lambda each: each.resampling.solves, views.stability_cards
    ),
)
_COLUMNS = {
    "expected_return": "Return",
    "volatility": "Volatility",
    "risk": "The model's risk",
    "worst_return": "Worst-case return",
    "concentration": "Herfindahl index",
    "return_given_up": "Return given up",
    "risk_avoided": "Risk avoided",
    "volatility_added": "Volatility added",
    "worst_return_gained": "Worst-case return saved",
}


def layout(**_: str) -> html.Div:
    controls = [
        section("Sweep", place_for_controls("sweep")),
        section("Model", html.Div(id="tuned-model")),
        section("Walk forward", place_for_controls("walk")),
        html.Details([html.Summary("More settings"), html.Div(id="tune-more")], className="panel-section"),
    ]
    cards = [
        chart_card("swept", "Weights", 7, height="fold"),
        chart_card("price", "The price of robustness", 5, height="fold"),
        chart_card("earned", "Return", 6),
        chart_card("risked", "Risk", 6),
        chart_card("regret", "Regret", 8),
        chart_card("packed", "Concentration", 4),
        *(part for each in _SECTIONS for part in each.parts()),
        divider("Tables"),
        table_card("sweep", "The sweep"),
    ]
    unfinished = "For your new settings, from the points solved so far."
    so_far = partial_result(
        _JOB,
        chart_card("swept-so-far", "Weights so far", 7, caption=unfinished),
        chart_card("earned-so-far", "Return so far", 5, caption=unfinished),
    )
    return two_columns(controls, _PAGE.parts([opening("price-of", "Waiting for the sweep…"), *cards], so_far))


def prepare_example() -> None:
    tuner = Tuner(open_case(EXAMPLE), workers=1)
    prepare(_JOB, tuner.sweep())
    for each in _SECTIONS:
        prepare(each.name, each.errand(tuner))


@callback(
    Output("sweep-controls", "children"),
    Output("tuned-model", "children"),
    Output("walk-controls", "children"),
    Output("tune-more", "children"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[Any, ...]:
    data = data_if_any(draft)
    return (
        settings.sweep_controls(draft, data),
        [*Form.over(Study, draft, "", data).controls("model"), plan_offer(draft)],
        settings.walk_controls(draft, data),
        [
            *settings.rare_controls(draft, data),
            *Form.over(Study, draft, "", data, folded=True).controls("model"),
        ],
    )


def _run(draft: Draft, tab: str) -> object:
    tuner = Tuner(open_case(draft))
    return obtain(_JOB, tab, "The sweep", tuner.sweep()) if tuner.has_dials else tuner.case.inputs


def _charts(case: Case, sweep: Sweep) -> tuple[Any, ...]:
    basis = basis_of(case.study)
    return (
        figures.weights_figure(sweep, asset_colours(case.market)),
        f"{basis}. Click any chart to take that value. {reach_sentence(sweep)}",
        figures.price_figure(sweep),
        f"{basis}, against the portfolio with no doubt of any kind.",
        figures.return_figure(sweep),
        f"{basis}." + " Beyond the benchmark's." * case.inputs.book.is_relative,
        figures.risk_figure(sweep),
        f"{basis}. {sweep.risk_label}, over {duration(sweep.horizon_years)}.",
        figures.concentration_figure(sweep),
        f"{basis}, besides cash. 1 is a single asset.",
        figures.regret_figure(sweep),
        f"{basis}. {regret_sentence(sweep)}",
    )


def _charts_so_far(sweep: Sweep, draft: Draft) -> list[go.Figure] | None:
    with suppress(BallastError):  # The study may have changed since the job's last report.
        colours = asset_colours(open_case(draft).market)
        return [figures.weights_figure(sweep, colours), figures.return_figure(sweep)]
    return None


@callback(
    *opening_outputs("price-of"),
    *chart_outputs(*_CHARTS),
    Output("sweep-table", "children"),
    Output("sweep-table-caption", "children"),
    Input(_SHOWN, "data"),
    State(TAB, "data"),
)
def _show_sweep(shown: Draft | None, tab: str) -> tuple[Any, ...]:
    sweep = None
    with suppress(BallastError):
        tuner = Tuner(open_case(shown or {}))
        case = tuner.case
        if not tuner.has_dials:
            sentence = f"{case.study.model.subject} has no setting to vary. Its stability is tested below."
            return (
                sentence,
                data_line(case.market),
                None,
                notice_list(case.notices),
                *[message("There is nothing to vary."), ""] * len(_CHARTS),
                None,
                "",
            )
        sweep = finished(_JOB, tab, tuner.sweep())
    if sweep is None:
        raise PreventUpdate
    set_props("price-card", {"hidden": not figures.has_price(sweep)})
    set_props("regret-card", {"hidden": sweep.regret is None})
    return (
        price_sentence(sweep),
        f"{basis_of(case.study)} · {data_line(case.market)}",
        _key_figures(sweep, isinstance(case.study.model, MultiPeriod)),
        notice_list([*sweep.notices, *case.notices], in_view=1),
        *_charts(case, sweep),
        _table(sweep),
        f"{basis_of(case.study)}. Figures, then weights.",
    )


def _key_figures(sweep: Sweep, is_plan: bool) -> list[html.Div]:
    own, first = own_point(sweep), sweep.figures.dropna(subset="risk").iloc[0]
    here, there = (
        sweep.dial.named(float(str(each.name)))
        if len(sweep.dial.symbol) == 1
        else sweep.dial.text(float(str(each.name)))
        for each in (own, first)
    )
    shown: dict[str, tuple[str, str, Callable[[float], str]]] = {
        "expected_return": ("Return", "As estimated", percent),
        "risk": (
            "The model's risk" if not is_plan else "The plan's objective",
            "Lower is better" if is_plan else "In the worst case" if sweep.dial.is_doubt else "As estimated",
            lambda each: figure_text(each, sweep.risk_unit),
        ),
        "volatility": ("Volatility", "As estimated", percent),
        "concentration": ("Concentration", "Herfindahl", "{:.2f}".format),
        "cash": ("Cash", "Of the portfolio", percent),
    }
    return [
        tile(
            label,
            f"{note}, at {here.replace(' ', _UNBROKEN)}",
            *(
                "none" if np.isnan(own[key]) else show(own[key]),
                f"At {there}:",
                "none" if np.isnan(first[key]) else show(first[key]),
            ),
        )
        for key, (label, note, show) in shown.items()
    ]


def _table(sweep: Sweep) -> Any:
    held = sweep.weights.loc[:, sweep.weights.abs().max() > 0]
    frame = pd.concat(
        [sweep.figures[list(_COLUMNS)].rename(columns=_COLUMNS).dropna(axis=1, how="all"), held], axis=1
    )
    risks = "fine" if sweep.risk_unit.startswith("fraction") else "score"
    formats = {_COLUMNS["concentration"]: "decimal", _COLUMNS["risk"]: risks, _COLUMNS["risk_avoided"]: risks}
    return table(
        "sweep",
        frame.rename(index=sweep.dial.text).rename_axis(
            sweep.dial.symbol if len(sweep.dial.symbol) == 1 else "Value"
        ),
        formats,
    )


_PAGE.register(_run)
draw_partial_result(_JOB, ["swept-so-far", "earned-so-far"], _charts_so_far)
for _section in _SECTIONS:
    _section.register(_SHOWN)
_PAGE.take_clicks(*_CHARTS, "walks")
