"""The figures of the stress tests, as tiles, tables and sentences."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from engine.analysis.stress.crises import Crisis, coarse_sentence
from engine.analysis.stress.results import Stress
from engine.analysis.stress.simulated import LAWS
from engine.report.stress import (
    SIMULATED_METRICS,
    delta_text,
    figure_label,
    overlap_text,
    recovery_text,
    reverse_labels,
    shock_sentence,
)
from engine.wording import percent

from ..cards import tile
from ..tables import table
from ..widths import with_widths

CRISIS_FIGURES = ("Loss", "Drawdown", "Recovery")
_FIGURE_WIDTH, _DATE_WIDTH = 104, 112


def _compared(
    label: str,
    note: str,
    values: pd.Series,
    show: Callable[[float], str] = percent,
    notes: Mapping[str, str] | None = None,
) -> html.Div:
    """`notes` go beside the figures of the portfolios that they name."""
    texts = {str(name): "no data" if np.isnan(value) else show(value) for name, value in values.items()}
    own, *others = texts

    def aside(name: str) -> list[Any]:
        return [" ", html.Span(notes[name], className="figure-aside")] if notes and name in notes else []

    rivals = [
        html.Div([f"{name} ", html.Strong(texts[name]), *aside(name)], className="figure-rival")
        for name in others
    ]
    parts = tile(label, note, texts[own])
    heading, about, value, _ = parts.children
    value.children = [texts[own], *aside(own)]
    parts.children = [heading, about, value, *rivals]
    return parts


def _worst_crisis(found: Stress) -> html.Div:
    """Each portfolio's own worst, which need not be the same period."""
    worst = found.worst_crises
    own = worst[found.weights.columns[0]]
    losses = pd.Series(
        {name: worst[name].loss[name] if name in worst else np.nan for name in found.weights.columns}
    )
    first = found.weights.columns[0]
    notes = {
        name: f"({each.name if each.coarse.get(name) == own.coarse.get(first) else _period(each, name)})"
        for name, each in worst.items()
        if each is not own
    }
    notes |= {
        name: f"(on {each.frequency} prices)" for name, each in own.apart.items() if worst.get(name) is own
    }
    return _compared("Worst of history", _period(own, first), losses, notes=notes)


def _period(crisis: Crisis, name: str) -> str:
    return f"{crisis.name}, on {crisis.coarse[name]}" if name in crisis.coarse else crisis.name


def _frequencies(crisis: Crisis) -> str:
    others = (f"{name} {each.frequency}" for name, each in crisis.apart.items())
    return ", ".join([crisis.frequency.capitalize(), *others])


def _sudden_move(found: Stress) -> html.Div:
    shock = found.shock
    if not shock.spreads:
        return _compared("Loss in a sudden move", shock.name, shock.direct_losses)
    if not shock.direct_losses.any():
        return _compared(
            "Loss in a sudden move", f"{shock.name}, passed on by past correlations", shock.losses.max()
        )
    notes = {str(name): f"direct {percent(loss)}" for name, loss in shock.direct_losses.items()}
    return _compared(
        "Loss in a sudden move",
        f"{shock.name}, with others moved by past correlations",
        shock.losses.max(),
        notes=notes,
    )


def key_figures(found: Stress) -> list[html.Div]:
    doubled = _compared("Volatilities doubled", "95% CVaR, 1 year", found.volatilities.T[2.0])
    breaking = f"δ to {reverse_labels(found)['loss']}"
    return [
        _worst_crisis(found) if found.crises else doubled,
        _sudden_move(found),
        _compared("Correlations all one", "95% CVaR, 1 year", found.correlations.iloc[-1]),
        _compared("The adversary", "95% CVaR, 1 year", found.adversary),
        _compared("Doubt that breaks it", breaking, found.reverse.deltas.T["loss"], delta_text),
    ]


def crises_table(found: Stress, shown: str) -> Any:
    """One of `CRISIS_FIGURES` is in view, so that the dates fit too. The download has all of them."""
    rows = {
        each.name: {
            **{f"Loss: {name}": value for name, value in each.loss.items()},
            **{f"Drawdown: {name}": value for name, value in each.drawdown.items()},
            **{f"Recovery: {name}": recovery_text(value) for name, value in each.recovery_days.items()},
            "Prices": _frequencies(each),
            "From": f"{each.start:%Y-%m-%d}",
            "To": f"{each.end:%Y-%m-%d}",
            "For the estimates": overlap_text(each),
        }
        for each in found.crises
    }
    if not rows:
        return None
    grid = table("crises", pd.DataFrame.from_dict(rows, orient="index").rename_axis("Crisis"))
    for column in grid.columnDefs[1:]:
        figure, is_figure, _ = column["headerName"].partition(": ")
        column["hide"] = bool(is_figure) and figure != shown
        if is_figure:
            column |= {"type": "rightAligned", "minWidth": max(column["minWidth"], _FIGURE_WIDTH)}
        elif figure in ("From", "To"):
            column["minWidth"] = _DATE_WIDTH
        elif figure == "Prices":
            column["hide"] = not coarse_sentence(found.crises)
    return grid


def crises_caption(found: Stress) -> str:
    has_stretches = not found.no_proposal and any(each.name.startswith("Your worst") for each in found.crises)
    sentences = [
        "Before costs. Recovery is from the end of the period until wealth is back where it began.",
        "“Your worst” periods are those of the proposed weights." if has_stretches else "",
        coarse_sentence(found.crises),
    ]
    return " ".join(filter(None, sentences))


def shock_tiles(found: Stress) -> list[Any]:
    losses = found.shock.losses.T
    tiles = [
        _compared("Direct loss", "No other asset moves", found.shock.direct_losses),
        _compared("Loss as it spreads", "By the estimated covariance", losses["estimated"]),
        _compared("Loss as it spreads", "By each one's worst-case covariance", losses["worst"]),
    ]
    about = f"The worst case is {found.doubt}."
    if np.allclose(losses["estimated"], losses["worst"], atol=1e-3):
        about = "The last two hardly differ, since your doubt leaves the covariance little room."
    return [
        html.Div(tiles, className="shock-losses"),
        html.P(shock_sentence(found)),
        html.P(about, className="caption"),
    ]


def reverse_tiles(found: Stress) -> list[Any]:
    reverse = found.reverse
    return [
        html.Div(
            [
                _compared(f"δ to {label}", "", reverse.deltas.T[key], delta_text),
                html.P(reverse.scenarios[key]),
            ],
            className="reversal",
        )
        for key, label in reverse_labels(found).items()
    ]


def simulated_table(found: Stress) -> Any:
    metrics = found.simulated.metrics
    frame = metrics.rename(columns=SIMULATED_METRICS).set_axis(
        [f"{LAWS[law]}: {name}" for law, name in metrics.index.tolist()]
    )
    return table("simulated", frame.rename_axis("Simulated"))


def ranking_table(found: Stress) -> Any:
    frame = found.every_test.droplevel("figure").rename_axis("Test")
    frame.insert(
        len(frame.columns), "Figure", [figure_label(found, *each) for each in found.every_test.index.tolist()]
    )
    grid = table("ranking", frame, rows_in_view=len(frame))
    return with_widths(grid, {len(frame.columns): round(6.6 * frame["Figure"].str.len().max()) + 30})
