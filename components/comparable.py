"""The controls that make series comparable: one frequency, and one currency."""

from typing import Any

from dash import Input, Output, State, callback, html

from engine.data.currencies.codes import USUAL
from engine.data.source import CHOSEN_FREQUENCIES

from .cards import section
from .fields import Setting, option, select_field
from .files.intake import upload_button
from .files.listing import file_rows
from .state import REVISION, STUDY, Draft, data_if_any, value_at


def panel() -> html.Section:
    rates = [
        html.P(id="rates-origin", className="caption"),
        html.Div(id="rates-files"),
        upload_button("rates", "Take the rates from a file…"),
    ]
    return section(
        "Returns", html.Div(id="comparable", className="pair"), html.Div(rates, id="rates", hidden=True)
    )


@callback(Output("comparable", "children"), Input(REVISION, "data"), State(STUDY, "data"))
def _controls(_: int, draft: Draft) -> list[html.Div]:
    frequencies = {each: each.capitalize() for each in CHOSEN_FREQUENCIES}
    currencies = {str(each): str(each) for each in (*USUAL, value_at(draft, "data.currency")) if each}
    return [
        _select(draft, "data.frequency", "Frequency", "As given", frequencies),
        _select(draft, "data.currency", "Base currency", "Each its own", currencies),
    ]


def _select(draft: Draft, path: str, label: str, unset: str, labels: dict[str, str]) -> html.Div:
    values, given = [None, *labels], value_at(draft, path)
    options = [option(unset, {path: None}), *(option(text, {path: value}) for value, text in labels.items())]
    return select_field(Setting(path, label), options, values.index(given) if given in values else None)


@callback(
    Output("rates", "hidden"),
    Output("rates-origin", "children"),
    Output("rates-files", "children"),
    Input(STUDY, "data"),
)
def _rates(draft: Draft) -> tuple[bool, str, list[Any]]:
    files = file_rows(draft, "rates")
    if not (files or value_at(draft, "data.currency")):
        return True, "", []
    case = data_if_any(draft)
    origin = case and (f"Rates: {case.market.rates}." if case.market.rates else "No asset needs converting.")
    return False, origin or "", files
