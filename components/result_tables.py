"""A result's figures as tables."""

from typing import Any

import pandas as pd

from engine import Result
from engine.analysis.case import Case
from engine.analysis.review import Frontiers, Review, Scored
from engine.analysis.wealth import drawdown, growth_rate
from engine.arrays import volatilities
from engine.data.market import CASH

from .tables import table


def holdings_table(case: Case, found: Review) -> pd.DataFrame:
    book, result = case.inputs.book, found.result
    columns = {"Weight": result.weights}
    if found.rival:
        columns[f"{found.names[1]} weight".replace("weight weight", "weight")] = found.rival.worst.weights
    if case.mandate.holdings:
        held = book.labelled(book.holdings)
        held.iloc[-1] += (1 - held.sum()) * case.study.mandate.cash
        columns |= {"Held now": held, "Trade": result.weights - held}
    if book.is_relative:
        columns["Benchmark weight"] = pd.Series(book.benchmark, index=book.names)[book.benchmark != 0]
    columns[f"Contribution to {'risk' if found.split else 'volatility'}"] = found.contributions
    figures = _asset_figures(case, result)
    frame = pd.DataFrame(columns | figures).rename_axis("Asset")
    if case.study.mandate.cash:
        frame.loc[CASH, list(figures)] = [book.cash_rate * name.endswith("return") for name in figures]
    return frame.sort_values(
        "Weight", key=lambda weights: weights.abs().round(9), ascending=False, kind="stable"
    )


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
    worst = {"Worst-case return": point.worst.target, "Worst-case risk": point.worst.objective}
    estimated = {"Expected return": point.estimated.expected_return, "Volatility": point.estimated.volatility}
    return estimated if point.worst is point.estimated else worst | estimated


def history_table(paths: pd.DataFrame, periods_per_year: int, sample: str) -> Any:
    rows = {
        name: {
            "Final wealth, from 1": path.iloc[-1],
            "Growth a year (CAGR)": growth_rate(path, periods_per_year),
            "Volatility a year": path.pct_change().std() * periods_per_year**0.5,
            "Deepest drawdown": drawdown(path).max(),
        }
        for name, path in paths.items()
    }
    return table("history", pd.DataFrame(rows).T.rename_axis(sample), {"Final wealth, from 1": "decimal"})
