"""Edits that only the server can work out, such as reading a file.

`assets/queue.js` sends one at a time, with the study as all earlier edits left it, and holds up later ones
until it is answered. So no such edit can be lost under another, and no action can run ahead of one.
"""

import base64
import json
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import time
from typing import Any, TypeVar

from dash import (
    MATCH,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    set_props,
    stringify_id,
)
from flask import g

from engine.limits import MOST_FILES, LimitError, check_limit

from .state import Changes, control_script

logger = logging.getLogger(__name__)

_FAULT = "Ballast could not finish that. Your study is unchanged; the details are in the server's log."
_REQUEST, _REPLY, _WANTED, _TOLD = "edit-request", "edit-reply", "edit-wanted", "told"


@dataclass(frozen=True)
class Reply:
    changes: Changes | None = None
    grid: dict[str, Any] | None = None
    """For the grid that asked."""


Handler = TypeVar("Handler", bound=Callable[..., Reply | Changes | None])
_HANDLERS: dict[str, Callable[..., Reply | Changes | None]] = {}


def stores() -> list[dcc.Store]:
    return list(map(dcc.Store, (_REQUEST, _REPLY, _WANTED, _TOLD)))


def server_edit(name: str) -> Callable[[Handler], Handler]:
    """The function gets the draft and the request's arguments, and returns its changes, if any."""

    def register(handler: Handler) -> Handler:
        _HANDLERS[name] = handler
        return handler

    return register


def request(
    name: str, *arguments: Any, boxes: Sequence[str] = (), stores: Sequence[str] = (), recalls: bool = False
) -> dict[str, Any]:
    """The text of the `boxes` and the data of the `stores`, by their ids, follow the arguments.

    If it `recalls`, a kind that it takes up has the settings that the user last gave it.
    """
    return {"name": name, "arguments": arguments, "boxes": boxes, "stores": stores, "recalls": recalls}


def requesting(name: str, *arguments: Any, **options: Any) -> dict[str, Any]:
    """The attribute with which a button asks for that edit."""
    return {"data-edit": json.dumps(request(name, *arguments, **options))}


def opening_grid(grid: str, subject: Any) -> dict[str, Any]:
    """The attribute with which a button opens a dialog of `grids.py`."""
    return {"data-opens-grid": json.dumps({"grid": grid, "subject": subject})}


def ask_for_edit(name: str) -> None:
    """From any other callback."""
    set_props(_WANTED, {"data": {"name": name, "at": time()}})


def tell(text: str, unless_seen: str | None = None) -> None:
    """From a callback: a sentence for the page's corner. `unless_seen` names an element that says it too."""
    set_props(_TOLD, {"data": {"text": text, "place": unless_seen, "at": time()}})


def refused(text: str, place: str | dict[str, str]) -> None:
    """From an edit: it is not made, and the element `place` says why.

    If the user has moved on from there, the page's corner says it, and actions stop until that is dismissed.
    """
    g.refusal = {"text": text, "place": stringify_id(place)}


def upload_target(
    name: str, button: Any, wanted: dict[str, Any], most_bytes: int, multiple: bool = False
) -> html.Div:
    """The edit that is `wanted` gets the files first, for `files_in`. `name` also has a `refusal_place`."""
    upload = dcc.Upload(button, id={"upload": name}, multiple=multiple, max_size=most_bytes)
    # `assets/uploads.js` explains a file that is too large, which `dcc.Upload` would ignore.
    return html.Div(upload, **{"data-upload": name, "data-most-bytes": most_bytes, **wanted})


def refusal_place(name: str) -> html.Div:
    return html.Div(id={"upload": name, "part": "outcome"}, className="field-error", role="alert")


def refuse_upload(name: str, message: str | None) -> None:
    place = {"upload": name, "part": "outcome"}
    set_props(place, {"children": message})
    if message:
        refused(message, place)


def files_in(sent: Sequence[Sequence[str]]) -> list[tuple[str, bytes]]:
    """The name and the content of each."""
    check_limit("The upload", len(sent), "files", MOST_FILES)
    return [(name, base64.b64decode(content.partition(",")[2])) for name, content in sent]


def report_failure(error: Exception) -> None:
    """For a fault of Ballast's own: the user gets a sentence, and the log the traceback. A limit is named."""
    logger.error("A callback failed.", exc_info=error)
    set_props(
        "failure", {"opened": True, "children": error.message if isinstance(error, LimitError) else _FAULT}
    )


@callback(Output(_REPLY, "data"), Input(_REQUEST, "data"), prevent_initial_call=True)
def _answer(asked: dict[str, Any]) -> dict[str, Any]:
    try:
        found = _HANDLERS[asked["name"]](asked["study"], *asked["arguments"])
    except Exception as error:  # noqa: BLE001 - without a reply, every later edit would wait for good
        report_failure(error)
        return {"number": asked["number"], "failed": True}
    reply = found if isinstance(found, Reply) else Reply(found)
    return {"number": asked["number"], "refusal": g.pop("refusal", None), **vars(reply)}


clientside_callback(ClientsideFunction("queue", "replied"), Input(_REPLY, "data"), prevent_initial_call=True)
clientside_callback(ClientsideFunction("queue", "told"), Input(_TOLD, "data"), prevent_initial_call=True)
clientside_callback(control_script("wanted"), Input(_WANTED, "data"), prevent_initial_call=True)
clientside_callback(
    control_script("uploaded"),
    Output({"upload": MATCH}, "contents"),
    Input({"upload": MATCH}, "contents"),
    State({"upload": MATCH}, "filename"),
    State({"upload": MATCH}, "id"),
    prevent_initial_call=True,
)
