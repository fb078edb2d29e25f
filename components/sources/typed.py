"""Typed moments, edited as annual returns, volatilities and correlations."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
import numpy as np
from dash import Input, Output, State, callback, html, no_update
from pydantic import ValidationError

from engine import InputError
from engine.arrays import Array, correlations, volatilities
from engine.data.source import TypedMoments
from engine.limits import check_limit

from ..cards import card
from ..fields import Setting, number_field, option, select_field
from ..messages import action_button
from ..state import CHANGES, REVISION, STUDY, Draft, data_if_any, value_at
from ..tables import COLUMN_DEFAULTS, EDITABLE, EDITING_OPTIONS, grid_height

LABEL, KEY = "Typed", "moments"
_PATH = "data.moments"
_MOST_ASSETS, _MOST_EDITS = 50, 100
_PERIODS = {252: "Trading days", 365: "Calendar days", 52: "Weeks", 12: "Months", 4: "Quarters", 1: "Years"}


@dataclass(frozen=True, eq=False)
class Figures:
    names: tuple[str, ...]
    mean: Array
    volatility: Array
    correlation: Array
    observations: Any
    periods_per_year: int

    @classmethod
    def of(cls, draft: Draft) -> "Figures | None":
        """Also while the figures are impossible or the count is being retyped, so that they can be mended."""
        try:
            typed = TypedMoments.model_validate({**value_at(draft, _PATH), "observations": 2})
        except (ValidationError, TypeError):
            return None
        periods = typed.periods_per_year
        mean, covariance = np.array(typed.mean) * periods, np.array(typed.covariance) * periods
        observations = value_at(draft, f"{_PATH}.observations")
        return cls(
            typed.assets, mean, volatilities(covariance), correlations(covariance), observations, periods
        )

    def moments(self) -> dict[str, Any]:
        covariance = self.correlation * np.outer(self.volatility, self.volatility)
        return {
            "assets": list(self.names),
            "mean": (self.mean / self.periods_per_year).tolist(),
            "covariance": (covariance / self.periods_per_year).tolist(),
            "observations": self.observations,
            "periods_per_year": self.periods_per_year,
        }

    def with_another(self) -> "Figures":
        name = next(name for place in count(1) if (name := f"Asset {place}") not in self.names)
        correlation = np.eye(len(self.names) + 1)
        correlation[:-1, :-1] = self.correlation
        mean, volatility = np.append(self.mean, 0.05), np.append(self.volatility, 0.1)
        return replace(
            self, names=(*self.names, name), mean=mean, volatility=volatility, correlation=correlation
        )

    def edited(self, row: int, column: str, value: Any) -> "Figures":
        if column == "name":
            name = str(value or "").strip()
            if not name or name in self.names:
                raise InputError("Each asset needs a name of its own.")
            return replace(self, names=(*self.names[:row], name, *self.names[row + 1 :]))
        mean, volatility, correlation = self.mean.copy(), self.volatility.copy(), self.correlation.copy()
        if type(value) not in (int, float):
            raise InputError(f"That cell of {self.names[row]} needs a number.")
        if column == "mean":
            mean[row] = value / 100
        elif column == "volatility":
            if value <= 0:
                raise InputError("A volatility must be above zero. For a riskless asset, allow cash.")
            volatility[row] = value / 100
        elif abs(value) > 1:
            raise InputError("A correlation lies between −1 and 1.")
        else:
            correlation[row, int(column)] = correlation[int(column), row] = value
        return replace(self, mean=mean, volatility=volatility, correlation=correlation)


def panel() -> list[Any]:
    return [html.Div(id="typed-controls")]


def editor_card() -> html.Div:
    options = {**EDITING_OPTIONS, "suppressMovableColumns": True}
    grid = dag.AgGrid(
        id="typed-grid", getRowId="params.data.row", defaultColDef=COLUMN_DEFAULTS, dashGridOptions=options
    )
    refusal = html.Div(id="typed-refusal", className="field-error", role="alert")
    body = card(
        "typed", "Your figures", grid, refusal, caption="Annual, then the correlations. Click a cell to type."
    )
    return html.Div(body, id="typed-editor", hidden=True, className="typed-editor")


@callback(Output("typed-controls", "children"), Input(REVISION, "data"), State(STUDY, "data"))
def _controls(_: int, draft: Draft) -> list[Any]:
    figures = Figures.of(draft)
    if figures is None:
        return _ways_to_start(draft)
    periods = {figures.periods_per_year: f"{figures.periods_per_year} a year"} | _PERIODS
    options = [option(label, _at_frequency(figures, each)) for each, label in periods.items()]
    about = "How many returns the figures rest on. Fewer means more doubt."
    return [
        number_field(
            Setting(f"{_PATH}.observations", "Observations", figures.observations, about, is_whole=True)
        ),
        select_field(Setting(f"{_PATH}.periods_per_year", "Observations are"), options, 0),
        dmc.Button("Add an asset", id="typed-add", size="xs", variant="default", fullWidth=True, mt="sm"),
    ]


def _at_frequency(figures: Figures, periods_per_year: int) -> dict[str, Any]:
    """The changes that keep the annual figures as they are."""
    moments = replace(figures, periods_per_year=periods_per_year).moments()
    return {f"{_PATH}.{key}": moments[key] for key in ("mean", "covariance", "periods_per_year")}


def _ways_to_start(draft: Draft) -> list[Any]:
    fresh = Figures((), np.zeros(0), np.zeros(0), np.zeros((0, 0)), 120, 12).with_another().with_another()
    starts = {"Start with two new assets": fresh}
    if (case := data_if_any(draft)) and len(case.market.assets) <= _MOST_ASSETS:
        found = case.estimates
        matrix = correlations(found.covariance)
        copied = Figures(
            found.names, found.mean, found.volatility, matrix, found.observations, found.periods_per_year
        )
        starts = {"Start from the current estimates": copied, **starts}
    about = html.P(
        "Type your own returns, volatilities and correlations in place of a history.", className="caption"
    )
    buttons = (
        action_button(label, {"data": {"moments": figures.moments()}}, fullWidth=True, mt="xs")
        for label, figures in starts.items()
    )
    return [about, *buttons]


@callback(
    Output("typed-editor", "hidden"),
    Output("typed-grid", "columnDefs"),
    Output("typed-grid", "rowData"),
    Output("typed-grid", "style"),
    Input(REVISION, "data"),
    State(STUDY, "data"),
)
def _fill(_: int, draft: Draft) -> tuple[Any, ...]:
    figures = Figures.of(draft)
    if figures is None:
        return True, [], [], no_update
    columns = [
        {
            "field": "name",
            "headerName": "Asset",
            "editable": True,
            "cellClass": "editable",
            "pinned": "left",
            "width": 150,
            "flex": 0,
            "sortable": False,
        },
        {"field": "mean", "headerName": "Return", **EDITABLE},
        {"field": "volatility", "headerName": "Volatility", **EDITABLE},
    ]
    for place, name in enumerate(figures.names):
        looks = {"valueFormatter": {"function": "decimal(params.value)"}, "minWidth": 76}
        off_diagonal = {"editable": {"function": f"params.data.row != '{place}'"}}
        columns.append({"field": str(place), "headerName": name, **EDITABLE, **looks, **off_diagonal})
    rows = [
        {
            "row": str(row),
            "name": name,
            "mean": round(figures.mean[row] * 100, 6),
            "volatility": round(figures.volatility[row] * 100, 6),
            **{str(place): round(value, 6) for place, value in enumerate(figures.correlation[row])},
        }
        for row, name in enumerate(figures.names)
    ]
    return False, columns, rows, grid_height(len(rows))


@callback(
    Output(CHANGES, "data", allow_duplicate=True),
    Output("typed-refusal", "children"),
    Input("typed-grid", "cellValueChanged"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _edit(cells: list[dict[str, Any]] | None, draft: Draft) -> tuple[Any, Any]:
    figures = Figures.of(draft)
    if not cells or figures is None:
        return no_update, no_update
    try:
        check_limit("The edit", len(cells), "cells", _MOST_EDITS)
        for cell in cells:
            figures = figures.edited(int(cell["data"]["row"]), cell["colId"], cell.get("value"))
    except InputError as error:
        return {}, f"{error.message} The cell is as it was."
    chosen = value_at(draft, "data.assets") or ()
    return {
        _PATH: figures.moments(),
        **({} if set(chosen) <= set(figures.names) else {"data.assets": None}),
    }, None


@callback(
    Output(CHANGES, "data", allow_duplicate=True),
    Input("typed-add", "n_clicks"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _add(clicks: int | None, draft: Draft) -> Any:
    figures = Figures.of(draft)
    return {_PATH: figures.with_another().moments()} if clicks and figures else no_update
