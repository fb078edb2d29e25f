"""Charts of what is particular to one model over several stages."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .base import (
    ACCENT,
    AMBER,
    GREY,
    escape,
    figure,
    message,
    name_axis,
    percent_axis,
    see_through,
    short,
)

_MOST_ROWS = 12


def spectrum_figure(spectrum: pd.DataFrame) -> go.Figure:
    hover, chances = "%{y:.2f} times the average weight", spectrum.index.to_numpy()
    fill = {"fill": "tozeroy", "fillcolor": see_through(ACCENT, 0.14)}
    traces = [
        go.Scatter(
            x=chances,
            y=spectrum["exact"],
            name="Your measure",
            mode="lines",
            line={"color": ACCENT},
            hovertemplate=hover,
            **fill,
        )
    ]
    if not np.allclose(spectrum["exact"], spectrum["steps"]):
        line = {"color": AMBER, "width": 1.3}
        traces.append(
            go.Scatter(
                x=chances,
                y=spectrum["steps"],
                name="The steps solved with",
                mode="lines",
                line=line,
                hovertemplate=hover,
            )
        )
    return figure(
        traces,
        xaxis=percent_axis(
            "Outcomes of a stage, from the best to the worst", showgrid=False, hoverformat=".1%"
        ),
        yaxis={"title": {"text": "Weight, where the average is 1"}, "rangemode": "tozero"},
        hovermode="x unified",
        showlegend=True,
    )


def intervals_figure(pairs: pd.DataFrame, weights: pd.Series) -> go.Figure:
    """The pairs that matter most: those of the largest holdings."""
    stakes = (pairs["first"].map(weights) * pairs["second"].map(weights)).abs().fillna(0)
    shown = pairs.loc[stakes.sort_values(ascending=False, kind="stable").index[:_MOST_ROWS]]
    names = [
        f"{first[:11]} · {second[:11]}" for first, second in zip(shown["first"], shown["second"], strict=True)
    ]
    rows, texts = (
        np.arange(len(names)),
        [
            escape(f"{first} with {second}")
            for first, second in zip(shown["first"], shown["second"], strict=True)
        ],
    )
    spans = go.Bar(
        base=shown["lower"],
        x=shown["upper"] - shown["lower"],
        y=rows,
        orientation="h",
        width=0.4,
        name="Interval",
        marker={"color": see_through(GREY, 0.28), "line": {"width": 0}},
        hoverinfo="skip",
    )
    dots = [
        go.Scatter(
            x=shown[column],
            y=rows,
            name=name,
            mode="markers",
            marker={"color": colour, "size": 8},
            hovertext=texts,
            hovertemplate=f"<b>%{{hovertext}}</b><br>{name}: %{{x:.3f}}<extra></extra>",
        )
        for column, name, colour in (("estimated", "Estimated", GREY), ("worst", "Worst case", ACCENT))
    ]
    return figure(
        [spans, *dots], xaxis={"title": {"text": "Correlation"}}, yaxis=name_axis(names, autorange="reversed")
    )


def worst_periods_figure(periods: pd.DataFrame) -> go.Figure:
    shown = periods.nlargest(_MOST_ROWS, "weight")
    is_dated = isinstance(shown.index, pd.DatetimeIndex)
    names = [f"{each.day} {each:%b %Y}" if is_dated else f"Period {each}" for each in shown.index]
    bar = go.Bar(
        x=shown["weight"],
        y=np.arange(len(names)),
        orientation="h",
        marker={"color": ACCENT, "line": {"width": 0}},
        text=[f"return {each:+.1%}".replace("-", "−") for each in shown["return"]],
        textposition="outside",
        textfont={"size": 11},
        cliponaxis=False,
        customdata=shown["probability"],
        hovertemplate="%{x:.1%} of the weight<br>Worst-case probability: %{customdata:.2%}<extra></extra>",
    )
    axis = percent_axis("Weight in the risk", range=[0, 1.3 * float(shown["weight"].max())], fixedrange=True)
    return figure([bar], xaxis=axis, yaxis=name_axis(names, autorange="reversed"), margin={"t": 8})


def bounds_figure(bounds: Sequence[Sequence[float | None]]) -> go.Figure:
    if not bounds:
        return message("")
    seconds, lower, upper = np.array(bounds, dtype=float).T
    traces = [
        go.Scatter(
            x=seconds,
            y=values,
            name=name,
            mode="lines+markers",
            connectgaps=True,
            line={"color": colour, "shape": "hv"},
            marker={"size": 4},
            hovertemplate="%{y:.4%}",
        )
        for name, values, colour in (("Upper bound", upper, AMBER), ("Lower bound", lower, ACCENT))
    ]
    axis = {"title": {"text": "Nested risk"}, "tickformat": ",.3~%"}
    return figure(
        traces,
        xaxis={"title": {"text": "Seconds"}, "showgrid": False, "hoverformat": ".1f"},
        yaxis=axis,
        hovermode="x unified",
    )


def deviations_figure(deviations: pd.DataFrame) -> go.Figure:
    shown = deviations.loc[(deviations["backward"] - deviations["forward"]).abs().nlargest(_MOST_ROWS).index]
    names = [str(name) for name in shown.index]
    traces = [
        go.Scatter(
            x=shown[column],
            y=np.arange(len(names)),
            name=name,
            mode="markers",
            marker={"color": colour, "size": 9, "symbol": symbol},
            hovertext=[short(each, 60) for each in names],
            hovertemplate=f"<b>%{{hovertext}}</b><br>{name}: %{{x:.3f}} deviations<extra></extra>",
        )
        for column, name, colour, symbol in (
            ("forward", "Upward", GREY, "circle"),
            ("backward", "Downward", ACCENT, "diamond"),
        )
    ]
    axis = name_axis(names, autorange="reversed") | {"showgrid": True}
    return figure(traces, xaxis={"title": {"text": "In standard deviations"}}, yaxis=axis)
