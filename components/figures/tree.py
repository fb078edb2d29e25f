"""A scenario tree, opened along the way to one node."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.models.scenario_tree.plan import TreePlan
from engine.wording import percent

from .base import ACCENT, AMBER, GREY, escape, figure, group_small, short
from .weights import bars

_ROOM_FOR_TWO, _ROOM_FOR_ONE, _MOST_BARS = 8, 20, 10
_FORK = 0.3
"""The share of a stage's width over which its branches part."""
_LOOKS = {True: ("More likely in the worst case", AMBER), False: ("No more likely", GREY)}


def way_to(nodes: pd.DataFrame, node: int) -> list[int]:
    """From today to the node."""
    way = [node]
    while way[0]:
        way.insert(0, int(nodes["parent"].iloc[way[0]]))
    return way


def node_names(nodes: pd.DataFrame, is_named: bool) -> pd.Series:
    """A branch from the history goes by what the portfolio earns on it."""
    if is_named:
        return nodes["name"]
    before = nodes["wealth"].to_numpy()[nodes["parent"].clip(lower=0)]
    returns = nodes["wealth"] / np.maximum(before, 1e-12) - 1
    return returns.map(lambda each: f"{'+' * (each >= 5e-4)}{percent(each)}").where(
        nodes["stage"] > 0, "Today"
    )


def node_choices(plan: TreePlan, chosen: int) -> list[dict[str, str]]:
    """The nodes that the chart shows, for those who cannot click on it."""
    return [
        {"value": str(place), "label": f"Stage {stage}: {label}" if stage else label}
        for place, stage, label in _opened(plan, chosen)[["stage", "label"]].itertuples()
    ]


def tree_figure(plan: TreePlan, chosen: int, time_title: str) -> go.Figure:
    nodes = _opened(plan, chosen)
    branches = nodes.iloc[1:]
    is_raised = branches["worst_probability"] > branches["probability"] + 1e-6
    traces = [_branches(nodes, branches[is_raised == key], *looks) for key, looks in _LOOKS.items()]
    crowd = branches.groupby("stage")["y"].transform("size")
    names = branches["label"].map(
        lambda each: f"<b>{short(each, 20 if plan.stages <= 4 else 64 // plan.stages + 2)}</b>"
    )
    chances = pd.Series(
        list(map(_chances, branches["probability"], branches["worst_probability"])), branches.index
    )
    is_roomy, is_tight = crowd <= _ROOM_FOR_TWO, (crowd > _ROOM_FOR_TWO) & (crowd <= _ROOM_FOR_ONE)
    traces += [
        _labels(branches[is_roomy], names[is_roomy].tolist(), "top"),
        _labels(branches[is_roomy], chances[is_roomy].tolist(), "bottom"),
        _labels(branches[is_tight], chances[is_tight].tolist(), "top"),
        _markers(nodes, chosen),
    ]
    stages = {
        "title": {"text": time_title},
        "dtick": 1,
        "range": [-0.08, plan.stages + 0.08],
        "showgrid": False,
    }
    return figure(
        traces,
        xaxis=stages | {"fixedrange": True},
        yaxis={"visible": False, "range": [-0.01, 1.01], "fixedrange": True},
        hovermode="closest",
        legend={"itemclick": False, "itemdoubleclick": False},
    )


def _chances(stated: float, worst: float) -> str:
    return f"{percent(stated, 0)} → {percent(worst, 0)}" if abs(stated - worst) > 1e-6 else percent(stated, 0)


def _opened(plan: TreePlan, chosen: int) -> pd.DataFrame:
    """Every branch from the way to the chosen node, and on from there along the adversary's favourites."""
    nodes = plan.nodes
    nodes["label"], way = node_names(nodes, bool(plan.game.tree.names)), way_to(nodes, chosen)
    while len(way) <= plan.stages:
        children = nodes[nodes["parent"] == way[-1]]
        favour = children["worst_probability"] * 1.001 - children["probability"]
        way.append(int(children.index[int(favour.argmax())]))
    shown = nodes[nodes["parent"].isin([-1, *way[:-1]])].copy()
    by_stage = shown.groupby("stage")["wealth"]
    shown["y"] = (by_stage.rank(method="first") - 0.5) / by_stage.transform("size")
    return shown.assign(is_on_way=shown.index.isin(way))


def _branches(nodes: pd.DataFrame, part: pd.DataFrame, name: str, colour: str) -> go.Scatter:
    across: list[float | None] = []
    up: list[float | None] = []
    for stage, parent, height in zip(part["stage"], part["parent"], part["y"], strict=True):
        across += [stage - 1, stage - 1 + _FORK, stage, None]
        up += [nodes["y"][parent], height, height, None]
    return go.Scatter(
        x=across,
        y=up,
        name=name,
        mode="lines",
        line={"color": colour, "width": 1.5},
        hoverinfo="skip",
        showlegend=bool(across),
    )


def _labels(nodes: pd.DataFrame, texts: list[str], side: str) -> go.Scatter:
    looks: dict[str, Any] = {"textposition": f"{side} center", "textfont": {"size": 11}, "hoverinfo": "skip"}
    looks["marker"] = {"size": 5, "opacity": 0}  # It holds the text off the line.
    return go.Scatter(
        x=nodes["stage"] - 0.54 + _FORK / 2,
        y=nodes["y"],
        text=texts,
        mode="markers+text",
        showlegend=False,
        **looks,
    )


def _markers(nodes: pd.DataFrame, chosen: int) -> go.Scatter:
    hover = [
        f"<b>{escape(row['label'])}</b><br>Stated probability: {percent(row['probability'])}"
        f"<br>Worst-case probability: {percent(row['worst_probability'])}"
        f"<br>Wealth: {percent(row['wealth'])}, or {percent(row['worst_wealth'])} with the worst returns"
        for _, row in nodes.iterrows()
    ]
    marker = {
        "size": np.where(nodes.index == chosen, 20, 12),
        "color": np.where(nodes["is_on_way"], ACCENT, GREY),
        "opacity": 1,
        "line": {"color": "white", "width": 1.5},
    }
    return go.Scatter(
        x=nodes["stage"],
        y=nodes["y"],
        mode="markers",
        marker=marker,
        customdata=[[each] for each in nodes.index.tolist()],
        hovertext=hover,
        hovertemplate="%{hovertext}<br><i>Click for its portfolio</i><extra></extra>",
        showlegend=False,
        cliponaxis=False,
    )


def node_figure(plan: TreePlan, node: int) -> go.Figure:
    portfolios = plan.portfolios
    table = pd.DataFrame(
        {"Here": portfolios.iloc[node], "Today": portfolios.iloc[0]}
        if node
        else {"Today": portfolios.iloc[0]}
    )
    colours = {"Here": ACCENT, "Today": GREY if node else ACCENT}
    return bars(
        group_small(table.mask(table.abs() < 5e-5, 0), _MOST_BARS, 1e-4), "Share of the portfolio", colours
    )
