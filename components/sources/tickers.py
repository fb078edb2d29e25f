"""Tickers from Yahoo Finance: search by name, or paste a list."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, html, no_update

from engine import BallastError
from engine.data import yahoo
from engine.data.snapshot import USE_LATEST, applying, read_snapshot
from engine.data.source import SYMBOL, DataSource

from ..edits import ask_for_edit, server_edit
from ..fields import Setting, framed
from ..messages import error_banner
from ..state import STUDY, WAITS_FOR_EDITS, Changes, Draft, control_script, source_of, value_at

LABEL, KEY = "Tickers", "tickers"
_SHORTEST_QUERY = 2


def panel() -> list[Any]:
    search = dmc.TextInput(
        id="search",
        placeholder="Apple, gold, S&P 500…",
        debounce=400,
        size="xs",
        **{"aria-label": "Search by name"},
    )
    tickers = dmc.TagsInput(
        id="tickers",
        placeholder="Type or paste tickers",
        splitChars=[",", " ", ";", "\n", "\r", "\t"],
        size="xs",
        className="pills",
        **{"aria-label": "Tickers"},
    )
    form: dict[str, Any] = {"data-form": SYMBOL.pattern}
    refusal = html.Div(id="ticker-refusal", className="field-error", role="alert", **form)
    refresh = dmc.Button("Refresh", id="refresh", size="compact-xs", variant="default", **WAITS_FOR_EDITS)
    return [
        framed(Setting("data.tickers", "Tickers"), tickers, refusal),
        html.Div([html.Span(id="price-age", className="caption"), refresh], className="field-top price-age"),
        html.Div(id="refresh-outcome"),
        framed(Setting("search", "Search by name"), search, html.Div(id="matches")),
        html.P("Prices come from Yahoo Finance, whose terms allow personal use only.", className="caption"),
    ]


def price_age(source: DataSource | None) -> str:
    if source and source.tickers and (snapshot := applying(source)):
        return f"Prices as {read_snapshot(snapshot).when}."
    age = yahoo.price_age(source) if source else None
    return f"Prices fetched {age.text}." if age else ""


@callback(Output("matches", "children"), Input("search", "value"), prevent_initial_call=True)
def _search(query: str | None) -> Any:
    if len((query or "").strip()) < _SHORTEST_QUERY:
        return None
    try:
        matches = yahoo.search(query or "")
    except BallastError as error:
        return error_banner(error)
    return [_match(each) for each in matches] or html.P(
        "Nothing is listed under that name.", className="caption"
    )


def _match(match: yahoo.Match) -> html.Button:
    about = " · ".join(filter(None, [match.name, match.exchange, match.type]))
    attributes: dict[str, Any] = {"data-ticker": match.symbol, "title": f"Add {match.symbol}"}
    return html.Button([html.Strong(f"+ {match.symbol}"), html.Span(about)], className="choice", **attributes)


@callback(
    Output("refresh-outcome", "children"),
    Output("refreshed", "data"),
    Input("refresh", "n_clicks"),
    State(STUDY, "data"),
    running=[(Output("refresh", "loading"), True, False)],
    prevent_initial_call=True,
)
def _refresh(clicks: int, draft: Draft) -> tuple[Any, Any]:
    try:
        yahoo.refresh(source_of(draft))
    except BallastError as error:
        return html.P(error.message, className="field-error", role="alert"), no_update
    if value_at(draft, "data.snapshot"):
        ask_for_edit("latest prices")
    return None, clicks


@server_edit("latest prices")
def _use_latest(draft: Draft) -> Changes | None:
    return dict(USE_LATEST.changes) if value_at(draft, "data.tickers") else None


clientside_callback(control_script("tickersTyped"), Input("tickers", "value"), prevent_initial_call=True)
