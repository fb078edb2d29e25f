"""Present: what do I tell the client?"""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, html
from dash.exceptions import PreventUpdate

from components.answering import Answering
from components.cards import card, place_for_controls, section, two_columns
from components.explanations import explanation
from components.jobs.work import obtain, prepare
from components.messages import notice_list
from components.present import deck, settings
from components.present.documents import NOTICES, PDF, WORKBOOK
from components.present.links import LINK, link_controls
from components.state import EXAMPLE, REVISION, STUDY, WAITS_FOR_ANSWERS, Draft, data_if_any, open_case
from components.tables import download_button, table
from engine import BallastError, Trades
from engine.analysis.proposal import preparation, propose
from engine.analysis.trades.listing import Dealer
from engine.report.logo import logo_of
from engine.report.story.telling import story_of
from engine.report.trades import has_fractions, listed_trades, prices_sentence, trades_sentence

NAME, PATH = "Present", "/present"
_PAGE = Answering("proposal", "settings")
_SHOWN, _JOB = _PAGE.shown, _PAGE.job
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
        dmc.Button("Present", size="xs", **{"data-present": "on"}, **WAITS_FOR_ANSWERS),
        PDF.button(),
        WORKBOOK.button(),
    ]
    head = [
        html.Div(
            [html.H1("Preparing…", id="proposed"), html.Div(buttons, className="card-tools")],
            className="present-head",
        ),
        *PDF.parts(),
        *WORKBOOK.parts(),
        html.Div(id=NOTICES, className="messages"),
        html.Div(id="proposal-notices", className="messages"),
        explanation("proposed"),
    ]
    cards = [
        html.Div(head, className="opening span-12"),
        deck.frame(),
        card("trades", "Trade list", html.Div(id="trades-table"), tools=download_button("trades")),
    ]
    return two_columns(controls, _PAGE.parts(cards))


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
    Output(NOTICES, "children"),
    Input(_SHOWN, "data"),
)
def _show(shown: Draft | None) -> tuple[Any, ...]:
    with suppress(BallastError):
        case = open_case(shown or {})
        if preparation(case).finished():
            found = propose(case)
            story, trades = story_of(found), found.trades
            return (
                trades_sentence(trades).partition(". ")[0] + ".",
                notice_list(found.all_notices, in_view=1),
                *deck.slides(story),
                {"--story": story.settings.accent},
                _trade_table(trades),
                trades_sentence(trades) + prices_sentence(trades),
                None,  # They were about an earlier document.
            )
    raise PreventUpdate


def _trade_table(found: Trades) -> Any:
    formats = _FORMATS | ({"Shares": "decimal"} if has_fractions(found) else {})
    return table("trades", listed_trades(found).dropna(axis=1, how="all"), formats, rows_in_view=24)


_PAGE.register(_is_ready)
for _handout in (PDF, WORKBOOK, LINK):
    _handout.register()
clientside_callback(ClientsideFunction("deck", "keepPlace"), Input("slides", "children"))
