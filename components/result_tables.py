"""A result's figures as tables."""

from typing import Any

import pandas as pd

from engine import Result
from engine.analysis.case import Case
from engine.analysis.metrics import is_under_a_year
from engine.analysis.review import Frontiers, Review, Scored
from engine.analysis.wealth import drawdown, growth_rate
from engine.arrays import volatilities
from engine.data.market import CASH
from engine.models.plan import starting
from engine.report.figures import annual_figures, worst_figures
from engine.wording import listing

from .tables import table


def holdings_table(case: Case, found: Review) -> pd.DataFrame:
    book, result = case.inputs.book, found.result
    columns = {"Weight": result.weights}
    if found.rival:
        columns[f"{found.names[1]} weight".replace("weight weight", "weight")] = found.rival.worst.weights
    if case.mandate.holdings:
        held = held_weights(case, result.weights.index)
        weights = result.weights.reindex(held.index, fill_value=0.0)
        columns |= {"Weight": weights, "Held now": held, "Trade": weights - held}
    if book.tracked.any():
        columns["Benchmark weight"] = pd.Series(book.tracked, index=book.names)[book.tracked != 0]
    risk = "risk vs benchmark" if book.is_relative else "risk"
    spread = "tracking error" if book.is_relative else "volatility"
    columns[f"Contribution to {risk if found.split else spread}"] = found.contributions
    figures = _asset_figures(case, result)
    frame = pd.DataFrame(columns | figures).rename_axis("Asset")
    if case.study.mandate.cash:
        frame.loc[CASH, list(figures)] = [book.cash_rate * name.endswith("return") for name in figures]
    return frame.sort_values(
        "Weight", key=lambda weights: weights.abs().round(9), ascending=False, kind="stable"
    )


def proxy_caption(case: Case) -> str:
    """For a table of today's holdings by the model's assets. It is empty, or continues a text."""
    pairs = case.holdings.proxy_pairs
    if not pairs:
        return ""
    return f" This table counts {listing(pairs, 3)}. The trade list on Present has the real holdings."


def held_weights(case: Case, names: pd.Index) -> pd.Series:
    """Of `names` and all that is held. What is to be sold has its own row, where the model has cash."""
    book, free = case.inputs.book, 1 - case.holdings.share("freeze")
    held = pd.Series(starting(book.holdings), book.names)
    for each in (each for each in case.holdings.positions if each.action == "sell"):
        held.iloc[len(book.names) - 1] -= each.weight / free
        held[each.name] = held.get(each.name, 0.0) + each.weight / free
    held = held.round(12) + 0.0
    return held[held.index.isin(names) | (held != 0)]


def _asset_figures(case: Case, result: Result) -> dict[str, pd.Series]:
    estimates, adversary = case.estimates, result.adversary
    mean, volatility = (
        pd.Series(each, index=estimates.names) for each in (estimates.mean, estimates.volatility)
    )
    if adversary is None:
        return {"Estimated return": mean, "Estimated volatility": volatility}
    return {
        "Estimated return": mean,
        "Worst-case return": adversary.return_mean,
        "Estimated volatility": volatility,
        "Worst-case volatility": pd.Series(
            volatilities(adversary.covariance.to_numpy()), adversary.covariance.index
        ),
    }


def frontier_table(curves: Frontiers) -> pd.DataFrame:
    """Both frontiers' figures, then the weights of every asset that either holds."""
    named = {
        f"{kind} {place}": point
        for kind, points in zip(curves.names, (curves.own, curves.reference), strict=True)
        for place, point in enumerate(points, start=1)
    }
    rows = [_point_figures(each) for each in named.values()]
    weights = pd.DataFrame([each.worst.weights for each in named.values()], index=list(named))
    frame = pd.concat([pd.DataFrame(rows, index=list(named)), weights.loc[:, weights.any()]], axis=1)
    return frame.rename_axis("Portfolio")


def _point_figures(point: Scored) -> dict[str, float]:
    estimated = annual_figures(point.estimated)
    return estimated if point.worst is point.estimated else worst_figures(point.worst) | estimated


def history_table(paths: pd.DataFrame, periods_per_year: int, sample: str) -> Any:
    growth = "Growth a year, extrapolated" if is_under_a_year(paths.index) else "Growth a year (CAGR)"
    rows = {
        name: {
            "Final wealth, from 1": path.iloc[-1],
            growth: growth_rate(path, periods_per_year),
            "Volatility a year": path.pct_change().std() * periods_per_year**0.5,
            "Deepest drawdown": drawdown(path).max(),
        }
        for name, path in paths.items()
    }
    return table("history", pd.DataFrame(rows).T.rename_axis(sample), {"Final wealth, from 1": "decimal"})
