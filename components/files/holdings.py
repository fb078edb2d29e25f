"""Today's holdings from a file."""

from typing import Any

from dash import Input, Output, callback, html

from engine import BallastError
from engine.data.files import HOLDINGS
from engine.data.holdings import load_holdings
from engine.wording import listing, percent

from ..messages import action_button, error_banner
from ..state import STUDY, Draft, data_if_any
from .intake import upload_button
from .listing import file_rows


def panel() -> list[Any]:
    return [upload_button("holdings", "Take today's holdings from a file…"), html.Div(id="holdings-file")]


@callback(Output("holdings-file", "children"), Input(STUDY, "data"))
def _show(draft: Draft) -> list[Any]:
    rows = file_rows(draft, "holdings")
    if not rows or (case := data_if_any(draft)) is None:
        return rows
    try:
        weights = load_holdings(case.study.data, case.market.assets).weights
    except BallastError as error:
        return [*rows, error_banner(error)]
    largest = sorted(weights, key=lambda name: -abs(weights[name]))
    held = html.P(
        f"Held now: {listing((f'{name} {percent(weights[name])}' for name in largest), 4)}.",
        className="caption",
    )
    edit = action_button(
        "Copy to the mandate, to edit", {"mandate.holdings": weights, HOLDINGS: None}, size="compact-xs", mt=4
    )
    return [*rows, held, edit]
