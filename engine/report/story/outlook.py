"""The section of the story on what to expect."""

import pandas as pd

from ...analysis.proposal import CURRENT, PROPOSED, Proposal
from ...presenting import TOPICS
from ...wording import duration, money, stated_percent
from .caveats import borrowing, stand_ins
from .parts import FAN, Chart, Section, fact_of, rounded


def outlook(found: Proposal) -> Section:
    cautious = {name: found.projection(name, is_cautious=True) for name in found.moments.columns}
    ends = pd.DataFrame({name: each.iloc[-1] for name, each in cautious.items()}).T.map(rounded)
    hoped = pd.Series(
        {name: rounded(found.projection(name, is_cautious=False)[0.5].iloc[-1]) for name in cautious}
    )
    fan = cautious[PROPOSED].set_axis(FAN, axis=1)
    fan = fan.assign(**{"Current, middle": cautious[CURRENT][0.5]}) if CURRENT in cautious else fan
    facts = (
        fact_of("A bad outcome", "Cautious, 1 in 20", ends[0.05], "money"),
        fact_of("The middle outcome", "Cautious", ends[0.5], "money"),
        fact_of("A good outcome", "Cautious, 1 in 20", ends[0.95], "money"),
        fact_of("The middle outcome", "If the estimates hold", hoped, "money"),
    )
    is_one_figure = found.is_riskless and CURRENT not in cautious
    return Section(
        topic="outlook",
        title=TOPICS["outlook"],
        lead=_lead(found, ends.T[PROPOSED]),
        basis=_basis(found),
        facts=(fact_of("The outcome", "If the rate holds", ends[0.5], "money"),) if is_one_figure else facts,
        chart=Chart("fan", "Value, on cautious assumptions", "money", fan),
    )


def _lead(found: Proposal, ends: pd.Series) -> str:
    span = duration(found.case.study.present.years)
    middle, low = (money(ends[share], found.trades.currency) for share in (0.5, 0.05))
    if found.is_riskless:
        rate = stated_percent(round(found.moments[PROPOSED]["cautious_return"], 4))
        return f"If it goes on earning {rate} a year, it is worth {middle} after {span}."
    return (
        f"On cautious assumptions, the middle outcome after {span} is {middle}. One time in twenty it "
        f"is {low} or less."
    )


def _basis(found: Proposal) -> str:
    sentences = [
        "Hypothetical: a projection with the mix kept, before fees, tax and inflation.",
        "Interest rates can change." if found.is_riskless else "Real markets have worse extremes.",
    ]
    if found.result.plan is not None:
        sentences.append("A plan's later trades are left out.")
    if found.is_flattered:
        sentences.append("It starts from past returns, which flatter a portfolio chosen on them.")
    return f"{' '.join(sentences)}{borrowing(found)}{stand_ins(found)}"
