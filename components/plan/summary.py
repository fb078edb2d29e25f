"""A plan's figures, as tiles and tables."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
from dash import html

from engine.analysis.case import Case
from engine.analysis.naming import FIXED_MIX
from engine.analysis.plans.mix import Mix
from engine.analysis.plans.outlook import Outlook
from engine.report.outlook import horizon_of, leader, metric_rows, rival_name
from engine.wording import counted, duration, figure_text, percent, stated_percent

from ..cards import tile
from ..result_tables import held_weights
from ..tables import table


def held_now(case: Case) -> pd.Series | None:
    book = case.inputs.book.with_cash()
    return held_weights(case, book.labelled(book.holdings).index) if case.mandate.holdings else None


def source_line(case: Case, found: Outlook) -> str:
    paths, dates = found.own.wealth.shape
    market, length = case.market, f"of {counted(dates - 1, 'stage')} of {duration(found.stage_years)}"
    parts = [
        "Simulated, as if the estimates hold",
        f"{counted(paths, 'fresh path')} {f'over {horizon_of(found)}' if found.is_comparison else length}",
        market.source,
    ]
    if len(market.assets) < len(market.available):
        parts.append(f"{len(market.assets)} chosen")
    if found.is_comparison:
        parts.append(f"Figures: “{next(iter(found.courses))}”, then the best other")
    else:
        parts.append(f"{FIXED_MIX}: {Mix.of(case).description}")
    if found.is_relative:
        parts.append("Figures are absolute unless they name the benchmark")
    return " · ".join(parts)


def key_figures(found: Outlook) -> list[html.Div]:
    own, horizon = found.own.metrics, horizon_of(found)
    aim = {"below_floor": ("Below the floor", f"Chance of ending under {stated_percent(found.own.floor)}")}
    if found.own.goal is not None:
        aim = {"goal_reached": ("Goal reached", f"Chance of {stated_percent(found.own.goal)} or more")}
    shown = {
        "mean_wealth": ("Final wealth", f"Mean, after {horizon}"),
        **aim,
        "tail_loss": (
            "Loss on bad paths",
            "Mean of the worst 5%" + ": a gain" * (own["tail_loss"] < -5e-4),
        ),
        "median_drawdown": ("Deepest drawdown", "On the median path"),
        "turnover": ("Turnover", "A year, after today"),
    }
    return [
        tile(label, note, percent(own[key]), *_rival_figure(found, key))
        for key, (label, note) in shown.items()
    ]


def _rival_figure(found: Outlook, metric: str) -> tuple[str, str]:
    """Among other models, the best."""
    if len(found.courses) == 1:
        return "", ""
    name = leader(found, metric, among_others=True) if found.is_comparison else rival_name(found)
    return name, percent(found.courses[name].metrics[metric])


def trade_caption(chart: go.Figure) -> list[Any]:
    """With the key to its colours, for which so narrow a chart has no room."""
    keys = [
        html.Span(str(bar.name), className="key", style={"--key": bar.marker.color}) for bar in chart.data
    ]
    return ["The weights after it, with your plan's in figures.", html.Span(keys, className="keys")]


def objective_line(found: Outlook) -> str:
    result = found.own.result
    own = f"{result.objective_label}, {figure_text(result.objective, result.objective_unit)}"
    basis = ", and absolute but for the last three rows" if found.is_relative else ""
    return f"Simulated, after costs{basis}. The model's own figure, {found.basis.lower()}: {own}."


def metrics_table(found: Outlook) -> Any:
    frame = metric_rows(found).rename_axis("Simulated")
    return table(
        "outlook",
        frame,
        row_formats=["fine" if "Mean shortfall" in each else "percent" for each in frame.index],
    )


def trade_table(case: Case, found: Outlook) -> Any:
    weights, held = found.own.result.weights, held_now(case)
    columns = {name: each.result.weights for name, each in found.courses.items()}
    if held is not None:
        columns = {"Held now": held, "Trade": weights.sub(held, fill_value=0)} | columns
    frame = pd.DataFrame(columns).fillna(0).rename_axis("Asset")
    return table("trade", frame.sort_values(next(iter(found.courses)), ascending=False, kind="stable"))


def stages_table(found: Outlook) -> Any:
    own = found.own.weights.iloc[:: found.steps_in_stage].reset_index(drop=True)
    weights = own.rename(index=lambda stage: f"Stage {stage}" if stage else "Today").T
    return table("stages", weights[weights.abs().max(axis=1) > 1e-9].rename_axis("Asset"))
