"""A plan's simulated future, beside its rivals'."""

import json
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.analysis.naming import BENCHMARK, FIXED_MIX, HELD_NOW, NON_ROBUST
from engine.analysis.plans.courses import Course
from engine.analysis.plans.outlook import Outlook, Point
from engine.arrays import Array

from .base import figure, group_small, log_ticks, percent_axis, see_through, strategy_colours
from .plan_axes import MARK_MARGIN, clock, labels_beside, labels_on_top, mark_lines, marks_of, panels
from .weights import SIDE_LEGEND, crowded_bars, in_order, stacked_areas

_SAMPLE_PATHS, _MOST_AREAS, _MOST_BARS, _BINS = 12, 11, 10, 40
_WIDE = 6
"""A fan whose top is this many times its bottom gets a logarithmic axis."""
_BANDS = ((0.05, 0.95, 0.16), (0.25, 0.75, 0.26))
_FIGURES = "Mean final wealth: %{y:.1%}<br>Mean loss on the worst 5%: %{x:.1%}"


def _colours(found: Outlook) -> dict[str, str]:
    return strategy_colours(list(found.courses))


def fan_figure(found: Outlook) -> go.Figure:
    colours = _colours(found)
    traces = [
        trace.update(xaxis=f"x{place + 1}", showlegend=False)
        for place, (name, course) in enumerate(found.courses.items())
        for trace in _fan(course, clock(found)[0], colours[name])
    ]
    low, high = np.quantile([each.wealth for each in found.courses.values()], [0.02, 0.98], axis=1)
    marks = marks_of(found.own)
    ends = min(low.min(), *marks.values()), max(high.max(), *marks.values())
    margin = 0.07 * (ends[1] - ends[0]) + 0.002
    axis = percent_axis("Wealth (today = 100%)", range=[ends[0] - margin, ends[1] + margin])
    if is_log := ends[1] > _WIDE * max(ends[0], 0.05):
        ends = max(ends[0], 0.05) / 1.1, ends[1] * 1.1
        axis = percent_axis(
            "Wealth (today = 100%, log scale)", type="log", range=np.log10(ends), tickvals=log_ticks(*ends)
        )
    layout = panels(found)
    layout["annotations"] += labels_beside(marks, axis["range"], is_log)
    return figure(
        traces,
        yaxis=axis,
        shapes=mark_lines(marks, "y"),
        hovermode="closest",
        margin={"t": 22, "r": MARK_MARGIN},
        **layout,
    )


def _fan(course: Course, stages: Array, colour: str) -> list[go.Scatter]:
    traces = []

    def line(share: float, **looks: Any) -> go.Scatter:
        hover = f"{share:.0%} of paths are below %{{y:.1%}} at stage %{{x}}<extra></extra>"
        return go.Scatter(
            x=stages, y=np.quantile(course.wealth, share, axis=0), mode="lines", hovertemplate=hover, **looks
        )

    for low, high, opacity in _BANDS:
        edge = {"width": 0, "color": colour}
        traces += [
            line(low, line=edge),
            line(high, line=edge, fill="tonexty", fillcolor=see_through(colour, opacity)),
        ]
    thin = {"color": see_through(colour, 0.5), "width": 0.6}
    traces += [
        go.Scatter(x=stages, y=path, mode="lines", line=thin, hoverinfo="skip")
        for path in course.wealth[:_SAMPLE_PATHS]
    ]
    return [*traces, line(0.5, line={"color": colour, "width": 2.4})]


def trade_figure(found: Outlook, held: pd.Series | None) -> go.Figure:
    weights = {name: course.result.weights for name, course in found.courses.items()}
    own = weights[next(iter(weights))]
    # A fixed mix of today's holdings would be the same bars twice.
    if (
        held is not None
        and FIXED_MIX in weights
        and np.allclose(held, weights[FIXED_MIX].reindex(held.index, fill_value=0), atol=1e-3)
    ):
        del weights[FIXED_MIX]
    table = pd.DataFrame(weights | ({} if held is None else {HELD_NOW: held})).fillna(0)
    table = table.mask(table.abs() < 5e-5, 0).round(9)
    plans = table.drop(columns=[FIXED_MIX, BENCHMARK], errors="ignore")
    sizes = (
        own.reindex(table.index, fill_value=0).abs()
        + 0.2 * plans.abs().max(axis=1)
        + 1e-5 * table.any(axis=1)
    )
    grouped = in_order(group_small(table, _MOST_BARS, 1e-4, sizes), table)
    chart = crowded_bars(grouped, "Share of the portfolio", strategy_colours(list(table.columns)))
    return chart.update_layout(showlegend=False, margin={"t": 8})


def stages_figure(found: Outlook, colours: dict[str, str]) -> go.Figure:
    """Each stage's weights stand until the next."""
    tables = {name: course.weights.T for name, course in found.courses.items()}
    joined = pd.concat(tables, axis=1).fillna(0)
    own = next(iter(tables.values())).abs().mean(axis=1).reindex(joined.index, fill_value=0)
    grouped = group_small(joined, _MOST_AREAS, 1e-4, own + 0.05 * joined.abs().mean(axis=1))
    stages, traces, listed = found.own.wealth.shape[1] - 1, [], set()
    for place, name in enumerate(tables):
        table = pd.DataFrame(grouped[name]).iloc[:, [*range(stages), -1]]
        for trace in stacked_areas(table, clock(found)[0], colours, shape="hv"):
            rank = list(grouped.index).index(trace.meta)
            traces.append(
                trace.update(xaxis=f"x{place + 1}", showlegend=trace.name not in listed, legendrank=rank)
            )
            listed.add(trace.name)
    axis = percent_axis("Share of the portfolio")
    return figure(
        traces,
        yaxis=axis,
        hovermode="x unified",
        legend=SIDE_LEGEND,
        margin={"t": 22},
        **panels(found),
    )


def final_wealth_figure(found: Outlook) -> go.Figure:
    finals = {name: course.wealth[:, -1] for name, course in found.courses.items()}
    return _distributions(finals, _colours(found), "Final wealth (today = 100%)", marks_of(found.own))


def drawdown_figure(found: Outlook) -> go.Figure:
    falls = {name: course.drawdowns for name, course in found.courses.items()}
    return _distributions(falls, _colours(found), "Deepest drawdown", {})


def perturbed_figure(outcomes: pd.DataFrame) -> go.Figure:
    samples = {str(name): values.to_numpy() for name, values in outcomes.items()}
    chart = _distributions(
        samples, strategy_colours(list(samples)), "Expected disutility on a tree", {}, "trees"
    )
    return chart.update_xaxes(tickformat=".3~r", hoverformat=".3~r")


def _distributions(
    samples: dict[str, Array],
    colours: dict[str, str],
    title: str,
    marks: dict[str, float],
    noun: str = "paths",
) -> go.Figure:
    low, high = np.quantile(np.concatenate(list(samples.values())), [0.001, 0.997])
    if marks:  # With room for their labels.
        least, most = min(marks.values()), max(marks.values())
        low, high = min(low, least), max(high, most)
        room = (high - low) * np.array([0.3 if len(marks) > 1 else 0.05, 0.3])
        low, high = min(low, max(least - room[0], 0)), max(high, most + room[1])
    edges = np.linspace(low, high + (1e-3 if high - low < 1e-9 else (high - low) / 100), _BINS + 1)
    traces = []
    for place, (name, values) in reversed(list(enumerate(samples.items()))):
        shares = np.histogram(values, edges)[0] / len(values)
        fill = {"fill": "tozeroy", "fillcolor": see_through(colours[name], 0.2)} if place == 0 else {}
        line = {"color": colours[name], "width": 2 if place == 0 else 1.3, "shape": "hvh"}
        middles = (edges[1:] + edges[:-1]) / 2
        traces.append(
            go.Scatter(
                x=middles,
                y=shares,
                name=name,
                mode="lines",
                line=line,
                hovertemplate=f"%{{y:.1%}} of {noun}",
                **fill,
            )
        )
    return figure(
        traces,
        xaxis=percent_axis(title, showgrid=False, hoverformat=".1%"),
        yaxis=percent_axis(
            f"Share of {noun}", range=[0, max(each.y.max() for each in traces) * (1.14 if marks else 1.05)]
        ),
        shapes=mark_lines(marks, "x"),
        annotations=labels_on_top(marks),
        hovermode="x unified",
        legend={"traceorder": "reversed"},
    )


def below_floor_figure(found: Outlook) -> go.Figure:
    colours, (times, title) = _colours(found), clock(found)
    traces = [
        go.Scatter(
            x=times,
            y=course.below_floor,
            name=name,
            mode="lines+markers",
            line={"color": colours[name], "width": 1.8},
            marker={"size": 4},
            hovertemplate="%{y:.1%} of paths",
        )
        for name, course in reversed(found.courses.items())
    ]
    most = max(course.below_floor.max() for course in found.courses.values())
    axis = percent_axis(
        "Share of paths below the floor", range=[-0.03 * max(most, 0.01), 1.08 * max(most, 0.01)]
    )
    stages: dict[str, Any] = {"title": {"text": title}, "showgrid": False, "hoverformat": ".3~r"}
    stages["dtick"] = round(times[-1]) // 7 + 1
    return figure(traces, xaxis=stages, yaxis=axis, hovermode="x unified", legend={"traceorder": "reversed"})


def plans_figure(found: Outlook, field: str) -> go.Figure:
    colours, own = _colours(found), next(iter(found.courses))
    lines = {
        name: [each for each in found.frontier if each.name == name]
        for name in dict.fromkeys(each.name for each in found.frontier)
    }
    traces = [
        _plans_line(points, colours.get(name, colours[own]), field)
        for name, points in reversed(lines.items())
    ]
    for name, course in reversed(found.courses.items()):
        metrics, marker = (
            course.metrics,
            {"color": colours[name], "size": 12, "line": {"color": "white", "width": 2}},
        )
        hover = f"<b>{name}</b><br>{_FIGURES}<extra></extra>"
        traces.append(
            go.Scatter(
                x=[metrics["tail_loss"]],
                y=[metrics["mean_wealth"]],
                name=name,
                mode="markers",
                marker=marker,
                hovertemplate=hover,
            )
        )
    return figure(
        traces,
        xaxis=percent_axis("Mean loss on the worst 5% of paths"),
        yaxis=percent_axis("Mean final wealth (today = 100%)"),
        hovermode="closest",
        legend={"traceorder": "reversed"},
    )


def _plans_line(points: list[Point], colour: str, field: str) -> go.Scatter:
    is_own = points[0].name != NON_ROBUST
    offer = "<br><i>Click to take it</i>" * is_own
    choices = [
        json.dumps({f"{field}.{key}": value for key, value in each.changes.items()}) for each in points
    ]
    return go.Scatter(
        x=[each.tail_loss for each in points],
        y=[each.mean_wealth for each in points],
        mode="lines+markers",
        line={"color": colour, "width": 1.5},
        marker={"size": 6},
        showlegend=False,
        hovertext=[f"{each.name}, {each.setting}" for each in points],
        customdata=[[each] for each in choices] if is_own else None,
        hovertemplate=f"<b>%{{hovertext}}</b><br>{_FIGURES}{offer}<extra></extra>",
    )
