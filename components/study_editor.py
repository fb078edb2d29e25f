"""The whole study as JSON: to take to the command, to paste one in, and for the rarest settings."""

import json
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, set_props

from engine import BallastError
from engine.study import parse_json
from engine.wording import file_stem

from .controls import with_kinds
from .edits import refused, requesting, server_edit
from .state import STUDY, WAITS_FOR_EDITS, Changes, Draft, open_case, value_at


def study_editor() -> list[Any]:
    text = dmc.Textarea(
        id="study-text",
        autosize=True,
        minRows=12,
        maxRows=24,
        spellCheck=False,
        debounce=True,
        className="code",
        **{"aria-label": "The study as JSON"},
    )
    buttons = [
        dmc.Button("Download study", id="study-download", variant="default", size="xs", **WAITS_FOR_EDITS),
        dmc.Button("Apply", size="xs", **requesting("study file", boxes=["study-text"])),
    ]
    about = (
        "The same file works with “ballast optimize”. Rates and weights are decimals here: 0.05 is 5%. "
        "For a file that holds the data too, export the study on the Studies page."
    )
    body = [
        html.P(about, className="caption"),
        text,
        dmc.Group(buttons, justify="flex-end", gap="xs", mt="sm"),
    ]
    return [
        dmc.Button("Study file", id="study-open", variant="default", size="xs", **WAITS_FOR_EDITS),
        dmc.Modal(
            body,
            id="study-editor",
            title="Study file",
            size="lg",
            closeOnClickOutside=False,
            closeButtonProps={"aria-label": "Close"},
        ),
        dcc.Download(id="study-file"),
    ]


@callback(
    Output("study-editor", "opened"),
    Output("study-editor", "closeOnEscape"),
    Output("study-text", "value"),
    Output("study-text", "error"),
    Input("study-open", "n_clicks"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _open(_: int, draft: Draft) -> tuple[bool, bool, str, None]:
    return True, True, json.dumps(draft, indent=2, ensure_ascii=False), None


@server_edit("study file")
def _apply(_: Draft, text: str) -> Changes | None:
    try:
        draft = parse_json(text)
        study = open_case(draft).study
    except BallastError as error:
        set_props("study-text", {"error": str(error)})
        refused(f"The study file was not applied. {error}", "study-text")
        return None
    set_props("study-editor", {"opened": False})
    return {"": with_kinds(draft, study)}


@callback(
    Output("study-file", "data"),
    Input("study-download", "n_clicks"),
    State("study-text", "value"),
    prevent_initial_call=True,
)
def _download(_: int, text: str) -> dict[str, str]:
    """The text as it stands, under the name that it gives."""
    name = ""
    with suppress(BallastError):
        name = str(value_at(parse_json(text), "name") or "")
    return {"content": text, "filename": f"{file_stem(name)}.json", "type": "application/json"}
