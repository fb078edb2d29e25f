"""Present: what do I tell the client?"""

from base64 import b64encode
from contextlib import suppress
from functools import partial
from time import time
from typing import Any

import dash_mantine_components as dmc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
    set_props,
)
from dash.exceptions import PreventUpdate

from components.answering import Answering
from components.cards import card, place_for_controls, section, two_columns
from components.explanations import explanation
from components.jobs.bar import attend, job_bar, job_inputs
from components.jobs.work import obtain, prepare
from components.messages import error_banner, notice_list
from components.present import deck, settings
from components.present.documents import document_of
from components.present.links import link_controls, register_links
from components.state import EXAMPLE, PRESENTED, REVISION, STUDY, Draft, data_if_any, open_case
from components.tables import download_button, table
from engine import BallastError, Trades
from engine.analysis.proposal import preparation, propose
from engine.analysis.trades.listing import Dealer
from engine.report.logo import logo_of
from engine.report.story.telling import story_of
from engine.report.trades import HEADINGS, trades_sentence
from engine.wording import file_stem

NAME, PATH = "Present", "/present"
_PAGE = Answering("proposal", PRESENTED, "settings")
_SHOWN, _JOB, _WRITING = _PAGE.shown, _PAGE.job, "document"
_FORMATS = {"Price": "decimal"} | dict.fromkeys(
    ("Shares", "Amount", "Cost", "Value now", "Value after"), "whole"
)


def layout(**_: str) -> html.Div:
    controls = [
        section("Trades", place_for_controls("trade")),
        section("Client", place_for_controls("client")),
        section("Story", place_for_controls("story")),
        section("Client links", *link_controls()),
    ]
    buttons = [
        dmc.Button("Present", size="xs", **{"data-present": "on"}),
        dmc.Button("Download PDF", id="get-pdf", size="xs", variant="default"),
        dmc.Button("Download workbook", id="get-xlsx", size="xs", variant="default"),
    ]
    head = [
        html.Div(
            [html.H1("Preparing…", id="proposed"), html.Div(buttons, className="card-tools")],
            className="present-head",
        ),
        job_bar(_WRITING),
        html.Div(id="document-notices"),
        html.Div(id="proposal-notices", className="messages"),
        explanation("proposed"),
    ]
    cards = [
        html.Div(head, className="opening span-12"),
        deck.frame(),
        card("trades", "Trade list", html.Div(id="trades-table"), tools=download_button("trades")),
    ]
    return two_columns(
        controls, [*_PAGE.parts(cards), dcc.Store("document-wanted"), dcc.Download(id="document-file")]
    )


def prepare_example() -> None:
    prepare(_JOB, preparation(open_case(EXAMPLE)))


@callback(
    Output("trade-controls", "children"),
    Output("client-controls", "children"),
    Output("story-controls", "children"),
    Output("caution", "children"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _build_controls(_: int, draft: Draft) -> tuple[Any, ...]:
    data = data_if_any(draft)
    return (
        settings.trade_controls(draft, data),
        settings.client_controls(draft),
        settings.story_controls(draft, data),
        settings.caution_slider(draft, data),
    )


def _is_ready(draft: Draft, tab: str) -> bool:
    """What is quick is tried here too, so that its faults reach the banner."""
    case = open_case(draft)
    if case.study.present.logo:
        logo_of(case.study.present.logo)
    return bool(
        obtain(_JOB, tab, "The proposal", preparation(case))
        and Dealer(case, case.solve(case.study.model)).trades()
    )


@callback(
    Output("proposed", "children"),
    Output("proposal-notices", "children"),
    Output("slides", "children"),
    Output("slide-dots", "children"),
    Output("deck", "style"),
    Output("trades-table", "children"),
    Output("trades-caption", "children"),
    Input(_SHOWN, "data"),
)
def _show(shown: Draft | None) -> tuple[Any, ...]:
    with suppress(BallastError):
        case = open_case(shown or {})
        if preparation(case).finished():
            found = propose(case)
            story, trades = story_of(found), found.trades
            priced = f" Prices are those of {trades.priced_on:%Y-%m-%d}." if trades.priced_on else ""
            return (
                trades_sentence(trades).partition(". ")[0] + ".",
                notice_list(found.all_notices, in_view=1),
                *deck.slides(story),
                {"--story": story.settings.accent},
                _trade_table(trades),
                trades_sentence(trades) + priced,
            )
    raise PreventUpdate


def _trade_table(found: Trades) -> Any:
    frame = found.table.rename(columns=HEADINGS).dropna(axis=1, how="all").rename_axis("Holding")
    return table("trades", frame, _FORMATS, rows_in_view=24)


@callback(
    Output("document-wanted", "data"),
    Input("get-pdf", "n_clicks"),
    Input("get-xlsx", "n_clicks"),
    State(_SHOWN, "data"),
    prevent_initial_call=True,
)
def _ask(_: int, __: int, shown: Draft | None) -> Any:
    """For the study that is on the screen."""
    return (
        {"suffix": ctx.triggered_id.removeprefix("get-"), "study": shown, "at": time()}
        if shown
        else no_update
    )


@callback(
    Output("document-file", "data"),
    Output("document-notices", "children"),
    Input("document-wanted", "data"),
    *job_inputs(_WRITING),
)
def _write(wanted: dict[str, Any] | None, tab: str, _: Any) -> tuple[Any, Any]:
    if not wanted:
        raise PreventUpdate
    suffix = "pdf" if wanted["suffix"] == "pdf" else "xlsx"
    try:
        case = open_case(wanted["study"])
        found = attend(
            _WRITING,
            tab,
            "The document",
            f"{tab} {suffix} {wanted['at']}",
            partial(document_of, case, suffix),
        )
    except BallastError as error:
        return no_update, error_banner(error)
    if found is None:
        return no_update, None
    set_props("document-wanted", {"data": None})
    name = file_stem(case.study.present.client or case.study.name)
    return {
        "content": b64encode(found.content).decode(),
        "base64": True,
        "filename": f"{name}.{suffix}",
    }, notice_list(found.notices)


_PAGE.register(_is_ready)
register_links(_SHOWN)
clientside_callback(ClientsideFunction("deck", "keepPlace"), Input("slides", "children"))
