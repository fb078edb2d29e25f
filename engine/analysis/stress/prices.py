"""The prices on which crises are replayed: all the dates of the source, and the finest that it has."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Array, Mask
from ...data.load import load_market
from ...data.market import Market
from ...data.sold import at_frequency, frequency_name, only_series, priced_as_often, returns_between
from ...data.source import DataSource
from ...errors import BallastError, Notice
from ...wording import listing
from ..case import Case
from ..held import HeldNow

_ALL_DATES = {"start": None, "end": None}
_CHOICES = {"data.assets", "data.tickers"}


@dataclass(frozen=True, eq=False)
class Prices:
    """At one frequency."""

    closes: pd.DatetimeIndex
    returns: Array
    """From each close to the next: of the assets, any added holdings, any benchmark series, then cash."""
    periods_per_year: int
    stale: Mask
    """By return and line: it lies in or across a gap, so the price at one of its ends is an old one."""
    findings: tuple[Notice, ...]
    """About the data, for which the study's own dates may have no cause."""
    notices: tuple[Notice, ...]

    @property
    def frequency(self) -> str:
        return frequency_name(self.periods_per_year)

    @property
    def fingerprint(self) -> str:
        parts = (self.closes.to_numpy(), self.returns, self.stale)
        return hashlib.sha256(b"".join(each.tobytes() for each in parts)).hexdigest()


def replay_prices(case: Case, held: HeldNow | None) -> list[Prices]:
    """The finest first, and those at the study's own frequency last. Empty for typed moments.

    Finer prices are blank for the series that lack them. The study's assets decide the closes, so a holding
    to be sold moves no other portfolio's figures.
    """
    if case.market.returns is None:
        return []
    whole, notices = _whole(case)
    sold, about_sold = _sold(held, whole.periods_per_year) if held and held.added else (None, [])
    notices += about_sold
    markets = [*_finer(case, held), (whole, sold)]
    return [_prices(case, own, added, held.added if held else (), notices) for own, added in markets]


def _loaded(case: Case, source: DataSource) -> Market:
    return load_market(source, case.study.mandate.benchmark_series, is_ragged=True)


def _columns(case: Case) -> tuple[str, ...]:
    """By the names that they have in the source."""
    return load_market(case.study.data, case.study.mandate.benchmark_series).columns


def _whole(case: Case) -> tuple[Market, list[Notice]]:
    own = load_market(case.study.data, case.study.mandate.benchmark_series)
    try:
        market = _loaded(case, case.study.data.model_copy(update=_ALL_DATES))
    except BallastError as error:
        return own, [Notice(f"Only the study's own dates are used. Outside them: {error.message}")]
    is_alike = market.columns == own.columns and market.periods_per_year == own.periods_per_year
    return market if is_alike else own, []


def _widest(source: DataSource, benchmark: str | None = None) -> Market:
    """On all the dates of the source, or else on the study's own."""
    with suppress(BallastError):
        return load_market(source.model_copy(update=_ALL_DATES), benchmark, is_ragged=True)
    return load_market(source, benchmark, is_ragged=True)


def _sold(held: HeldNow, per_year: int) -> tuple[Market | None, list[Notice]]:
    try:
        return _widest(at_frequency(held.case.study.data, per_year), held.case.market.benchmark), []
    except BallastError as error:
        message = (
            f"Today's holdings cannot be replayed on {frequency_name(per_year)} prices, because "
            f"of {listing(held.added, 4)}. {error.message}"
        )
        return None, [Notice(message)]


def _finer(case: Case, held: HeldNow | None) -> Iterator[tuple[Market | None, Market | None]]:
    """Of the study's series and of the sold ones. Weekly prices come only if more series have them."""
    count, columns = 0, _columns(case)
    for per_year in (each for each in (252, 52) if each > case.market.periods_per_year):
        own = _all_at(case, per_year) or _some_at(case.study.data, columns, per_year)
        added = _some_at(held.case.study.data, held.added, per_year) if held else None
        if (found := sum(len(each.columns) for each in (own, added) if each)) > count:
            yield own, added
        if (count := max(count, found)) == len(columns) + len(held.added if held else ()):
            return


def _all_at(case: Case, per_year: int) -> Market | None:
    if case.study.data.frequency is None:  # The study's own prices are then the finest.
        return None
    with suppress(BallastError):
        market = _widest(at_frequency(case.study.data, per_year), case.study.mandate.benchmark_series)
        return market if market.columns == _columns(case) else None
    return None


def _some_at(source: DataSource, names: Sequence[str], per_year: int) -> Market | None:
    """Those of the series that have prices so often."""
    with suppress(BallastError):
        if fine := priced_as_often(source, names, per_year):
            market = _widest(at_frequency(only_series(source, fine), per_year))
            # A way out that leaves one asset out would leave out those that are not loaded here too.
            notices = (
                replace(each, fixes=tuple(fix for fix in each.fixes if not _CHOICES & {*fix.changes}))
                for each in market.notices
            )
            return replace(market, notices=tuple(notices))
    return None


def _prices(
    case: Case, own: Market | None, sold: Market | None, added: Sequence[str], notices: list[Notice]
) -> Prices:
    market, columns, place = own or sold, list(_columns(case)), len(case.market.assets)
    assert market is not None
    assert market.returns is not None
    given, count = market.returns.reindex(columns=columns).to_numpy(), len(market.returns)
    interest = np.full(count, case.study.risk_free / market.periods_per_year)
    returns = np.column_stack([given[:, :place], _added(market, sold, added), given[:, place:], interest])
    gaps = pd.DataFrame(False if market.bridged is None else market.bridged, range(count), market.columns)
    bridged = gaps.reindex(columns=columns, fill_value=False).to_numpy()
    stale = np.insert(bridged, [place] * len(added) + [len(columns)], False, axis=1)
    return Prices(market.closes, returns, market.periods_per_year, stale, market.notices, tuple(notices))


def _added(market: Market, sold: Market | None, added: Sequence[str]) -> Array:
    returns = np.full((len(market.closes) - 1, len(added)), np.nan)
    if sold and (places := [place for place, name in enumerate(added) if name in sold.columns]):
        returns[:, places] = returns_between(market.closes, sold, [added[each] for each in places])
    return returns
