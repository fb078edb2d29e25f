"""Charts along one setting. A click on any of them adopts that value."""

import json
import re
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.analysis.tune.sweep import Sweep
from engine.report.tuning import goal_name, is_about_target, regret_cells

from .base import ACCENT, AMBER, DANGER, GREY, figure, group_small, message, see_through
from .weights import SIDE_LEGEND, stacked_areas

_MOST_AREAS = 12
_OWN_LABEL = {"text": "Yours", "font": {"size": 11}, "y": 1, "yref": "paper", "yanchor": "bottom"}
_HEADROOM = {"legend": {"yref": "container", "y": 1, "yanchor": "top"}, "margin": {"t": 50}}
"""The label stands above the plot, where no line can cross it, and the legend above that."""
_TWO_ROWS = {"t": 62}
Line = tuple[str, str, str]
"""A column of the figures, its name and its colour."""


def value_axis(title: str, is_percent: bool, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "tickformat": ",.3~%" if is_percent else ",.4~r", **more}


def _choices(sweep: Sweep, values: Any) -> list[list[str]]:
    return [[json.dumps(sweep.dial.changes(value))] for value in values]


def _along(sweep: Sweep, traces: list[go.Scatter], **layout: Any) -> go.Figure:
    """With the study's own value, and shade where the goal is out of reach."""
    dial, values = sweep.dial, sweep.figures.index.to_numpy()
    whole: dict[str, Any] = {"y0": 0, "y1": 1, "yref": "paper"}
    edges, shapes = np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]]), []
    is_out = np.isin(values, sweep.out_of_reach)
    for start, stop in np.flatnonzero(np.diff(is_out, prepend=False, append=False)).reshape(-1, 2):
        label = {
            "text": "Out of reach" * bool(edges[stop] - edges[start] > (edges[-1] - edges[0]) / 4),
            "font": {"size": 11},
        }
        shapes.append(
            {
                "type": "rect",
                "x0": edges[start],
                "x1": edges[stop],
                "fillcolor": see_through(GREY, 0.16),
                "line": {"width": 0},
                "label": label,
                **whole,
            }
        )
    if dial.value is not None and values[0] <= dial.value <= values[-1]:
        line = {"width": 1.5, "dash": "dot"}
        shapes.append({"type": "line", "x0": dial.value, "x1": dial.value, "line": line, **whole})
        layout["annotations"] = [{"x": dial.value, "showarrow": False, **_OWN_LABEL}]
    axis = value_axis(
        dial.title, dial.is_percent, range=[values[0], values[-1]], showgrid=False, fixedrange=True
    )
    axis |= {"unifiedhovertitle": {"text": f"{dial.title}: %{{x}}"}} | layout.pop("xaxis", {})
    return figure(traces, xaxis=axis, shapes=shapes, hovermode="x unified", **_HEADROOM | layout)


def _lines(sweep: Sweep, lines: list[Line], form: str, axis: str = "y") -> list[go.Scatter]:
    return [
        go.Scatter(
            x=sweep.figures.index,
            y=sweep.figures[column].round(7) + 0.0,
            name=name,
            yaxis=axis,
            mode="lines+markers",
            line={"color": colour, "width": 2},
            marker={"size": 4},
            cliponaxis=False,
            customdata=_choices(sweep, sweep.figures.index),
            hovertemplate=f"%{{y:{form}}}",
        )
        for column, name, colour in lines
        if sweep.figures[column].notna().any()
    ]


def _steady(title: str, values: Any, is_percent: bool = True) -> dict[str, Any]:
    """An axis on which a figure that hardly moves looks flat."""
    low, high = np.nanmin(np.append(values, np.inf)), np.nanmax(np.append(values, -np.inf))
    least = 0.1 * max(abs(low), abs(high)) or 0.01
    span = {"range": [low - least, high + least]} if 0 <= high - low < least else {}
    return value_axis(title, is_percent, **span)


def weights_figure(sweep: Sweep, colours: dict[str, str]) -> go.Figure:
    table = group_small(sweep.weights.dropna().T, _MOST_AREAS, 0.01)
    traces = [
        each.update(customdata=_choices(sweep, table.columns))
        for each in stacked_areas(table, table.columns, colours)
    ]
    return _along(
        sweep, traces, yaxis=value_axis("Share of the portfolio", True), legend=SIDE_LEGEND, margin={"t": 20}
    )


def return_figure(sweep: Sweep) -> go.Figure:
    lines = [("expected_return", "As estimated", GREY), ("worst_return", "Worst case", ACCENT)]
    axis = _steady("Return a year", sweep.figures[["expected_return", "worst_return"]].to_numpy())
    return _along(sweep, _lines(sweep, lines, ".2%"), yaxis=axis, showlegend=True)


def risk_figure(sweep: Sweep) -> go.Figure:
    is_percent = sweep.risk_unit.startswith("fraction")
    traces = _lines(sweep, [("risk", "The model's risk", ACCENT)], ".2%" if is_percent else ".4r")
    traces += (
        _lines(sweep, [("volatility", "Volatility a year", GREY)], ".2%")
        if is_percent and sweep.figures["risk"].min() >= 0
        else []
    )
    return _along(
        sweep,
        traces,
        yaxis=_steady("Risk", np.concatenate([each.y for each in traces]), is_percent),
        showlegend=True,
    )


def concentration_figure(sweep: Sweep) -> go.Figure:
    traces = _lines(sweep, [("concentration", "Herfindahl index", ACCENT)], ".2f")
    return _along(
        sweep, traces, yaxis=value_axis("Herfindahl index", False, rangemode="tozero"), margin={"t": 20}
    )


def has_price(sweep: Sweep) -> bool:
    """Only against a non-robust portfolio."""
    return bool(sweep.figures["risk_avoided"].notna().any())


def price_figure(sweep: Sweep) -> go.Figure:
    if not has_price(sweep):
        return message("")
    cost, gain = (
        ("return_given_up", "Return given up, if right", AMBER),
        ("risk_avoided", "Risk avoided, if wrong", ACCENT),
    )
    if is_about_target(sweep.figures, sweep):
        cost, gain = (
            ("volatility_added", "Volatility added, if right", AMBER),
            ("worst_return_gained", "Return saved, if wrong", ACCENT),
        )
    elif not sweep.risk_unit.startswith("fraction"):
        return _along(
            sweep,
            [*_lines(sweep, [gain], ".3r"), *_lines(sweep, [cost], ".2%", "y2")],
            xaxis={"anchor": "y2"},
            yaxis=value_axis("Disutility", False, domain=[0.54, 1]),
            yaxis2=value_axis("Return a year", True, domain=[0, 0.46]),
            hoversubplots="axis",
            margin=_TWO_ROWS,
        )
    return _along(
        sweep,
        _lines(sweep, [gain, cost], ".2%"),
        yaxis=value_axis("Against the non-robust portfolio", True, zeroline=True),
        margin=_TWO_ROWS,
    )


def regret_figure(sweep: Sweep) -> go.Figure:
    if sweep.regret is None:
        return message("")
    values = sweep.regret.regret.index
    # A cross before a number would read as "times".
    cells = [[re.sub("✕ (.*)", r"\1*", cell) for cell in row] for row in regret_cells(sweep)]
    names, breach = [sweep.dial.text(each) for each in values], sweep.regret.breach.to_numpy()
    layers = (
        (np.where(breach > 0, np.nan, sweep.regret.regret), ACCENT, "Regret"),
        (np.where(breach > 0, breach, np.nan), DANGER, f"Breaks the {goal_name(sweep)}"),
    )
    traces = [
        go.Heatmap(
            z=sizes,
            text=np.where(np.isnan(sizes), "", cells),
            texttemplate="%{text}",
            textfont={"size": 10},
            customdata=[[each] * len(values) for each in _choices(sweep, values)],
            colorscale=[[0, see_through(colour, 0.08)], [1, see_through(colour, 0.6)]],
            zmin=0,
            zmax=max(float(np.nan_to_num(sizes).max()), 1e-6),
            showscale=False,
            xgap=2,
            ygap=2,
            hoverongaps=False,
            hovertemplate=f"{name}: %{{text}}<br><i>Click to plan for this row's value</i><extra></extra>",
        )
        for sizes, colour, name in layers
    ]
    axis = {"tickvals": list(range(len(names))), "ticktext": names, "showgrid": False, "fixedrange": True}
    symbol = sweep.dial.symbol if len(sweep.dial.symbol) == 1 else "value"
    return figure(
        traces,
        xaxis=axis | {"title": {"text": f"The {symbol} that turns out true"}},
        yaxis=axis | {"title": {"text": f"The {symbol} planned for"}},
        margin={"t": 8},
    )
