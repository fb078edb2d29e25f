"""Read-only links for clients. A link holds the slides as they were, so later edits never reach it."""

import json
from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, callback, clientside_callback, ctx, dcc, html, no_update, set_props
from flask import request
from plotly.io.json import to_json_plotly

from engine import BallastError
from engine.analysis.proposal import Proposal, preparation, propose
from engine.report.story.parts import Story, long_date
from engine.report.story.telling import story_of
from engine.store import links
from engine.wording import money, percent

from ..access.clients import PATH
from ..access.policy import policy
from ..edits import tell
from ..jobs.work import obtain
from ..state import WAITS_FOR_EDITS, open_case, value_at
from ..studies.listing import moment
from ..studies.saving import script
from .deck import slides
from .documents import Handout, Order

_ABOUT = "Anyone with the link sees these slides as they are now, and nothing else, until you revoke it."
_NAMES = {"className": "class", "tabIndex": "tabindex"}
_MADE = "link-made"


def link_controls() -> list[Any]:
    return [
        html.P(_ABOUT, className="caption"),
        LINK.button(fullWidth=True, mt=8),
        *LINK.parts(),
        dcc.Store(_MADE),
        html.Div(id="new-link", role="status"),
        html.Div(id="links"),
    ]


@callback(Output("links", "children"), Input(_MADE, "data"), Input({"revoke": ALL}, "n_clicks"))
def _list(_: Any, __: list[int]) -> Any:
    """Drawing the list triggers this too, with every button at once."""
    pressed = [each for each in ctx.triggered if each["value"] and each["prop_id"].endswith("n_clicks")]
    try:
        for each in pressed:
            links.revoke(str(ctx.triggered_prop_ids[each["prop_id"]]["revoke"]))
            set_props("new-link", {"children": html.P("That link no longer opens.", className="caption")})
        return [_row(each) for each in links.own_links()]
    except BallastError as error:
        set_props("new-link", {"children": html.P(error.message, className="field-error")})
        return no_update


def frozen(story: Story) -> dict[str, Any]:
    """As plain elements and figures, which outlast any version of Dash."""
    pages, dots = (list(map(_plain, json.loads(to_json_plotly(each)))) for each in slides(story))
    return {
        "title": story.full_title,
        "accent": story.settings.accent,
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


def _make(handout: Handout, order: Order, tab: str) -> bool:
    case = open_case(order["study"])
    if not obtain(handout.name, tab, handout.subject, preparation(case)):
        return False
    found, saved = propose(case), value_at(order, "tie.origin")
    story = story_of(found)
    version = value_at(saved, "number") if value_at(order, "tie.is_saved") else None
    origin = links.Origin(_summary(found, story), value_at(saved, "study_id"), version)
    token = links.add_link(_name(story), frozen(story), origin)
    set_props(_MADE, {"data": {"link": links.hashed(token), "is_loose": saved is None}})
    address = f"{policy().origin or request.origin or request.host_url.rstrip('/')}{PATH}/{token}"
    set_props("new-link", {"children": _shown(address, _name(story))})
    tell(f"The link for {_name(story)} is {address}", unless_seen="new-link")
    return True


def _name(story: Story) -> str:
    return " · ".join(filter(None, (story.settings.client.strip(), story.title))) or story.full_title


def _summary(found: Proposal, story: Story) -> str:
    figures = (
        f"{percent(found.result.expected_return)} return at {percent(found.result.volatility)} volatility"
    )
    return f"{money(found.trades.value, story.currency)}, {figures}"


def _shown(address: str, name: str) -> list[Any]:
    local = (
        " It opens only on this computer, since Ballast serves no other." if policy().kind == "local" else ""
    )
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
    about: list[Any] = [
        "This is the link for ",
        html.Strong(name),
        f". Copy it now: it is not shown again.{local}",
    ]
    return [box, html.P(about, className="caption")]


def _row(link: links.Link) -> html.Div:
    looks = {"size": "compact-xs", "variant": "subtle", **WAITS_FOR_EDITS}
    revoke = dmc.Button("Revoke", id={"revoke": link.token_hash}, **looks)
    name = html.Div([html.Strong(link.title, title=link.title), revoke], className="field-top")
    made = f"Made on {moment(link.made_at)}." + (
        f" Its address ends in {link.ending}." if link.ending else ""
    )
    lines = [
        html.P(text, className="caption") for text in (link.summary and f"{link.summary}.", made) if text
    ]
    return html.Div([name, *lines, _source(link)], className="file")


def _source(link: links.Link) -> html.P | None:
    if link.is_orphaned:
        return html.P(f"“{link.study_name}” is deleted, but this link still opens.", className="field-error")
    version = f"version {link.version} of" if link.version else "unsaved changes to"
    return html.P(f"From {version} “{link.study_name}”.", className="caption") if link.study_name else None


LINK = Handout("link", "link", "Make a read-only link", _make)
clientside_callback(script("linkMade"), Input(_MADE, "data"), prevent_initial_call=True)
