"""The dialog in which any sheet is edited. Each cell changes the study at once."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, set_props

from engine import BallastError
from engine.data.reader import MOST_BYTES
from engine.limits import check_limit

from ..messages import repeat_problem_in
from ..state import CHANGES, REVISION, STUDY, Draft, open_data
from ..tables import COLUMN_DEFAULTS, EDITING_OPTIONS, grid_height
from .groups import GROUP_LIMITS, GROUPS
from .holdings import HOLDINGS_SHEET
from .lots import LOTS
from .sheet import Row, Sheet
from .views import VIEWS

_SHEETS = {each.name: each for each in (GROUPS, GROUP_LIMITS, HOLDINGS_SHEET, VIEWS, LOTS)}
_REQUEST, _GRID, _EDITOR = "sheet-request", "sheet-grid", "sheet-editor"
_OWN_EDIT = "sheet-edited"
"""Set while the study's last change came from a cell. The grid is then ahead of it, if anything."""
_OUTCOME = {"upload": "sheet", "part": "outcome"}
_SPARE_ROWS, _ROWS_IN_VIEW, _MOST_ROWS = 3, 13, 20_000
Request = dict[str, Any]


def sheet_editor() -> html.Div:
    upload = dcc.Upload(
        dmc.Button("Upload a file…", size="xs", variant="default"), id="sheet-upload", max_size=MOST_BYTES
    )
    limits: dict[str, Any] = {"data-upload": "sheet", "data-most-bytes": MOST_BYTES}
    buttons = [
        dmc.Button("Add rows", id="sheet-add", size="xs", variant="default"),
        html.Div(upload, id="sheet-uploading", **limits),
        dmc.Button("Done", id="sheet-done", size="xs", ml="auto"),
    ]
    body = [
        html.P(id="sheet-about", className="caption"),
        html.Div(id="sheet-body"),
        html.Div(id=_OUTCOME, className="field-error", role="alert"),
        html.Div(id="sheet-problem"),
        dmc.Group(buttons, gap="xs", mt="sm"),
    ]
    modal = dmc.Modal(
        body, id=_EDITOR, size=900, closeOnEscape=False, closeButtonProps={"aria-label": "Close"}
    )
    return html.Div([dcc.Store(_REQUEST), dcc.Store(_OWN_EDIT), modal])


@contextmanager
def _telling(before: str = "", after: str = "") -> Iterator[None]:
    try:
        yield
    except BallastError as error:
        set_props(_OUTCOME, {"children": f"{before}{error.message}{after}"})
    else:
        set_props(_OUTCOME, {"children": None})


def _sized(rows: list[Row], spare: int) -> dict[str, Any]:
    # A tick box with no value would be drawn as half ticked.
    numbered = [
        row | {"place": str(place)} for place, row in enumerate([*rows, *[{"locked": False}] * spare])
    ]
    return {"rowData": numbered, "style": grid_height(max(len(numbered), 5), _ROWS_IN_VIEW)}


def _fill(sheet: Sheet, draft: Draft) -> None:
    data, grows = open_data(draft), sheet.grows(draft)
    grid = dag.AgGrid(
        id=_GRID,
        columnDefs=sheet.columns(draft, data),
        getRowId="params.data.place",
        defaultColDef=COLUMN_DEFAULTS,
        dashGridOptions=EDITING_OPTIONS | {"localeText": {"noRowsToShow": "No asset has a group yet."}},
        **_sized(sheet.rows(draft, data), _SPARE_ROWS * grows),
    )
    set_props("sheet-body", {"children": grid})
    set_props("sheet-add", {"display": None if grows else "none"})


@callback(Input(_REQUEST, "data"), State(STUDY, "data"), prevent_initial_call=True)
def _open(request: Request, draft: Draft) -> None:
    sheet = _SHEETS[request["name"]]
    set_props(_EDITOR, {"opened": True, "title": sheet.title})
    set_props("sheet-about", {"children": sheet.about})
    set_props("sheet-uploading", {"hidden": sheet.from_file is None})
    set_props("sheet-body", {"children": None})
    with _telling():
        _fill(sheet, draft)


@callback(
    Output(_OWN_EDIT, "data"),
    Input(REVISION, "data"),
    State(_EDITOR, "opened"),
    State(_OWN_EDIT, "data"),
    State(_REQUEST, "data"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _refill(_: int, is_open: bool, is_own: bool, request: Request, draft: Draft) -> bool:
    if is_open and not is_own:
        with _telling():
            _fill(_SHEETS[request["name"]], draft)
    return False


@callback(
    Input(_GRID, "cellValueChanged"),
    State(_GRID, "rowData"),
    State(_REQUEST, "data"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _edited(cells: list[Row] | None, rows: list[Row], request: Request, draft: Draft) -> None:
    if not cells:
        return
    check_limit("The grid", max(len(rows), len(cells)), "rows", _MOST_ROWS)
    edited = {cell["data"]["place"]: cell["data"] for cell in cells}
    with _telling(after=" The study is as it was."):
        changes = _SHEETS[request["name"]].changes(
            [edited.get(row["place"], row) for row in rows], draft, open_data(draft)
        )
        # New assets, or a price for shares, change more than the cell.
        is_more = any(path.startswith("data.") for path in changes) or cells[0]["colId"] == "price"
        set_props(_OWN_EDIT, {"data": not is_more})
        set_props(CHANGES, {"data": changes})


@callback(
    Input("sheet-add", "n_clicks"), State(_GRID, "rowData", allow_optional=True), prevent_initial_call=True
)
def _add_rows(clicks: int | None, rows: list[Row] | None) -> None:
    if clicks and rows is not None:
        check_limit("The grid", len(rows) + _SPARE_ROWS, "rows", _MOST_ROWS)
        set_props(_GRID, _sized(rows, _SPARE_ROWS))


@callback(
    Output("sheet-upload", "contents"),
    Input("sheet-upload", "contents"),
    State("sheet-upload", "filename"),
    State(_REQUEST, "data"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _uploaded(upload: str | None, name: str, request: Request, draft: Draft) -> None:
    if upload and (read := _SHEETS[request["name"]].from_file):
        with _telling(f"{name}: ", " The study is as it was."):
            set_props(
                CHANGES,
                {"data": read(base64.b64decode(upload.partition(",")[2]), name, draft, open_data(draft))},
            )


@callback(Input("sheet-done", "n_clicks"), prevent_initial_call=True)
def _close(clicks: int | None) -> None:
    if clicks:
        set_props(_EDITOR, {"opened": False})


repeat_problem_in("sheet-problem")
