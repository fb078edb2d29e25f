"""The universe's assets as a table, with a tick for each that is in use."""

from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import html

from engine.data.currencies.codes import QUOTED
from engine.data.describe import describe_assets
from engine.data.source import DataSource

from .grids import EDITING_DEFAULTS
from .tables import GRID_OPTIONS, columns_and_rows, grid_height

TABLE = {"table": "assets"}
_HEADINGS = {
    "full_name": "Name",
    "asset_class": "Class",
    "currency": "Currency",
    "first_date": "From",
    "last_date": "To",
    "count": "Returns",
    "annual_return": "Mean return",
    "volatility": "Volatility",
    "max_drawdown": "Deepest drawdown",
}
_CURRENCY = {
    "editable": True,
    "singleClickEdit": True,
    "cellEditor": {"function": "ChoiceEditor"},
    "cellEditorParams": {"values": QUOTED},
    "cellClass": "editable",
    "headerTooltip": "Click a cell to state the currency. GBp is pence.",
    "minWidth": 80,
}
_DATE, _SHORT = {"minWidth": 98, "flex": 0.2}, {"minWidth": 76, "flex": 0.2}
_LOOKS: dict[str, dict[str, Any]] = {
    "Currency": _CURRENCY | {"flex": 0.2},
    "From": _DATE,
    "To": _DATE,
    "Returns": _SHORT,
    "Mean return": _SHORT,
    "Volatility": _SHORT,
    "Deepest drawdown": {"flex": 0.2},
}
"""Narrow where that will do, so that the names are whole."""


def asset_grid() -> list[Any]:
    """It stays on the page while its rows change, so ticking an asset keeps the place in the list."""
    grid = dag.AgGrid(
        id=TABLE,
        className="editable-grid",
        getRowId="params.data['0']",
        defaultColDef=EDITING_DEFAULTS,
        dashGridOptions=GRID_OPTIONS | {"context": {"grid": "assets"}},
    )
    return [grid, html.Div(id="assets-refusal", className="field-error", role="alert")]


def asset_rows(source: DataSource) -> tuple[list[dict[str, Any]], list[dict[str, Any]], dict[str, int]]:
    """The grid's columns, rows and style."""
    frame = (
        pd.DataFrame([vars(each) for each in describe_assets(source)]).set_index("name").rename_axis("Asset")
    )
    for dates in ("first_date", "last_date"):
        frame[dates] = frame[dates].map(str, na_action="ignore")
    if source.moments is None:
        frame["currency"] = frame["currency"].fillna("")
    frame = frame[list(_HEADINGS)].dropna(axis=1, how="all").rename(columns=_HEADINGS)
    columns, rows = columns_and_rows(frame, {"Returns": "whole"})
    columns = [each | _LOOKS.get(each["headerName"], {}) for each in columns]
    tick = {
        "field": "used",
        "headerName": "Use",
        "cellDataType": "boolean",
        "editable": True,
        "pinned": "left",
    }
    for row in rows:
        row["used"] = source.assets is None or row["0"] in source.assets
    return [{**tick, "width": 56, "minWidth": 56, "flex": 0}, *columns], rows, grid_height(len(rows))
