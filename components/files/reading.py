"""The card that shows how a file was read, with a control for every guess."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html, no_update

from engine.data.currencies.codes import QUOTED
from engine.data.entries import Upload
from engine.data.reader import Choice

from .. import cards
from ..state import STUDY, Draft
from .intake import WAITING, Batch, admit
from .listing import ROLES, Outcome, Plain, attempt, entries_of, summary, title
from .preview import as_read, as_written

_ROLE_NAMES = {"uploads": "", "rates": " (rates)", "holdings": " (holdings)"}
_GUESS = "null"
_NAME = {"reading-option": "name"}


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
    return [*_refusal(batch, entry, outcome, bool(waiting)), _body(batch, entry, outcome)], caption, *picker


def _button(label: str, variant: str, **order: Any) -> dmc.Button:
    return dmc.Button(label, id={"reading-order": json.dumps(order)}, size="xs", variant=variant)


def _refusal(batch: Batch, entry: Plain, outcome: Outcome, is_waiting: bool) -> list[html.Div]:
    if outcome.error:
        message = f"{title(entry)}: {outcome.error.message}"
        buttons = [_button(fix.label, "default", options=fix.changes) for fix in outcome.error.fixes]
        buttons += [_button("Skip this file", "default", skip=True)] if len(batch.entries) > 1 else []
    elif batch.clash:
        message = batch.clash
        can_replace = batch.place is None and not batch.replaces
        buttons = [_button("Replace the current files", "filled", replaces=True)] if can_replace else []
    else:
        return []
    text = html.Div(
        [html.Strong(message), " Your study is unchanged." * is_waiting], className="message-text"
    )
    buttons += [_button("Cancel", "subtle", cancel=True)] if is_waiting else []
    return [html.Div([text, *buttons], className="message message-error", role="alert")]


def _body(batch: Batch, entry: Plain, outcome: Outcome) -> html.Div:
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
    selects = [_select(choice, entry.get(key)) for key, choice in ({**choices, **given} | choices).items()]
    if outcome.content and len(outcome.content.table.columns) == 1:
        selects.append(_name_field(entry))
    previews = [*as_read(outcome.content), *as_written(account)]
    return html.Div(
        [html.Div([steps, html.Div(selects, className="overrides")]), html.Div(previews)], className="reading"
    )


def _name_field(entry: Plain) -> html.Div:
    """A file of one asset gives the asset its name, unless it states one."""
    label = "Name of the file"
    box = dmc.TextInput(
        id=_NAME, value=str(entry.get("name", "")), debounce=True, size="xs", **{"aria-label": label}
    )
    return html.Div([html.Span(label, className="field-label"), box], className="field")


def _select(choice: Choice, given: Any) -> html.Div:
    label = Upload.model_fields[choice.key].title or choice.key
    found = choice.options.get(choice.chosen) if choice.chosen is not None and given is None else None
    options = {_GUESS: f"Auto: {found}" if found else "Auto"}
    options |= {json.dumps(value): text for value, text in choice.options.items()}
    options.setdefault(json.dumps(given), str(given))
    select = dmc.Select(
        id={"reading-option": choice.key},
        data=[{"value": value, "label": text} for value, text in options.items()],
        value=json.dumps(given),
        allowDeselect=False,
        comboboxProps={"width": "max-content", "position": "bottom-start"},
        size="xs",
        **{"aria-label": label},
    )
    return html.Div([html.Span(label, className="field-label"), select], className="field")


@callback(
    Input({"reading-option": ALL}, "value"),
    Input({"reading-order": ALL}, "n_clicks"),
    State(STUDY, "data"),
    State(WAITING, "data"),
    State("viewed-file", "value"),
    prevent_initial_call=True,
)
def _answer(_: Any, __: Any, draft: Draft, waiting: Plain | None, viewed: str | None) -> None:
    """Drawing the card triggers this too, with every control at once. A user moves one."""
    batch = _in_view(draft, waiting, viewed)[1]
    if (
        batch is None
        or len(ctx.triggered) != 1
        or not ctx.triggered_id
        or not (value := ctx.triggered[0]["value"])
    ):
        return
    key = ctx.triggered_id.get("reading-option")
    answer = value[:255] if ctx.triggered_id == _NAME else key and json.loads(value)
    order = {"options": {key: answer}} if key else json.loads(ctx.triggered_id["reading-order"])
    changed = None if order.get("cancel") else _after(order, batch)
    if changed != batch:
        admit(changed, draft)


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
