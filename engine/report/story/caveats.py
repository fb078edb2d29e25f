"""Sentences that go under the figures of several sections. Each is empty, or continues a text."""

from ...analysis.backtest.hindsight import typed_estimates, typed_settings
from ...analysis.backtest.results import Backtest
from ...analysis.proposal import CURRENT, PROPOSED, Proposal
from ...data.sold import frequency_name
from ...wording import listing, money


def stand_ins(found: Proposal, has_current: bool | None = None) -> str:
    """Where figures are not of what is really held. A backtest says if it `has_current`."""
    has_current = CURRENT in found.moments if has_current is None else has_current
    return frozen(found) + proxies(found) + ("" if has_current else _withheld(found))


def frozen(found: Proposal) -> str:
    amount = money(found.frozen, found.trades.currency)
    return f" Frozen holdings of {amount} stay as they are, and are left out." if found.frozen else ""


def proxies(found: Proposal) -> str:
    pairs = found.case.holdings.proxy_pairs
    return f" Risk and return are worked out by treating {listing(pairs, 3)}." if pairs else ""


def _withheld(found: Proposal) -> str:
    if found.withheld:
        sold = listing(found.withheld.names, 3)
        return f" No risk or return is given for today's holdings, because our data do not cover {sold}."
    if found.backtest and found.backtest.withheld:
        sold = listing(getattr(found.backtest.withheld, "names", ()), 3)
        return (
            f" Today's holdings are left out of this record, because our prices for {sold} do not cover it."
        )
    return ""


def our_figures(found: Proposal) -> str:
    """Those typed today that the portfolio rests on, as in "our scenarios". Empty if there are none."""
    study = found.case.study
    typed = (*typed_estimates(study.estimates), *typed_settings(study.model, "model"))
    return listing(dict.fromkeys(each.phrase.replace("your", "our", 1) for each in typed))


def closes_of(backtest: Backtest) -> str:
    """To end a phrase about a fall, which looks milder between distant closes than on daily prices."""
    frequency = frequency_name(backtest.periods_per_year)
    return "" if frequency == "daily" else f", on {frequency} prices"


def borrowing(found: Proposal) -> str:
    is_levered = (found.weights[PROPOSED] < 0).any()
    return " With short sales or borrowing, more than the whole amount can be lost." if is_levered else ""
