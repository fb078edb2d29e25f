"""A grid for every setting that has one value per asset. Each cell edits the study at once."""

from dataclasses import asdict, dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html, set_props

from engine.data.market import CASH
from engine.limits import check_limit

from . import grids
from .edits import opening_grid
from .fields import Setting, framed
from .grids import Entry, Filling, Row
from .state import Changes, Draft, changed, data_if_any, mapping_at, value_at

_GRID = "asset-editor-grid"
_ABOUT = "Type or paste percentages. An empty cell has no effect. Changes apply at once."
_MOST_COLUMNS = 200
_OWN_FIGURES = dict.fromkeys(f"estimates.{key}" for key in ("returns", "volatilities", "views"))


@dataclass(frozen=True)
class Column:
    path: str
    label: str
    help: str


def editor_button(title: str, path: str | None, columns: list[Column], label: str = "Set by asset…") -> Any:
    """With a `path`, it also shows the errors and the summary of that group."""
    opening = opening_grid(_GRID, {"title": title, "columns": [asdict(column) for column in columns]})
    button = dmc.Button(label, size="xs", variant="default", fullWidth=True, **opening)
    return button if path is None else framed(Setting(f"{path}.assets", ""), button)


def asset_editor() -> html.Div:
    body = [
        html.P(_ABOUT, className="caption"),
        *grids.editable_grid(_GRID),
        html.Div(id={"error": "*"}, className="field-error"),
        dmc.Group(grids.done_button(_GRID), mt="sm"),
    ]
    return grids.grid_dialog(_GRID, body, 860)


@grids.grid_edit(_GRID)
def _fill(draft: Draft, entry: Entry) -> Filling:
    check_limit("The grid", len(entry.subject["columns"]), "columns", _MOST_COLUMNS)
    columns = [Column(**each) for each in entry.subject["columns"]]
    if not entry.rows:
        set_props(f"{_GRID}-dialog", {"title": f"{entry.subject['title']}, by asset"})
    changes = _changes(draft, entry)
    rows = _rows(changed(draft, changes), columns, [row["place"] for row in entry.rows])
    return Filling(_definitions(columns), rows, changes)


def _changes(draft: Draft, entry: Entry) -> Changes:
    found: dict[str, dict[str, Any]] = {}
    for cell in entry.cells:
        path = str(cell.column)
        found.setdefault(path, dict(mapping_at(draft, path)))[cell.place] = grids.in_decimals(cell.value)
    return {
        path: {name: value for name, value in values.items() if value is not None} or None
        for path, values in found.items()
    }


def _rows(draft: Draft, columns: list[Column], listed: list[str]) -> list[Row]:
    """Every asset, and any other name that the study mentions, so that it can be cleared."""
    rows: dict[str, Row] = {name: {} for name in listed}
    # Beside the user's own figures stand the estimates that they replace.
    if case := data_if_any(changed(draft, _OWN_FIGURES) if _is_own(columns) else draft):
        estimates = case.estimates
        for name, mean, volatility in zip(estimates.names, estimates.mean, estimates.volatility, strict=True):
            rows[name] = {"mean": mean, "volatility": volatility}
    if value_at(draft, "mandate.cash") and columns[0].path.startswith("mandate."):
        rows.setdefault(CASH, {})
    for column in columns:
        for name, value in mapping_at(draft, column.path).items():
            rows.setdefault(name, {})[column.path] = grids.in_percent(value)
    return [{"place": name, "name": name, **row} for name, row in rows.items()]


def _is_own(columns: list[Column]) -> bool:
    return any(each.path in _OWN_FIGURES for each in columns)


def _definitions(columns: list[Column]) -> list[Row]:
    return [
        grids.fixed("name", "Asset", pinned="left", width=170, flex=0),
        grids.fixed("mean", "Estimated return", "percent"),
        grids.fixed("volatility", "Estimated volatility", "percent"),
        *(grids.percentage(each.path, each.label, headerTooltip=each.help) for each in columns),
    ]


grids.check_on_closing(_GRID)
