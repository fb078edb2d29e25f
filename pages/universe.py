"""Universe: what am I investing in?"""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
import numpy as np
import pandas as pd
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, no_update

from components import comparable, quality
from components.answering import last_answered, mark_answered
from components.asset_table import TABLE, asset_grid, asset_rows
from components.cards import card, section, two_columns
from components.explanations import explanation
from components.fields import DATE, HINTS, SEARCHING, Setting, framed, mark_problem, text_input
from components.figures.base import graph, message
from components.figures.correlations import clustered, correlation_figure
from components.figures.prices import prices_figure
from components.files import holdings, reading
from components.messages import action_button, error_banner, notice_list
from components.sources import samples, tickers, typed, uploads
from components.state import LAST_GOOD, STUDY, Draft, control_script, data_if_any, open_data, source_of
from components.tables import download_button
from engine import BallastError
from engine.arrays import correlations
from engine.data.market import Market
from engine.data.quality.finding import Finding
from engine.report.source import data_line
from engine.wording import counted, percent, signed

NAME, PATH = "Universe", "/universe"
_SOURCES = (samples, tickers, uploads, typed)
_DATES = Setting("data.start", "From", control=DATE), Setting("data.end", "To", control=DATE)
_MEASURED, _UNTICK = (
    "In-sample and annual, each in its own dates and currency.",
    "Untick one to leave it out.",
)
_STALE = "The charts below are stale: they are for the last data that worked."


def layout(**_: str) -> html.Div:
    origin = dmc.SegmentedControl(
        id="origin",
        data=[{"label": each.LABEL, "value": each.KEY} for each in _SOURCES],
        fullWidth=True,
        size="xs",
        mt="xs",
        **{"aria-label": "Where the data come from"},
    )
    panels = [
        html.Div(each.panel(), id={"origin": each.KEY}, hidden=True, className="origin") for each in _SOURCES
    ]
    chosen = dmc.MultiSelect(
        id="chosen-assets",
        data=[],  # Left out, it counts as new at every draw, and each time the choice is cleared.
        value=[],
        placeholder="All",
        searchable=True,
        **SEARCHING,
        clearable=True,
        size="xs",
        className="pills",
        **{"aria-label": "Assets in use"},
    )
    onward = dcc.Link("See the portfolio", href="/", className="onward")
    controls = [
        section("Data", origin, *panels),
        html.Div(
            [section("Dates", _dates(), html.Div(id="spans", className="spans")), comparable.panel()],
            id="dates",
        ),
        section("Assets", framed(Setting("data.assets", "Only these"), chosen), *holdings.panel(), onward),
    ]
    stores = map(dcc.Store, ("refreshed", "shown-data", "listed-assets", HINTS))
    return two_columns(
        controls,
        [
            html.Div(id="data-banner", className="banner"),
            typed.editor_card(),
            _results(),
            *stores,
        ],
    )


def _dates() -> html.Div:
    """A date picker guesses at 01/02/2021 and rolls 31 February over. The server refuses both."""
    return html.Div([framed(each, text_input(each)) for each in _DATES], className="pair")


def _results() -> html.Div:
    opening = [
        html.H1("Loading…", id="data-headline"),
        html.P(id="data-source", className="caption"),
        html.Div(id="data-notices", className="messages"),
        explanation("data-headline"),
    ]
    cards = [
        reading.card(),
        quality.card(),
        card("prices", "Prices", graph("prices", "Prices rebased to 100", "tall"), span=7),
        card(
            "map",
            "Correlations",
            graph("map", "Correlation map", "tall"),
            span=5,
        ),
        card(
            "assets",
            "Assets",
            *asset_grid(),
            tools=download_button("assets"),
        ),
    ]
    return html.Div(
        [html.Div(opening, className="opening span-12"), *cards], id="data-results", className="results"
    )


@callback(
    Output("shown-data", "data"),
    Output("data-banner", "children"),
    Output("data-results", "className"),
    Output("price-age", "children"),
    Output(TABLE, "columnDefs"),
    Output(TABLE, "rowData"),
    Output(TABLE, "style"),
    Output("listed-assets", "data"),
    Input(STUDY, "data"),
    Input("refreshed", "data"),
    State("shown-data", "data"),
    State(LAST_GOOD, "data"),
)
def _load(draft: Draft, _: int, shown: Draft | None, last: Any) -> tuple[Any, ...]:
    try:
        open_data(draft)
    except BallastError as error:
        mark_problem(error)
        earlier = shown or last_answered("data", last) or {}
        banner = error_banner(error, _STALE if earlier else "")
        return earlier, banner, "results stale", *_describe(draft, earlier)
    mark_problem(None)
    mark_answered("data", draft)
    return draft, None, "results", *_describe(draft)


def _describe(*drafts: Draft) -> tuple[Any, ...]:
    """The first draft whose assets can be listed. They often can when they fail together, which shows why."""
    for draft in drafts:
        with suppress(BallastError):
            source = source_of(draft)
            columns, rows, style = asset_rows(source)
            return tickers.price_age(source), columns, rows, style, [row["0"] for row in rows]
    return "", [], [], no_update, []


@callback(
    Output("data-headline", "children"),
    Output("data-source", "children"),
    Output("data-notices", "children"),
    Output("prices", "figure"),
    Output("prices-caption", "children"),
    Output("map", "figure"),
    Output("map-caption", "children"),
    Output("assets-caption", "children"),
    Output("spans", "children"),
    *quality.outputs(),
    Input("shown-data", "data"),
)
def _show(shown: Draft) -> tuple[Any, ...]:
    case = data_if_any(shown)
    if case is None:
        charts = message("No prices."), "", message("No correlations.")
        return "No data are loaded.", "", None, *charts, "", _UNTICK, None, *quality.view(None)
    market, estimates = case.market, case.estimates
    matrix = pd.DataFrame(correlations(estimates.covariance), index=market.columns, columns=market.columns)
    has_history = market.returns is not None
    return (
        _headline(market, matrix, estimates.equal_mix_volatility),
        data_line(market),
        notice_list(each for each in case.data_notices if not isinstance(each, Finding)),
        prices_figure(market) if has_history else message("Typed moments have no prices to draw."),
        "History, with each series rebased to 100." if has_history else "",
        correlation_figure(clustered(matrix), "Correlation"),
        f"{'In-sample' if has_history else 'As typed'}. Similar assets sit together.",
        f"{_MEASURED if has_history else 'As typed, and annual.'} {_UNTICK}",
        _spans(market),
        *quality.view(case),
    )


def _headline(market: Market, matrix: pd.DataFrame, volatility: float) -> str:
    assets = counted(len(market.assets), "asset")
    if market.returns is not None:
        assets += (
            f" with {(market.returns.index[-1] - market.opening_date).days / 365.25:.1f} years of history"
        )
    if len(matrix) == 1:
        return f"{assets}, and a volatility of {percent(volatility)} a year."
    average = signed(float(matrix.to_numpy()[np.triu_indices(len(matrix), 1)].mean()))
    mix = f"an equal mix has a volatility of {percent(volatility)} a year"
    return f"{assets}: their average correlation is {average}, and {mix}."


def _spans(market: Market) -> list[Any]:
    if market.returns is None:
        return []
    after = market.returns.index[-1] + pd.Timedelta(days=1)
    spans: dict[str, dict[str, str | None]] = {
        f"{years} years": {"data.start": f"{after - pd.DateOffset(years=years):%Y-%m-%d}"}
        for years in (3, 5, 10)
    }
    spans["All"] = {"data.start": None, "data.end": None}
    return [action_button(label, changes, size="compact-xs") for label, changes in spans.items()]


clientside_callback(
    ClientsideFunction("universe", "showOrigin"),
    Output("origin", "value"),
    Output("dates", "hidden"),
    *(Output({"origin": each.KEY}, "hidden") for each in _SOURCES),
    Input("origin", "value"),
    Input(STUDY, "data"),
)
clientside_callback(
    ClientsideFunction("universe", "follow"),
    Output("dates", "title"),  # Without an output here, Dash would call it on every page.
    Input(STUDY, "data"),
    Input("listed-assets", "data"),
    *(State(each.identity("text"), "id") for each in _DATES),
)
clientside_callback(
    control_script("assetsChosen"), Input("chosen-assets", "value"), prevent_initial_call=True
)
