"""Takes files in. They wait outside the study until all of them can be read, so a failure changes nothing."""

import base64
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, Input, Output, State, callback, ctx, dcc, html, set_props

from engine import BallastError
from engine.data.files import files_panel, rates_panel
from engine.data.reader import MOST_BYTES, Content
from engine.data.uploads import store_upload
from engine.limits import MOST_FILES, check_limit

from ..state import CHANGES, EXAMPLE, STUDY, Draft, source_of, value_at
from .listing import Plain, attempt, entries_of

WAITING = "waiting-files"
_KEPT_SETTINGS = ("frequency", "currency", "rates", "pairs", "holdings")


@dataclass(frozen=True)
class Batch:
    """Files on their way into the study."""

    role: str
    entries: list[Plain]
    place: int | None = None
    """Set for a file that the study has, and that is being read in another way."""
    replaces: bool = False
    """The study's other files give way."""
    clash: str | None = None
    """Why the files cannot join the study's, though each can be read."""

    def __post_init__(self) -> None:
        check_limit("The upload", len(self.entries), "files", MOST_FILES)

    def failing(self) -> list[int]:
        return [place for place, entry in enumerate(self.entries) if attempt(entry, self.role).error]

    def contents(self) -> list[Content]:
        return [content for entry in self.entries if (content := attempt(entry, self.role).content)]


def stores() -> list[dcc.Store]:
    return [dcc.Store(WAITING)]


def upload_target(role: str, button: Any) -> html.Div:
    """`assets/uploads.js` explains a file that is too large, which `dcc.Upload` would ignore."""
    upload = dcc.Upload(button, id={"upload": role}, multiple=True, max_size=MOST_BYTES)
    outcome = html.Div(id={"upload": role, "part": "outcome"}, className="field-error", role="alert")
    limits: dict[str, Any] = {"data-upload": role, "data-most-bytes": MOST_BYTES}
    return html.Div([upload, outcome], **limits)


def upload_button(role: str, label: str) -> html.Div:
    return upload_target(role, dmc.Button(label, size="xs", variant="default", fullWidth=True, mt=6))


@callback(
    Output({"upload": MATCH, "part": "outcome"}, "children"),
    Output({"upload": MATCH}, "contents"),
    Input({"upload": MATCH}, "contents"),
    State({"upload": MATCH}, "filename"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _uploaded(contents: list[str] | None, names: list[str], draft: Draft) -> tuple[str | None, None]:
    """Clearing `contents` frees the browser's copy, and lets the same file be chosen again."""
    check_limit("The upload", len(contents or []), "files", MOST_FILES)
    files = sorted(
        (name, base64.b64decode(each.partition(",")[2]))
        for each, name in zip(contents or [], names, strict=False)
    )
    return take_in(files, ctx.triggered_id["upload"], draft), None


def take_in(files: Iterable[tuple[str, bytes]], role: str, draft: Draft) -> str | None:
    """Stores each name's content and admits them all. Returns why that failed before any reading."""
    entries = []
    for name, content in files:
        try:
            entries.append({"hash": store_upload(content), "name": name[:255]})
        except BallastError as error:
            return f"{name}: {error.message}"
    if entries:
        admit(Batch(role, entries), draft)
    return None


def admit(batch: Batch | None, draft: Draft) -> None:
    """From a callback: put the files in the study, or leave them waiting for the user's word."""
    if batch and batch.entries:
        batch = replace(batch, clash=None)
        if not batch.failing():
            data = _joined(batch, draft)
            batch = replace(batch, clash=_clash(data, batch))
            if batch.clash is None:
                is_new = "uploads" in data and not entries_of(draft, "uploads")
                changes = {"data": data} if is_new else {f"data.{key}": value for key, value in data.items()}
                # A new list of holdings brings its own value.
                changes |= (
                    {"trades.value": None}
                    if any(each.holdings is not None for each in batch.contents())
                    else {}
                )
                set_props(CHANGES, {"data": changes})
                batch = None
    set_props(WAITING, {"data": asdict(batch) if batch and batch.entries else None})


def _joined(batch: Batch, draft: Draft) -> dict[str, Any]:
    """The keys of the study's `data` that change. A list of holdings finds its own place."""
    data: dict[str, Any] = {}
    histories, names = [], []
    for entry, content in zip(batch.entries, batch.contents(), strict=True):
        if content.holdings is None:
            histories.append(entry)
            names += list(content.table.columns)
        else:
            data["holdings"] = entry
    present = [] if batch.replaces else entries_of(draft, batch.role)
    if batch.role == "holdings" or (not histories and batch.place is None):
        return data
    if batch.place is None:
        data[batch.role] = [*present, *(each for each in histories if each not in present)]
    else:
        data[batch.role] = [*present[: batch.place], *histories, *present[batch.place + 1 :]]
    if batch.role == "rates":
        return data
    if not entries_of(draft, "uploads"):
        return {key: value for key in _KEPT_SETTINGS if (value := value_at(draft, f"data.{key}"))} | data
    if batch.replaces:
        return data | dict.fromkeys(("assets", "start", "end", "repairs", "currencies"))
    chosen = value_at(draft, "data.assets") if batch.place is None else None
    return data | {"assets": list(dict.fromkeys([*chosen, *names])) if isinstance(chosen, list) else None}


def _clash(data: dict[str, Any], batch: Batch) -> str | None:
    if sum(each.holdings is not None for each in batch.contents()) > 1:
        return "More than one of the files lists holdings. Give them in one file."
    try:
        if batch.role == "rates":
            rates_panel(source_of({"data": {**EXAMPLE["data"], **data}}))
        elif "uploads" in data:
            files_panel(source_of({"data": {"uploads": data["uploads"]}}))
    except BallastError as error:
        return error.message
    return None
