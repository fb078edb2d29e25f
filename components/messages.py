"""Errors and notices, each with buttons that apply its ways out."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, ctx, html
from dash.exceptions import MissingCallbackContextException

from engine import BallastError, InputError
from engine.data.matching import FIELD
from engine.errors import Fix, Notice, Rank, ranked

from .edits import opening_grid
from .state import PROBLEM, value_at

_DRAFT: ContextVar[object] = ContextVar("draft", default=None)
_DRAFT_STORE = re.compile(r"(study|shown-data|[\w-]+-shown)\.data")


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}")


def action_button(label: str, changes: Mapping[str, Any], draft: object = None, **looks: Any) -> dmc.Button:
    """A button that edits the study. `assets/study.js` listens for it, so it needs no callback.

    Changes that rewrite a list or a mapping, or name an entry by its place, need the `draft` they are for.
    The button then makes only its own difference, whatever has been edited by the time it is pressed.
    """
    drawn = {"data-drawn": json.dumps(as_drawn(changes, draft))} if draft else {}
    return dmc.Button(
        label, **{"size": "xs", "variant": "default", **looks, "data-changes": json.dumps(changes), **drawn}
    )


def as_drawn(changes: Mapping[str, Any], draft: object) -> dict[str, Any]:
    """Each list or mapping of the draft that the changes touch. A group of settings is replaced whole."""
    drawn = {}
    for path, value in changes.items():
        if within := re.match(r"(.+?)\.\d+(\.|$)", path):
            drawn[within[1]] = value_at(draft, within[1])
        elif path not in ("", "data") and any(map(_is_collection, (value, value_at(draft, path)))):
            drawn[path] = value_at(draft, path)
    return drawn


def _is_collection(value: Any) -> bool:
    return isinstance(value, list | tuple) or (
        isinstance(value, Mapping) and not isinstance(value.get("kind"), str)
    )


def fix_button(fix: Fix, **looks: Any) -> dmc.Button:
    return action_button(fix.label, fix.changes, draft_in_hand(), **looks)


@contextmanager
def drawing_for(draft: object) -> Iterator[None]:
    """Where a callback draws messages for another draft than the first that it was given."""
    token = _DRAFT.set(draft)
    try:
        yield
    finally:
        _DRAFT.reset(token)


def draft_in_hand() -> object:
    """The draft that the running callback draws from."""
    with suppress(MissingCallbackContextException, LookupError):
        given = (value for name, value in (ctx.inputs | ctx.states).items() if _DRAFT_STORE.fullmatch(name))
        return _DRAFT.get() or next(given, None)
    return None


def error_banner(error: BallastError, consequence: str = "") -> html.Div:
    text = html.Div([html.Strong(error.message), " ", consequence], className="message-text")
    buttons = [
        fix_button(fix, variant="default" if place else "filled") for place, fix in enumerate(error.fixes)
    ]
    if error.field == FIELD:
        buttons.append(
            dmc.Button(
                "Choose for each…", size="xs", variant="default", **opening_grid("sheet-grid", "holdings")
            )
        )
    return html.Div([text, *buttons], className="message message-error", role="alert")


def notice_list(notices: Iterable[Notice], in_view: int = 2) -> list[Any]:
    """The weightiest few in view, with all that explain the headline. The rest are folded."""
    found = ranked(notices)
    rows, in_view = list(map(_notice, found)), max(in_view, sum(each.rank is Rank.HEADLINE for each in found))
    if len(rows) <= in_view + 1:
        return rows
    rest = rows[in_view:]
    return [*rows[:in_view], html.Details([html.Summary(f"{len(rest)} more warnings"), *rest])]


def _notice(notice: Notice) -> html.Div:
    buttons = [fix_button(fix, size="compact-xs") for fix in notice.fixes]
    text = html.Div(notice.message, className="message-text")
    return html.Div([text, *buttons], className="message message-notice", role="status")


def repeat_problem_in(place: str) -> None:
    """For a dialog, behind which the page's own banner lies."""

    @callback(Output(place, "children"), Input(PROBLEM, "data"), Input(place, "id"))
    def show(problem: dict[str, Any] | None, _: str) -> Any:
        if not problem:
            return None
        with drawing_for(problem["draft"]):
            return error_banner(
                InputError(problem["message"], None, (Fix(*each) for each in problem["fixes"]))
            )
