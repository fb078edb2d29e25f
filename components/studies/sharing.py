"""The dialog in which an owner chooses who may open a study."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update, set_props

from engine import BallastError, InputError
from engine.errors import suggest
from engine.store import sharing
from engine.users import acting_user, user_named

from ..access.policy import policy
from ..access.sign_in import accounts
from ..state import WAITS_FOR_EDITS

_ABOUT = "They can open, export and duplicate it, with its data and all its versions. Only you can change it."


def share_dialog() -> dmc.Modal:
    box = dmc.TagsInput(id="share-names", label="Colleagues", flex=1, **{"aria-label": "Colleagues"})
    # Beside the box, since its suggestions would cover a button below.
    row = dmc.Group(
        [box, dmc.Button("Save sharing", id="share-confirm", **WAITS_FOR_EDITS)], align="flex-end", mt=8
    )
    parts = [html.P(_ABOUT, className="caption"), row, dcc.Store("shared-study")]
    return dmc.Modal(
        parts, id="share-dialog", title="Share the study", closeButtonProps={"aria-label": "Close"}
    )


def ask_with_whom(study_id: str, _: int | None) -> None:
    others = sorted((_known() or set()) - {acting_user()})
    set_props("share-names", {"value": sharing.readers(study_id), "data": others, "error": None})
    set_props("shared-study", {"data": study_id})
    set_props("share-dialog", {"opened": True})


def _known() -> set[str] | None:
    """`None` where a proxy names the users, since Ballast then has no list of them."""
    return set(accounts()) if policy().kind == "sign-in" else None


def _checked(typed: list[str]) -> list[str]:
    names, known = [user_named(str(each)) for each in typed], _known()
    for name in names:
        if known is not None and name not in known:
            raise InputError(f"There is no account named {name}.{suggest(name, known)}")
    return names


@callback(
    Output("share-dialog", "opened"),
    Output("share-names", "error"),
    Output("studies-chosen", "data", allow_duplicate=True),
    Input("share-confirm", "n_clicks"),
    State("share-names", "value"),
    State("shared-study", "data"),
    prevent_initial_call=True,
)
def _share(presses: int, typed: list[str] | None, study_id: str) -> tuple[Any, ...]:
    try:
        sharing.share(str(study_id), _checked(typed or []))
    except BallastError as error:
        return True, error.message, no_update
    return False, None, {"study": study_id, "at": presses}
