"""The efficient frontiers, with the single assets and the chosen portfolios."""

import json
from dataclasses import dataclass
from math import ceil, floor
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine import Result
from engine.analysis.case import Case
from engine.analysis.naming import HELD_NOW
from engine.analysis.review import Frontiers, Review, Scored
from engine.arrays import Array
from engine.models.worst_case.model import WorstCase
from engine.wording import duration

from .base import ACCENT, AMBER, GREY, asset_colours, escape, figure, percent_axis, strategy_colours
from .labels import Labels, place_labels

_FEW_ASSETS = 6
"""Among so few, each is missed if it is out of view."""


@dataclass(frozen=True)
class Axes:
    is_worst_case: bool
    risk: str
    reward: str

    @classmethod
    def of(cls, result: Result, is_worst_case: bool) -> "Axes":
        beyond = "" if result.active_return is None else " over the benchmark"
        if is_worst_case:
            name = result.objective_label.replace("volatility against the benchmark", "tracking error")
            risk = f"{name}, {duration(result.horizon_years)}"
            return cls(True, risk, f"Worst-case return{beyond}, a year")
        return cls(
            False,
            f"{'Tracking error' if beyond else 'Volatility'}, a year",
            f"Expected return{beyond}, a year",
        )

    def place(self, points: list[Scored]) -> Array:
        """A row of risk and return for each portfolio."""
        if self.is_worst_case:
            return _as_promised([point.worst for point in points])
        rows = [point.estimated.moments[::-1] for point in points]
        return np.array(rows, dtype=float).reshape(-1, 2)

    def hover(self, heading: str, ending: str = "") -> str:
        return (
            f"<b>{heading}</b><br>{self.reward}: %{{y:.1%}}<br>{self.risk}: %{{x:.1%}}{ending}<extra></extra>"
        )


def frontier_figure(case: Case, found: Review, curves: Frontiers, axes: Axes) -> tuple[go.Figure, int]:
    """The chart, and how many single assets lie outside its first view."""
    colours = strategy_colours([*found.names, HELD_NOW])
    traces = [
        *_reference_lines(found, curves, axes),
        *([_own_line(case, curves, axes)] if curves.own else []),
    ]
    if found.held:
        traces.append(_marker(found.held, HELD_NOW, colours, "square", axes).update(mode="markers"))
    if found.rival:
        traces.append(_marker(found.rival, found.names[1], colours, "diamond", axes))
    traces.append(_marker(found.own, found.names[0], colours, "circle", axes))
    drawn = np.vstack([np.column_stack([trace.x, trace.y]) for trace in traces])
    alone = axes.place(list(curves.assets.values()))
    view = _view(drawn, alone)
    outside = int(((alone < view[0]) | (alone > view[1])).any(axis=1).sum())
    names, spots = list(curves.assets), (np.vstack([alone, drawn]) - view[0]) / (view[1] - view[0])
    labels = place_labels(names, spots, found.result.weights[names].abs().to_numpy())
    chart = figure(
        [_assets(case, names, alone, labels, axes), *traces],
        xaxis=percent_axis(axes.risk, range=list(view[:, 0])),
        yaxis=percent_axis(axes.reward, range=list(view[:, 1])),
        hovermode="closest",
        legend={"traceorder": "reversed", "tracegroupgap": 0},
        **_goal_line(case, axes),
    )
    return chart, outside


def choice_of(case: Case, point: Result) -> str:
    """The changes that choose a point, in the study's own kind of goal, rounded so as to stay in reach."""
    if getattr(case.study.model, "max_risk", None) is not None:
        return json.dumps({"model.max_risk": ceil(point.objective * 1e4 - 1e-4) / 1e4})
    dropped = {"model.best_sharpe": None} if getattr(case.study.model, "best_sharpe", None) else {}
    return json.dumps({"model.min_return": floor(point.target * 1e4 + 1e-4) / 1e4, **dropped})


def _as_promised(results: list[Result]) -> Array:
    return np.array([(each.objective, each.worst_return) for each in results], dtype=float).reshape(-1, 2)


def _own_line(case: Case, curves: Frontiers, axes: Axes) -> go.Scatter:
    risk, reward = axes.place(curves.own).T
    return go.Scatter(
        x=risk,
        y=reward,
        legendgroup=curves.names[0],
        showlegend=False,
        mode="lines+markers",
        line={"color": ACCENT, "width": 2},
        marker={"size": 4},
        customdata=[[choice_of(case, point.worst)] for point in curves.own],
        hovertemplate=axes.hover(f"{curves.names[0]} frontier", "<br><i>Click to choose this portfolio</i>"),
    )


def _reference_lines(found: Review, curves: Frontiers, axes: Axes) -> list[go.Scatter]:
    """They take no hover, which would steal the clicks meant for the robust frontier where they overlap."""
    if not curves.reference:
        return []
    other = curves.names[1]
    is_rival = other == found.names[1]
    look = {"width": 5} if is_rival else {"width": 1.5, "dash": "dot", "color": GREY}
    lines: list[tuple[str, Array, dict[str, Any], float]] = [
        (other, axes.place(curves.reference), look, 0.6 if is_rival else 1)
    ]
    if axes.is_worst_case:
        promised = _as_promised([point.estimated for point in curves.reference])
        lines.insert(0, ("As promised", promised, {"width": 1.5, "dash": "dot"}, 1))
    return [
        go.Scatter(
            x=xy[:, 0],
            y=xy[:, 1],
            name=name,
            mode="lines",
            line={"color": AMBER, **line},
            opacity=opacity,
            hoverinfo="skip",
            legendgroup=name,
            showlegend=name != found.names[1],
        )
        for name, xy, line, opacity in lines
    ]


def _marker(point: Scored, name: str, colours: dict[str, str], symbol: str, axes: Axes) -> go.Scatter:
    """The chosen portfolio. Its entry in the legend stands for its frontier too."""
    risk, reward = axes.place([point]).T
    marker = {
        "color": colours[name],
        "size": 13,
        "symbol": symbol,
        "line": {"color": "white", "width": 2},
    }
    return go.Scatter(
        x=risk,
        y=reward,
        name=name,
        legendgroup=name,
        mode="lines+markers",
        marker=marker,
        hovertemplate=axes.hover(f"{name} portfolio"),
    )


def _view(drawn: Array, alone: Array) -> Array:
    """The low and high corners: every curve, and the assets but for those that would squeeze the curves."""
    low, high = drawn.min(axis=0), drawn.max(axis=0)
    if len(alone):
        reach = (1.5 if len(alone) > _FEW_ASSETS else 4) * (high - low).max()
        near = np.clip(
            alone,
            np.minimum(low - reach, np.quantile(alone, 0.4, axis=0)),
            np.maximum(high + reach, np.quantile(alone, 0.6, axis=0)),
        )
        shown = np.vstack([drawn, alone[(near == alone).all(axis=1)]])
        low, high = shown.min(axis=0), shown.max(axis=0)
    margin = np.maximum((high - low) * 0.06, 0.002)
    return np.array([low - margin, high + margin])


def _assets(case: Case, names: list[str], alone: Array, labels: Labels, axes: Axes) -> go.Scatter:
    colours = asset_colours(case.market)
    return go.Scatter(
        x=alone[:, 0],
        y=alone[:, 1],
        mode="markers+text",
        text=labels.texts,
        textposition=labels.positions,
        textfont={"size": 10.5},
        marker={
            "color": [colours[name] for name in names],
            "size": 7 if len(names) < 40 else 5,
            "opacity": 0.9,
        },
        hovertext=[escape(name) for name in names],
        hovertemplate=axes.hover("%{hovertext} alone"),
        showlegend=False,
    )


def _goal_line(case: Case, axes: Axes) -> dict[str, Any]:
    model = case.study.model
    if not isinstance(model, WorstCase) or not axes.is_worst_case:
        return {}
    along, across, value, text = (
        ("x", "y", model.max_risk, "Your limit ")
        if model.min_return is None
        else ("y", "x", model.min_return, "Your target")
    )
    if value is None:
        return {}
    ends = {f"{along}0": value, f"{along}1": value, f"{across}0": 0, f"{across}1": 1, f"{across}ref": "paper"}
    corner = {along: value, across: 1, f"{across}ref": "paper", "xanchor": "right"}
    return {
        "shapes": [
            {"type": "line", **ends, "layer": "below", "line": {"color": GREY, "width": 1, "dash": "dash"}}
        ],
        "annotations": [{"text": text, "showarrow": False, **corner, "yanchor": "top", "font": {"size": 11}}],
    }
