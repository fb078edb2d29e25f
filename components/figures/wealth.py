"""Wealth and drawdown on one time axis."""

import pandas as pd
import plotly.graph_objects as go

from engine.analysis.review import ROBUST
from engine.analysis.wealth import drawdown

from .base import STRATEGY_COLOURS, figure, log_ticks, milliseconds, percent_axis


def wealth_figure(paths: pd.DataFrame) -> go.Figure:
    dates, traces = milliseconds(paths.index), []
    for name in reversed(paths.columns):
        line = {"color": STRATEGY_COLOURS[name], "width": 1.8 if name == ROBUST else 1.1}
        shared = {"x": dates, "name": name, "legendgroup": name, "mode": "lines", "line": line}
        fill = {"fill": "tozeroy", "fillcolor": "rgba(59,118,224,0.14)"} if name == ROBUST else {}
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
        xaxis={"type": "date", "anchor": "y2", "showgrid": False, "hoverformat": "%e %b %Y"},
        yaxis={
            "title": {"text": "Wealth from 1 (log scale)"},
            "type": "log",
            "domain": [0.37, 1],
            "tickvals": ticks,
            "tickformat": ",~g",
        },
        yaxis2=percent_axis("Drawdown", domain=[0, 0.31]),
        hovermode="x unified",
        hoversubplots="axis",
        legend={"traceorder": "reversed"},
    )
