"""Rebased prices."""

import numpy as np
import plotly.graph_objects as go

from engine.data.market import Market

from .base import DATES, asset_colours, escape, figure, log_ticks, milliseconds, short

_MOST_IN_LEGEND = 24
_MOST_POINTS = 40_000
"""In all the lines together. A browser draws more only slowly, and a screen cannot show them."""


def prices_figure(market: Market) -> go.Figure:
    assert market.returns is not None
    names, colours = market.returns.columns, asset_colours(market)
    prices = 100 * np.vstack([np.ones(len(names)), np.cumprod(1 + market.returns.to_numpy(), axis=0)])
    kept = np.unique(
        np.linspace(0, len(prices) - 1, max(_MOST_POINTS // len(names), 100)).round().astype(int)
    )
    dates = milliseconds(market.returns.index.insert(0, market.opening_date))[kept]
    is_crowded = len(names) > _MOST_IN_LEGEND
    traces = [
        go.Scatter(
            x=dates,
            y=prices[kept, place].astype("float32"),
            name=short(name, 18),
            mode="lines",
            line={"color": colours[name], "width": 0.8 if is_crowded else 1.3},
            opacity=0.6 if is_crowded else 1,
            hovertemplate=f"<b>{escape(name)}</b><br>%{{x|%e %b %Y}}: %{{y:,.1f}}, from 100<extra></extra>",
        )
        for place, name in enumerate(names)
    ]
    ticks = log_ticks(max(prices.min(), 1e-4), prices.max())
    return figure(
        traces,
        xaxis=DATES,
        yaxis={
            "title": {"text": "Value of 100 (log scale)"},
            "type": "log",
            "tickvals": ticks,
            "tickformat": ",~f",
        },
        showlegend=not is_crowded,
        legend={"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "font": {"size": 11}},
        hovermode="closest",
        margin={"t": 8},
    )
