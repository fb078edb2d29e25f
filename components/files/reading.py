"""The card that shows how a file was read, with a control for every guess."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html, no_update

from engine.data.currencies.codes import QUOTED
from engine.data.entries import Upload
from engine.data.reader import Choice

from .. import cards
from ..edits import request, requesting, server_edit
from ..fields import Setting, option, server_input
from ..state import STUDY, Changes, Draft
from .intake import WAITING, Batch, admit
from .listing import ROLES, Outcome, Plain, attempt, entries_of, summary, title
from .preview import as_read, as_written

File = list[Any]
"""The role, the hash and the place of the file for which a control was drawn."""
_ROLE_NAMES = {"uploads": "", "rates": " (rates)", "holdings": " (holdings)"}


def card() -> html.Section:
    picker = dmc.Select(
        id="viewed-file", data=[], allowDeselect=False, size="xs", w=240, **{"aria-label": "File shown"}
    )
    return cards.card("reading", "How the file was read", html.Div(id="reading"), tools=picker)


def _files(draft: Draft) -> dict[str, Batch]:
    return {
        f"{role} {place}": Batch(role, [entry], place)
        for role in ROLES
        for place, entry in enumerate(entries_of(draft, role))
    }


def _in_view(draft: Draft, waiting: Plain | None, viewed: str | None) -> tuple[str | None, Batch | None]:
    """Files that wait come first, then one that no longer reads, then the user's pick."""
    files = _files(draft)
    broken = (key for key, batch in files.items() if batch.failing())
    key = next(broken, viewed if viewed in files else next(iter(files), None))
    return key, Batch(**waiting) if waiting else files.get(key or "")


@callback(
    Output("reading", "children"),
    Output("reading-caption", "children"),
    Output("viewed-file", "data"),
    Output("viewed-file", "value"),
    Output("viewed-file", "display"),
    Input(STUDY, "data"),
    Input(WAITING, "data"),
    Input("viewed-file", "value"),
    State("viewed-file", "data"),
)
def _show(draft: Draft, waiting: Plain | None, viewed: str | None, listed: list[Plain]) -> tuple[Any, ...]:
    key, batch = _in_view(draft, waiting, viewed)
    options = [
        {"value": name, "label": title(each.entries[0]) + _ROLE_NAMES[each.role]}
        for name, each in _files(draft).items()
    ]
    picker = (
        no_update if options == listed else options,
        key,
        "block" if len(options) > 1 and not waiting else "none",
    )
    if batch is None:
        return None, "", *picker
    entry = batch.entries[next(iter(batch.failing()), 0)]
    outcome = attempt(entry, batch.role)
    caption = f"{title(entry)}: {summary(outcome.content)}" if outcome.content else ""
    file = [batch.role, entry.get("hash"), batch.place]
    return (
        [*_refusal(batch, entry, outcome, file, bool(waiting)), _body(batch, entry, outcome, file)],
        caption,
        *picker,
    )


def _refusal(batch: Batch, entry: Plain, outcome: Outcome, file: File, is_waiting: bool) -> list[html.Div]:
    def button(label: str, variant: str, **order: Any) -> dmc.Button:
        return dmc.Button(
            label, size="xs", variant=variant, **requesting("reading", order, file, stores=[WAITING])
        )

    if outcome.error:
        message = f"{title(entry)}: {outcome.error.message}"
        buttons = [button(fix.label, "default", options=fix.changes) for fix in outcome.error.fixes]
        buttons += [button("Skip this file", "default", skip=True)] if len(batch.entries) > 1 else []
    elif batch.clash:
        message = batch.clash
        can_replace = batch.place is None and not batch.replaces
        buttons = [button("Replace the current files", "filled", replaces=True)] if can_replace else []
    else:
        return []
    text = html.Div(
        [html.Strong(message), " Your study is unchanged." if is_waiting else ""], className="message-text"
    )
    buttons += [button("Cancel", "subtle", cancel=True)] if is_waiting else []
    return [html.Div([text, *buttons], className="message message-error", role="alert")]


def _body(batch: Batch, entry: Plain, outcome: Outcome, file: File) -> html.Div:
    account = outcome.account
    doubts = {each.message for each in account.doubts}
    steps = html.Ol([html.Li(step, className="doubt" * (step in doubts)) for step in account.steps])
    choices = {each.key: each for each in account.choices}
    if batch.role == "rates":
        choices.pop("values", None)
    elif outcome.content:
        choices["currency"] = Choice("currency", {code: code for code in QUOTED}, None)
    # An override that broke the reading may no longer be on offer, yet must be there to take back.
    given = {
        key: Choice(key, {}, None)
        for key in entry
        if key in Upload.model_fields and key not in ("hash", "name")
    }
    selects = [
        _select(choice, entry.get(key), file) for key, choice in ({**choices, **given} | choices).items()
    ]
    if outcome.content and len(outcome.content.table.columns) == 1:
        selects.append(_name_field(entry, file))
    previews = [*as_read(outcome.content), *as_written(account)]
    return html.Div(
        [html.Div([steps, html.Div(selects, className="overrides")]), html.Div(previews)], className="reading"
    )


def _name_field(entry: Plain, file: File) -> html.Div:
    """A file of one asset gives the asset its name, unless it states one."""
    setting = Setting("reading.name", "Name of the file", entry.get("name"))
    box = server_input(setting, requesting("file name", file, stores=[WAITING]))
    return html.Div([html.Span(setting.label, className="field-label"), box], className="field")


def _select(choice: Choice, given: Any, file: File) -> html.Div:
    label = Upload.model_fields[choice.key].title or choice.key
    found = choice.options.get(choice.chosen) if choice.chosen is not None and given is None else None
    values = [(None, f"Auto: {found}" if found else "Auto"), *choice.options.items()]
    values += [] if given in (each for each, _ in values) else [(given, str(given))]
    options = [
        option(text, {}, edit=request("reading", {"options": {choice.key: value}}, file, stores=[WAITING]))
        for value, text in values
    ]
    select = dmc.Select(
        id=Setting(f"reading.{choice.key}", label).identity("choice"),
        data=options,
        value=options[[value for value, _ in values].index(given)]["value"],
        allowDeselect=False,
        comboboxProps={"width": "max-content", "position": "bottom-start"},
        size="xs",
        **{"aria-label": label},
    )
    return html.Div([html.Span(label, className="field-label"), select], className="field")


@server_edit("file name")
def _rename(draft: Draft, name: str, file: File, waiting: Plain | None) -> Changes | None:
    return _answer(draft, {"options": {"name": name.strip()[:255] or None}}, file, waiting)


@server_edit("reading")
def _answer(draft: Draft, order: Plain, file: File, waiting: Plain | None) -> Changes | None:
    batch = _batch_of(draft, file, waiting)
    after = None if batch is None or order.get("cancel") else _after(order, batch)
    return admit(after, draft) if after != batch else None


def _batch_of(draft: Draft, file: File, waiting: Plain | None) -> Batch | None:
    """An earlier answer may have moved the file: into the study, or out of it to wait."""
    role, digest, place = file
    if waiting and any(each.get("hash") == digest for each in waiting["entries"]):
        return Batch(**waiting)
    alike = [
        each for each in _files(draft).values() if (each.role, each.entries[0].get("hash")) == (role, digest)
    ]
    return next((each for each in alike if each.place == place), next(iter(alike), None))


def _after(order: Plain, batch: Batch) -> Batch:
    shown = next(iter(batch.failing()), 0)
    if order.get("skip"):
        return replace(batch, entries=[*batch.entries[:shown], *batch.entries[shown + 1 :]])
    if order.get("replaces"):
        return replace(batch, replaces=True)
    entries = list(batch.entries)
    # One vendor's files raise one question, so an answer goes to each file that it mends.
    for place in batch.failing() or [shown]:
        entry = _with(entries[place], order["options"])
        if place == shown or not attempt(entry, batch.role).error:
            entries[place] = entry
    return replace(batch, entries=entries)


def _with(entry: Plain, options: Mapping[str, Any]) -> Plain:
    return {key: value for key, value in {**entry, **options}.items() if value is not None}
