"""Typed moments, edited as annual returns, volatilities and correlations."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, html

from engine import BallastError, InputError

from .. import grids
from ..cards import card
from ..edits import request, requesting, server_edit
from ..fields import Setting, number_field, option, select_field
from ..grids import Cell, Entry, Filling, Row
from ..state import REVISION, STUDY, Changes, Draft, data_if_any, list_at
from .figures import PATH, Figures
from .renaming import renamed

LABEL, KEY = "Typed", "moments"
_GRID = "typed-grid"
_MOST_ASSETS = 50
_PERIODS = {252: "Trading days", 365: "Calendar days", 52: "Weeks", 12: "Months", 4: "Quarters", 1: "Years"}


def panel() -> list[Any]:
    return [html.Div(id="typed-controls")]


def editor_card() -> html.Div:
    about = "Annual, then the correlations. Click a cell to type, or to paste a block from a spreadsheet."
    body = card("typed", "Your figures", *grids.editable_grid(_GRID, isSquare=True), caption=about)
    return html.Div(body, id="typed-editor", hidden=True, className="typed-editor")


@callback(Output("typed-controls", "children"), Input(REVISION, "data"), State(STUDY, "data"))
def _controls(_: int, draft: Draft) -> list[Any]:
    figures = Figures.of(draft)
    if figures is None:
        return _ways_to_start(draft)
    periods = {figures.periods_per_year: f"{figures.periods_per_year} a year"} | _PERIODS
    options = [option(label, {}, edit=request("typed frequency", each)) for each, label in periods.items()]
    about = "How many returns the figures rest on. Fewer means more doubt."
    looks = {"size": "xs", "variant": "default", "fullWidth": True, "mt": "sm"}
    return [
        number_field(
            Setting(f"{PATH}.observations", "Observations", figures.observations, about, is_whole=True)
        ),
        select_field(Setting(f"{PATH}.periods_per_year", "Observations are"), options, 0),
        dmc.Button("Add an asset", **looks, **grids.adding_a_row(_GRID)),
    ]


@server_edit("typed frequency")
def _at_frequency(draft: Draft, periods_per_year: int) -> Changes | None:
    figures = Figures.of(draft)
    return {PATH: figures.at_frequency(periods_per_year).moments()} if figures else None


def _estimated(draft: Draft) -> Figures | None:
    case = data_if_any(draft)
    return Figures.like(case.estimates) if case and len(case.market.assets) <= _MOST_ASSETS else None


def _ways_to_start(draft: Draft) -> list[Any]:
    starts = {"Start from the current estimates": True} if _estimated(draft) else {}
    about = html.P(
        "Type your own returns, volatilities and correlations in place of a history.", className="caption"
    )
    buttons = (
        dmc.Button(
            label, size="xs", variant="default", fullWidth=True, mt="xs", **requesting("typed start", copies)
        )
        for label, copies in (starts | {"Start with two new assets": False}).items()
    )
    return [about, *buttons]


@server_edit("typed start")
def _start(draft: Draft, copies: bool) -> Changes | None:
    figures = _estimated(draft) if copies else Figures.none().with_another().with_another()
    return {"data": {"moments": figures.moments()}} if figures else None


@grids.grid_edit(_GRID)
def _fill(draft: Draft, entry: Entry) -> Filling:
    if (before := Figures.of(draft)) is None:
        return Filling([], [])
    places = [row["place"] for row in entry.placed([{"name": name} for name in before.names])]
    names, changes, refusal = dict(zip(places, before.names, strict=True)), {}, ""
    try:
        figures, kept = _entered(before, places, entry.cells)
        if entry.cells:
            changes = _changes(draft, figures, names, dict(zip(kept, figures.names, strict=True)))
    except InputError as error:
        what = "The cell is as it was." if len(entry.cells) == 1 else "Nothing was pasted."
        figures, kept, refusal = before, places, f"{error.message} {what}"
    return Filling(_columns(figures, kept), _rows(figures, kept), changes, refusal, grows=True)


def _entered(figures: Figures, places: list[str], cells: list[Cell]) -> tuple[Figures, list[str]]:
    places, values = list(places), {}
    for cell in cells:
        if cell.column is None:
            figures, places = figures.with_another(), [*places, cell.place]
        elif cell.column == grids.REMOVE and cell.place in places:
            figures = figures.without(places.index(cell.place))
            places.remove(cell.place)
        elif cell.place in places and cell.column in ("name", "mean", "volatility", *places):
            column = places.index(cell.column) if cell.column in places else cell.column
            values[places.index(cell.place), column] = cell.value
        else:
            raise InputError("That asset is no longer in the study.")
    return figures.edited(values), places


def _changes(draft: Draft, figures: Figures, before: dict[str, str], after: dict[str, str]) -> Changes:
    """A renamed asset keeps all that is said of it, a new one is in use, and the others stay as chosen."""
    names = {name: after[place] for place, name in before.items() if after.get(place, name) != name}
    changes: Changes = {}
    with suppress(BallastError):  # A study that is not valid cannot be searched for names.
        changes = renamed(draft, names) if names else {}
    chosen = {*list_at(draft, "data.assets")} or {*before.values()}
    assets = [name for place, name in after.items() if place not in before or before[place] in chosen]
    return changes | {
        PATH: figures.moments(),
        "data.assets": assets if 0 < len(assets) < len(after) else None,
    }


def _columns(figures: Figures, places: list[str]) -> list[Row]:
    looks = {"valueFormatter": {"function": "decimal(params.value)"}, "minWidth": 76}
    return [
        grids.removal(),
        grids.typed("name", "Asset", pinned="left", width=150, flex=0),
        grids.percentage("mean", "Return"),
        grids.percentage("volatility", "Volatility"),
        *(
            grids.percentage(place, name, **looks, editable={"function": "isOffDiagonal(params)"})
            for place, name in zip(places, figures.names, strict=True)
        ),
    ]


def _rows(figures: Figures, places: list[str]) -> list[Row]:
    return [
        {
            "place": places[row],
            grids.REMOVE: "Remove" if len(places) > 1 else "",
            "name": name,
            "mean": round(figures.mean[row] * 100, 6),
            "volatility": round(figures.volatility[row] * 100, 6),
            **{place: round(value, 6) for place, value in zip(places, figures.correlation[row], strict=True)},
        }
        for row, name in enumerate(figures.names)
    ]


clientside_callback(
    ClientsideFunction("cells", "followTyped"),
    Output("typed-editor", "hidden"),
    Input(STUDY, "data"),
    State(_GRID, "id"),
)
