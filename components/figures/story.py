"""The charts of a client's story, in the firm's colour."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.report.story.parts import Chart, shown

from .base import AMBER, DATES, GREY, escape, figure, milliseconds, row_axis, see_through, short

_LOOKS = {"font": {"size": 14}, "dragmode": False}


def story_figure(chart: Chart, accent: str, currency: str | None) -> go.Figure:
    draw = {"bars": _bars, "lines": _lines, "fan": _fan}[chart.kind]
    title = chart.title + (f", in {currency}" if chart.unit == "money" and currency else "")
    axis = {
        "title": {"text": escape(title), "font": {"size": 14}},
        "tickformat": ",.1~%" if chart.unit == "percent" else ",.0f",
    }
    return draw(chart, (accent, GREY, AMBER), axis | {"fixedrange": True})


def _bars(chart: Chart, colours: tuple[str, ...], axis: dict[str, Any]) -> go.Figure:
    table, names = chart.table, [str(each) for each in chart.table.index]
    traces = [
        go.Bar(
            x=values,
            y=np.arange(len(names)),
            orientation="h",
            name=str(column),
            marker={
                "color": colour if table.shape[1] > 1 else np.where(values < 0, GREY, colour),
                "line": {"width": 0},
            },
            text=["" if np.isnan(each) or not each else shown(each, chart.unit, None) for each in values],
            textposition="outside",
            textfont={"size": 13 if table.size < 20 else 11},
            constraintext="none",
            cliponaxis=False,
            hovertext=[escape(name) for name in names],
            hovertemplate="%{hovertext}: %{text}<extra></extra>",
        )
        for (column, values), colour in zip(table.items(), colours, strict=False)
    ]
    low, high = min(np.nanmin(table), 0), max(np.nanmax(table), 0)
    room = 0.16 * (high - low) or 0.01
    return figure(
        traces,
        xaxis=axis
        | {"range": [low - 2 * room * (low < 0), high + room * (high > 0)], "zeroline": True, "nticks": 6},
        yaxis=row_axis(names, 6) | {"ticktext": [short(name, 28) for name in names]},
        bargap=0.2,
        showlegend=len(traces) > 1,
        **_LOOKS,
    )


def _line(across: Any, values: Any, name: str, colour: str, width: float, **more: Any) -> go.Scatter:
    line = {"color": colour, "width": width}
    return go.Scatter(
        x=across, y=values, name=short(name, 40), mode="lines", line=line, hovertemplate="%{y:,.3r}", **more
    )


def _lines(chart: Chart, colours: tuple[str, ...], axis: dict[str, Any]) -> go.Figure:
    dates, paths = (
        milliseconds(chart.table.index),
        zip(chart.table.items(), colours, (2.4, 1.4, 1.4), strict=False),
    )
    traces = [_line(dates, values, str(name), colour, width) for (name, values), colour, width in paths]
    across = {**DATES, "fixedrange": True}
    return figure(
        traces[::-1],
        xaxis=across,
        yaxis=axis,
        hovermode="x unified",
        legend={"traceorder": "reversed"},
        showlegend=True,
        **_LOOKS,
    )


def _fan(chart: Chart, colours: tuple[str, ...], axis: dict[str, Any]) -> go.Figure:
    table, traces = chart.table, []
    for low, high, name, opacity in ((0, 4, "9 outcomes in 10", 0.14), (1, 3, "Half of them", 0.24)):
        edge = {"hoverinfo": "skip", "x": table.index, "mode": "lines", "line": {"width": 0}}
        traces += [
            go.Scatter(y=table.iloc[:, low], showlegend=False, **edge),
            go.Scatter(
                y=table.iloc[:, high],
                name=name,
                fill="tonexty",
                fillcolor=see_through(colours[0], opacity),
                **edge,
            ),
        ]
    lines = zip(table.columns[[2, *range(5, table.shape[1])]], colours, strict=False)
    traces += [_line(table.index, table[name], str(name), colour, 2.4) for name, colour in lines]
    across = {
        "title": {"text": "Years from now", "font": {"size": 14}},
        "showgrid": False,
        "fixedrange": True,
        "hoverformat": ".1f",
    }
    return figure(
        traces, xaxis=across, yaxis=axis, hovermode="x unified", legend={"traceorder": "normal"}, **_LOOKS
    )
