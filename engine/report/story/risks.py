"""The section of the story on what could go wrong: past crises, and a bad year."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...analysis.proposal import PROPOSED, Proposal
from ...analysis.stress.crises import Crisis, coarse_sentence
from ...presenting import TOPICS
from ...wording import listing, money, percent
from .caveats import borrowing, stand_ins
from .parts import Chart, Fact, Section, crisis_name, fact_of, long_date, rounded

_FEWEST_CRISES = 3


def risks(found: Proposal) -> Section:
    worst, year = _worst_crises(found), _bad_year(found)
    if PROPOSED not in worst or all(each.loss[name] <= 0 for name, each in worst.items()):
        return _without_crises(found, year)
    names = found.moments.columns
    shares = pd.Series({name: max(each.loss[name], 0.0) for name, each in worst.items()}).reindex(names)
    falls = pd.Series({name: each.drawdown[name] for name, each in worst.items()}).reindex(names)
    losses = (shares * found.invested).map(rounded)
    lost = {name: each for name, each in worst.items() if shares[name] > 0}
    own = _when(lost[PROPOSED], PROPOSED) if PROPOSED in lost else "No period brings a loss"
    others = [when for name, each in lost.items() if (when := _when(each, name)) != own]
    periods = [own, *(f"Today's holdings lost most from {when}" for when in others)]
    within = "each within its own period" if others else "within that period"
    lead = "In none of these past periods would it have lost money."
    if PROPOSED in lost:
        amount = money(losses[PROPOSED], found.trades.currency)
        share = percent(shares[PROPOSED])
        lead = f"Bought and held from {own}, it would have lost {amount}, or {share} of its value."
    charted = _charted(found, worst)
    coarse = f" * {sentence}" if (sentence := coarse_sentence(charted)) else ""
    return Section(
        topic="risks",
        title=TOPICS["risks"],
        lead=lead,
        basis=(
            "Hypothetical: these weights, bought at the start of each period and held. The next crisis will "
            f"differ, and may be worse.{borrowing(found)}{stand_ins(found)}{_unpriced(found, worst)}{coarse}"
        ),
        facts=(
            fact_of("Worst loss of these", ". ".join(periods), losses, "money"),
            fact_of("Deepest fall on the way", f"From a peak, {within}", falls),
            year,
        ),
        chart=Chart("bars", "Gain or loss in past crises", "percent", _gains(charted)),
    )


def _worst_crises(found: Proposal) -> dict[str, Crisis]:
    """Each portfolio's own. One that has no prices in some period has none, since that may be its worst."""
    return {
        name: found.crises[int(np.nanargmax([each.loss[name] for each in found.crises]))]
        for name in found.moments.columns
        if any(pd.notna(each.loss[name]) for each in found.crises)
        and all(pd.notna(each.loss[name]) or name in each.too_coarse for each in found.crises)
    }


def _unpriced(found: Proposal, worst: dict[str, Crisis]) -> str:
    if len(worst) == len(found.moments.columns):
        return ""
    return " Today's holdings have no prices for some periods, so their worst loss is not known."


def _bad_year(found: Proposal) -> Fact:
    """From the outlook's own projection, so that the two sections agree.

    That projection cannot fall below nothing. Where debts can cost more than all, a normal law says how much.
    """
    names, moments = found.moments.columns, found.moments.T
    ends = pd.Series({name: found.projection(name, True, np.ones(1))[0.05].iloc[0] for name in names})
    losses = (found.budget - ends).clip(lower=0)
    normal = -ndtri(0.05) * moments["cautious_volatility"] - moments["cautious_return"]
    is_ruined = (found.weights[names] < 0).any() & (normal > 1)
    note = "Cautious, 1 in 20"
    if is_ruined.any():
        note += f". {listing(names[is_ruined])}: with debts left to run, unlike in the outlook"
    return fact_of(
        "Loss in a bad year", note, losses.mask(is_ruined, normal * found.invested).map(rounded), "money"
    )


def _without_crises(found: Proposal, year: Fact) -> Section:
    lead = "On cautious assumptions, even the worst year in twenty brings no loss. A rarer one may."
    if year.value:
        lead = f"One year in twenty, it may lose {money(year.value, found.trades.currency)} or more."
    if found.is_riskless:
        lead = (
            "It does not fall with the markets, but its interest can fall, and inflation can erode its value."
        )
    return Section(
        topic="risks",
        title=TOPICS["risks"],
        lead=lead,
        basis=(
            "Hypothetical: a projection, before fees and tax. Real markets have worse extremes."
            f"{borrowing(found)}{stand_ins(found)}"
        ),
        facts=(year,),
    )


def _charted(found: Proposal, worst: dict[str, Crisis]) -> list[Crisis]:
    named = [each for each in found.crises if not (each.worst_for or each.name.startswith("Your worst"))]
    return list(dict.fromkeys([*(named if len(named) >= _FEWEST_CRISES else found.crises), *worst.values()]))


def _gains(crises: list[Crisis]) -> pd.DataFrame:
    return pd.DataFrame(
        {f"{crisis_name(each.name)}{'*' if each.coarse_prices else ''}": 0 - each.loss for each in crises}
    ).T


def _when(crisis: Crisis, name: str) -> str:
    """Months alone would blur a short one."""
    own = crisis.replayed(name)
    start, end = own.start, own.end
    dates = (
        f"{long_date(start)} to {long_date(end)}"
        if (end - start).days < 180
        else f"{start:%B %Y} to {end:%B %Y}"
    )
    return f"{dates}, on {own.coarse_prices}" if own.coarse_prices else dates
