"""The sections of the story, in a client's words."""

from collections.abc import Callable

import pandas as pd

from ...analysis.proposal import CURRENT, PROPOSED, Proposal
from ...data.market import CASH
from ...presenting import TOPICS, Topic
from ...wording import counted, duration, listing, money, percent
from ..source import data_line
from .assumptions import assumptions
from .parts import FAN, Chart, Fact, Section, Story, Unit, crisis_name, long_date, rounded

_MOST_BARS, _MOST_FOR_OTHERS, _FEWEST_CRISES = 12, 3, 3
_ONE_IN_TWENTY = 1.6449
"""Deviations below the mean, under a normal law."""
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


def _bars(title: str, unit: Unit, table: pd.DataFrame) -> Chart:
    """The largest, then the rest added up, then cash. A sum that would dwarf the others is only counted."""
    assets = table.drop(CASH, errors="ignore")
    sizes = assets.abs().max(axis=1).nlargest(_MOST_BARS + (len(assets) == _MOST_BARS + 1))
    rest = assets.drop(sizes.index)
    parts = [assets.loc[sizes.index].sort_values(list(table.columns), ascending=False, kind="stable")]
    if rest.sum().abs().max() > _MOST_FOR_OTHERS * sizes.max():
        title = f"{title}: the {len(sizes)} largest of {len(assets):,}"
    elif len(rest):
        is_netted = ((rest > 0).any() & (rest < 0).any()).any()
        parts.append(rest.sum().to_frame(f"{len(rest)} others{', net' if is_netted else ''}").T)
    return Chart("bars", title, unit, pd.concat([*parts, table.loc[table.index == CASH]]))


def _proposal(found: Proposal) -> Section:
    weights, moments = found.weights, found.moments.T
    assets = weights.drop(CASH, errors="ignore")
    frozen = money(found.frozen, found.trades.currency)
    apart = f" Frozen holdings of {frozen} stay as they are, and are left out."
    return Section(
        topic="proposal",
        title=TOPICS["proposal"],
        lead=_advice(found),
        basis=f"Estimates{_origin(found)}, which the portfolio was also chosen on. They are no forecast."
        + apart * bool(found.frozen)
        + _stand_ins(found),
        facts=(
            _fact("Return, on cautious assumptions", "A year", moments["cautious_return"]),
            _fact("Return, if the estimates hold", "A year", moments["return"]),
            _fact("Ups and downs", "Volatility, a year", moments["volatility"]),
            _fact("Holdings", "Besides cash", (assets != 0).sum(), "count"),
        ),
        chart=_bars("Share of the portfolio", "percent", weights),
    )


def _stand_ins(found: Proposal) -> str:
    """For any section that shows today's holdings."""
    if CURRENT not in found.weights:
        return ""
    shown = [
        f"{each.name} as {'cash' if each.asset in (None, CASH) else each.asset}"
        for each in found.case.holdings.positions
        if each.action in ("proxy", "sell")
    ]
    return f" Current counts {listing(shown, 3)}." * bool(shown)


def _origin(found: Proposal) -> str:
    if found.case.market.returns is None:
        return " as we state them"
    return " from past data" + " and our own views" * found.case.study.estimates.has_opinions


def _advice(found: Proposal) -> str:
    weights, amount = found.ranked_weights[PROPOSED], money(found.budget, found.trades.currency)
    assets, cash = weights.drop(CASH, errors="ignore"), weights.get(CASH, 0.0)
    bought, short = assets[assets > 0], assets[assets < 0]
    largest = listing(map(str, bought.index[:3]))
    if bought.empty:
        spread = f"Keep {amount} in cash"
    elif len(bought) <= 3:
        spread = f"Invest {amount} in {largest}"
    else:
        is_tied = bought.iloc[0] - bought.iloc[3] < 5e-5
        led = f"with at most {percent(bought.iloc[0])} in any one" if is_tied else f"led by {largest}"
        spread = f"Invest {amount} across {counted(len(bought), 'holding')}, {led}"
    shorts = listing(map(str, short.index)) if len(short) <= 2 else counted(len(short), "asset")
    more = [f"sell {shorts} short, for {percent(-short.sum(), 0)} of that amount"] * len(short[:1])
    if len(bought) and abs(cash) >= 0.005:
        more.append(f"keep {percent(cash, 0)} in cash" if cash > 0 else f"borrow {percent(-cash, 0)} more")
    return f"{', '.join([spread, *more[:-1]])}{f', and {more[-1]}' if more else ''}."


def _changes(found: Proposal) -> Section:
    trades, amounts = found.trades, found.trades.orders["amount"]
    bought, sold = float(amounts.clip(lower=0).sum()), float(0 - amounts.clip(upper=0).sum())
    sides = (("sell", sold, (amounts < 0).sum()), ("buy", bought, (amounts > 0).sum()))
    doing = listing(
        f"{verb} {money(total, trades.currency)} in {counted(int(count), 'trade')}"
        for verb, total, count in sides
        if count
    )
    priced = f"At the prices of {long_date(trades.priced_on)}" if trades.priced_on else "In money"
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
        chart=_bars("Purchases and sales", "money", amounts.to_frame("Trade")) if doing else None,
    )


def _outlook(found: Proposal) -> Section:
    span, currency = duration(found.case.study.present.years), found.trades.currency
    cautious = {name: found.projection(name, is_cautious=True) for name in found.weights.columns}
    ends = pd.DataFrame({name: each.iloc[-1] for name, each in cautious.items()}).T.map(rounded)
    hoped = pd.Series(
        {name: rounded(found.projection(name, is_cautious=False)[0.5].iloc[-1]) for name in cautious}
    )
    fan = cautious[PROPOSED].set_axis(FAN, axis=1)
    fan = fan.assign(**{"Current, middle": cautious[CURRENT][0.5]}) if CURRENT in cautious else fan
    middle, low = (money(ends[share][PROPOSED], currency) for share in (0.5, 0.05))
    later = " A plan's later trades are left out." * (found.result.plan is not None)
    if (found.weights[PROPOSED] < 0).any():
        later += " With short sales or borrowing, more than the whole amount can be lost."
    later += " It starts from past returns, which flatter a portfolio chosen on them." * found.is_flattered
    return Section(
        topic="outlook",
        title=TOPICS["outlook"],
        lead=(
            f"On cautious assumptions, the middle outcome after {span} is {middle}. One time in twenty it "
            f"is {low} or less."
        ),
        basis=(
            "Hypothetical: a projection with the mix kept, before fees, tax and inflation. Real markets "
            f"have worse extremes.{later}{_stand_ins(found)}"
        ),
        facts=(
            _fact("A bad outcome", "Cautious, 1 in 20", ends[0.05], "money"),
            _fact("The middle outcome", "Cautious", ends[0.5], "money"),
            _fact("A good outcome", "Cautious, 1 in 20", ends[0.95], "money"),
            _fact("The middle outcome", "If the estimates hold", hoped, "money"),
        ),
        chart=Chart("fan", "Value, on cautious assumptions", "money", fan),
    )


def _risks(found: Proposal) -> Section:
    currency, moments = found.trades.currency, found.moments.T
    # Only with debts or short sales can more than everything be lost.
    most = (found.weights < 0).any().map({True: float("inf"), False: 1.0})
    share = (_ONE_IN_TWENTY * moments["cautious_volatility"] - moments["cautious_return"]).clip(0, most)
    year = _fact("Loss in a bad year", "Cautious, 1 in 20", (share * found.invested).map(rounded), "money")
    named = [each for each in found.crises if not each.name.startswith("Your worst")]
    crises = named if len(named) >= _FEWEST_CRISES else list(found.crises)
    worst = max(found.crises, key=lambda each: each.loss.iloc[0], default=None)
    if worst is None or worst.loss.iloc[0] <= 0:
        return Section(
            topic="risks",
            title=TOPICS["risks"],
            lead=f"One year in twenty, it may lose {money(year.value, currency)} or more."
            if year.value
            else "On cautious assumptions, even the worst year in twenty brings no loss. A rarer one may.",
            basis="Hypothetical: a projection, before fees and tax. Real markets have worse extremes.",
            facts=(year,),
        )
    deepest = percent(worst.loss.iloc[0], 0 if worst.loss.iloc[0] >= 0.1 else 1)
    losses, when = worst.loss * found.invested, _period(worst.start, worst.end)
    table = pd.DataFrame({crisis_name(each.name): 0 - each.loss for each in (*crises, worst)}).T
    return Section(
        topic="risks",
        title=TOPICS["risks"],
        lead=(
            f"Bought and held from {when}, it would have lost "
            f"{money(rounded(losses.iloc[0]), currency)}, or {deepest} of its value."
        ),
        basis=(
            "Hypothetical: these weights, bought at the start of each period and held. The next crisis will "
            f"differ, and may be worse.{_stand_ins(found)}"
        ),
        facts=(
            _fact("Worst loss of these", when, losses.map(rounded), "money"),
            _fact("Deepest fall on the way", when, worst.drawdown),
            year,
        ),
        chart=Chart("bars", "Gain or loss in past crises", "percent", table),
    )


def _period(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """Months alone would blur a short one."""
    if (end - start).days < 180:
        return f"{long_date(start)} to {long_date(end)}"
    return f"{start:%B %Y} to {end:%B %Y}"


def _no_history(found: Proposal) -> Section:
    """The reason in full is for the manager, among the warnings: it speaks of settings and symbols."""
    reason = (
        "The estimates were stated, so there are no past prices to replay."
        if found.case.market.returns is None
        else "The method could not be replayed on these data with these settings."
    )
    return Section(topic="history", title=TOPICS["history"], lead=f"There is no record to show. {reason}")


def _history(found: Proposal) -> Section:
    if found.backtest is None:
        return _no_history(found)
    tracks, start = found.backtest.strategies, found.budget
    wealth = pd.DataFrame({each.name: each.wealth for each in tracks}) * start
    metrics = pd.DataFrame({each.name: each.metrics for each in tracks}, dtype=float).T
    ends, currency = wealth.iloc[-1].map(rounded), found.trades.currency
    rival = _RIVALS.get(other := tracks[min(len(tracks) - 1, 1)].name, other)
    against = f", against {money(ends.iloc[1], currency)} for {rival}" if len(tracks) > 1 else ""
    knew = (
        "with today's views, so with hindsight"
        if found.case.study.estimates.has_opinions
        else "from earlier data alone"
    )
    missed = len(tracks[0].fallbacks)
    lapses = f" On {counted(missed, 'date')} the method could not meet its goal." * bool(missed)
    if (wealth.index[-1] - wealth.index[0]).days < 360:
        lapses += " The record is under a year long, so its yearly figures say little."
    return Section(
        topic="history",
        title=TOPICS["history"],
        lead=(
            f"Invested by this method in {wealth.index[0]:%B %Y}, {money(start, currency)} would have "
            f"become {money(ends.iloc[0], currency)}{against}."
        ),
        basis=(
            f"Hypothetical: no money was invested. Weights were chosen {_TRADING[found.rebalance]} "
            f"{knew}, after trading costs and before fees and tax. The assets and the settings were picked "
            f"with hindsight.{lapses}{_stand_ins(found)}"
        ),
        facts=(
            _fact("Final value", f"{wealth.index[-1]:%B %Y}", ends, "money"),
            _fact("Growth", "A year", metrics["cagr"]),
            _fact("Ups and downs", "Volatility, a year", metrics["volatility"].fillna(0)),
            _fact("Deepest fall", "From a peak", metrics["max_drawdown"]),
        ),
        chart=Chart("lines", "Value", "money", wealth),
    )
