"""Errors and notices, each with buttons that apply its ways out."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from engine import BallastError, InputError
from engine.data.matching import FIELD
from engine.errors import Fix, Notice

from .state import PROBLEM


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}")


def action_button(label: str, changes: Mapping[str, Any], **looks: Any) -> dmc.Button:
    """A button that edits the study. `assets/study.js` listens for it, so it needs no callback."""
    return dmc.Button(
        label, **{"size": "xs", "variant": "default", **looks, "data-changes": json.dumps(changes)}
    )


def error_banner(error: BallastError, consequence: str = "") -> html.Div:
    text = html.Div([html.Strong(error.message), " ", consequence], className="message-text")
    buttons = [
        action_button(fix.label, fix.changes, variant="default" if place else "filled")
        for place, fix in enumerate(error.fixes)
    ]
    if error.field == FIELD:
        buttons.append(
            dmc.Button("Choose for each…", size="xs", variant="default", **{"data-sheet": "holdings"})
        )
    return html.Div([text, *buttons], className="message message-error", role="alert")


def notice_list(notices: Iterable[Notice], in_view: int = 2) -> list[Any]:
    """The first few in view, and the rest folded, so that they cannot bury the result."""
    rows = [_notice(each) for each in notices]
    if len(rows) <= in_view + 1:
        return rows
    rest = rows[in_view:]
    return [*rows[:in_view], html.Details([html.Summary(f"{len(rest)} more warnings"), *rest])]


def _notice(notice: Notice) -> html.Div:
    buttons = [action_button(fix.label, fix.changes, size="compact-xs") for fix in notice.fixes]
    text = html.Div(notice.message, className="message-text")
    return html.Div([text, *buttons], className="message message-notice", role="status")


def repeat_problem_in(place: str) -> None:
    """For a dialog, behind which the page's own banner lies."""

    @callback(Output(place, "children"), Input(PROBLEM, "data"), Input(place, "id"))
    def show(problem: dict[str, Any] | None, _: str) -> Any:
        return problem and error_banner(
            InputError(problem["message"], None, (Fix(*each) for each in problem["fixes"]))
        )
