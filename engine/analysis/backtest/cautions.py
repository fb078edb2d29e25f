"""What the user must know about how a backtest went."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...data.market import CASH
from ...errors import Fix, Notice
from ...mandate import Book, Mandate
from ...models.model import Model
from ...wording import counted, listing
from .results import Track
from .timeline import Timeline
from .walk import Ledger, Terms

_DUST = 1e-6


def about_hindsight(terms: Terms) -> Iterator[Notice]:
    if terms.estimator.has_opinions:
        keys = [f"estimates.{each}" for each in ("returns", "volatilities", "views")]
        keys += ["estimates.mean"] * (terms.estimator.mean == "market")
        message = (
            "Your own figures and views are today's, yet every refit uses them. This is not out of sample."
        )
        yield Notice(message, (Fix("Do without them", dict.fromkeys(keys)),))
    if terms.mandate.locked:
        yield Notice("What must not be sold keeps today's weight as a floor, at every date.")


def about_rules(name: str, model: Model, book: Book) -> Iterator[Notice]:
    if rules := model.unhonoured(book):
        yield Notice(f"{name} runs without what it cannot keep: {listing((each.name for each in rules), 4)}.")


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
    if len(timeline.returns) - trades[0] < market.periods_per_year:
        yield Notice("The backtest is shorter than a year, so its annual figures are extrapolations.")


def about_run(track: Track, ledger: Ledger, mandate: Mandate) -> Iterator[Notice]:
    def dates(count: int) -> str:
        return f"on {count:,} of {counted(len(ledger.refits), 'date')}"

    if held := [each for each in track.fallbacks if each.outcome == "held"]:
        yield Notice(f"{track.name} failed {dates(len(held))}, and kept what it had. First: {held[0].reason}")
    if nearest := len(track.fallbacks) - len(held):
        yield Notice(
            f"{track.name}: the goal was out of reach {dates(nearest)}, and the nearest portfolio was taken."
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
        yield Notice(f"{track.name} lost everything on {(track.wealth <= 0).idxmax():%Y-%m-%d}.")


def about_estimates(ledgers: Sequence[Ledger]) -> Iterator[Notice]:
    if count := max(sum(each.was_singular for each in ledger.refits) for ledger in ledgers):
        yield Notice(
            f"The covariance was singular on {counted(count, 'date')}, and was shrunk (Ledoit–Wolf)."
        )
