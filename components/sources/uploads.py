"""Files and pasted cells as the study's history."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html, set_props

from engine import InputError

from ..edits import refused, requesting, server_edit
from ..fields import Setting, framed
from ..files.intake import take_in, upload_target
from ..files.listing import entries_of, file_rows
from ..state import STUDY, Changes, Draft

LABEL, KEY = "Files", "uploads"
_PASTED = "Pasted cells"


def panel() -> list[Any]:
    about = html.Span("CSV, text, a workbook or Parquet, as saved. Several are joined by date.")
    target = html.Button([html.Strong("Drop files here, or choose them"), about], className="choice drop")
    return [
        framed(Setting("data.uploads", ""), upload_target(KEY, target)),
        dmc.Button("Paste cells…", id="paste-open", size="xs", variant="default", fullWidth=True, mt=6),
        html.Div(id="uploads", className="files"),
        _paste_dialog(),
    ]


def _paste_dialog() -> dmc.Modal:
    cells = dmc.Textarea(
        id="pasted",
        autosize=True,
        minRows=10,
        maxRows=16,
        spellCheck=False,
        debounce=True,
        className="code cells",
        **{"aria-label": _PASTED},
    )
    body = [
        html.P(
            "Copy the cells in your spreadsheet, with their names and dates, and paste them here.",
            className="caption",
        ),
        cells,
        dmc.Group(
            dmc.Button("Use these cells", size="xs", **requesting("pasted cells", boxes=["pasted"])),
            justify="flex-end",
            mt="sm",
        ),
    ]
    return dmc.Modal(
        body, id="paste", title="Paste cells", size=760, closeButtonProps={"aria-label": "Close"}
    )


@callback(Output("paste", "opened"), Input("paste-open", "n_clicks"), prevent_initial_call=True)
def _open(_: int) -> bool:
    return True


@server_edit("pasted cells")
def _use(draft: Draft, text: str) -> Changes | None:
    """The text stays in the dialog, to be corrected if it cannot be read."""
    earlier = sum(str(each.get("name")).startswith(_PASTED) for each in entries_of(draft, KEY))
    name = f"{_PASTED} {earlier + 1}" if earlier else _PASTED
    try:
        if not text.strip():
            raise InputError("Paste some cells first.")
        changes = take_in([(name, text.encode(errors="replace"))], KEY, draft)
    except InputError as error:
        set_props("pasted", {"error": error.message})
        refused(error.message, "pasted")
        return None
    set_props("pasted", {"error": None})
    set_props("paste", {"opened": False})
    return changes


@callback(Output("uploads", "children"), Input(STUDY, "data"))
def _list(draft: Draft) -> list[html.Div]:
    return file_rows(draft, KEY)
