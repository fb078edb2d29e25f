"""Tables, each with a download as CSV."""

import csv
import io
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
import pandas as pd
from dash import MATCH, Input, Output, State, callback, ctx, dcc, html

from engine.limits import MOST_CELLS, check_limit

from .messages import icon
from .state import WAITS_FOR_ANSWERS

_ROW_HEIGHT, _HEADER_HEIGHT, _ROWS_IN_VIEW = 30, 48, 14
_NARROWEST, _SHORT, _WIDEST = 86, 160, 260
GRID_OPTIONS = {
    "theme": {"function": "ballastTheme(themeQuartz)"},
    "suppressFieldDotNotation": True,
    "rowHeight": _ROW_HEIGHT,
    "headerHeight": _HEADER_HEIGHT,
    "animateRows": False,
    "suppressColumnMoveAnimation": True,
    "enableCellTextSelection": True,
    # Otherwise a table out of view has no cells for a screen reader, for a search or for print.
    "suppressContentVisibilityAuto": True,
    "tabToNextCell": {"function": "tabWhileTyping(params)"},
    "tabToNextHeader": {"function": "tabWhileTyping(params)"},
}
COLUMN_DEFAULTS = {"flex": 1, "minWidth": _NARROWEST, "wrapHeaderText": True, "cellDataType": False}


def grid_height(rows: int, most: int = _ROWS_IN_VIEW) -> dict[str, int]:
    return {"height": _HEADER_HEIGHT + _ROW_HEIGHT * min(rows, most) + 4}


def download_button(name: str, owner: str = "table") -> html.Span:
    """For the table of that name. A page that names another `owner` answers the click itself."""
    label = {"aria-label": f"Download the {name.replace('-', ' ')} table as CSV"}
    looks = {"size": "compact-xs", "variant": "subtle", "className": "download", **label, **WAITS_FOR_ANSWERS}
    button = dmc.Button("CSV", leftSection=icon("download"), id={owner: name, "part": "button"}, **looks)
    return html.Span([button, dcc.Download(id={owner: name, "part": "file"})])


def table(
    name: str,
    frame: pd.DataFrame,
    formats: Mapping[str, str] | None = None,
    row_formats: Sequence[str] = (),
    rows_in_view: int = _ROWS_IN_VIEW,
) -> dag.AgGrid:
    """With `row_formats`, each row is a different figure: all are in view, and none can be sorted."""
    columns, rows = columns_and_rows(frame, formats or {})
    if row_formats:
        by_row = {"valueFormatter": {"function": "byRow(params)"}, "minWidth": 104}
        columns = [
            each | {"sortable": False} | (by_row if place else {}) for place, each in enumerate(columns)
        ]
        rows = [row | {"format": each} for row, each in zip(rows, row_formats, strict=True)]
    return dag.AgGrid(
        id={"table": name},
        columnDefs=columns,
        rowData=rows,
        defaultColDef=COLUMN_DEFAULTS,
        dashGridOptions=GRID_OPTIONS,
        style=grid_height(len(rows), len(row_formats) or rows_in_view),
    )


def columns_and_rows(
    frame: pd.DataFrame, formats: Mapping[str, str]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The index is the first column. Numbers are percentages, unless `formats` names another formatter."""
    columns: list[dict[str, Any]] = [
        {
            "field": "0",
            "headerName": frame.index.name,
            "pinned": "left",
            "width": _width(frame.index),
            "flex": 0,
        }
    ]
    for place, (heading, values) in enumerate(frame.items(), start=1):
        # Headings may repeat, and a grid keeps the old format of a field whose name it has seen.
        column: dict[str, Any] = {"field": f"{place} {heading}", "headerName": str(heading)}
        if pd.api.types.is_numeric_dtype(values):
            formatter = formats.get(str(heading), "percent")
            column["field"] += f" {formatter}"
            column |= {"type": "rightAligned", "valueFormatter": {"function": f"{formatter}(params.value)"}}
        else:
            column |= {
                "minWidth": min(_width(values), _SHORT) if _width(values) < _WIDEST else 640,
                "flex": _width(values) / 100,
                "tooltipField": column["field"],
            }
            # Set to the left, a short text would run into the figure before it.
            if columns[-1].get("type") == "rightAligned" and _width(values) <= _SHORT:
                column["type"] = "rightAligned"
        column["minWidth"] = max(column.get("minWidth", _NARROWEST), _heading_width(str(heading)))
        columns.append(column)
    rows = [
        {column["field"]: None if pd.isna(cell) else cell for column, cell in zip(columns, row, strict=True)}
        for row in frame.itertuples()
    ]
    return columns, rows


def _width(texts: "pd.Index | pd.Series") -> int:
    """In pixels. A digit is wider than the average letter."""
    widths = (7 * len(text) + sum(map(str.isdigit, text)) / 2 for text in map(str, texts))
    return min(max(round(max(widths, default=0)) + 30, 80), _WIDEST)


def _heading_width(heading: str) -> int:
    """Enough for two lines with no word broken, which is all that a header has room for."""
    letters = max(map(len, heading[:_SHORT].replace("-", "- ").split()), default=1)
    while len(textwrap.wrap(heading[:_SHORT], letters)) > 2:
        letters += 1
    return min(round(6.2 * letters) + 22, _SHORT)


def as_csv(columns: list[dict[str, Any]], rows: list[dict[str, Any]]) -> str:
    """Numbers keep every digit, with percentages as decimals."""
    check_limit("The table", len(columns) * len(rows), "cells", MOST_CELLS)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_inert(column["headerName"]) for column in columns)
    writer.writerows([_inert(row.get(column["field"])) for column in columns] for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    is_formula = isinstance(cell, str) and (cell[:1] in ("\t", "\r") or cell.lstrip()[:1] in tuple("=+-@"))
    return f"'{cell}" if is_formula else cell


@callback(
    Output({"table": MATCH, "part": "file"}, "data"),
    Input({"table": MATCH, "part": "button"}, "n_clicks"),
    State({"table": MATCH}, "columnDefs"),
    State({"table": MATCH}, "rowData"),
    prevent_initial_call=True,
    optional=True,
)
def _download(clicks: int | None, columns: list[dict[str, Any]], rows: list[dict[str, Any]]) -> Any:
    return as_download(ctx.triggered_id["table"], columns, rows) if clicks and columns else None


def as_download(name: str, columns: list[dict[str, Any]], rows: list[dict[str, Any]]) -> dict[str, str]:
    # The byte-order mark tells Excel that the text is UTF-8.
    return {
        "content": f"\ufeff{as_csv(columns, rows)}",
        "filename": f"ballast-{name}.csv",
        "type": "text/csv",
    }
