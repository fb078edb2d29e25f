"""Uploading files, and overriding how each is read."""

import base64
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update

from engine import BallastError
from engine.data.files import file_readings
from engine.data.reader import LABELS, Reading
from engine.data.uploads import store_upload
from engine.wording import counted

from ..fields import Setting, framed, option, select_field
from ..messages import action_button
from ..state import CHANGES, REVISION, STUDY, Draft, source_of, value_at

LABEL, KEY = "File", "uploads"
_OVERRIDES: dict[str, tuple[str, dict[Any, str]]] = {
    "values": ("The numbers are", {key: label.capitalize() for key, label in LABELS.items()}),
    "dates": ("Order of the dates", {"day_first": "Day first", "month_first": "Month first"}),
    "decimal": ("Decimal mark", {"point": "Point", "comma": "Comma"}),
}


def panel() -> list[Any]:
    about = html.Span("Dates down the first column, and a column of prices or returns for each asset.")
    target = html.Button([html.Strong("Drop a CSV file here, or choose one"), about], className="choice drop")
    return [
        framed(Setting("data.uploads", ""), dcc.Upload(target, id="upload", multiple=True)),
        html.Div(id="upload-outcome", className="field-error", role="alert"),
        html.Div(id="uploads"),
    ]


@callback(
    Output(CHANGES, "data", allow_duplicate=True),
    Output("upload-outcome", "children"),
    Output("upload", "contents"),
    Input("upload", "contents"),
    State("upload", "filename"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _store(contents: list[str] | None, names: list[str], draft: Draft) -> tuple[Any, Any, None]:
    """Clearing `contents` frees the browser's copy, and lets the same file be chosen again."""
    if not contents:
        return no_update, no_update, None
    entries = {each.get("hash"): each for each in _entries(draft)}
    for content, name in zip(contents, names, strict=True):
        try:
            digest = store_upload(base64.b64decode(content.partition(",")[2]))
        except BallastError as error:
            return no_update, f"{name}: {error.message}", None
        entries.setdefault(digest, {"hash": digest, "name": name[:255]})
    listed = list(entries.values())
    return {"data.uploads": listed} if _entries(draft) else {"data": {"uploads": listed}}, None, None


@callback(Output("uploads", "children"), Input(REVISION, "data"), State(STUDY, "data"))
def _list(_: int, draft: Draft) -> list[html.Div]:
    readings: dict[int, Reading] = {}
    with suppress(BallastError):
        readings = dict(enumerate(file_readings(source_of(draft))))
    entries = _entries(draft)
    return [_file(entries, place, readings.get(place)) for place in range(len(entries))]


def _entries(draft: Draft) -> list[dict[str, Any]]:
    listed = value_at(draft, "data.uploads")
    return (
        [each if isinstance(each, dict) else {"hash": each} for each in listed]
        if isinstance(listed, list)
        else []
    )


def _file(entries: list[dict[str, Any]], place: int, reading: Reading | None) -> html.Div:
    entry, path = entries[place], f"data.uploads.{place}"
    remove = action_button("Remove", {path: None, "data.assets": None}, variant="subtle", size="compact-xs")
    parts: list[Any] = [
        html.Div([html.Strong(str(entry.get("name") or "Upload")), remove], className="field-top")
    ]
    if reading:
        size = f"{len(reading.series)} series of {reading.label}, {counted(reading.rows, 'row')}."
        parts.append(html.P(size, className="caption"))
    details: list[Any] = (
        [dmc.List([dmc.ListItem(step) for step in reading.steps], className="caption")] if reading else []
    )
    for key, (label, choices) in _OVERRIDES.items():
        values = {None: "As the file suggests", **choices}
        options = [option(text, {path: _with(entry, key, value)}) for value, text in values.items()]
        chosen = list(values).index(entry.get(key)) if entry.get(key) in list(values) else None
        details.append(select_field(Setting(f"{path}.{key}", label), options, chosen))
    is_open = reading is None or any(key in entry for key in _OVERRIDES)
    return html.Div(
        [*parts, html.Details([html.Summary("How it was read"), *details], open=is_open)], className="file"
    )


def _with(entry: dict[str, Any], key: str, value: str | None) -> dict[str, Any]:
    return {name: each for name, each in {**entry, key: value}.items() if each is not None}
