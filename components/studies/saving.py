"""The Save button, and the tie between a tab's draft and the saved version that it came from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from time import monotonic
from typing import Any

import dash_mantine_components as dmc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
)

from engine import BallastError
from engine.saving.versions import Origin, Saved, save, verify
from engine.store import links
from engine.store.records import LONGEST_NAME

from ..controls import with_kinds
from ..state import LAST_GOOD, STUDY, WAITS_FOR_EDITS, Draft, list_at, study_of

Tie = dict[str, Any]
"""An `Origin` under "origin" and its version's `settings`. A draft that was never saved has only the
client `links` made from it, if any."""

TIE = "saved-as"
OPENING = "opening"
"""Where a callback puts a tie for the browser to open."""


def script(name: str) -> ClientsideFunction:
    """A function of `assets/studies.js`."""
    return ClientsideFunction("studies", name)


def save_button() -> dmc.Button:
    return dmc.Button("Save", id="save", size="xs", className="save", **WAITS_FOR_EDITS)


def saving_parts() -> list[Any]:
    return [
        dcc.Store(TIE, storage_type="session", data={}),
        *map(dcc.Store, (OPENING, "save-request", "save-outcome", "check-request")),
        name_dialog("save", "Save as a new study", "Save study"),
        html.Div(
            [html.Div(id=each) for each in ("check-note", "save-note", "kept-remark", "refusal", "remark")],
            className="notes",
        ),
    ]


def name_dialog(name: str, title: str, action: str) -> dmc.Modal:
    box = dmc.TextInput(
        id=f"{name}-name",
        label="Name",
        debounce=True,  # Enter and leaving the box then tell its text at once, to the last letter.
        inputProps={"maxLength": LONGEST_NAME, "data-autofocus": True},
        **{"aria-label": "Name"},
    )
    button = dmc.Group(
        dmc.Button(action, id=f"{name}-confirm", size="xs", **WAITS_FOR_EDITS), justify="flex-end", mt="sm"
    )
    return dmc.Modal(
        [box, button], id=f"{name}-dialog", title=title, closeButtonProps={"aria-label": "Close"}
    )


def tie_of(saved: Saved) -> Tie:
    return {"origin": asdict(Origin.of(saved.version)), "settings": saved.settings}


def opened(saved: Saved) -> Tie:
    """A study from the command may leave out kinds that the controls need."""
    return tie_of(saved) | {"settings": with_kinds(saved.settings, study_of(saved.settings))}


def note(slot: str, text: str, warnings: Sequence[str] = (), is_error: bool = False) -> html.Div:
    """In the corner of any page. Good news fades, and anything else stays until it is dismissed."""
    look = "message-error" if is_error else "message-notice" if warnings else "message-done"
    close = dmc.Button("Dismiss", size="compact-xs", variant="default", **{"data-dismiss": slot})
    return html.Div(
        [html.Div([html.Strong(text), " ", " ".join(warnings)], className="message-text"), close],
        className=f"message {look}",
        role="alert" if is_error or warnings else "status",
        key=str(monotonic()),
    )


@callback(
    Output("save-outcome", "data"),
    Output("save-note", "children"),
    Output("save-dialog", "opened"),
    Output("save-name", "error"),
    Input("save-request", "data"),
    Input("save-confirm", "n_clicks"),
    Input("save-name", "n_submit"),
    State("save-name", "value"),
    State(STUDY, "data"),
    State(TIE, "data"),
    running=[
        (Output("save-confirm", "loading"), True, False),
        (Output("save-name", "readOnly"), True, False),
    ],
    prevent_initial_call=True,
)
def _save(_: int, __: int, ___: int, name: str | None, draft: Draft, tie: Tie) -> tuple[Any, ...]:
    is_new = ctx.triggered_id != "save-request"
    try:
        study_of(draft)
        saved = save(draft | {"name": name or ""}) if is_new else save(draft, Origin(**tie["origin"]))
    except BallastError as error:
        if is_new and error.field == "name":
            return no_update, no_update, True, error.message
        return no_update, note("save-note", "Not saved.", [str(error)], is_error=True), False, None
    version = saved.version
    with suppress(BallastError):  # The save stands.
        links.attach([str(each) for each in list_at(tie, "links")], version.study_id)
    unsolved = [f"It has no figures, since it cannot be solved. {version.failure}"] * bool(version.failure)
    done = note("save-note", f"Saved as version {version.number}.", [*saved.warnings, *unsolved])
    return {"tie": tie_of(saved), "sent": draft, "before": tie.get("origin")}, done, False, None


@callback(Output("check-note", "children"), Input("check-request", "data"), prevent_initial_call=True)
def _check(request: dict[str, Any] | None) -> html.Div | None:
    if not request:
        return None
    try:
        warning = verify(request["study_id"], request["number"])
    except BallastError as error:
        return note("check-note", "The figures could not be checked against those saved.", [error.message])
    return note("check-note", "Check the figures.", [warning]) if warning else None


clientside_callback(
    script("markSaved"),
    Output("save", "children"),
    Output("save", "className"),
    Output("study-state", "children"),
    Input(STUDY, "data"),
    Input(TIE, "data"),
)
clientside_callback(
    script("askCheck"),
    Output("check-request", "data"),
    Input(TIE, "data"),
    Input(LAST_GOOD, "data"),
    State("check-request", "data"),
)
clientside_callback(script("save"), Input("save", "n_clicks"), prevent_initial_call=True)
clientside_callback(script("saved"), Input("save-outcome", "data"), prevent_initial_call=True)
clientside_callback(script("open"), Input(OPENING, "data"), prevent_initial_call=True)
