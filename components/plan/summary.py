"""A plan's figures, as tiles and tables."""

from typing import Any

import pandas as pd
from dash import html

from engine.analysis.case import Case
from engine.analysis.outlook import Outlook
from engine.report.outlook import OUTLOOK_METRICS, horizon_of, rival_name
from engine.wording import counted, duration, percent, stated_percent

from ..cards import tile
from ..tables import table


def held_now(case: Case) -> pd.Series | None:
    if not case.mandate.holdings:
        return None
    book = case.inputs.book.with_cash()
    held = book.labelled(book.holdings)
    held.iloc[-1] += 1 - held.sum()
    return held.round(9)


def source_line(case: Case, found: Outlook) -> str:
    paths, stages = found.own.wealth.shape
    steps = (
        f"{counted(paths, 'fresh path')} of {counted(stages - 1, 'stage')} of {duration(found.stage_years)}"
    )
    return f"Simulated, as if the history's estimates hold · {steps} · {case.market.source}"


def key_figures(found: Outlook) -> list[html.Div]:
    name = rival_name(found)
    own, rival, horizon = found.own.metrics, found.courses[name].metrics, horizon_of(found)
    shown = {
        "mean_wealth": ("Final wealth", f"Mean, after {horizon}"),
        "below_floor": ("Below the floor", f"Chance of ending under {stated_percent(found.own.floor)}"),
        "tail_loss": ("Loss on bad paths", "Mean of the worst 5%"),
        "median_drawdown": ("Deepest drawdown", "On the median path"),
        "turnover": ("Turnover", "A year, after today"),
    }
    return [
        tile(label, note, percent(own[key]), name, percent(rival[key]))
        for key, (label, note) in shown.items()
    ]


def objective_line(found: Outlook) -> str:
    result = found.own.result
    own = f"{result.objective_label}, {percent(result.objective, 2)}"
    return f"Simulated, after costs. The model's own figure, in-sample: {own}."


def metrics_table(found: Outlook) -> Any:
    frame = pd.DataFrame({name: course.metrics for name, course in found.courses.items()})
    frame = frame.rename(index=OUTLOOK_METRICS).rename_axis("Simulated")
    return table(
        "outlook",
        frame,
        row_formats=["fine" if "Mean shortfall" in each else "percent" for each in frame.index],
    )


def trade_table(case: Case, found: Outlook) -> Any:
    weights, held = found.own.result.weights, held_now(case)
    columns = {"Weight": weights} | {
        name: each.result.weights for name, each in list(found.courses.items())[1:]
    }
    if held is not None:
        columns = {"Held now": held, "Trade": weights.sub(held, fill_value=0)} | columns
    frame = pd.DataFrame(columns).fillna(0).rename_axis("Asset")
    return table("trade", frame.sort_values("Weight", ascending=False, kind="stable"))


def stages_table(found: Outlook) -> Any:
    weights = found.own.weights.rename(index=lambda stage: f"Stage {stage}" if stage else "Today").T
    return table("stages", weights[weights.abs().max(axis=1) > 1e-9].rename_axis("Asset"))
