"""Charts of the ellipsoid's size, the walk-forward map, and resampled histories."""

import json
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.analysis.tune.sizes import Sizes
from engine.analysis.tune.stability import Stability
from engine.analysis.tune.walks import MOST_FALLBACKS, WalkMap
from engine.data.market import CASH
from engine.report.metrics import METRICS, shown

from .base import (
    ACCENT,
    AMBER,
    GREY,
    figure,
    message,
    name_axis,
    panel_title,
    percent_axis,
    row_axis,
    see_through,
    strategy_colours,
)
from .sweep import value_axis

_MOST_ROWS = 10
_PLACE = "Volatility: %{x:.1%}<br>Return: %{y:.1%}"
_FRONTIER_LOOKS = {
    "estimated": ("estimated", "dash", "circle-open"),
    "actual": ("obtained", "solid", "circle"),
}
_PARTS = {"earlier": "Earlier: chosen on", "later": "Later: tested on"}


def _region(across: Any, up: Any, name: str) -> go.Scatter:
    looks = {"fill": "toself", "fillcolor": see_through(ACCENT, 0.1), "line": {"color": ACCENT, "width": 1.5}}
    return go.Scatter(x=across, y=up, name=name, mode="lines", hoverinfo="skip", **looks)


def _dots(across: Any, up: Any, name: str, hover: str, colour: str = AMBER, size: int = 5) -> go.Scatter:
    marker = {"color": colour, "size": size, "opacity": 0.75 if size < 8 else 1}
    return go.Scatter(
        x=across,
        y=up,
        name=name,
        mode="markers",
        marker=marker,
        hovertemplate=f"{hover}<extra></extra>",
        cliponaxis=False,
    )


def distances_figure(sizes: Sizes) -> go.Figure:
    """In these two distances the ellipsoid is a circle, so what lies inside it here does so in full."""
    if sizes.sized is None or sizes.sized.distances is None:
        return message("There are no estimates to draw.")
    angles, delta, (of_means, of_covariances) = (
        np.linspace(0, np.pi / 2, 60),
        sizes.sized.delta,
        sizes.sized.distances.T,
    )
    hover = "In its covariance: %{x:.2f}<br>In its means: %{y:.2f}"
    traces = [
        _region(
            np.append(delta * np.cos(angles), 0),
            np.append(delta * np.sin(angles), 0),
            f"The ellipsoid, δ = {delta:.3g}",
        ),
        _dots(of_covariances, of_means, "Estimates", hover),
    ]
    start = {"rangemode": "tozero"}
    return figure(
        traces,
        xaxis=value_axis("Distance of the covariance from the centre", False, **start),
        yaxis=value_axis("Distance of the means", False, **start),
    )


def shadow_figure(sizes: Sizes) -> go.Figure:
    if sizes.portfolio is None or sizes.outline is None:
        return message("There are no estimates to draw.")
    edge, centre, hover = sizes.outline[:-1], sizes.outline[-1:], "Volatility: %{x:.1%}<br>Return: %{y:.1%}"
    traces = [
        _region(edge["volatility"], edge["mean"], "The ellipsoid"),
        _dots(sizes.portfolio["volatility"], sizes.portfolio["mean"], "Estimates", hover),
        _dots(centre["volatility"], centre["mean"], "Centre", hover, ACCENT, 9),
    ]
    return figure(traces, xaxis=percent_axis("Volatility a year"), yaxis=percent_axis("Return a year"))


def walk_figure(found: WalkMap) -> go.Figure:
    return _walk_map(found) if len(found.dials) == 2 else _walk_lines(found)


def _choice(found: WalkMap, values: tuple[float, ...]) -> list[str]:
    return [json.dumps(found.changes(values))]


def _walk_lines(found: WalkMap) -> go.Figure:
    dial, is_percent = found.dials[0], found.metric != "sharpe"
    values, form = found.cells.index.get_level_values(0), ".2%" if is_percent else ".2f"
    lines = {
        "earlier": (_PARTS["earlier"], ACCENT, "solid"),
        "plateau": ("With its neighbours", ACCENT, "dot"),
        "later": (_PARTS["later"], AMBER, "solid"),
    }
    traces = [
        go.Scatter(
            x=values,
            y=found.cells[column],
            name=name,
            mode="lines" if dash == "dot" else "lines+markers",
            line={"color": colour, "dash": dash, "width": 1.2 if dash == "dot" else 2},
            marker={"symbol": np.where(found.cells["fallbacks"] > MOST_FALLBACKS, "x", "circle"), "size": 7},
            customdata=[_choice(found, each) for each in found.cells.index],
            hovertemplate=f"%{{y:{form}}}",
        )
        for column, (name, colour, dash) in lines.items()
    ]
    label = {
        "text": " Suggested ",
        "font": {"size": 11},
        "textposition": "start",
        "textangle": 0,
        "yanchor": "bottom",
    }
    label["xanchor"] = "right" if found.suggested[0] > values[len(values) // 2] else "left"
    mark = {
        "type": "line",
        "x0": found.suggested[0],
        "x1": found.suggested[0],
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"width": 1.5, "dash": "dot"},
        "label": label,
    }
    axis = value_axis(dial.title, dial.is_percent, showgrid=False)
    return figure(
        traces,
        xaxis=axis,
        yaxis=value_axis(METRICS[found.metric][0], is_percent),
        shapes=[mark],
        hovermode="x unified",
    )


def _walk_map(found: WalkMap) -> go.Figure:
    across, up = found.dials
    columns, rows = (found.cells.index.unique(level).tolist() for level in (0, 1))
    column, row = columns.index(found.suggested[0]), rows.index(found.suggested[1])
    suggested = {"x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
    ticks = _ticks([across.text(each) for each in columns], across.title)
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    traces = []
    for place, (part, title) in enumerate(_PARTS.items(), start=1):
        domain = [0.52 * (place - 1), 0.48 + 0.52 * (place - 1)]
        traces.append(_walk_cells(found, part, columns, rows).update(xaxis=f"x{place}"))
        layout[f"xaxis{place}"] = ticks | {"domain": domain}
        layout["annotations"].append(panel_title(title, domain))
        layout["shapes"].append({"type": "rect", "xref": f"x{place}", **suggested, "line": {"width": 2.5}})
    return figure(
        traces, yaxis=_ticks([up.text(each) for each in rows], up.title), margin={"t": 22}, **layout
    )


def _walk_cells(found: WalkMap, part: str, columns: list[float], rows: list[float]) -> go.Heatmap:
    """Darker is better, whichever way the metric runs."""
    sizes = found.cells[part].to_numpy() * (1 if found.metric in ("sharpe", "cagr") else -1)
    texts = np.char.add(
        np.where(found.cells["fallbacks"] > MOST_FALLBACKS, "✕ ", ""),
        [shown(found.metric, None if np.isnan(each) else each) for each in found.cells[part]],
    )
    return go.Heatmap(
        z=sizes.reshape(len(columns), -1).T,
        text=texts.reshape(len(columns), -1).T,
        texttemplate="%{text}" if len(columns) <= 8 else None,
        textfont={"size": 10},
        customdata=[[_choice(found, (column, row)) for column in columns] for row in rows],
        colorscale=[[0, see_through(ACCENT, 0.04)], [1, see_through(ACCENT, 0.65)]],
        showscale=False,
        xgap=2,
        ygap=2,
        hovertemplate=f"{METRICS[found.metric][0]}: %{{text}}<br>"
        "<i>Click to take these values</i><extra></extra>",
    )


def _ticks(names: list[str], title: str) -> dict[str, Any]:
    return name_axis(names, title={"text": title})


def spread_boxes(quantiles: pd.DataFrame, name: str, colour: str) -> go.Box:
    """A box for each row, from its five quantiles."""
    low, first, middle, third, high = quantiles.to_numpy().T
    return go.Box(
        y=np.arange(len(quantiles)),
        lowerfence=low,
        q1=first,
        median=middle,
        q3=third,
        upperfence=high,
        name=name,
        orientation="h",
        line={"color": colour, "width": 1.3},
        fillcolor=see_through(colour, 0.3),
    )


def boxes_figure(tables: dict[str, pd.DataFrame], title: str) -> go.Figure:
    """By strategy, the five quantiles of each row."""
    colours, names = strategy_colours(list(tables)), [str(each) for each in next(iter(tables.values())).index]
    traces = [spread_boxes(table, name, colours[name]) for name, table in tables.items()]
    axis = percent_axis(title, hoverformat=".1%")
    return figure(
        traces,
        xaxis=axis,
        yaxis=row_axis(names, 3),
        boxmode="group",
        boxgap=0.35,
        boxgroupgap=0.15,
        showlegend=True,
    )


def spread_figure(found: Stability) -> go.Figure:
    sizes = pd.concat([each.abs().mean() for each in found.weights.values()], axis=1).max(axis=1)
    names = [
        *sizes[sizes > 0].drop(CASH, errors="ignore").nlargest(_MOST_ROWS).index,
        *[CASH] * bool(sizes.get(CASH, 0)),
    ]
    shares = [0.05, 0.25, 0.5, 0.75, 0.95]
    return boxes_figure(
        {
            name: each.reindex(columns=names, fill_value=0).quantile(shares).T
            for name, each in found.weights.items()
        },
        "Share of the portfolio",
    )


def three_frontiers_figure(found: Stability) -> go.Figure:
    colours, true = strategy_colours(list(found.weights)), found.true_frontier
    traces = [
        go.Scatter(
            x=true["volatility"],
            y=true["return"],
            name="True",
            mode="lines",
            line={"color": GREY, "width": 2.5},
            hovertemplate=_PLACE,
        )
    ]
    for name in reversed(found.frontiers):
        for kind in _FRONTIER_LOOKS:
            traces += _resampled_frontier(found, name, kind, colours[name])
    return figure(
        traces,
        xaxis=percent_axis("Volatility a year"),
        yaxis=percent_axis("Return a year"),
        legend={"tracegroupgap": 0},
    )


def _resampled_frontier(found: Stability, name: str, kind: str, colour: str) -> list[go.Scatter]:
    """The line, and the study's own portfolio. Where there is no line, the point has the legend's entry."""
    line, own, (words, dash, symbol) = found.frontiers[name], found.portfolios[name], _FRONTIER_LOOKS[kind]
    across, up = f"{kind}_volatility", f"{kind}_return"
    looks = {"name": f"{name}, {words}", "legendgroup": name + kind, "hovertemplate": _PLACE}
    stroke = {"color": colour, "dash": dash, "width": 1.6}
    marker = {"color": colour, "size": 10, "symbol": symbol, "line": {"width": 2, "color": colour}}
    return [
        go.Scatter(x=line[across], y=line[up], mode="lines", line=stroke, showlegend=len(line) > 0, **looks),
        go.Scatter(
            x=[own[across]], y=[own[up]], mode="markers", marker=marker, showlegend=not len(line), **looks
        ),
    ]
