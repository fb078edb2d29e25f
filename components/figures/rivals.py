"""Charts of the plan under rival models."""

import pandas as pd
import plotly.graph_objects as go

from engine.data.market import CASH
from engine.models.dynamic_variance.answer import DYNAMIC, HELD, REBALANCED

from .base import ACCENT, GREY, figure, percent_axis, short

_LINES = {HELD: ("#2a9d7c", "dot"), REBALANCED: ("#a866b0", "dash"), DYNAMIC: (ACCENT, "solid")}


def steady_figure(lines: pd.DataFrame, own: pd.DataFrame, against: str) -> go.Figure:
    """`lines` has several rows for each strategy, and `own` one. `against` ends the name of each figure."""
    hover = f"Worst mean{against}: %{{y:.2%}}<br>Worst deviation{against}: %{{x:.2%}}"
    is_single = lines.index.is_unique
    traces = [
        go.Scatter(
            x=lines.loc[[name], "deviation"],
            y=lines.loc[[name], "mean"],
            name=name,
            mode="markers" if is_single else "lines+markers",
            line={"color": colour, "dash": dash, "width": 1.6},
            marker={"size": 9 if is_single else 4},
            hovertemplate=hover,
        )
        for name, (colour, dash) in _LINES.items()
    ]
    mine = own.loc[[DYNAMIC]]
    marker = {"color": ACCENT, "size": 12, "line": {"color": "white", "width": 2}}
    traces.append(
        go.Scatter(
            x=mine["deviation"],
            y=mine["mean"],
            name="Yours",
            mode="markers",
            marker=marker,
            hovertemplate=hover,
        )
    )
    # All aim at one mean, so an axis fitted to single points would magnify rounding errors.
    span = {"range": [lines["mean"].min() - 0.005, lines["mean"].max() + 0.005]} if is_single else {}
    return figure(
        traces,
        xaxis=percent_axis(f"Worst deviation of final wealth{against}"),
        yaxis=percent_axis(f"Worst mean final wealth{against.replace(' ', '<br>', 1)}", **span),
        hovermode="closest",
        legend={"traceorder": "reversed"},
    )


def response_figure(response: pd.DataFrame, today: pd.Series, colours: dict[str, str]) -> go.Figure:
    changes = response - today[response.columns]
    traces = [
        go.Scatter(
            x=response.index,
            y=changes[name],
            name=short(str(name), 16),
            mode="lines",
            line={"color": GREY, "dash": "dash"} if name == CASH else {"color": colours.get(str(name), GREY)},
            customdata=response[name],
            hovertemplate="%{y:+.1%}, to %{customdata:.1%}",
        )
        for name in response.columns[(response > 5e-4).any() | (changes.abs() > 5e-4).any()]
    ]
    return figure(
        traces,
        xaxis=percent_axis("The portfolio's return in the first stage", showgrid=False, hoverformat=".1%"),
        yaxis=percent_axis("Change from today's weight", zeroline=True),
        hovermode="x unified",
        showlegend=True,
    )
