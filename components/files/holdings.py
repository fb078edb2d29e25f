"""Today's holdings from a file."""

from typing import Any

from dash import Input, Output, callback, html

from engine import BallastError
from engine.analysis.case import Case
from engine.data.files import HOLDINGS
from engine.data.matching import FIELD
from engine.wording import listing, percent

from ..messages import action_button, error_banner
from ..sheets.holdings import HOLDINGS_SHEET
from ..sheets.sheet import mapping_at
from ..state import STUDY, Draft, data_if_any, study_of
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
        holdings = Case(
            study_of({key: draft.get(key) or {} for key in ("data", "mandate")}), case.market
        ).holdings
    except BallastError as error:
        return [*rows, error_banner(error)]
    weights = holdings.weights
    largest = sorted(weights, key=lambda name: -abs(weights[name]))
    held = html.P(
        f"Held now: {listing((f'{name} {percent(weights[name])}' for name in largest), 4)}.",
        className="caption",
    )
    typed = {"mandate.holdings": {each.name: each.weight for each in holdings.positions}, HOLDINGS: None}
    matched = {
        each.name: {"action": "same", "asset": each.asset}
        for each in holdings.positions
        if each.action == "same" and each.asset != each.name
    }
    kept = {FIELD: {**mapping_at(draft, FIELD), **matched} or None} | (
        {"trades.value": holdings.value} if holdings.value else {}
    )
    return [
        *rows,
        held,
        action_button("Copy to the mandate, to edit", typed | kept, size="compact-xs", mt=4),
        HOLDINGS_SHEET.button(),
    ]
