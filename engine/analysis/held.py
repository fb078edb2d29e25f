"""Today's holdings as they are really held, for wherever they are scored.

To a model, a holding marked Sell is cash, since its proceeds are there to be spent. Until it is sold, the
client still bears its risk.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..ambiguity.region import AmbiguitySet
from ..arrays import Array
from ..data.market import CASH
from ..data.matching import Holdings
from ..data.origins import load_panel
from ..data.sold import series_of, with_sold
from ..errors import BallastError, Notice, Rank
from ..mandate import Book
from ..models.comparison.yardstick import outside_mandate
from ..models.model import Inputs
from ..models.plan import starting
from ..risk.cvar import ConditionalValueAtRisk
from ..wording import day_text, listing, percent
from .case import Case
from .naming import HELD_NOW

_HOLIDAY_YEARS = 0.018


@dataclass(frozen=True)
class Withheld(Notice):
    """Why today's holdings cannot be scored."""

    names: tuple[str, ...] = ()
    """The holdings that lack prices."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rank", Rank.HEADLINE)

    @property
    def key(self) -> str:
        """The reason is left out, since it may tell the age of prices."""
        return "withheld"


@dataclass(frozen=True, eq=False)
class HeldNow:
    case: Case
    """The study with no rules, on its own market, or on a wider one that has the `added` series."""
    weights: Array
    """Over the lines of that case: the study's assets, those added, any benchmark series, then cash."""
    sold: dict[str, str]
    """The series of each holding that is to be sold."""
    added: tuple[str, ...]
    """Those of them that the study's own market lacks."""
    notices: tuple[Notice, ...]

    @cached_property
    def inputs(self) -> Inputs:
        """For scoring the weights: they keep its bounds, and cost nothing to reach."""
        inputs, weights = self.case.inputs, self.weights
        book = inputs.book.with_cash()
        investable = book.investable | (weights != 0)
        pinned = replace(book, investable=investable, lower=weights, upper=weights, holdings=weights)
        return replace(inputs, book=pinned)

    @property
    def by_name(self) -> pd.Series:
        """The weights that are not zero."""
        weights = pd.Series(self.weights, [*self.case.market.columns, CASH], name="weight")
        return weights[weights.abs() > 1e-12]

    @property
    def key(self) -> str:
        """What a cached score depends on, besides the study's own `identity`."""
        return f"{self.case.market.fingerprint} {self.weights.tolist()}"


def held_now(case: Case, is_ragged: bool = False) -> HeldNow | Withheld | None:
    """`None` if the study has no holdings. `is_ragged` is as `case` was opened.

    It needs no feasible mandate, and leaves the market and the estimates of `case` as they are.
    """
    holdings = case.holdings
    if not any(holdings.weights.values()):
        return None
    sold = [each.name for each in holdings.positions if each.action == "sell" and each.weight]
    try:
        series = series_of(sold, case.study.data, case.market.series) if sold else {}
        if unknown := [name for name in sold if name not in series]:
            return withheld(holdings, unknown, "which the data have no prices for.")
        return _held(case, series, is_ragged)
    except BallastError as error:
        found = withheld(holdings, sold, "whose prices cannot be used.")
        return replace(found, message=f"{found.message} {error.message}", public=found.message)


def held_outside_mandate(held: HeldNow, book: Book, name: str = HELD_NOW) -> tuple[Notice, ...]:
    """`book` is the study's own. Cash that waits to be invested is not counted as a breach."""
    place = len(held.case.market.assets) - len(held.added)
    weights = np.delete(held.weights, slice(place, place + len(held.added)))
    # An added series has no line in that book, so rules that it might help to keep cannot be judged.
    unsure = [
        each for each in book.rules if each.family == "tracking" or (each.family and not each.is_ceiling)
    ]
    rules = [each for each in book.rules if not (held.added and each in unsure)]
    return outside_mandate(name, weights, replace(book.with_cash(), rules=tuple(rules)))


def withheld(holdings: Holdings, names: list[str], reason: str) -> Withheld:
    share = percent(sum(each.weight for each in holdings.positions if each.name in names))
    return Withheld(
        f"Today's holdings are not shown. They include {listing(names, 4)} ({share} of the portfolio), "
        f"to be sold, {reason}",
        names=tuple(names),
    )


def free_case(case: Case, added: Sequence[str], holdings: dict[str, float], is_ragged: bool = False) -> Case:
    """The study with no rules and these holdings, and with the `added` series after its assets."""
    study, market = case.study, case.market
    source = with_sold(study.data, market, added) if added else study.data
    free = study.model_copy(
        update={
            "data": source.model_copy(update={"holdings": None}),
            "mandate": study.mandate.without_rules().model_copy(update={"holdings": holdings}),
        }
    )
    return Case.open(free, is_ragged) if added else Case(free, market)


def in_source(case: Case, weights: Mapping[str, float]) -> tuple[dict[str, float], tuple[str, ...]]:
    """A compared mix, which may hold any series of the source; and those that the study's market lacks."""
    own = (*case.market.columns, CASH)
    series = series_of([name for name in weights if name not in own], case.study.data, case.market.series)
    found: dict[str, float] = {}
    for name, weight in weights.items():
        found[series.get(name, name)] = found.get(series.get(name, name), 0.0) + weight
    return found, tuple(each for each in dict.fromkeys(series.values()) if each not in own)


def _held(case: Case, series: dict[str, str], is_ragged: bool) -> HeldNow:
    study, market = case.study, case.market
    added = tuple(each for each in dict.fromkeys(series.values()) if each not in (*market.columns, CASH))
    weights = _weights(case.holdings, series)
    # The benchmark series cannot be named as a holding, so the mandate has its share as cash.
    stated = {name: each for name, each in weights.items() if name != market.benchmark}
    stated[CASH] = stated.get(CASH, 0.0) + weights.get(str(market.benchmark), 0.0)
    own = free_case(case, added, stated, is_ragged)
    if added and not is_ragged:
        own.keep("scorable", study.model, lambda: _check_scorable(own))
    notices = _about_added(case, own, series, added, is_ragged) if added else ()
    columns = own.market.columns
    lines = [
        *(weights.get(name, 0.0) for name in columns),
        0.0 if CASH in columns else weights.get(CASH, 0.0),
    ]
    return HeldNow(own, starting(np.array(lines)), series, added, notices)


def _weights(holdings: Holdings, series: dict[str, str]) -> dict[str, float]:
    """By series, as shares of all that is not frozen."""
    unsold = (
        replace(each, action="same", asset=series[each.name]) if each.name in series else each
        for each in holdings.positions
    )
    return replace(holdings, positions=tuple(unsold)).weights


def _check_scorable(case: Case) -> None:
    """Raises if the added series leave too little history for the estimates, or for the model's set."""
    estimates, doubt = case.estimates, getattr(case.study.model, "ambiguity", None)
    if isinstance(doubt, AmbiguitySet):
        doubt.region(estimates, ConditionalValueAtRisk().loss(1, "normal"), case.study.time_limit)


def _about_added(
    case: Case, own: Case, series: dict[str, str], added: tuple[str, ...], is_ragged: bool
) -> tuple[Notice, ...]:
    told, source = {each.message for each in case.market.notices}, own.study.data
    # Their ways out would put the holdings among the study's assets.
    notices = [
        Notice(each.message, public=each.public)
        for each in own.market.notices
        if each.message not in told
        and getattr(each, "topic", "") not in ("Short history", "Calendar")
        and any(name in each.message for name in added)
    ]
    if source.tickers:  # A name of the user's may be another security's ticker.
        assets = load_panel(source, own.market.benchmark).assets
        pairs = (
            f"{name} ({assets[each].full_name or each})" for name, each in series.items() if each in added
        )
        notices.insert(0, Notice(f"Today's holdings take prices from Yahoo Finance for {listing(pairs, 4)}."))
    if not is_ragged and _is_shorter(own, case):
        dates = " to ".join(map(day_text, own.market.closes[[1, -1]]))
        message = (
            f"Today's holdings are estimated on the returns from {dates}, when there are prices for "
            f"{listing(added, 4)} too. The study's other figures use all of its dates."
        )
        notices.insert(0, Notice(message))
    return tuple(notices)


def _is_shorter(wider: Case, case: Case) -> bool:
    """Whether its estimates miss more than the holidays at either end."""
    own, other = (
        0.0 if (history := each.estimates.history) is None else len(history) / each.market.periods_per_year
        for each in (wider, case)
    )
    return other - own > _HOLIDAY_YEARS
