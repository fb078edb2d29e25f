"""The list of saved studies, and one study with its versions."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from dash import html

from engine import load_study
from engine.analysis.basis import basis_of
from engine.saving.figures import headlines
from engine.saving.versions import can_refresh
from engine.store.records import Settings, Version
from engine.store.sharing import readers
from engine.users import acting_user
from engine.wording import counted, day_text, listing, percent

from ..cards import tile
from .actions import button

_QUIET: dict[str, Any] = {"size": "compact-xs", "variant": "subtle"}


def moment(time: datetime) -> str:
    local = time.astimezone()
    return f"{day_text(local)}, {local:%H:%M}"


def study_list(studies: Sequence[Version], chosen: str | None) -> list[Any]:
    return [_choice(each, each.study_id == chosen) for each in studies]


def _choice(study: Version, is_chosen: bool) -> html.Button:
    attributes: dict[str, Any] = {
        "data-study": json.dumps({"action": "show", "study": study.study_id}),
        "aria-pressed": json.dumps(is_chosen),
    }
    about = f"{counted(study.latest, 'version')} · {moment(study.saved_at)}"
    about += f" · from {study.shared_by}" * bool(study.shared_by)
    return html.Button([html.Strong(study.name), html.Span(about)], className="choice", **attributes)


def deleted_list(studies: Sequence[Version]) -> list[html.Div]:
    rows = [
        [html.Strong(each.name, title=each.name), button("Bring back", "undelete", each.study_id, **_QUIET)]
        for each in studies
    ]
    return [html.Div(row, className="file field-top") for row in rows]


def nothing_saved() -> list[Any]:
    about = (
        "A saved study keeps its settings and the data that it was computed on, so next quarter it opens "
        "with the same numbers. Each save is a version that you can compare or restore."
    )
    return [
        html.H1("No study is saved yet."),
        html.P(about, className="studies-about"),
        html.Div(button("Save this tab's study", "name", variant="filled"), className="study-tools"),
    ]


def study_opening(study: Version, settings: Settings) -> list[Any]:
    """Its name, what can be done with it, and its newest figures."""
    key = study.study_id
    changing = [
        *[button("Refresh data", "refresh", key)] * can_refresh(settings),
        *[button("Share", "share", key)] * bool(acting_user()),
        button("Rename", "rename", key, None, **{"data-name": study.name}),
        button("Delete", "delete", key),
    ]
    tools = [
        button("Open", "open", key, variant="filled"),
        button("Copy link", "link", key),
        button("Export", "export", key),
        button("Duplicate", "duplicate", key),
        *([] if study.shared_by else changing),
    ]
    about = f"Version {study.number}, saved on {moment(study.saved_at)}{_sharing(study)}"
    return [
        html.H1(study.name, className="study-title"),
        html.P(
            f"{about} · {basis_of(load_study(settings))}, as saved" if study.figures else about,
            className="caption",
        ),
        html.Div(tools, className="study-tools"),
        _figures(study),
    ]


def _sharing(study: Version) -> str:
    if study.shared_by:
        return f" · Shared by {study.shared_by}. Saving it makes your own copy"
    names = readers(study.study_id)
    return f" · Shared with {listing(names)}" if names else ""


def _figures(version: Version) -> html.Div:
    if version.figures is None:
        words = html.Div(f"This version has no figures. {why_none(version)}", className="message-text")
        return html.Div(words, className="message message-notice")
    tiles = [
        tile(
            each.label, "A year" if place else each.unit.replace("fraction", "share").capitalize(), each.text
        )
        for place, each in enumerate(headlines(version.figures))
    ]
    return html.Div(tiles, className="figures saved-figures")


def why_none(version: Version) -> str:
    return version.failure or "It is slow to solve, and gets them when it is next solved on Portfolio."


def plain_table(headings: Sequence[str], rows: Sequence[Sequence[Any]], kind: str) -> html.Div:
    """For sentences and buttons, which must wrap where a grid would cut them off."""
    head = html.Thead(html.Tr([html.Th(each, scope="col") for each in headings]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body]), className=f"plain-table {kind}")


def version_table(versions: Sequence[Version]) -> html.Div:
    headings = ("Version", "What changed", "Expected return", "Volatility", "Actions")
    return plain_table(headings, [_version_row(each) for each in versions], "versions")


def _version_row(version: Version) -> list[Any]:
    figures, number = version.figures, version.number
    actions = {"Open": "open", "Copy link": "link", "Export": "export"}
    if number < version.latest:
        actions |= {"Compare": "compare"} | ({} if version.shared_by else {"Restore": "restore"})
    buttons = [
        button(
            label, action, version.study_id, number, **_QUIET, **{"aria-label": f"{label}, version {number}"}
        )
        for label, action in actions.items()
    ]
    return [
        [html.Strong(str(number)), html.Span(moment(version.saved_at), className="caption")],
        version.note,
        percent(figures.expected_return, 2) if figures else "none",
        percent(figures.volatility, 2) if figures else "none",
        html.Div(buttons, className="version-tools"),
    ]
