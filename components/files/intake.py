"""Takes files in. They wait outside the study until all of them can be read, so a failure changes nothing."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html, set_props

from engine import BallastError, InputError
from engine.data.files import files_panel, rates_panel
from engine.data.reader import MOST_BYTES, Content
from engine.data.uploads import store_upload
from engine.limits import MOST_FILES, check_limit
from engine.wording import listing

from .. import edits
from ..state import EXAMPLE, Changes, Draft, source_of, value_at
from .listing import Plain, attempt, entries_of, title
from .rereading import with_consequences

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
    target = edits.upload_target(role, button, edits.requesting("files", role), MOST_BYTES, multiple=True)
    return html.Div([target, edits.refusal_place(role)])


def upload_button(role: str, label: str) -> html.Div:
    return upload_target(role, dmc.Button(label, size="xs", variant="default", fullWidth=True, mt=6))


@edits.server_edit("files")
def _uploaded(draft: Draft, sent: list[list[str]], role: str) -> Changes | None:
    files = sorted(edits.files_in(sent))
    try:
        return take_in(files, role, draft)
    except InputError as error:
        edits.refuse_upload(role, error.message)
        return None


def take_in(files: Iterable[tuple[str, bytes]], role: str, draft: Draft) -> Changes | None:
    """Stores each name's content and admits them all. Raises `InputError` if one cannot be stored."""
    entries = []
    for name, content in files:
        try:
            entries.append({"hash": store_upload(content), "name": name[:255]})
        except BallastError as error:
            raise InputError(f"{name}: {error.message}") from None
    return admit(Batch(role, entries), draft)


def admit(batch: Batch | None, draft: Draft) -> Changes | None:
    """The changes that put the files in the study. If there are none, the files wait for the user's word."""
    changes = None
    if batch and batch.entries:
        batch = replace(batch, clash=None)
        if not batch.failing():
            data = _joined(batch, draft)
            batch = replace(batch, clash=_clash(data, batch))
            if batch.clash is None:
                changes, batch = _changes(data, batch, draft), None
    set_props(WAITING, {"data": asdict(batch) if batch and batch.entries else None})
    if batch and batch.entries:
        names = listing(map(title, batch.entries), 3)
        edits.refused(f"{names} could not be taken into the study. Universe says why.", "reading-card")
    return changes


def _changes(data: dict[str, Any], batch: Batch, draft: Draft) -> Changes:
    is_new = "uploads" in data and not entries_of(draft, "uploads")
    changes: Changes = {"data": data} if is_new else {f"data.{key}": value for key, value in data.items()}
    if batch.place is None and "holdings" in data:
        changes["trades.value"] = None  # A new list of holdings brings its own value.
    return changes if is_new or batch.replaces else with_consequences(draft, changes)


def _joined(batch: Batch, draft: Draft) -> dict[str, Any]:
    """The keys of the study's `data` that change. A list of holdings finds its own place."""
    data: dict[str, Any] = {}
    histories = []
    for entry, content in zip(batch.entries, batch.contents(), strict=True):
        if content.holdings is None:
            histories.append(entry)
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
    return data | (
        dict.fromkeys(("assets", "start", "end", "repairs", "currencies")) if batch.replaces else {}
    )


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
