"""What the buttons of the Studies page do. Each returns what the page is to show next."""

import base64
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html, set_props

from engine import InputError
from engine.saving.figures import moves
from engine.saving.transfer import export_version, import_file
from engine.saving.versions import open_version, refresh
from engine.store import library, links
from engine.wording import counted

from .saving import OPENING, note, opened
from .sharing import ask_with_whom

DOWNLOAD = "studies-file"


@dataclass(frozen=True)
class Outcome:
    chosen: str | None = None
    """The study to show."""
    message: html.Div | None = None


def button(
    label: str, action: str, study_id: str = "", number: int | None = None, **looks: Any
) -> dmc.Button:
    """`assets/studies.js` listens for it."""
    request = json.dumps({"action": action, "study": study_id, "version": number})
    return dmc.Button(label, **{"size": "xs", "variant": "default", **looks, "data-study": request})


def act(request: dict[str, Any]) -> Outcome | None:
    """`None` if the page stays as it is. Raises `InputError`."""
    number = request.get("version")
    if number is not None and not (str(number).isdecimal() and len(str(number)) < 10):
        raise InputError(f'A version is a whole number, not "{str(number)[:20]}". Check the link.')
    return _ACTIONS[request["action"]](str(request["study"]), number if number is None else int(number))


def rename(study_id: str, name: str) -> Outcome:
    version = library.rename(study_id, name)
    set_props(OPENING, {"data": {"renamed": {"study_id": study_id, "name": version.name}}})
    return Outcome(study_id)


def take_in(upload: str, file_name: str) -> Outcome:
    version = import_file(base64.b64decode(upload.partition(",")[2]), file_name[:255]).version
    return Outcome(version.study_id, _done(f"Imported “{version.name}” as a new study."))


def _open(study_id: str, number: int | None) -> None:
    saved = open_version(study_id, number)
    version = saved.version
    which = f"version {version.number}" + f" of {version.latest}" * (version.number < version.latest)
    text = f"Opened “{version.name}”, {which}. Undo returns to what you had."
    set_props(OPENING, {"data": {"tie": opened(saved), "goes": True}})
    set_props("save-note", {"children": note("save-note", text, saved.warnings)})


def _export(study_id: str, number: int | None) -> None:
    name, content = export_version(study_id, number)
    file = {"content": base64.b64encode(content).decode(), "base64": True, "filename": name}
    set_props(DOWNLOAD, {"data": file | {"type": "application/octet-stream"}})


def _duplicate(study_id: str, _: int | None) -> Outcome:
    copy = library.duplicate(study_id)
    return Outcome(copy.study_id, _done(f"This is the copy, “{copy.name}”."))


def _delete(study_id: str, _: int | None) -> Outcome:
    buttons = [button("Undo the deletion", "undelete", study_id, size="compact-xs")]
    text, warnings = f"Deleted “{library.delete(study_id).name}”.", []
    if live := links.links_of(study_id):
        is_one = len(live) == 1
        warnings = [
            f"{counted(len(live), 'client link')} made from it still {'opens' if is_one else 'open'}."
        ]
        buttons.append(
            button("Revoke it" if is_one else "Revoke them", "revoke", study_id, size="compact-xs")
        )
    return Outcome(None, _done(text, warnings, *buttons))


def _revoke(study_id: str, _: int | None) -> Outcome:
    live = links.links_of(study_id)
    for each in live:
        links.revoke(each.token_hash)
    return Outcome(None, _done(f"Revoked {counted(len(live), 'client link')}."))


def _undelete(study_id: str, _: int | None) -> Outcome:
    return Outcome(study_id, _done(f"“{library.undelete(study_id).name}” is back, with all its versions."))


def _restore(study_id: str, number: int | None) -> Outcome:
    assert number is not None
    version = library.restore(study_id, number)
    _follow(study_id, version.number)
    return Outcome(
        study_id, _done(f"Version {number} is restored as version {version.number}. The others stay.")
    )


def _refresh(study_id: str, _: int | None) -> Outcome:
    before, saved = library.find(study_id)[0], refresh(study_id)
    version = saved.version
    text = f"Version {version.number} has the latest data."
    if end := saved.settings["data"].get("end"):
        text += f" The study's dates still end on {end}."
    if before.figures and version.figures:
        moved = moves(before.figures, version.figures)
        text += f" What moved: {moved}." if moved else " Its figures are the same as before."
    _follow(study_id, version.number)
    return Outcome(study_id, _done(text, saved.warnings))


def _follow(study_id: str, number: int) -> None:
    """A tab that has the study open, with nothing unsaved, moves on to the new version."""
    set_props(OPENING, {"data": {"tie": opened(open_version(study_id, number)), "follows": True}})


def _done(text: str, warnings: Sequence[str] = (), *buttons: Any) -> html.Div:
    words = html.Div(" ".join([text, *warnings]), className="message-text")
    look = "message-notice" if warnings else "message-done"
    return html.Div([words, *buttons], className=f"message {look}", role="status")


_ACTIONS: dict[str, Callable[[str, int | None], Outcome | None]] = {
    "show": lambda study_id, _: Outcome(study_id),
    "open": _open,
    "export": _export,
    "duplicate": _duplicate,
    "delete": _delete,
    "undelete": _undelete,
    "revoke": _revoke,
    "restore": _restore,
    "refresh": _refresh,
    "share": ask_with_whom,
}
