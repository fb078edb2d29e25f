"""The section of the story on how the method would have done."""

import pandas as pd

from ...analysis.backtest.results import Backtest
from ...analysis.naming import BENCHMARK, EQUAL_WEIGHT
from ...analysis.proposal import CURRENT, Proposal
from ...presenting import TOPICS
from ...wording import counted, money
from .caveats import closes_of, our_figures, stand_ins
from .parts import Chart, Fact, Section, fact_of, rounded

_RIVALS = {CURRENT: "today's mix", EQUAL_WEIGHT: "an equal mix", BENCHMARK: "the benchmark"}
_TRADING = {"monthly": "each month", "quarterly": "each quarter", "yearly": "each year", "never": "once"}


def history(found: Proposal) -> Section:
    if found.backtest is None:
        return _no_history(found)
    tracks, start, span = found.backtest.strategies, found.budget, found.backtest.short_span
    wealth = pd.DataFrame({each.name: each.wealth for each in tracks}) * start
    ends, currency = wealth.iloc[-1].map(rounded), found.trades.currency
    rival = _RIVALS.get(other := tracks[min(len(tracks) - 1, 1)].name, other)
    against = f", against {money(ends.iloc[1], currency)} for {rival}" if len(tracks) > 1 else ""
    return Section(
        topic="history",
        title=TOPICS["history"],
        lead=(
            f"Invested by this method in {wealth.index[0]:%B %Y}, {money(start, currency)} would have "
            f"become {money(ends.iloc[0], currency)}{f' in {span}' if span else ''}{against}."
        ),
        basis=_basis(found, found.backtest),
        facts=(fact_of("Final value", f"{wealth.index[-1]:%B %Y}", ends, "money"), *_facts(found.backtest)),
        chart=Chart("lines", "Value", "money", wealth),
    )


def _facts(backtest: Backtest) -> tuple[Fact, ...]:
    """Growth over less than a year is not made a yearly rate."""
    tracks, span = backtest.strategies, backtest.short_span
    metrics = pd.DataFrame({each.name: each.metrics for each in tracks}, dtype=float).T
    totals = pd.Series({each.name: each.total_return for each in tracks})
    volatility = "Volatility, scaled to a year" if span else "Past volatility, a year"
    return (
        fact_of("Growth", f"In all, over {span}", totals)
        if span
        else fact_of("Growth", "A year", metrics["cagr"]),
        fact_of("Ups and downs", volatility, metrics["volatility"].fillna(0)),
        fact_of("Deepest fall", f"From a peak{closes_of(backtest)}", metrics["max_drawdown"]),
    )


def _basis(found: Proposal, backtest: Backtest) -> str:
    own, has_current = backtest.strategies[0], any(each.name == CURRENT for each in backtest.strategies)
    knew = (
        f"with {our_figures(found)} of today, so with hindsight"
        if own.has_hindsight
        else "from earlier data alone"
    )
    when = _TRADING[found.rebalance]
    sentences = [
        "Hypothetical: no money was invested.",
        f"Weights were chosen {when} {knew}, after trading costs and before fees and tax.",
        "The assets and the settings were picked with hindsight.",
    ]
    if found.rebalance != "never":
        restored = " Current is today's mix, restored on the same dates." if has_current else ""
        sentences.append(f"Proposed is this method, and not today's weights held throughout.{restored}")
    if own.fallbacks:
        sentences.append(f"On {counted(len(own.fallbacks), 'date')} the method could not meet its goal.")
    if backtest.short_span:
        sentences.append("The record is under a year long, so it says little.")
    return " ".join(sentences) + backtest.benchmark_basis + stand_ins(found, has_current)


def _no_history(found: Proposal) -> Section:
    """The reason in full is for the manager, among the warnings: it speaks of settings and symbols."""
    reason = (
        "The estimates were stated, so there are no past prices to replay."
        if found.case.market.returns is None
        else "The method could not be replayed on these data with these settings."
    )
    return Section(topic="history", title=TOPICS["history"], lead=f"There is no record to show. {reason}")
