"""The uploads that a study holds, by their role: its history, its exchange rates or its holdings."""

from dataclasses import dataclass
from typing import Any

from dash import html
from pydantic import ValidationError

from engine import BallastError, InputError
from engine.data.entries import Upload
from engine.data.files import read_entry
from engine.data.reader import Account, Content, ReadError
from engine.limits import MOST_FILES, check_limit
from engine.validation import explain
from engine.wording import counted

from ..messages import action_button
from ..state import Draft, value_at

ROLES = ("uploads", "rates", "holdings")
Plain = dict[str, Any]
"""An upload as the study's JSON has it."""


@dataclass(frozen=True)
class Outcome:
    content: Content | None
    error: BallastError | None

    @property
    def account(self) -> Account:
        if self.content:
            return self.content.account
        return self.error.account if isinstance(self.error, ReadError) else Account()


def attempt(entry: Plain, role: str) -> Outcome:
    """Only ever an upload: whatever a browser sends, no path is opened."""
    try:
        upload = Upload.model_validate({**entry, "values": "prices"} if role == "rates" else entry)
        content = read_entry(upload)
    except ValidationError as error:
        return Outcome(None, explain(error, Upload))
    except BallastError as error:
        return Outcome(None, error)
    if role == "holdings" and content.holdings is None:
        return Outcome(content, InputError(f"It is a history of {content.kind}, not a list of holdings."))
    return Outcome(content, None)


def entries_of(draft: Draft, role: str) -> list[Plain]:
    given = value_at(draft, f"data.{role}")
    listed = given if isinstance(given, list) else [given] if given else []
    check_limit("The study", len(listed), "files", MOST_FILES)
    return [each if isinstance(each, dict) else {"hash": each} for each in listed]


def title(entry: Plain) -> str:
    return " · ".join(str(each) for each in (entry.get("name") or "Upload", entry.get("sheet")) if each)


def summary(content: Content) -> str:
    if content.holdings is not None:
        return f"{counted(len(content.holdings), 'line')} of {content.label}."
    dates = content.table.index
    span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
    return f"{len(content.table.columns):,} series of {content.label}, {span}."


def file_rows(draft: Draft, role: str) -> list[html.Div]:
    entries, rows = entries_of(draft, role), []
    for place, entry in enumerate(entries):
        content = attempt(entry, role).content
        is_whole = role != "uploads" and len(entries) == 1
        path, drawn = (f"data.{role}", None) if is_whole else (f"data.{role}.{place}", draft)
        remove = action_button("Remove", {path: None}, drawn, variant="subtle", size="compact-xs")
        top = html.Div([html.Strong(title(entry), title=title(entry)), remove], className="field-top")
        about = html.P(summary(content) if content else "It cannot be read.", className="caption")
        rows.append(html.Div([top, about], className="file"))
    return rows
