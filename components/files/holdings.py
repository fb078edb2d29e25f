"""Today's holdings from a file."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from engine import BallastError
from engine.analysis.case import Case
from engine.data.files import HOLDINGS
from engine.data.matching import FIELD, Holdings
from engine.wording import listing, percent

from ..edits import requesting, server_edit
from ..messages import error_banner, notice_list
from ..sheets.holdings import HOLDINGS_SHEET
from ..state import STUDY, Changes, Draft, data_if_any, mapping_at, open_data, study_of
from .intake import upload_button
from .listing import file_rows


def panel() -> list[Any]:
    return [upload_button("holdings", "Take today's holdings from a file…"), html.Div(id="holdings-file")]


def _holdings(draft: Draft) -> Holdings:
    study = study_of({key: draft.get(key) or {} for key in ("data", "mandate")})
    return Case(study, open_data(draft).market).holdings


@callback(Output("holdings-file", "children"), Input(STUDY, "data"))
def _show(draft: Draft) -> list[Any]:
    rows = file_rows(draft, "holdings")
    if not rows or data_if_any(draft) is None:
        return rows
    try:
        holdings = _holdings(draft)
    except BallastError as error:
        return [*rows, error_banner(error)]
    largest = sorted(holdings.positions, key=lambda each: -abs(each.weight))
    held = html.P(
        f"Held now: {listing((f'{each.name} {percent(each.weight)}' for each in largest), 4)}.",
        className="caption",
    )
    looks = {"size": "compact-xs", "variant": "default", "mt": 4}
    copy = dmc.Button("Copy to the mandate, to edit", **looks, **requesting("copy holdings"))
    return [*rows, held, *notice_list(holdings.notices, in_view=1), copy, HOLDINGS_SHEET.button()]


@server_edit("copy holdings")
def _copy(draft: Draft) -> Changes | None:
    try:
        holdings = _holdings(draft)
    except BallastError:
        return None  # The page says why.
    matched = {
        each.name: {"action": "same", "asset": each.asset}
        for each in holdings.positions
        if each.action == "same" and each.asset != each.name
    }
    return {
        "mandate.holdings": {each.name: each.weight for each in holdings.positions},
        HOLDINGS: None,
        FIELD: {**mapping_at(draft, FIELD), **matched} or None,
        **({"trades.value": holdings.value} if holdings.value else {}),
    }
