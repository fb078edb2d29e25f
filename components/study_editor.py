"""The whole study as JSON: to take to the command, to paste one in, and for the rarest settings."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update

from engine import BallastError
from engine.study import parse_json
from engine.wording import file_stem

from .controls import with_kinds
from .state import CHANGES, STUDY, Draft, open_case, value_at


def study_editor() -> list[Any]:
    text = dmc.Textarea(
        id="study-text",
        autosize=True,
        minRows=12,
        maxRows=24,
        spellCheck=False,
        className="code",
        **{"aria-label": "The study as JSON"},
    )
    buttons = [
        dmc.Button("Download study", id="study-download", variant="default", size="xs"),
        dmc.Button("Apply", id="study-apply", size="xs"),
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
        dmc.Button("Study file", id="study-open", variant="default", size="xs"),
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


@callback(
    Output(CHANGES, "data", allow_duplicate=True),
    Output("study-editor", "opened", allow_duplicate=True),
    Output("study-text", "error", allow_duplicate=True),
    Input("study-apply", "n_clicks"),
    State("study-text", "value"),
    prevent_initial_call=True,
)
def _apply(_: int, text: str | None) -> tuple[Any, bool, str | None]:
    try:
        draft = parse_json(text or "")
        study = open_case(draft).study
    except BallastError as error:
        return no_update, True, str(error)
    return {"": with_kinds(draft, study)}, False, None


@callback(
    Output("study-file", "data"),
    Input("study-download", "n_clicks"),
    State("study-text", "value"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _download(_: int, text: str, draft: Draft) -> dict[str, str]:
    stem = file_stem(str(value_at(draft, "name") or ""))
    return {"content": text, "filename": f"{stem}.json", "type": "application/json"}
