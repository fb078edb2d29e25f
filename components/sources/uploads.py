"""Files and pasted cells as the study's history."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html, no_update

from ..fields import Setting, framed
from ..files.intake import take_in, upload_target
from ..files.listing import entries_of, file_rows
from ..state import STUDY, Draft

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
        dmc.Group(dmc.Button("Use these cells", id="paste-use", size="xs"), justify="flex-end", mt="sm"),
    ]
    return dmc.Modal(
        body, id="paste", title="Paste cells", size=760, closeButtonProps={"aria-label": "Close"}
    )


@callback(Output("paste", "opened"), Input("paste-open", "n_clicks"), prevent_initial_call=True)
def _open(_: int) -> bool:
    return True


@callback(
    Output("paste", "opened", allow_duplicate=True),
    Output("pasted", "error"),
    Input("paste-use", "n_clicks"),
    State("pasted", "value"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _use(_: int, text: str | None, draft: Draft) -> tuple[Any, str | None]:
    """The text stays in the dialog, to be corrected if it cannot be read."""
    if not (text or "").strip():
        return no_update, "Paste some cells first."
    earlier = sum(str(each.get("name")).startswith(_PASTED) for each in entries_of(draft, KEY))
    name = f"{_PASTED} {earlier + 1}" if earlier else _PASTED
    failure = take_in([(name, (text or "").encode(errors="replace"))], KEY, draft)
    return failure is not None, failure


@callback(Output("uploads", "children"), Input(STUDY, "data"))
def _list(draft: Draft) -> list[html.Div]:
    return file_rows(draft, KEY)
