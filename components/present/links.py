"""Read-only links for clients. A link holds the slides as they were, so later edits never reach it."""

import json
from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update
from flask import request
from plotly.io.json import to_json_plotly

from engine import BallastError, InputError
from engine.analysis.proposal import preparation, propose
from engine.report.story.parts import Story, long_date
from engine.report.story.telling import story_of
from engine.store import links

from ..access.clients import PATH
from ..access.policy import policy
from ..state import Draft, open_case
from ..studies.listing import moment
from .deck import slides

_ABOUT = "Anyone with the link sees these slides as they are now, and nothing else, until you revoke it."
_NAMES = {"className": "class", "tabIndex": "tabindex"}


def link_controls() -> list[Any]:
    return [
        html.P(_ABOUT, className="caption"),
        dmc.Button(
            "Make a read-only link", id="make-link", size="xs", variant="default", fullWidth=True, mt=8
        ),
        html.Div(id="new-link", role="status"),
        html.Div(id="links"),
    ]


def register_links(shown: str) -> None:
    """`shown` is the store of the draft that is on the screen."""

    @callback(
        Output("new-link", "children"),
        Output("links", "children"),
        Input("make-link", "n_clicks"),
        Input({"revoke": ALL}, "n_clicks"),
        State(shown, "data"),
    )
    def act(_: int, __: list[int], draft: Draft | None) -> tuple[Any, Any]:
        pressed = ctx.triggered_id if len(ctx.triggered) == 1 and ctx.triggered[0]["value"] else None
        try:
            told = _made(draft) if pressed == "make-link" else pressed and _revoked(pressed["revoke"])
            return told or no_update, [_row(each) for each in links.own_links()]
        except BallastError as error:
            return html.P(error.message, className="field-error"), no_update


def frozen(story: Story) -> dict[str, Any]:
    """As plain elements and figures, which outlast any version of Dash."""
    pages, dots = (list(map(_plain, json.loads(to_json_plotly(each)))) for each in slides(story))
    settings = story.settings
    title = f"{story.title}, for {settings.client}" if settings.client else story.title
    return {
        "title": title,
        "accent": settings.accent,
        "made": long_date(date.today()),
        "slides": pages,
        "dots": dots,
    }


def _plain(part: Any) -> Any:
    if not isinstance(part, dict):
        return "" if part is None else str(part)
    props = dict(part["props"])
    if part["type"] == "Graph":
        return {"figure": props["figure"], "config": props["config"]}
    children = props.pop("children", None)
    return {
        "tag": part["type"].lower(),
        "attributes": {_NAMES.get(name, name): value for name, value in props.items()},
        "children": list(map(_plain, children if isinstance(children, list) else [children])),
    }


def _made(draft: Draft | None) -> list[Any]:
    if not draft or not preparation(case := open_case(draft)).finished():
        raise InputError("The slides are not ready yet. Make the link when they are on the screen.")
    presentation = frozen(story_of(propose(case)))
    origin = policy().origin or request.origin or request.host_url.rstrip("/")
    address = f"{origin}{PATH}/{links.add_link(presentation['title'], presentation)}"
    local = " It opens only on this computer, since Ballast serves no other." * (policy().kind == "local")
    box = dmc.TextInput(
        value=address,
        readOnly=True,
        inputProps={"autoFocus": True},  # Which scrolls it into view.
        size="xs",
        mt=8,
        rightSection=dcc.Clipboard(content=address, title="Copy the link", style={"cursor": "pointer"}),
        rightSectionPointerEvents="all",
        **{"aria-label": "The client's link"},
    )
    return [box, html.P(f"Copy it now: it is not shown again.{local}", className="caption")]


def _revoked(token_hash: str) -> html.P:
    links.revoke(str(token_hash))
    return html.P("That link no longer opens.", className="caption")


def _row(link: links.Link) -> html.Div:
    revoke = dmc.Button("Revoke", id={"revoke": link.token_hash}, size="compact-xs", variant="subtle")
    name = html.Div([html.Strong(link.title, title=link.title), revoke], className="field-top")
    return html.Div([name, html.P(moment(link.made_at), className="caption")], className="file")
