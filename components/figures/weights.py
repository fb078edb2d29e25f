"""Weights: against the non-robust portfolio's, and along the frontier."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.analysis.case import Case
from engine.analysis.naming import HELD_NOW
from engine.analysis.review import Frontiers, Review
from engine.data.market import CASH
from engine.wording import percent

from .base import (
    GREY,
    asset_colours,
    escape,
    figure,
    group_small,
    message,
    percent_axis,
    row_axis,
    short,
    strategy_colours,
)
from .frontier import Axes

_MOST_BARS, _MOST_AREAS = 14, 11
_MOST_LABELS = 24
SIDE_LEGEND = {
    "orientation": "v",
    "x": 1.01,
    "y": 1,
    "yanchor": "top",
    "traceorder": "reversed",
    "font": {"size": 11},
    "itemclick": False,
    "itemdoubleclick": False,
}


def weights_figure(found: Review) -> go.Figure:
    weights = {found.names[0]: found.result.weights}
    if found.rival:
        weights[found.names[1]] = found.rival.worst.weights
    if found.held:
        weights[HELD_NOW] = found.held.worst.weights
    table = pd.DataFrame(weights).fillna(0).round(9)
    # A few more rows are better than an "Other" that outweighs those named.
    grouped = group_small(table, _MOST_BARS + 6 * (table.any(axis=1).sum() <= _MOST_BARS + 6))
    draw = crowded_bars if len(weights) > 1 and grouped.size > _MOST_LABELS else bars
    return draw(in_order(grouped, table), "Share of the portfolio", strategy_colours(list(weights)))


def in_order(grouped: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """The assets of `table` by their first weight, then "Other" and cash."""
    ranked = table.sort_values(list(table.columns), ascending=False).index
    named = ranked.intersection(grouped.index, sort=False).drop(CASH, errors="ignore")
    return grouped.loc[[*named, *grouped.index.difference(named, sort=False)]]


def bars(table: pd.DataFrame, title: str, colours: dict[str, str]) -> go.Figure:
    """A group of labelled horizontal bars for each row, from the top down."""
    names = [str(name) for name in table.index]
    traces = [
        go.Bar(
            x=values.to_numpy(),
            y=np.arange(len(names)),
            orientation="h",
            name=str(column),
            marker={"color": colours[str(column)], "line": {"width": 0}},
            # Among many bars, only the first of each group has room for its label.
            text=[
                percent(value) if value and (table.size <= _MOST_LABELS or not place) else ""
                for value in values
            ],
            textposition="outside",
            textfont={"size": 11},
            constraintext="none",
            cliponaxis=False,
            hovertext=[escape(name) for name in names],
            hovertemplate=f"<b>%{{hovertext}}</b><br>{column}: %{{x:.2%}}<extra></extra>",
        )
        for place, (column, values) in enumerate(table.items())
    ]
    low, high = min(table.to_numpy().min(initial=0), 0), max(table.to_numpy().max(initial=0), 0)
    room = 0.18 * (high - low) or 0.01
    return figure(
        traces,
        xaxis=percent_axis(
            title, range=[low - room * (low < 0), high + room], fixedrange=True, zeroline=True
        ),
        yaxis=row_axis(names, 5),
        bargap=0.22,
        bargroupgap=0.06,
        showlegend=len(traces) > 1,
        margin={"t": 30 if len(traces) > 1 else 8},
    )


def crowded_bars(table: pd.DataFrame, title: str, colours: dict[str, str]) -> go.Figure:
    """Bars too thin for labels, so the first column's figure stands beside each name."""
    names = [f"{short(str(name), 18)}  <b>{percent(value)}</b>" for name, value in table.iloc[:, 0].items()]
    return bars(table, title, colours).update_traces(text=None).update_yaxes(ticktext=names)


def composition_figure(case: Case, found: Review, curves: Frontiers) -> go.Figure:
    points = curves.own or curves.reference
    if len(points) < 2:
        return message("The frontier is a single portfolio.")
    table = group_small(pd.DataFrame([point.worst.weights for point in points]).T, _MOST_AREAS, 0.01)
    returns = np.array([point.worst.target for point in points])
    # A portfolio at the frontier's end may pass it by a rounding error, and its label would vanish.
    chosen = float(np.clip(found.result.target, returns.min(), returns.max()))
    traces = stacked_areas(table, returns, asset_colours(case.market))
    line = {
        "type": "line",
        "x0": chosen,
        "x1": chosen,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"width": 1.5},
    }
    label = {
        "text": "Your portfolio",
        "x": chosen,
        "y": 1,
        "yref": "paper",
        "yanchor": "bottom",
        "showarrow": False,
    }
    return figure(
        traces,
        xaxis=percent_axis(
            Axes.of(found.result, found.result.worst_return is not None).reward,
            showgrid=False,
            hoverformat=".1%",
            range=[returns[0], returns[-1]],
        ),
        yaxis=percent_axis("Share of the portfolio"),
        shapes=[line] if curves.own else [],
        annotations=[label] if curves.own else [],
        hovermode="x unified",
        legend=SIDE_LEGEND,
        margin={"t": 22},
    )


def stacked_areas(
    table: pd.DataFrame, places: Any, colours: dict[str, str], shape: str = "linear"
) -> list[go.Scatter]:
    """An area for each row of weights."""
    return [
        trace
        for name, weights in table.iterrows()
        for trace in _areas(str(name), places, weights.to_numpy(), colours.get(str(name), GREY), shape)
    ]


def _areas(name: str, places: Any, weights: Any, colour: str, shape: str) -> list[go.Scatter]:
    """Long positions stack upward from zero, and short ones downward."""
    sides = [
        (side, part)
        for side, part in (("long", weights.clip(0)), ("short", weights.clip(None, 0)))
        if part.any()
    ]
    return [
        go.Scatter(
            x=places,
            y=part,
            name=short(name),
            meta=name,
            stackgroup=side,
            mode="lines",
            line={"width": 0, "color": colour, "shape": shape},
            fillcolor=colour,
            showlegend=place == 0,
            hovertemplate="%{y:.1%}",
        )
        for place, (side, part) in enumerate(sides)
    ]
