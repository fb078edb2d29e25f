"""The sheets about how it may do and would have done: projection, wealth, metrics and crises."""

from typing import Any

import numpy as np
import pandas as pd

from ...analysis.proposal import CURRENT, Proposal
from ...analysis.stress.crises import Crisis, blank_sentence, coarse_sentence
from ..discretion import without_files
from ..metrics import METRICS, benchmark_sentence, metric_label
from ..story.caveats import closes_of, our_figures, stand_ins
from ..story.parts import FAN, crisis_name
from ..stress import overlap_text
from . import charts
from .sheet import COUNT, DATE, DECIMAL, MONEY, PERCENT, Book, Figure, Sheet


def projection(book: Book, found: Proposal) -> None:
    basis = (
        "Projected, and hypothetical: the mix is kept and returns are lognormal, before fees, tax and "
        f"inflation. The Summary rounds these amounts to three figures.{stand_ins(found)}"
    )
    sheet = Sheet(book, "Projection", basis, (16, 20))
    for name in found.moments.columns:
        for is_cautious, terms in ((True, "on cautious assumptions"), (False, "if the estimates hold")):
            title = book.in_currency(f"{name}, {terms}")
            sheet.title(title)
            columns = [("Years from now", DECIMAL), *((each, MONEY) for each in FAN)]
            block = sheet.table(columns, found.projection(name, is_cautious).itertuples())
            charts.fan(sheet, block, f"Projected: {title}", MONEY, len(columns))


def wealth(book: Book, found: Proposal) -> None:
    sheet = Sheet(book, "Wealth", _backtest_basis(found), (14, 20))
    if found.backtest is None:
        return
    table = pd.DataFrame({each.name: each.wealth for each in found.backtest.strategies}) * found.budget
    title = book.in_currency("Hypothetical value")
    sheet.title(title)
    block = sheet.table([("Date", DATE), *((str(name), MONEY) for name in table.columns)], table.itertuples())
    sheet.keep_in_view(block)
    charts.history(sheet, block, range(1, 1 + table.shape[1]), title, MONEY, table.shape[1] + 1)


def metrics(book: Book, found: Proposal) -> None:
    sheet = Sheet(book, "Metrics", _backtest_basis(found), (40, 18))
    if found.backtest is None:
        return
    tracks = found.backtest.strategies
    columns = [(each.name, PERCENT) for each in tracks]
    rows = (
        [
            metric_label(key, found.backtest),
            *(Figure(each.metrics[key], PERCENT if kind == "percent" else DECIMAL) for each in tracks),
        ]
        for key, (_, kind) in METRICS.items()
        if any(each.metrics[key] is not None for each in tracks)
    )
    total = ["Growth in all, not annualised", *(each.total_return for each in tracks)]
    if sentence := benchmark_sentence(found.backtest):
        sheet.say(sentence)
    sheet.table([("Metric", None), *columns], rows if not found.backtest.short_span else [total, *rows])
    sheet.title("Return by calendar year; the first and the last may be part years")
    years = pd.DataFrame({each.name: each.yearly_returns for each in tracks}).rename(index=str)
    block = sheet.table([("Year", None), *columns], years.itertuples())
    charts.bars(sheet, block, range(1, 1 + len(tracks)), "Hypothetical return by year", "0%", len(tracks) + 1)


def _backtest_basis(found: Proposal) -> str:
    if found.backtest is None:
        reason = (
            without_files(found.no_backtest, found.case) or "The study leaves the section on history out."
        )
        return f"There is no out-of-sample backtest. {reason}"
    kind = (
        f"Not out of sample, since every refit uses {our_figures(found)} of today"
        if found.backtest.hindsight
        else "Out of sample: each refit sees only earlier data"
    )
    span, has_current = (
        found.backtest.short_span,
        any(each.name == CURRENT for each in found.backtest.strategies),
    )
    short = f" The record covers only {span}, so yearly figures are extrapolated." if span else ""
    return (
        f"{kind}. Hypothetical, after trading costs and before fees and tax{closes_of(found.backtest)}. "
        f"Rebalanced: {found.rebalance}.{found.backtest.benchmark_basis}{short}"
        f"{stand_ins(found, has_current)}"
    )


def crises(book: Book, found: Proposal) -> None:
    basis = (
        "Hypothetical: bought at the start and held, before costs. A period is in-sample if the weights were "
        f"estimated on it.{stand_ins(found)}"
    )
    notes = filter(None, (basis, blank_sentence(found.crises), coarse_sentence(found.crises)))
    basis = " ".join(notes) if found.crises else "Crises of the past."
    sheet, names = Sheet(book, "Crises", basis, (32, 17)), list(found.moments.columns)
    if not found.crises:
        sheet.say("There are none: the data have no history, or cover no crisis and no loss.")
        return
    measures = (("gain or loss", PERCENT), ("deepest fall", PERCENT), ("days to recover", COUNT))
    figures = [(f"{name}: {words}", form) for words, form in measures for name in names]
    columns = [
        ("Period", None),
        ("From", DATE),
        ("To", DATE),
        ("Basis", None),
        ("Replayed on", None),
        *figures,
    ]
    block = sheet.table(columns, map(_crisis, found.crises))
    charts.bars(sheet, block, range(5, 5 + len(names)), "Hypothetical gain or loss", "0%", 0)


def _crisis(crisis: Crisis) -> list[Any]:
    days = ["Not yet" if np.isinf(each) else each for each in crisis.recovery_days]
    about = [
        crisis_name(crisis.name),
        crisis.start,
        crisis.end,
        overlap_text(crisis),
        crisis.coarse_prices or "daily prices",
    ]
    return [*about, *(0 - crisis.loss), *crisis.drawdown, *days]
