"""Today's holdings beside the proposal, and what each rule of the mandate costs."""

from typing import Any

import numpy as np
import pandas as pd
from dash import html

from engine.analysis.basis import basis_of
from engine.analysis.binding import Standing, standings
from engine.analysis.case import Case
from engine.analysis.naming import HELD_NOW
from engine.analysis.review import Review
from engine.mandate.rules import MostHoldings
from engine.models.result import Result
from engine.report.figures import against_benchmark, annual_figures, assets_held, worst_figures
from engine.wording import counted, percent

from .tables import table


def comparison_table(case: Case, found: Review) -> Any:
    assert found.held is not None
    book, portfolios = (
        case.inputs.book,
        {found.names[0]: found.own, found.names[1]: found.rival, HELD_NOW: found.held},
    )
    rows = {}
    for name, each in portfolios.items():
        if each is not None:
            weights = book.lines(each.estimated.weights) if name != HELD_NOW else book.holdings
            rows[name] = {
                **annual_figures(each.estimated),
                **(worst_figures(each.worst) if found.split else {}),
                "Holdings": assets_held(each.estimated),
                "Turnover to reach it": np.abs(weights - book.holdings)[:-1].sum(),
                "Trading cost": book.trading_costs(weights).sum(),
            }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Portfolio")
    return table("current", frame, {"Holdings": "whole", "Trading cost": "fine"})


def rules_view(case: Case, result: Result) -> tuple[Any, str]:
    """The table and its caption."""
    found = standings(case)
    if not found:
        return html.Div(), "The mandate sets no floor, cap or other limit."
    rows = [_row(each, result) for each in found]
    names = pd.Index([each.rule.name[0].upper() + each.rule.name[1:] for each in found], name="Rule")
    frame = pd.DataFrame(rows, names).dropna(axis=1, how="all")
    formats = dict.fromkeys(frame.columns, "change") | {"Worst-case Sharpe ratio": "decimal"}
    binding, unpriced = (
        sum(bool(each.binds) for each in found),
        sum(bool(each.binds) and not each.freed for each in found),
    )
    caption = (
        f"{basis_of(case.study)}. {binding} of {counted(len(found), 'rule')} bind{'s' * (binding == 1)}."
    )
    caption += " The figures are the changes, in points, if that rule alone were dropped." * bool(binding)
    return table("rules", frame, formats), caption + f" {unpriced} of them are not solved for." * bool(
        unpriced
    )


def _row(standing: Standing, result: Result) -> dict[str, Any]:
    level = f"{standing.level:.0f}" if isinstance(standing.rule, MostHoldings) else percent(standing.level)
    row: dict[str, Any] = {"Binds": standing.verdict, "Now": level}
    if freed := standing.freed:
        before, against = annual_figures(result), against_benchmark(result)
        pairs: dict[str, tuple[float | None, float | None]] = {
            **{name: (each, before[name]) for name, each in annual_figures(freed).items()},
            f"Worst-case return{against}": (freed.worst_return, result.worst_return),
            f"The model's risk{against}": (
                freed.objective,
                result.objective if result.objective_unit.startswith("fraction") else None,
            ),
            "Worst-case Sharpe ratio": (freed.worst_sharpe, result.worst_sharpe),
        }
        row |= {key: new - old for key, (new, old) in pairs.items() if new is not None and old is not None}
    return row
