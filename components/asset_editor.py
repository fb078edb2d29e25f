"""A grid for every setting that has one value per asset. Each cell edits the study at once."""

import json
from dataclasses import asdict, dataclass
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, dcc, html

from engine.data.market import CASH
from engine.limits import check_limit

from .fields import Setting, framed
from .state import STUDY, Draft, data_if_any, script, value_at
from .tables import COLUMN_DEFAULTS, EDITABLE, EDITING_OPTIONS, grid_height

_MOST_COLUMNS = 200


@dataclass(frozen=True)
class Column:
    path: str
    label: str
    help: str


def editor_button(title: str, path: str | None, columns: list[Column], label: str = "Set by asset…") -> Any:
    """With a `path`, it also shows the errors and the summary of that group."""
    request = json.dumps({"title": title, "columns": [asdict(column) for column in columns]})
    button = dmc.Button(label, size="xs", variant="default", fullWidth=True, **{"data-editor": request})
    return button if path is None else framed(Setting(f"{path}.assets", ""), button)


def asset_editor() -> html.Div:
    body = [
        html.P("Type percentages. An empty cell has no effect. Changes apply at once.", className="caption"),
        html.Div(id="asset-editor-body"),
        html.Div(id={"error": "*"}, className="field-error"),
        dmc.Group(dmc.Button("Done", id="asset-editor-done", size="xs"), justify="flex-end", mt="sm"),
    ]
    close = {"aria-label": "Close"}
    modal = dmc.Modal(body, id="asset-editor", size=860, closeOnEscape=False, closeButtonProps=close)
    return html.Div([dcc.Store("asset-editor-request"), modal])


@callback(
    Output("asset-editor", "opened"),
    Output("asset-editor", "title"),
    Output("asset-editor-body", "children"),
    Input("asset-editor-request", "data"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _open(request: dict[str, Any], draft: Draft) -> tuple[bool, str, dag.AgGrid]:
    check_limit("The grid", len(request["columns"]), "columns", _MOST_COLUMNS)
    columns = [Column(**each) for each in request["columns"]]
    rows = _rows(draft, columns)
    grid = dag.AgGrid(
        id="asset-editor-grid",
        columnDefs=_definitions(columns),
        rowData=rows,
        defaultColDef=COLUMN_DEFAULTS,
        dashGridOptions=EDITING_OPTIONS,
        style=grid_height(len(rows)),
    )
    return True, f"{request['title']}, by asset", grid


def _rows(draft: Draft, columns: list[Column]) -> list[dict[str, Any]]:
    """Every asset, and any other name that the study mentions, so that it can be cleared."""
    rows: dict[str, dict[str, Any]] = {}
    if case := data_if_any(draft):
        estimates = case.estimates
        for name, mean, volatility in zip(estimates.names, estimates.mean, estimates.volatility, strict=True):
            rows[name] = {"mean": mean, "volatility": volatility}
    if value_at(draft, "mandate.cash") and columns[0].path.startswith("mandate."):
        rows.setdefault(CASH, {})
    for column in columns:
        given = value_at(draft, column.path)
        for name, value in given.items() if isinstance(given, dict) else ():
            rows.setdefault(name, {})[column.path] = (
                round(value * 100, 8) if type(value) in (int, float) else value
            )
    return [{"name": name, **row} for name, row in rows.items()]


def _definitions(columns: list[Column]) -> list[dict[str, Any]]:
    estimated = {"type": "rightAligned", "valueFormatter": {"function": "percent(params.value)"}}
    return [
        {"field": "name", "headerName": "Asset", "pinned": "left", "width": 170, "flex": 0},
        {"field": "mean", "headerName": "Estimated return", **estimated},
        {"field": "volatility", "headerName": "Estimated volatility", **estimated},
        *(
            {"field": each.path, "headerName": each.label, "headerTooltip": each.help, **EDITABLE}
            for each in columns
        ),
    ]


clientside_callback(
    script("cellsChanged"), Input("asset-editor-grid", "cellValueChanged"), prevent_initial_call=True
)
clientside_callback(
    script("closeAssetEditor"), Input("asset-editor-done", "n_clicks"), prevent_initial_call=True
)
