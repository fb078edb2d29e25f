"""Wealth and drawdown on one time axis."""

import pandas as pd
import plotly.graph_objects as go

from engine.analysis.wealth import drawdown

from .base import (
    ACCENT,
    DATES,
    figure,
    log_ticks,
    milliseconds,
    percent_axis,
    see_through,
    short,
    strategy_colours,
)


def wealth_figure(paths: pd.DataFrame, benchmark: str | None = None, is_log: bool = True) -> go.Figure:
    """The first column is the study's own."""
    dates, traces = milliseconds(paths.index), []
    own, colours = paths.columns[0], strategy_colours(list(paths.columns), benchmark)
    for name in reversed(paths.columns):
        line = {"color": colours[name], "width": 1.8 if name == own else 1.1}
        shared = {"x": dates, "name": short(name, 44), "legendgroup": name, "mode": "lines", "line": line}
        fill = {"fill": "tozeroy", "fillcolor": see_through(ACCENT, 0.14)} if name == own else {}
        traces += [
            go.Scatter(
                y=paths[name].to_numpy("float32"), hovertemplate="%{y:,.2f} times the start", **shared
            ),
            go.Scatter(
                y=-drawdown(paths[name]).to_numpy("float32"),
                yaxis="y2",
                showlegend=False,
                hovertemplate="%{y:.1%} from the peak",
                **shared,
                **fill,
            ),
        ]
    ticks = log_ticks(max(paths.min().min(), 1e-6), paths.max().max())
    return figure(
        traces,
        xaxis={**DATES, "anchor": "y2"},
        yaxis={
            "title": {"text": f"Growth of 1{' (log scale)' * is_log}"},
            "type": "log" if is_log else "linear",
            "domain": [0.37, 1],
            "tickvals": ticks if is_log else None,
            "tickformat": ",~g",
        },
        yaxis2=percent_axis("Drawdown", domain=[0, 0.31]),
        hovermode="x unified",
        hoversubplots="axis",
        legend={"traceorder": "reversed"},
    )
