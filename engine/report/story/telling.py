"""The sections of the story, in a client's words."""

from collections.abc import Callable

import pandas as pd

from ...analysis.backtest.hindsight import scenarios_of
from ...analysis.proposal import PROPOSED, Proposal
from ...data.market import CASH
from ...presenting import TOPICS, Topic
from ...wording import counted, listing, money, percent, stated_percent
from ..discretion import public_source
from ..trades import prices_sentence
from .assumptions import assumptions, plan_aim
from .caveats import stand_ins
from .history import history
from .outlook import outlook
from .parts import Chart, Fact, Section, Story, Unit, fact_of, long_date
from .risks import risks

_MOST_BARS, _MOST_FOR_OTHERS = 12, 3


def story_of(found: Proposal) -> Story:
    study = found.case.study
    tellers: dict[Topic, Callable[[Proposal], Section]] = {
        "proposal": _proposal,
        "changes": _changes,
        "outlook": outlook,
        "risks": risks,
        "history": history,
        "assumptions": assumptions,
    }
    return Story(
        title=study.present.title.strip(),
        settings=study.present,
        currency=found.trades.currency,
        source=public_source(found.case),
        sections=tuple(tell(found) for topic, tell in tellers.items() if topic in study.present.sections),
    )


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
    last, absolute = fact_of("Holdings", "Besides cash", (assets != 0).sum(), "count"), ""
    if "tracking_error" in moments:
        last = fact_of("Tracking error", "Against the benchmark, a year", moments["tracking_error"])
        absolute = " Only the tracking error is measured against the benchmark."
    return Section(
        topic="proposal",
        title=TOPICS["proposal"],
        lead=f"{_advice(found)} {found.cash_reason}".strip(),
        basis=f"{plan_aim(found)} {_origin(found)} They are no forecast.{absolute}{stand_ins(found)}".strip(),
        facts=(
            fact_of("Return, on cautious assumptions", "A year", moments["cautious_return"]),
            fact_of("Return, if the estimates hold", "A year", moments["return"]),
            fact_of("Ups and downs", "Estimated volatility, a year", moments["volatility"]),
            last,
        ),
        chart=_bars("Share of the portfolio", "percent", weights),
    )


def _origin(found: Proposal) -> str:
    study = found.case.study
    if found.case.market.returns is None:
        estimates = "Estimates as we state them"
    else:
        estimates = f"Estimates from past data{' and our own views' if study.estimates.has_opinions else ''}"
    if scenarios_of(study.model):
        own = estimates.replace("Estimates", "estimates")
        return f"The portfolio was chosen on our own scenarios, but these figures are {own}."
    return f"{estimates}, which the portfolio was also chosen on."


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
    more = [f"sell {shorts} short, for {_share(-short.sum())} of that amount"] * len(short[:1])
    if len(bought) and abs(cash) >= 0.005:
        more.append(f"keep {_share(cash)} in cash" if cash > 0 else f"borrow {_share(-cash)} more")
    return f"{', '.join([spread, *more[:-1]])}{f', and {more[-1]}' if more else ''}."


def _share(weight: float) -> str:
    """To the chart's one decimal, unless that is a zero."""
    return stated_percent(round(weight, 3))


def _changes(found: Proposal) -> Section:
    trades, amounts = found.trades, found.trades.orders["amount"]
    bought, sold = float(amounts.clip(lower=0).sum()), float(0 - amounts.clip(upper=0).sum())
    sides = (("sell", sold, (amounts < 0).sum()), ("buy", bought, (amounts > 0).sum()))
    doing = listing(
        f"{verb} {money(total, trades.currency)} in {counted(int(count), 'trade')}"
        for verb, total, count in sides
        if count
    )
    return Section(
        topic="changes",
        title=TOPICS["changes"],
        lead=f"To get there, {doing}." if doing else "Nothing needs to be traded.",
        basis=f"Amounts are before any tax.{prices_sentence(trades, long_date)}",
        facts=(
            Fact("Sales", "In all", sold, "money"),
            Fact("Purchases", "In all", bought, "money"),
            Fact("Trading costs", "Estimated", trades.costs, "money"),
            Fact("Cash afterwards", "After costs and rounding", trades.cash_left, "money"),
        ),
        chart=_bars("Purchases and sales", "money", amounts.to_frame("Trade")) if doing else None,
    )
