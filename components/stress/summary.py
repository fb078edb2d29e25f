"""The figures of the stress tests, as tiles, tables and sentences."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from engine.analysis.stress.battery import Stress
from engine.analysis.stress.simulated import LAWS
from engine.report.stress import OVERLAPS, SIMULATED_METRICS, delta_text, recovery_text
from engine.wording import percent, stated_percent

from ..cards import tile
from ..tables import table


def _compared(label: str, note: str, values: pd.Series, show: Callable[[float], str] = percent) -> html.Div:
    texts = {str(name): "no data" if np.isnan(value) else show(value) for name, value in values.items()}
    own, *others = texts
    rivals = [html.Div([f"{name} ", html.Strong(texts[name])], className="figure-rival") for name in others]
    parts = tile(label, note, texts[own])
    parts.children = [*parts.children[:-1], *rivals]
    return parts


def key_figures(found: Stress) -> list[html.Div]:
    tiles = []
    if found.crises:
        worst = max(found.crises, key=lambda each: each.loss.iloc[0])
        tiles.append(_compared("Worst of history", worst.name, worst.loss))
    else:
        tiles.append(
            _compared(
                "Volatilities doubled",
                "95% CVaR, 1 year",
                found.volatilities.T[2.0],
            )
        )
    return [
        *tiles,
        _compared("Sudden move", found.shock.name, found.shock.losses.max()),
        _compared("Correlations all one", "95% CVaR, 1 year", found.correlations.iloc[-1]),
        _compared("The adversary", "95% CVaR, 1 year", found.adversary),
        _compared(
            "Doubt that breaks it",
            f"δ to pass a loss of {stated_percent(found.reverse.loss)}",
            found.reverse.deltas.T["loss"],
            delta_text,
        ),
    ]


def crises_table(found: Stress) -> Any:
    rows = {
        each.name: {
            **{f"Loss: {name}": value for name, value in each.loss.items()},
            **{f"Drawdown: {name}": value for name, value in each.drawdown.items()},
            **{f"Recovery: {name}": recovery_text(value) for name, value in each.recovery_days.items()},
            "From": f"{each.start:%Y-%m-%d}",
            "To": f"{each.end:%Y-%m-%d}",
            "For the estimates": OVERLAPS[each.overlap],
        }
        for each in found.crises
    }
    return (
        table("crises", pd.DataFrame.from_dict(rows, orient="index").rename_axis("Crisis")) if rows else None
    )


def shock_tiles(found: Stress) -> html.Div:
    losses = found.shock.losses.T
    tiles = [
        _compared("Loss, by the estimated covariance", found.shock.name, losses["estimated"]),
        _compared(
            "Loss, by the worst-case covariance", f"Each portfolio's own, {found.doubt}", losses["worst"]
        ),
    ]
    alike = html.P(
        "They hardly differ, since your doubt leaves the covariance little room.", className="caption"
    )
    is_alike = np.allclose(losses["estimated"], losses["worst"], atol=1e-3)
    return html.Div([*tiles, *[alike] * is_alike], className="guarantees")


def reverse_tiles(found: Stress) -> list[Any]:
    reverse, parts = found.reverse, []
    labels = {
        "loss": f"δ to pass a loss of {stated_percent(reverse.loss)}",
        "target": f"δ to earn under {stated_percent(reverse.target)}",
    }
    for key, label in labels.items():
        parts.append(
            html.Div(
                [_compared(label, "", reverse.deltas.T[key], delta_text), html.P(reverse.scenarios[key])],
                className="reversal",
            )
        )
    return parts


def simulated_table(found: Stress) -> Any:
    metrics = found.simulated.metrics
    frame = metrics.rename(columns=SIMULATED_METRICS).set_axis(
        [f"{LAWS[law]}: {name}" for law, name in metrics.index.tolist()]
    )
    return table("simulated", frame.rename_axis("Simulated"))


def ranking_table(found: Stress) -> Any:
    return table(
        "ranking",
        found.ranking.reset_index("figure").rename(columns={"figure": "Figure"}).rename_axis("Test"),
        rows_in_view=24,
    )
