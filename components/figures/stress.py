"""Charts of the stress tests. Each sets the same portfolios side by side."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.analysis.naming import BENCHMARK, HELD_NOW
from engine.analysis.stress.crises import Crisis
from engine.analysis.stress.moments import MOMENTS
from engine.analysis.stress.results import Stress
from engine.analysis.stress.simulated import LAWS, QUANTILES
from engine.report.stress import figure_label
from engine.wording import duration, percent, stated_percent

from .base import (
    ACCENT,
    DATES,
    GREY,
    escape,
    figure,
    group_small,
    milliseconds,
    name_axis,
    panel_title,
    percent_axis,
    see_through,
    short,
    strategy_colours,
)
from .sweep import value_axis
from .tuning import boxes_figure
from .weights import crowded_bars

_MOST_TESTS, _MOST_BARS = 10, 9
_YEARLY = "Mean loss in the worst 5% of years"
_SYMBOLS = {HELD_NOW: "square", BENCHMARK: "circle"}


def _colours(found: Stress) -> dict[str, str]:
    return strategy_colours(list(found.weights.columns))


def _most_hurtful(found: Stress) -> pd.DataFrame:
    """For the study's own portfolio. The worst test and the worst crisis of today's holdings are kept too."""
    ranking, kept = found.every_test, set()
    if HELD_NOW in ranking:
        kept.add(int(np.nanargmax(ranking[HELD_NOW])))
    if crisis := found.worst_crises.get(HELD_NOW):
        kept.add(list(ranking.index.get_level_values("test")).index(crisis.name))
    others = [row for row in range(len(ranking)) if row not in kept]
    return ranking.iloc[sorted([*kept, *others[: _MOST_TESTS - len(kept)]])]


def ranking_figure(found: Stress) -> go.Figure:
    """A dot for each portfolio, since so many rows leave no room for bars."""
    table, colours = _most_hurtful(found), _colours(found)
    rows = np.arange(len(table))
    traces = [
        go.Scatter(
            x=table[name],
            y=rows,
            name=name,
            mode="markers",
            marker={
                "color": colours[name],
                "size": 11 if name in _SYMBOLS else 13,
                "symbol": _SYMBOLS.get(name, "diamond"),
                "line": {"width": 1.5, "color": "white"},
            },
            cliponaxis=False,
            hovertemplate="%{x:.1%}",
        )
        for name in table.columns[1:]
    ]
    own = table.iloc[:, 0]
    bar = go.Bar(
        x=own,
        y=rows,
        name=str(own.name),
        orientation="h",
        width=0.55,
        marker={"color": ACCENT, "line": {"width": 0}},
        hovertemplate="%{x:.1%}",
    )
    names = [
        f"{short(test, 28)}  <b>{percent(loss)}</b><br><span "
        f"style='font-size:10px'>{escape(figure_label(found, test, kind))}</span>"
        for (test, kind), loss in zip(table.index.tolist(), own, strict=True)
    ]
    axis = name_axis([""] * len(rows), autorange="reversed") | {"ticktext": names}
    return figure(
        [bar, *traces],
        xaxis=percent_axis("Loss of wealth", zeroline=True),
        yaxis=axis,
        hovermode="y unified",
    )


def _lines(found: Stress, table: pd.DataFrame, places: Any, **layout: Any) -> go.Figure:
    colours = _colours(found)
    traces = [
        go.Scatter(
            x=places,
            y=table[name],
            name=name,
            mode="lines",
            line={"color": colours[name], "width": 1.4 + 0.8 * (name == table.columns[0])},
            hovertemplate="%{y:.1%}",
        )
        for name in reversed(table.columns)
        if table[name].notna().any()
    ]
    return figure(traces, hovermode="x unified", legend={"traceorder": "reversed"}, showlegend=True, **layout)


def crisis_figure(found: Stress, crisis: Crisis) -> go.Figure:
    return _lines(
        found,
        crisis.wealth,
        milliseconds(crisis.wealth.index),
        xaxis=DATES,
        yaxis=percent_axis("Wealth (start = 100%)"),
    )


def parts_figure(found: Stress, crisis: Crisis) -> go.Figure:
    parts = crisis.parts[found.weights.any(axis=1)].dropna(axis=1)
    sizes = parts.iloc[:, 0].abs() + 0.2 * parts.abs().max(axis=1)
    table = group_small(parts, _MOST_BARS, 1e-4, sizes)
    table = table.rename(
        lambda name: name if name in parts.index else name.replace("long", "losses").replace("short", "gains")
    )
    return crowded_bars(table, "Part of the loss", _colours(found))


def shock_figure(found: Stress) -> go.Figure:
    moves = found.shock.moves
    sizes = found.weights.abs().max(axis=1).reindex(moves.index, fill_value=0) + moves.index.isin(
        list(found.shock.stated)
    )
    table = moves.loc[sizes.nlargest(_MOST_BARS + 1).index].set_axis(
        ["Estimated covariance", "Worst-case covariance"], axis=1
    )
    table = table.sort_values("Estimated covariance")
    return crowded_bars(table, "Move of the asset", dict(zip(table.columns, (GREY, ACCENT), strict=True)))


def correlations_figure(found: Stress) -> go.Figure:
    axis = {
        "tickvals": [0, 1, 2],
        "range": [-0.05, 2.12],
        "ticktext": ["As estimated", "Upper bounds", "All one"],
        "showgrid": False,
        "title": {"text": "Correlations"},
    }
    return _lines(
        found, found.correlations, found.correlations.index, xaxis=axis, yaxis=percent_axis(_YEARLY)
    )


def volatilities_figure(found: Stress) -> go.Figure:
    axis = {
        "title": {"text": "Volatilities, as a multiple of the estimated"},
        "ticksuffix": "×",
        "showgrid": False,
    }
    return _lines(
        found, found.volatilities, found.volatilities.index, xaxis=axis, yaxis=percent_axis(_YEARLY)
    )


def moments_figure(found: Stress, column: str) -> go.Figure:
    spread = found.moments.groupby(["portfolio", "moment"])[column].quantile(
        np.array([0, 0.25, 0.5, 0.75, 1])
    )
    moments = list(MOMENTS if column == "risk" else MOMENTS[:1])
    tables = {
        name: pd.DataFrame(
            [spread[name][each].to_numpy() for each in moments], [f"Wrong {each}" for each in moments]
        )
        for name in found.weights.columns
    }
    tail = f"Mean loss in the worst 5% of periods of {duration(found.moments_years)}".replace(
        "periods of 1 month", "months"
    )
    return boxes_figure(tables, tail if column == "risk" else "Return a year")


def trees_figure(trees: pd.DataFrame) -> go.Figure:
    tables = {
        str(name): pd.DataFrame([values.quantile([0, 0.25, 0.5, 0.75, 1]).to_numpy()], [""])
        for name, values in trees.items()
    }
    return boxes_figure(tables, "Expected disutility on a tree").update_xaxes(
        tickformat=".3~r", hoverformat=".3~r"
    )


def reverse_figure(found: Stress) -> go.Figure:
    reverse = found.reverse
    label = {
        "text": f" Loss to pass, {stated_percent(reverse.loss)} ",
        "font": {"size": 11},
        "textposition": "start",
        "xanchor": "left",
        "yanchor": "bottom",
    }
    line = {
        "type": "line",
        "x0": 0,
        "x1": 1,
        "xref": "paper",
        "y0": reverse.loss,
        "y1": reverse.loss,
        "line": {"width": 1, "dash": "dash"},
        "label": label,
    }
    axis = value_axis("Doubt in the estimates (δ)", False, showgrid=False)
    return _lines(
        found,
        reverse.risks,
        reverse.risks.index,
        xaxis=axis,
        yaxis=percent_axis("Worst-case risk"),
        shapes=[line],
    )


def fans_figure(found: Stress) -> go.Figure:
    """A panel for each law, with each portfolio's median and its middle 90%."""
    laws, colours = list(found.simulated.metrics.index.unique(0)), _colours(found)
    layout: dict[str, Any] = {"annotations": []}
    traces = []
    for place, law in enumerate(laws):
        domain = [place * 1.04 / len(laws), min((place + 1) * 1.04 / len(laws) - 0.04, 1.0)]
        title = {"text": "Years from now" * (place == len(laws) // 2)}
        layout[f"xaxis{place + 1}"] = {
            "domain": domain,
            "anchor": "y",
            "showgrid": False,
            "title": title,
            "nticks": 4,
            "hoverformat": ".2f",
        }
        layout["annotations"].append(panel_title(LAWS[law], domain))
        for name in reversed(found.weights.columns):
            fan, shared = (
                found.simulated.fans[law, name],
                {"xaxis": f"x{place + 1}", "name": name, "legendgroup": name, "mode": "lines"},
            )
            fill = (
                {"fill": "tonexty", "fillcolor": see_through(colours[name], 0.16)}
                if name == found.weights.columns[0]
                else {}
            )
            for share, width, more in ((0.05, 0.9, {}), (0.95, 0.9, fill), (0.5, 2.2, {})):
                line = {"color": colours[name], "width": width, "dash": "solid" if share == 0.5 else "dot"}
                hover = f"{share:.0%} of paths are below %{{y:.1%}}"
                traces.append(
                    go.Scatter(
                        x=fan.index,
                        y=fan[share],
                        line=line,
                        hovertemplate=hover,
                        showlegend=not place and share == 0.5,
                        **shared,
                        **more,
                    )
                )
    return figure(
        traces,
        yaxis=percent_axis("Wealth (today = 100%)"),
        legend={"traceorder": "reversed", "tracegroupgap": 0, "y": 1.09},
        **layout,
    )


def falls_figure(found: Stress) -> go.Figure:
    laws = list(found.simulated.metrics.index.unique(0))
    tables = {
        name: pd.DataFrame(
            [found.simulated.drawdowns[law, name] for law in laws], [LAWS[law] for law in laws], QUANTILES
        )
        for name in found.weights.columns
    }
    return boxes_figure(tables, "Deepest drawdown")
