"""A backtest over time: weights, rolling risk, calendar returns, and promises."""

import calendar
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine import Backtest, Track
from engine.analysis.metrics import rolling_volatility
from engine.wording import duration

from .base import (
    ACCENT,
    DANGER,
    DATES,
    GREY,
    colour_bar,
    diverging,
    escape,
    figure,
    group_small,
    message,
    milliseconds,
    percent_axis,
    short,
    strategy_colours,
)
from .weights import SIDE_LEGEND, stacked_areas

_MOST_AREAS = 12


def _colours(found: Backtest) -> dict[str, str]:
    return strategy_colours([track.name for track in found.strategies], found.benchmark)


def weights_over_time(track: Track, colours: dict[str, str]) -> go.Figure:
    """Each set of weights stands until the next trade."""
    weights = pd.concat([track.weights, track.weights.iloc[[-1]].set_axis(track.wealth.index[-1:])])
    # By their mean, so that the names go to what was held longest.
    table = group_small(weights.T, _MOST_AREAS, 0.002, weights.abs().mean())
    dates = milliseconds(weights.index)
    return figure(
        stacked_areas(table, dates, colours, shape="hv"),
        xaxis={**DATES, "range": [dates[0], dates[-1]]},
        yaxis=percent_axis("Share of the portfolio"),
        hovermode="x unified",
        legend=SIDE_LEGEND,
        margin={"t": 8},
    )


def rolling_risk(found: Backtest) -> tuple[go.Figure, str]:
    per_year, count = found.periods_per_year, len(found.strategies[0].wealth) - 1
    periods = max(per_year, 6) if count >= 2 * per_year else max(per_year // 4, 6)
    if count <= periods:
        return message("The backtest is too short for a rolling figure."), ""
    colours, traces = _colours(found), []
    for track in reversed(found.strategies):
        risk = rolling_volatility(track.wealth, per_year, periods)
        line = {"color": colours[track.name], "width": 1.8 if track is found.strategies[0] else 1.1}
        traces.append(
            go.Scatter(
                x=milliseconds(risk.index),
                y=risk.to_numpy("float32"),
                name=short(track.name, 34),
                mode="lines",
                line=line,
                hovertemplate="%{y:.1%} a year",
            )
        )
    axis = percent_axis("Volatility, a year", rangemode="tozero")
    chart = figure(traces, xaxis=DATES, yaxis=axis, hovermode="x unified", legend={"traceorder": "reversed"})
    return (
        chart,
        f"{found.basis}. Volatility over the past {duration(periods / per_year).removeprefix('1 ')}.",
    )


def yearly_returns(found: Backtest) -> tuple[go.Figure, str]:
    colours, dates = _colours(found), found.strategies[0].wealth.index
    # A year is whole if it runs from the turn of one year to the next, give or take a holiday.
    parts = {dates[1].year} if dates[0].day_of_year < 355 and dates[0].year == dates[1].year else set()
    parts |= {dates[-1].year} if dates[-1].day_of_year < 355 else set()
    traces = [
        go.Bar(
            x=[f"{year}{'*' * (year.year in parts)}" for year in track.yearly_returns.index],
            y=track.yearly_returns.to_numpy(),
            name=short(track.name, 34),
            marker={"color": colours[track.name], "line": {"width": 0}},
            hovertemplate="%{y:.1%} in the year",
        )
        for track in found.strategies
    ]
    years = {"type": "category", "showgrid": False, "nticks": 14}
    chart = figure(
        traces, xaxis=years, yaxis=percent_axis("Return", zeroline=True), hovermode="x unified", bargap=0.25
    )
    return chart, f"{found.basis}, after costs.{' A star marks part of a year.' * bool(parts)}"


def monthly_returns(track: Track, periods_per_year: int) -> go.Figure:
    if periods_per_year < 12:
        return message("The data have no monthly returns.")
    returns = track.monthly_returns
    months = pd.PeriodIndex(returns.index)
    table = returns.groupby([months.year, months.month]).first().unstack().reindex(columns=range(1, 13))
    reach, is_numbered = max(float(returns.abs().quantile(0.98)), 0.001), len(table) <= 20
    heatmap = go.Heatmap(
        z=table.to_numpy(),
        x=list(calendar.month_abbr)[1:],
        y=[str(year) for year in table.index],
        text=table.map(
            lambda value: "" if np.isnan(value) else f"{round(100 * value, 1) + 0.0:.1f}".replace("-", "−")
        ).to_numpy(),
        texttemplate="%{text}" if is_numbered else None,
        textfont={"size": 11},
        zmin=-reach,
        zmax=reach,
        colorscale=diverging(DANGER, ACCENT),
        xgap=1,
        ygap=1 if is_numbered else 0,
        colorbar=colour_bar("Return in the month", tickformat=".0%"),
        hovertemplate="<b>%{x} %{y}</b>: %{z:.2%}<extra></extra>",
        hoverongaps=False,
    )
    axis = {"type": "category", "showgrid": False, "fixedrange": True}
    return figure([heatmap], xaxis=axis, yaxis={**axis, "autorange": "reversed"}, margin={"t": 8})


def promised_risk(track: Track) -> go.Figure:
    title = escape(f"{track.risk_label}, {duration(track.horizon_years or 1)}").removeprefix("Worst-case ")
    return _promise_figure(track.promises, "risk", title, 1)


def promised_return(track: Track) -> go.Figure:
    title = "Return over the benchmark, a year" if track.is_relative else "Return, a year"
    return _promise_figure(track.promises, "return", title, -1)


def _promise_figure(promises: pd.DataFrame, subject: str, title: str, worse: int) -> go.Figure:
    promised, delivered = promises[f"promised_{subject}"], promises[f"delivered_{subject}"]
    dates, broken = milliseconds(promises.index), (worse * (delivered - promised) > 1e-9).to_numpy()
    shared: dict[str, Any] = {
        "x": dates,
        "mode": "lines" if len(dates) > 3 else "lines+markers",
        "hovertemplate": "%{y:.1%}",
    }
    traces = [
        go.Scatter(y=promised.to_numpy(), name="Promised", line={"color": ACCENT, "width": 2}, **shared),
        go.Scatter(y=delivered.to_numpy(), name="Delivered", line={"color": GREY, "width": 1.4}, **shared),
        go.Scatter(
            x=dates[broken],
            y=delivered.to_numpy()[broken],
            name="Worse than promised",
            mode="markers",
            marker={"color": DANGER, "size": 6 if len(dates) < 150 else 4},
            hoverinfo="skip",
        ),
    ]
    axis = {**DATES, "title": {"text": "Date of the refit"}}
    return figure(traces, xaxis=axis, yaxis=percent_axis(title, zeroline=True), hovermode="x unified")
