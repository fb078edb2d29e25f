"""The grids in which settings are typed or pasted. `assets/editing/cells.js` is their side in the browser."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, State, clientside_callback, dcc, html

from engine.limits import check_limit

from .edits import Reply, server_edit
from .state import Changes, Draft
from .tables import COLUMN_DEFAULTS, GRID_OPTIONS, grid_height

Row = dict[str, Any]
REMOVE = "remove"
_MOST_ROWS, _MOST_CELLS = 20_000, 20_000
EDITING_DEFAULTS = COLUMN_DEFAULTS | {"valueSetter": {"function": "setCell(params)"}}
_EDITING_OPTIONS = {
    **GRID_OPTIONS,
    "singleClickEdit": True,
    "stopEditingWhenCellsLoseFocus": True,
    "enterNavigatesVerticallyAfterEdit": True,
    "suppressMovableColumns": True,
}


@dataclass(frozen=True)
class Cell:
    place: str
    """The row's own mark, which stays with it."""
    column: str | None
    """`None` adds the row, and `REMOVE` takes it away."""
    value: Any


@dataclass(frozen=True)
class Entry:
    """What has been entered in a grid."""

    subject: Any
    """From the button that opened it."""
    columns: list[str]
    rows: list[Row]
    """Before these cells."""
    cells: list[Cell]
    is_outdated: bool
    """The study has been edited elsewhere since it gave those rows."""

    def placed(self, rows: Sequence[Row]) -> list[Row]:
        """The study's own rows, under the marks that the grid has for them.

        Undo may have moved them since the cells were typed, so a name counts for more than a position.
        """
        by_name = {row["name"]: row["place"] for row in reversed(self.rows) if row.get("name")}
        named = [by_name.pop(row.get("name"), None) for row in rows]
        known = [row["place"] for row in self.rows]
        taken, every = {*named}, {*known}
        # Where rows have only come or gone, what is left over is no row under another name.
        is_alike = len(rows) == len(known) or not any(row.get("name") for row in rows)
        left = (each for each in known if is_alike and each not in taken)
        others = chain(left, (str(each) for each in count() if str(each) not in every))
        return [row | {"place": place or next(others)} for row, place in zip(rows, named, strict=True)]

    def entered_in(self, rows: Sequence[Row]) -> list[Row]:
        by_place = {row["place"]: dict(row) for row in rows}
        for cell in self.cells:
            row = by_place.setdefault(cell.place, {"place": cell.place})
            if cell.column == REMOVE:
                del by_place[cell.place]
            elif cell.column:
                row[cell.column] = cell.value
        return list(by_place.values())


@dataclass(frozen=True)
class Filling:
    """What the grid is to show, and what its cells do to the study."""

    columns: list[Row]
    rows: list[Row]
    changes: Changes = field(default_factory=dict)
    refusal: str = ""
    grows: bool = False
    """A block that is pasted may add rows."""
    spare: int = 0
    """The empty rows that the browser keeps at the end, to go on typing in."""
    unfinished: str = ""
    """What the grid shows and the study lacks, to be told if it is closed like this."""
    heights: tuple[int, int] = (1, 14)
    """The fewest and the most rows for which there is room."""


def grid_edit(grid: str) -> Callable[[Callable[[Draft, Entry], Filling]], Callable[[Draft, Entry], Filling]]:
    """Registers the function that fills the grid with that id, and takes its cells."""

    def register(fill: Callable[[Draft, Entry], Filling]) -> Callable[[Draft, Entry], Filling]:
        @server_edit(grid)
        def answer(draft: Draft, sent: dict[str, Any]) -> Reply:
            check_limit("The grid", len(sent["rows"]), "rows", _MOST_ROWS)
            check_limit("The edit", len(sent["cells"]), "cells", _MOST_CELLS)
            found = fill(draft, replace(Entry(**sent), cells=[Cell(**each) for each in sent["cells"]]))
            least, most = found.heights
            height = {"around": grid_height(0)["height"], "least": least, "most": most}
            shown = {
                key: getattr(found, key)
                for key in ("columns", "rows", "refusal", "grows", "spare", "unfinished")
            }
            return Reply(found.changes or None, shown | {"height": height})

        return fill

    return register


def editable_grid(grid: str, no_rows: str = "Nothing to show.", **context: Any) -> list[Any]:
    """With the place in which it says why a cell was refused.

    In the `context`, `isSquare` gives each new row a column too, and `lines` names a text box under the grid
    and the edit that takes its text on Done.
    """
    options = {"context": {"grid": grid, **context}, "localeText": {"noRowsToShow": no_rows}}
    table = dag.AgGrid(
        id=grid,
        className="editable-grid",
        getRowId="params.data.place",
        defaultColDef=EDITING_DEFAULTS,
        dashGridOptions=_EDITING_OPTIONS | options,
    )
    return [table, html.Div(id=f"{grid}-refusal", className="field-error", role="alert")]


def grid_dialog(grid: str, body: list[Any], size: int, **looks: Any) -> html.Div:
    """`{grid}-dialog`, which `edits.opening_grid` opens. `{grid}-subject` then has what it was opened for."""
    close = {"aria-label": "Close"}
    modal = dmc.Modal(
        body, id=f"{grid}-dialog", size=size, closeOnEscape=False, closeButtonProps=close, **looks
    )
    return html.Div([dcc.Store(f"{grid}-subject"), modal])


def check_on_closing(grid: str) -> None:
    """Whatever was typed and is not in the study must not go unnoticed."""
    opened = Input(f"{grid}-dialog", "opened")
    clientside_callback(
        ClientsideFunction("cells", "closed"), opened, State(grid, "id"), prevent_initial_call=True
    )


def done_button(grid: str) -> dmc.Button:
    return dmc.Button("Done", size="xs", ml="auto", **{"data-closes-grid": grid})


def adding_a_row(grid: str) -> dict[str, Any]:
    """The attribute of a button that does so."""
    return {"data-adds-row": grid}


def fixed(name: str, heading: str, formatter: str | None = None, **more: Any) -> Row:
    form = {"type": "rightAligned", "valueFormatter": {"function": f"{formatter}(params.value)"}}
    return {"field": name, "headerName": heading, **(form if formatter else {"tooltipField": name}), **more}


def typed(name: str, heading: str, **more: Any) -> Row:
    return {
        "field": name,
        "headerName": heading,
        "editable": True,
        "cellClass": "editable",
        "sortable": False,
    } | more


def percentage(name: str, heading: str, **more: Any) -> Row:
    return typed(name, heading) | {
        # The browser's own number input would drop the comma from 12,5.
        "valueParser": {"function": "typedNumber(params)"},
        "valueFormatter": {"function": "typedPercent(params.value)"},
        "cellClass": "ag-right-aligned-cell editable numeric",
        "headerClass": "ag-right-aligned-header",
        **more,
    }


def amount(name: str, heading: str) -> Row:
    return percentage(name, heading) | {
        "valueFormatter": {"function": "precise(params.value)"},
        "valueParser": {"function": "typedNumber(params, true)"},
        "cellClass": "ag-right-aligned-cell editable numeric amount",
    }


def choice(name: str, heading: str, options: Sequence[str]) -> Row:
    return typed(
        name, heading, cellEditor={"function": "ChoiceEditor"}, cellEditorParams={"values": list(options)}
    )


def removal() -> Row:
    """A click on a cell that says "Remove" does so."""
    looks = {"pinned": "left", "width": 72, "minWidth": 72, "flex": 0, "sortable": False}
    return {"field": REMOVE, "headerName": "", "cellClass": "removing", **looks}


def in_percent(value: Any) -> Any:
    return round(value * 100, 8) if type(value) in (int, float) else value


def in_decimals(value: Any) -> Any:
    return round(value / 100, 12) if type(value) in (int, float) else value


def text(row: Row, name: str) -> str:
    return str(row.get(name) or "").strip()
