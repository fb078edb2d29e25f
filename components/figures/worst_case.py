"""The worst case itself: what the risk is made of, and what the adversary picks."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine import Adversary
from engine.analysis.attribution import RiskSplit
from engine.arrays import correlations
from engine.estimates.moments import Estimates
from engine.wording import percent

from .base import ACCENT, GREY, LIGHT, PALE, escape, figure, group_small, percent_axis, row_axis
from .weights import bars

_FEWEST_ROWS = 5
_UNSEEN = 0.01
"""Markers closer than this share of the axis hide each other."""


def split_figure(split: RiskSplit, is_loss: bool, title: str) -> go.Figure:
    """A waterfall from the risk under trusted estimates to the headline figure."""
    steps = {"Normal<br>tails" if is_loss else "As estimated": split.normal}
    steps |= {"Unknown<br>tails": split.tails} if is_loss and split.tails_left_out <= 1e-9 else {}
    steps |= {"Your<br>doubt": split.ambiguity} | ({"Trading<br>costs": split.costs} if split.costs else {})
    total = sum(steps.values())
    bases = [0.0, *np.cumsum(list(steps.values()))[:-1], 0.0]
    colours = [GREY, *[LIGHT] * (len(steps) - 1), ACCENT]
    texts = [percent(split.normal), *map(_signed, list(steps.values())[1:]), percent(total)]
    steps["Worst<br>case"] = total
    if split.tails_left_out > 1e-9:
        steps["Unknown tails,<br>not counted"] = split.tails_left_out
        bases, colours, texts = [*bases, total], [*colours, PALE], [*texts, _signed(split.tails_left_out)]
    ends = np.array([0, *bases, *(np.array(bases) + list(steps.values()))])
    room = 0.1 * np.ptp(ends) or 0.01
    bar = go.Bar(
        x=list(steps),
        y=list(steps.values()),
        base=bases,
        marker={"color": colours, "line": {"width": 0}},
        text=texts,
        textposition="outside",
        cliponaxis=False,
        hovertemplate="<b>%{x}</b><br>%{text} of wealth<extra></extra>",
    )
    span = [ends.min() - room * (ends.min() < 0), ends.max() + room]
    return figure(
        [bar],
        xaxis={"fixedrange": True, "tickangle": 0},
        yaxis=percent_axis(title, range=span, fixedrange=True, zeroline=True),
        bargap=0.35,
        margin={"t": 8},
    )


def _signed(value: float) -> str:
    text = percent(value)
    return text if text.startswith("−") else f"+{text}"


def contributions_figure(contributions: pd.Series, title: str) -> go.Figure:
    smallest = 0.005 * contributions.abs().sum()
    return bars(
        group_small(contributions.to_frame("Contribution"), 11, smallest), title, {"Contribution": ACCENT}
    )


def means_figure(estimates: Estimates, adversary: Adversary, names: list[str]) -> go.Figure:
    """Each asset's estimated return, joined to the one that the adversary picks."""
    estimated = pd.Series(estimates.mean, index=estimates.names)[names]
    series = [
        ("Estimated", estimated, GREY, "circle"),
        ("Worst for the risk", adversary.mean[names], ACCENT, "circle"),
    ]
    if np.allclose(
        adversary.mean,
        adversary.return_mean,
        rtol=0,
        atol=_UNSEEN * np.ptp([*estimated, *adversary.mean[names]]),
    ):
        series[1] = ("Worst case", *series[1][1:])
    else:
        series.append(("Worst for the return", adversary.return_mean[names], LIGHT, "diamond"))
    values, rows = np.array([each.to_numpy() for _, each, *_ in series]), np.arange(len(names))
    links = go.Bar(
        x=np.ptp(values, axis=0),
        base=values.min(axis=0),
        y=rows,
        orientation="h",
        width=0.01 * max(len(names), _FEWEST_ROWS),
        marker={"color": PALE, "line": {"width": 0}},
        showlegend=False,
        hoverinfo="skip",
    )
    dots = [
        go.Scatter(
            x=each.to_numpy(),
            y=rows,
            name=label,
            mode="markers",
            marker={"color": colour, "size": 7 if symbol == "diamond" else 10, "symbol": symbol},
            hovertext=[escape(name) for name in names],
            hovertemplate=f"<b>%{{hovertext}}</b><br>{label}: %{{x:.1%}} a year<extra></extra>",
        )
        for label, each, colour, symbol in series
    ]
    room = 0.06 * np.ptp(values) or 0.01
    return figure(
        [links, *dots],
        xaxis=percent_axis(
            "Mean return, a year", zeroline=True, range=[values.min() - room, values.max() + room]
        ),
        yaxis=row_axis(names, _FEWEST_ROWS),
    )


def picked_correlations(
    estimates: Estimates, adversary: Adversary, names: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The adversary's correlations among `names`, and their change from the estimates."""
    names = [name for name in names if name in adversary.covariance.index]
    places = [estimates.names.index(name) for name in names]
    picked = correlations(adversary.covariance.loc[names, names].to_numpy())
    change = picked - correlations(estimates.covariance[np.ix_(places, places)])
    return pd.DataFrame(picked, index=names, columns=names), pd.DataFrame(change, index=names, columns=names)
