"""The dialog in which any sheet is edited. Each cell changes the study at once."""

from typing import Any

import dash_mantine_components as dmc
from dash import html, set_props

from engine import BallastError
from engine.analysis.case import Case
from engine.data.reader import MOST_BYTES

from .. import edits, grids
from ..grids import Entry, Filling, Row
from ..messages import repeat_problem_in
from ..state import Changes, Draft, changed, open_data
from .groups import GROUP_LIMITS, GROUPS
from .holdings import HOLDINGS_SHEET
from .lots import LOTS
from .sheet import GRID, Sheet
from .views import VIEWS

_SHEETS = {each.name: each for each in (GROUPS, GROUP_LIMITS, HOLDINGS_SHEET, VIEWS, LOTS)}
_UPLOAD = "sheet"
_SPARE_ROWS, _ROOM, _HEIGHTS = 3, 10, (4, 13)
_UNCHANGED = "The study is as it was."


def sheet_editor() -> html.Div:
    looks = {"size": "xs", "variant": "default"}
    wanted = edits.requesting("sheet file", stores=[f"{GRID}-subject"])
    upload = edits.upload_target(_UPLOAD, dmc.Button("Upload a file…", **looks), wanted, MOST_BYTES)
    buttons = [
        html.Div(upload, id="sheet-uploading"),
        grids.done_button(GRID),
    ]
    body = [
        html.P(id="sheet-about", className="caption"),
        *grids.editable_grid(GRID, "No asset has a group yet."),
        edits.refusal_place(_UPLOAD),
        html.Div(id="sheet-problem"),
        dmc.Group(buttons, gap="xs", mt="sm"),
    ]
    return grids.grid_dialog(GRID, body, 900)


@grids.grid_edit(GRID)
def _fill(draft: Draft, entry: Entry) -> Filling:
    sheet = _SHEETS[entry.subject]
    if entry.is_outdated:
        _introduce(sheet)
    try:
        data = open_data(draft)
        rows = _refilled(sheet, draft, data, entry) if entry.is_outdated else entry.rows
    except BallastError as error:
        return Filling([], [], refusal=error.message, heights=_HEIGHTS)
    rows, changes, refusal = sheet.amended(entry.entered_in(rows), entry.cells), {}, ""
    try:
        if any(cell.column for cell in entry.cells):
            changes = sheet.changes(rows, draft, data)
            rows, draft, data = _followed(sheet, rows, changed(draft, changes))
    except BallastError as error:
        changes, refusal = {}, f"{error.message} {_UNCHANGED}"
    # One that grows has a fixed height, or Done would move away between the two halves of a click.
    growing = {"grows": True, "spare": _SPARE_ROWS, "heights": (_ROOM, _ROOM)} if sheet.grows(draft) else {}
    shown: dict[str, Any] = {"heights": _HEIGHTS, "unfinished": sheet.unfinished(rows), **growing}
    return Filling(sheet.columns(draft, data), rows, changes, refusal, **shown)


def _introduce(sheet: Sheet) -> None:
    set_props(f"{GRID}-dialog", {"title": sheet.title})
    set_props("sheet-about", {"children": sheet.about})
    set_props("sheet-uploading", {"hidden": sheet.from_file is None})
    edits.refuse_upload(_UPLOAD, None)


def _refilled(sheet: Sheet, draft: Draft, data: Case, entry: Entry) -> list[Row]:
    """The study's rows, then those that are begun and not yet in it."""
    begun = [row for row in entry.rows if sheet.unfinished([row])]
    rows = entry.placed(sheet.rows(draft, data))
    taken = {row["place"] for row in rows}
    return [*rows, *(row for row in begun if row["place"] not in taken)]


def _followed(sheet: Sheet, rows: list[Row], draft: Draft) -> tuple[list[Row], Draft, Case]:
    """With the cells that follow from others as the study now has them. An unfinished row stays as typed."""
    data = open_data(draft)
    now = {row["name"]: row for row in sheet.rows(draft, data)} if sheet.derived else {}
    following = [
        {key: now[name][key] for key in sheet.derived} if (name := grids.text(row, "name")) in now else {}
        for row in rows
    ]
    return [row | cells for row, cells in zip(rows, following, strict=True)], draft, data


@edits.server_edit("sheet file")
def _take_file(draft: Draft, sent: list[list[str]], subject: str) -> Changes | None:
    ((name, content),), read = edits.files_in(sent), _SHEETS[subject].from_file
    try:
        return read(content, name, draft, open_data(draft)) if read else None
    except BallastError as error:
        edits.refuse_upload(_UPLOAD, f"{name}: {error.message} {_UNCHANGED}")
        return None


repeat_problem_in("sheet-problem")
grids.check_on_closing(GRID)
