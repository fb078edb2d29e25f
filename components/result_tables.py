"""A result's figures as tables."""

import pandas as pd

from engine.analysis.case import Case
from engine.analysis.review import NON_ROBUST, ROBUST, Frontiers, Review
from engine.analysis.wealth import drawdown, growth_rate
from engine.arrays import volatilities
from engine.data.market import CASH


def holdings_table(case: Case, found: Review) -> pd.DataFrame:
    book, estimates, result = case.inputs.book, case.inputs.estimates, found.result
    columns = {"Weight": result.weights}
    if found.non_robust:
        columns["Non-robust weight"] = found.non_robust.worst.weights
    if case.mandate.holdings:
        held = book.labelled(book.holdings)
        held.iloc[-1] += (1 - held.sum()) * case.study.mandate.cash
        columns |= {"Held now": held, "Trade": result.weights - held}
    if book.is_relative:
        columns["Benchmark weight"] = pd.Series(book.benchmark, index=book.names)[book.benchmark != 0]
    columns["Contribution to risk"] = found.contributions
    columns["Estimated return"] = pd.Series(estimates.mean, index=estimates.names)
    assert result.adversary is not None
    columns["Worst-case return"] = result.adversary.return_mean
    columns["Estimated volatility"] = pd.Series(estimates.volatility, index=estimates.names)
    covariance = result.adversary.covariance
    columns["Worst-case volatility"] = pd.Series(volatilities(covariance.to_numpy()), index=covariance.index)
    table = pd.DataFrame(columns).rename_axis("Asset")
    if case.study.mandate.cash:
        table.loc[CASH, table.columns[-4:]] = [book.cash_rate, book.cash_rate, 0.0, 0.0]
    return table.sort_values(
        "Weight", key=lambda weights: weights.abs().round(9), ascending=False, kind="stable"
    )


def frontier_table(curves: Frontiers) -> pd.DataFrame:
    """Both frontiers' figures, then the weights of every asset that either holds."""
    named = {
        f"{kind} {place}": point
        for kind, points in ((ROBUST, curves.robust), (NON_ROBUST, curves.non_robust))
        for place, point in enumerate(points, start=1)
    }
    figures = pd.DataFrame(
        [
            (
                each.worst.worst_return,
                each.worst.objective,
                each.estimated.expected_return,
                each.estimated.volatility,
            )
            for each in named.values()
        ],
        columns=["Worst-case return", "Worst-case risk", "Expected return", "Volatility"],
        index=list(named),
    )
    weights = pd.DataFrame([each.worst.weights for each in named.values()], index=list(named))
    return pd.concat([figures, weights.loc[:, weights.any()]], axis=1).rename_axis("Portfolio")


def history_table(paths: pd.DataFrame, periods_per_year: int) -> pd.DataFrame:
    rows = {
        name: {
            "Final wealth, from 1": path.iloc[-1],
            "Growth a year (CAGR)": growth_rate(path, periods_per_year),
            "Volatility a year": path.pct_change().std() * periods_per_year**0.5,
            "Deepest drawdown": drawdown(path).max(),
        }
        for name, path in paths.items()
    }
    return pd.DataFrame(rows).T.rename_axis("In-sample")
