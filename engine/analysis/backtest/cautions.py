"""What the user must know about how a backtest went."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...data.market import CASH
from ...errors import Fix, InputError, Notice, Rank
from ...mandate import Book, Mandate
from ...models.comparison.fixed_mix import FixedMix
from ...models.comparison.yardstick import is_mix, mix_weights, outside_mandate
from ...wording import counted, listing
from ..held import HeldNow, Withheld, held_outside_mandate
from ..metrics import is_under_a_year
from .entrants import Entrant
from .results import Track
from .timeline import Timeline
from .walk import Ledger

_DUST = 1e-6


def about_hindsight(entrants: Sequence[Entrant]) -> Notice | None:
    if not (typed := [each for entrant in entrants for each in entrant.typed]):
        return None
    phrases = listing(dict.fromkeys(each.phrase for each in typed))
    names = listing((f"“{each.name}”" for each in entrants if each.typed), 4)
    opening = (
        "This backtest is not out of sample. Every refit uses"
        if entrants[0].typed
        else f"The backtest of {names} is not out of sample. Every refit there uses"
    )
    message = f"{opening} {phrases}, which were typed with knowledge of what came later."
    return Notice(
        message, (Fix("Do without them", dict.fromkeys(each.path for each in typed)),), rank=Rank.HEADLINE
    )


def about_own(own: Entrant, mandate: Mandate) -> Iterator[Notice]:
    if isinstance(own.model, FixedMix):
        yield Notice(
            "The weights of the mix are today's. If they were chosen for how they did in the past, the "
            "backtest flatters them."
        )
    if mandate.locked:
        yield Notice("What must not be sold keeps today's weight as a floor, at every date.")


def about_mixes(entrants: Sequence[Entrant], held: HeldNow | Withheld | None, book: Book) -> Iterator[Notice]:
    """The rules that those which are only compared break."""
    book = _with_covariance(book, entrants[0].timeline)
    for entrant in (each for each in entrants if each.is_yardstick):
        if entrant.is_held and isinstance(held, HeldNow):
            yield from held_outside_mandate(held, book, entrant.name)
        elif added := [name for name in entrant.timeline.market.assets if name not in book.names]:
            names = listing(added, 4)
            yield Notice(
                f"“{entrant.name}” is only a comparison. It holds {names}, outside the study's assets."
            )
        elif is_mix(entrant.model):
            with suppress(InputError):  # The walk says what is wrong with its weights.
                yield from outside_mandate(entrant.name, mix_weights(entrant.model, book), book)


def about_rules(entrants: Sequence[Entrant], book: Book) -> Iterator[Notice]:
    for entrant in (each for each in entrants if each.is_yardstick and not is_mix(each.model)):
        if rules := entrant.model.unhonoured(book):
            names = listing((each.name for each in rules), 4)
            yield Notice(f"{entrant.name} runs without what it cannot keep: {names}.")


def about_late_members(entrants: Sequence[Entrant], mandate: Mandate) -> Iterator[Notice]:
    """A mix that lacks a member for a time is another portfolio then."""
    for entrant in entrants:
        if not isinstance(mix := entrant.model.anchored(mandate), FixedMix):
            continue
        timeline = entrant.timeline
        always = np.all([timeline.eligible(row) for row in timeline.trades], axis=0)
        pairs = zip(timeline.market.columns, always, strict=True)
        if absent := [name for name, is_there in pairs if mix.weights.get(name) and not is_there]:
            yield Notice(
                f"On some dates “{entrant.name}” cannot hold {listing(absent, 4)}, for lack of a full "
                "window. Its other weights are then scaled up, so it is not the mix that you stated."
            )


def _with_covariance(book: Book, timeline: Timeline) -> Book:
    """A limit on tracking error is judged on the whole history. No trade depends on that."""
    if book.max_tracking_error is None:
        return book
    covariance = pd.DataFrame(timeline.returns).cov().fillna(0.0).to_numpy()
    return replace(book, covariance=covariance * timeline.market.periods_per_year)


def about_assets(timeline: Timeline) -> Iterator[Notice]:
    market, trades = timeline.market, timeline.trades
    eligible = np.array([timeline.eligible(row) for row in trades])[:, : len(market.assets)]
    joins = {
        name: int(column.argmax())
        for name, column in zip(market.assets, eligible.T, strict=True)
        if column.any()
    }
    if late := [
        f"{name} on {timeline.closes[trades[place]]:%Y-%m-%d}" for name, place in joins.items() if place
    ]:
        shared = (
            "" if timeline.settings.window_years else " Refits then use only the dates that all assets share."
        )
        yield Notice(f"Assets join once they have a full window: {listing(late, 4)}.{shared}")
    if never := [name for name in market.assets if name not in joins]:
        yield Notice(f"Never held, for lack of a full window: {listing(never, 4)}.")
    ends = dict(zip(market.columns, timeline.ends.tolist(), strict=True))
    if early := [
        f"{name} on {timeline.closes[ends[name]]:%Y-%m-%d}"
        for name in joins
        if ends[name] < len(timeline.returns)
    ]:
        yield Notice(f"Sold at the last price, which hides any loss on delisting: {listing(early, 4)}.")
    places = {name: place for place, name in enumerate(market.assets)}
    if gapped := [
        name
        for name, join in joins.items()
        if not timeline.present[trades[join] : ends[name], places[name]].all()
    ]:
        yield Notice(
            f"There are gaps in {listing(gapped, 4)}. A holding stands still through one, and is sold at its "
            "old price if a trade falls inside it, which misses the move across the gap."
        )
    if is_under_a_year(timeline.closes[trades[0] :]):
        yield Notice("The backtest is shorter than a year, so its annual figures are extrapolations.")


def about_run(track: Track, ledger: Ledger, mandate: Mandate) -> Iterator[Notice]:
    def dates(count: int) -> str:
        return f"on {count:,} of {counted(len(ledger.refits), 'date')}"

    if held := [each for each in track.fallbacks if each.outcome == "held"]:
        yield Notice(
            f"{track.name} failed {dates(len(held))}, and kept what it had. First: {held[0].reason}",
            rank=Rank.DATA,
        )
    if nearest := len(track.fallbacks) - len(held):
        yield Notice(
            f"{track.name}: the goal was out of reach {dates(nearest)}, and the nearest portfolio was taken."
        )
    if ledger.is_without_benchmark:
        yield Notice(
            f"{track.name} cannot be measured against a benchmark, so it runs without the mandate's."
        )
    results = [each.result for each in ledger.refits if each.result]
    cash = np.array([each.weights[-1] for each in ledger.refits if not each.fallback])
    if any(each.plan for each in results) and not mandate.cash and (cash > _DUST).any():
        yield Notice(f"{track.name} holds cash as part of its plan, although the mandate has none.")
    if overdrawn := int((cash < min(mandate.floors.get(CASH, 0), 0) - _DUST).sum()):
        yield Notice(
            f"{track.name} ran short of cash {dates(overdrawn)}, and borrowed at the risk-free rate."
        )
    if unproved := sum(bool(each.optimality_gap) for each in results):
        yield Notice(
            f"{track.name}: the search stopped short of the optimum {dates(unproved)}, so better "
            "weights may exist."
        )
    if track.wealth.iloc[-1] <= 0:
        yield Notice(
            f"{track.name} lost everything on {(track.wealth <= 0).idxmax():%Y-%m-%d}.", rank=Rank.HEADLINE
        )


def about_estimates(entrants: Sequence[Entrant], ledgers: Sequence[Ledger]) -> Iterator[Notice]:
    estimated = (ledger for entrant, ledger in zip(entrants, ledgers, strict=True) if not entrant.is_held)
    if count := max(sum(each.was_singular for each in ledger.refits) for ledger in estimated):
        yield Notice(
            f"The covariance was singular on {counted(count, 'date')}, and was shrunk (Ledoit–Wolf)."
        )
