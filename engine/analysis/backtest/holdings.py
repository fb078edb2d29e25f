"""Today's holdings in a backtest, with those that are to be sold on their own prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Indices, Mask
from ...data.market import CASH, Market
from ...data.sold import returns_between
from ...errors import Fix
from ...models.comparison.fixed_mix import FixedMix
from ..case import Case
from ..held import HeldNow, Withheld, withheld
from .timeline import FEWEST_RETURNS, Timeline

_ROUNDING = 0.001


@dataclass(frozen=True, eq=False)
class _Widened(Timeline):
    """The dates and trades of `base`, with more series after its assets. These need no full window."""

    base: Timeline

    @cached_property
    def trades(self) -> Indices:
        return self.base.trades

    def eligible(self, row: int) -> Mask:
        place = len(self.base.market.assets)
        added = slice(place, len(self.market.assets))
        is_priced = ~np.isnan(self.returns[max(row - FEWEST_RETURNS, 0) : row, added]).any(axis=0)
        is_priced &= self.ends[added] >= row
        return np.insert(self.base.eligible(row), [place] * len(is_priced), is_priced)


def held_mix(case: Case, held: HeldNow) -> FixedMix:
    weights = {str(name): float(weight) for name, weight in held.by_name.items()}
    if CASH not in case.holdings.weights and abs(weights.get(CASH, 0.0)) < _ROUNDING:
        weights.pop(CASH, None)  # Typed weights that just miss 100% hold no cash.
    return FixedMix(weights=weights)


def held_timeline(case: Case, held: HeldNow, timeline: Timeline) -> Timeline | Withheld:
    """Without a holding, the rest would be another portfolio, so its prices must cover the whole backtest."""
    if not held.added:
        return timeline
    wider, place = widened(timeline, held.case.market, held.added), len(timeline.market.assets)
    lines, count = slice(place, place + len(held.added)), len(timeline.returns)
    blanks = np.isnan(wider.returns[:, lines]) & (np.arange(count)[:, None] < wider.ends[lines])
    ends_early = wider.ends[lines] < count
    lacking = blanks[max(timeline.trades[0] - FEWEST_RETURNS, 0) :].any(axis=0) | ends_early
    if not lacking.any():
        return wider
    series = {name for name, is_lacking in zip(held.added, lacking, strict=True) if is_lacking}
    names = [name for name, each in held.sold.items() if each in series]
    dates = f"{timeline.closes[timeline.trades[0]]:%Y-%m-%d} to {timeline.closes[-1]:%Y-%m-%d}"
    found = withheld(case.holdings, names, f"whose prices do not cover the backtest, from {dates}.")
    ready = np.flatnonzero(blanks.any(axis=1)).max(initial=-1) + 1 + FEWEST_RETURNS
    later = [row for row in (*timeline.trades, ready) if ready <= row <= count - FEWEST_RETURNS]
    if ends_early.any() or not later:
        return found
    day = f"{timeline.closes[later[0] + 1]:%Y-%m-%d}"
    return replace(found, fixes=(Fix(f"Start on {day}", {"backtest.start": day}),))


def widened(timeline: Timeline, other: Market, names: Sequence[str]) -> Timeline:
    """With those series of the `other` market after its assets."""
    market, place = timeline.market, len(timeline.market.assets)
    assert market.returns is not None
    places = [place] * len(names)
    added = returns_between(timeline.closes, other, names)
    assets = (*market.assets, *names)
    columns = [*assets, *market.columns[place:]]
    wider = replace(
        market,
        assets=assets,
        returns=pd.DataFrame(
            np.insert(timeline.returns, places, added, axis=1), market.returns.index, columns
        ),
        bridged=None if market.bridged is None else np.insert(market.bridged, places, False, axis=1),
        fingerprint=f"{market.fingerprint} {other.fingerprint}",
    )
    return _Widened(wider, timeline.settings, np.insert(timeline.caps, places, 0.0), timeline)
