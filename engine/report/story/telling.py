"""The sections of the story, in a client's words."""

from collections.abc import Callable

import pandas as pd

from ...analysis.proposal import CURRENT, PROPOSED, Proposal
from ...data.market import CASH
from ...presenting import TOPICS, Topic
from ...wording import counted, duration, listing, money, percent
from ..source import data_line
from .assumptions import assumptions
from .parts import Chart, Fact, Section, Story, Unit

_MOST_BARS = 12
_FAN = ("Worst 1 in 20", "Worst 1 in 4", "Middle", "Best 1 in 4", "Best 1 in 20")
_RIVALS = {CURRENT: "today's mix", "Equal weight": "an equal mix"}
_TRADING = {"monthly": "each month", "quarterly": "each quarter", "yearly": "each year", "never": "once"}


def story_of(found: Proposal) -> Story:
    study = found.case.study
    tellers: dict[Topic, Callable[[Proposal], Section]] = {
        "proposal": _proposal,
        "changes": _changes,
        "outlook": _outlook,
        "risks": _risks,
        "history": _history,
        "assumptions": assumptions,
    }
    return Story(
        title=study.name,
        settings=study.present,
        currency=found.trades.currency,
        source=data_line(found.case.market),
        sections=tuple(tell(found) for topic, tell in tellers.items() if topic in study.present.sections),
    )


def _fact(label: str, note: str, values: pd.Series, unit: Unit = "percent") -> Fact:
    known = values.dropna()
    rival = (str(known.index[1]), float(known.iloc[1])) if len(known) > 1 else None
    return Fact(label, note, float(values.iloc[0]), unit, rival)


def _largest(table: pd.DataFrame) -> pd.DataFrame:
    """By the first column's size, with the small ones added up and cash last."""
    assets = table.drop(CASH, errors="ignore")
    kept = assets.abs().max(axis=1).nlargest(_MOST_BARS + (len(assets) == _MOST_BARS + 1)).index
    rest = assets.drop(kept)
    parts = [assets.loc[kept].sort_values(list(table.columns), ascending=False, kind="stable")]
    parts += [rest.sum().to_frame(f"{len(rest)} others").T] * bool(len(rest))
    return pd.concat([*parts, table.loc[table.index == CASH]])


def _proposal(found: Proposal) -> Section:
    weights, moments = found.weights, found.moments.T
    assets, cash = weights.drop(CASH, errors="ignore"), weights[PROPOSED].get(CASH, 0.0)
    held = assets[PROPOSED][assets[PROPOSED] != 0].sort_values(ascending=False, kind="stable")
    largest = listing(map(str, held.index[:3]))
    spread = (
        f"in {largest}" if len(held) <= 3 else f"across {counted(len(held), 'holding')}, led by {largest}"
    )
    reserve = f", and {'keep' if cash > 0 else 'borrow'} {percent(abs(cash), 0)} in cash" * bool(
        abs(cash) >= 0.005
    )
    amount = money(
        found.invested.iloc[-1] + found.trades.costs * (CURRENT not in weights), found.trades.currency
    )
    return Section(
        topic="proposal",
        title=TOPICS["proposal"],
        lead=f"Invest {amount} {spread}{reserve}." if len(held) else f"Keep {amount} in cash.",
        basis="Estimates from past data, which the portfolio was also chosen on. They are no forecast.",
        facts=(
            _fact("Return, on cautious assumptions", "A year", moments["cautious_return"]),
            _fact("Return, if the estimates hold", "A year", moments["return"]),
            _fact("Ups and downs", "Volatility, a year", moments["volatility"]),
            _fact("Holdings", "Besides cash", (assets != 0).sum(), "count"),
        ),
        chart=Chart("bars", "Share of the portfolio", "percent", _largest(weights)),
    )


def _changes(found: Proposal) -> Section:
    trades, amounts = found.trades, found.trades.orders["amount"]
    bought, sold = float(amounts.clip(lower=0).sum()), float(0 - amounts.clip(upper=0).sum())
    sides = (("sell", sold, (amounts < 0).sum()), ("buy", bought, (amounts > 0).sum()))
    doing = listing(
        f"{verb} {money(total, trades.currency)} in {counted(int(count), 'trade')}"
        for verb, total, count in sides
        if count
    )
    priced = (
        f"At the prices of {trades.priced_on.day} {trades.priced_on:%B %Y}"
        if trades.priced_on
        else "In money"
    )
    return Section(
        topic="changes",
        title=TOPICS["changes"],
        lead=f"To get there, {doing}." if doing else "Nothing needs to be traded.",
        basis=f"{priced}, before any tax.",
        facts=(
            Fact("Sales", "In all", sold, "money"),
            Fact("Purchases", "In all", bought, "money"),
            Fact("Trading costs", "Estimated", trades.costs, "money"),
            Fact("Cash afterwards", "After those costs", trades.cash_left, "money"),
        ),
        chart=Chart("bars", "Purchases and sales", "money", _largest(amounts.to_frame("Trade")))
        if doing
        else None,
    )


def _outlook(found: Proposal) -> Section:
    span, currency = duration(found.case.study.present.years), found.trades.currency
    cautious = {name: found.projection(name, is_cautious=True) for name in found.weights.columns}
    ends = pd.DataFrame({name: each.iloc[-1] for name, each in cautious.items()}).T.map(_rounded)
    hoped = pd.Series(
        {name: _rounded(found.projection(name, is_cautious=False)[0.5].iloc[-1]) for name in cautious}
    )
    fan = cautious[PROPOSED].set_axis(_FAN, axis=1)
    fan = fan.assign(**{"Current, middle": cautious[CURRENT][0.5]}) if CURRENT in cautious else fan
    middle, low = (money(ends[share][PROPOSED], currency) for share in (0.5, 0.05))
    later = " A plan's later trades are left out." * (found.result.plan is not None)
    later += (
        " It starts from past returns, which flatter a portfolio chosen on them."
        * found.case.study.estimates.trusts_averages
    )
    return Section(
        topic="outlook",
        title=TOPICS["outlook"],
        lead=(
            f"On cautious assumptions, the middle outcome after {span} is {middle}. One time in twenty it "
            f"is {low} or less."
        ),
        basis=(
            "Hypothetical: a projection with the mix kept, before fees, tax and inflation. Real markets "
            f"have worse extremes.{later}"
        ),
        facts=(
            _fact("A bad outcome", "Cautious, 1 in 20", ends[0.05], "money"),
            _fact("The middle outcome", "Cautious", ends[0.5], "money"),
            _fact("A good outcome", "Cautious, 1 in 20", ends[0.95], "money"),
            _fact("The middle outcome", "If the estimates hold", hoped, "money"),
        ),
        chart=Chart("fan", "Value, on cautious assumptions", "money", fan),
    )


def _rounded(amount: float) -> float:
    """A projection deserves three figures."""
    return float(f"{amount:.3g}")


def _risks(found: Proposal) -> Section:
    currency, moments = found.trades.currency, found.moments.T
    # One year in twenty, under a normal law.
    bad_year = (1.6449 * moments["cautious_volatility"] - moments["cautious_return"]).clip(
        upper=1
    ) * found.invested
    year = _fact("Loss in a bad year", "Cautious, 1 in 20", bad_year.clip(lower=0).map(_rounded), "money")
    crises = [each for each in found.crises if not each.name.startswith("Your worst")] or list(found.crises)
    worst = max(found.crises, key=lambda each: each.loss.iloc[0], default=None)
    if worst is None or worst.loss.iloc[0] <= 0:
        lead = f"One year in twenty, it may lose {money(year.value, currency)} or more."
        return Section(
            topic="risks",
            title=TOPICS["risks"],
            lead=lead,
            basis="Hypothetical: a projection.",
            facts=(year,),
        )
    losses, when = worst.loss * found.invested, f"{worst.start:%B %Y} to {worst.end:%B %Y}"
    table = pd.DataFrame({each.name: 0 - each.loss for each in (*crises, worst)}).T
    return Section(
        topic="risks",
        title=TOPICS["risks"],
        lead=(
            f"Bought and held from {when}, it would have lost "
            f"{money(_rounded(losses.iloc[0]), currency)}, or {percent(worst.loss.iloc[0], 0)} of its value."
        ),
        basis=(
            "Hypothetical: today's mix, replayed through the past. The next crisis will differ, and "
            "may be worse."
        ),
        facts=(
            _fact("Worst loss of these", when, losses.map(_rounded), "money"),
            _fact("Deepest fall on the way", when, worst.drawdown),
            year,
        ),
        chart=Chart(
            "bars",
            "Gain or loss in past crises",
            "percent",
            table.rename(index=lambda name: name.replace("Your", "Its")),
        ),
    )


def _history(found: Proposal) -> Section:
    if found.backtest is None:
        return Section(
            topic="history", title=TOPICS["history"], lead=f"There is no record to show. {found.no_backtest}"
        )
    tracks, start = found.backtest.strategies, found.invested.iloc[-1]
    wealth = pd.DataFrame({each.name: each.wealth for each in tracks}) * start
    metrics = pd.DataFrame({each.name: each.metrics for each in tracks}, dtype=float).T
    ends, currency = wealth.iloc[-1].map(_rounded), found.trades.currency
    rival = _RIVALS.get(other := tracks[min(len(tracks) - 1, 1)].name, other)
    against = f", against {money(ends.iloc[1], currency)} for {rival}" if len(tracks) > 1 else ""
    knew = (
        "with today's views, so with hindsight"
        if found.case.study.estimates.has_opinions
        else "from earlier data alone"
    )
    return Section(
        topic="history",
        title=TOPICS["history"],
        lead=(
            f"Invested by this method in {wealth.index[0]:%B %Y}, {money(start, currency)} would have "
            f"become {money(ends.iloc[0], currency)}{against}."
        ),
        basis=(
            f"Hypothetical: no money was invested. Weights were chosen {_TRADING[found.rebalance]} "
            f"{knew}, after trading "
            "costs and before fees and tax. The assets and the settings were picked with hindsight."
        ),
        facts=(
            _fact("Final value", f"{wealth.index[-1]:%B %Y}", ends, "money"),
            _fact("Growth", "A year", metrics["cagr"]),
            _fact("Ups and downs", "Volatility, a year", metrics["volatility"].fillna(0)),
            _fact("Deepest fall", "From a peak", metrics["max_drawdown"]),
        ),
        chart=Chart("lines", "Value", "money", wealth),
    )
