"""The portfolios bought and held on prices of one frequency."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Mask
from ..backtest.hindsight import typed_estimates, typed_settings
from .crises import Crisis, Overlap
from .prices import Prices
from .subjects import Subjects

_LEAST_PART = 0.75
"""Of the time between two prices, which a period must last to be replayed on them."""


class Replay:
    """A portfolio is known by its `place` among the subjects. The study's own is at 0."""

    def __init__(self, subjects: Subjects, prices: Prices, has_fallback: bool) -> None:
        """If it `has_fallback` on coarser prices, it leaves to them a period that starts or ends in a gap."""
        self._subjects, self._frequency, self._weights = subjects, prices.frequency, subjects.table.to_numpy()
        self._per_year, self.closes, self._returns = prices.periods_per_year, prices.closes, prices.returns
        self._is_stale = np.asarray(prices.stale @ (self._weights != 0) & has_fallback)

    @cached_property
    def _has_hindsight(self) -> bool:
        study = self._subjects.case.study
        typed = [*typed_estimates(study.estimates), *typed_settings(study.model, "model")]
        return bool(typed and self._subjects.results)

    @cached_property
    def _has_prices(self) -> Mask:
        """By period and portfolio."""
        return np.asarray(np.isnan(self._returns).astype(float) @ (self._weights != 0) == 0)

    def years(self, place: int) -> float:
        """For which that portfolio has prices."""
        return float((self._has_prices & ~self._is_stale)[:, place].sum()) / self._per_year

    def covers(self, start: pd.Timestamp, end: pd.Timestamp, place: int) -> bool:
        """Whether that portfolio has prices from before the start until after the end."""
        first, last = int(self.closes.searchsorted(start, "right")) - 1, int(self.closes.searchsorted(end))
        return first >= 0 and last <= len(self._returns) and bool(self._has_prices[first:last, place].all())

    def resolves(self, start: pd.Timestamp, end: pd.Timestamp) -> bool:
        """Or a month's loss would pass for a week's."""
        return self._per_year > 52 or (end - start).days >= _LEAST_PART * 365 / self._per_year

    @property
    def covered(self) -> pd.DatetimeIndex:
        """The first and the last close at which the study's own portfolio has prices."""
        rows = np.flatnonzero(self._has_prices[:, 0])
        return self.closes.take([int(rows[0]), int(rows[-1]) + 1])

    def between(self, name: str, start: pd.Timestamp, end: pd.Timestamp, place: int) -> Crisis | None:
        """From the close nearest to each date, if that portfolio has prices all the way."""
        first, last = (int(np.abs((self.closes - each).to_numpy()).argmin()) for each in (start, end))
        reach = pd.Timedelta(days=max(0.55 * 365 / self._per_year, 5))
        if first >= last or max(abs(self.closes[first] - start), abs(self.closes[last] - end)) > reach:
            return None
        is_stale = self._is_stale[[first, last - 1], place].any()
        is_priced = self._has_prices[first:last, place].all() and not is_stale
        return self._crisis(name, first, last) if is_priced else None

    def worst(self, name: str, per_year: int, place: int, within: pd.DatetimeIndex) -> Crisis | None:
        """For that portfolio, among the stretches between those two dates for which it has prices."""
        length, held = round(self._per_year / per_year), self._weights[:, place] != 0
        if not 1 <= length <= len(self._returns) or self._per_year < per_year:
            return None
        logs = np.log(np.maximum(1 + np.nan_to_num(self._returns[:, held]), 1e-300))
        sums = np.cumsum(np.pad(logs, ((1, 0), (0, 0))), axis=0)
        is_within = (self.closes[:-1] >= within[0]) & (self.closes[1:] <= within[1])
        gaps = np.cumsum(np.append(0, ~(self._has_prices[:, place] & is_within)))
        ends = np.where(
            gaps[length:] == gaps[:-length],
            np.exp(sums[length:] - sums[:-length]) @ self._weights[held, place],
            np.inf,
        )
        first = int(ends.argmin())
        return self._crisis(name, first, first + length) if ends[first] < 1 else None

    def _crisis(self, name: str, first: int, last: int) -> Crisis:
        names, length = self._subjects.table.columns, last - first
        growth = np.cumprod(
            np.pad(1 + np.nan_to_num(self._returns[first:]), ((1, 0), (0, 0)), constant_values=1), axis=0
        )
        known = np.where(self._has_prices[first:last].all(axis=0), 1.0, np.nan)
        wealth = (1 + (growth - 1) @ self._weights) * known
        is_back, days = (
            wealth[length:] >= 1 - 1e-12,
            (self.closes[last:] - self.closes[last]).days.to_numpy(),
        )
        parts = pd.DataFrame(
            (1 - growth[length])[:, None] * self._weights * known + 0.0, self._subjects.table.index, names
        )
        return Crisis(
            name,
            self.closes[first],
            self.closes[last],
            self._overlap(self.closes[first], self.closes[last]),
            pd.DataFrame(wealth[: length + 1], self.closes[first : last + 1], names),
            parts.loc[self._subjects.listed],
            pd.Series(np.where(is_back.any(axis=0), days[is_back.argmax(axis=0)], np.inf) * known, names),
            self._frequency,
            self._has_hindsight,
        )

    def _overlap(self, start: pd.Timestamp, end: pd.Timestamp) -> Overlap:
        market = self._subjects.case.market
        assert market.returns is not None
        assert market.opening_date is not None
        opening, closing = market.opening_date, market.returns.index[-1]
        if end <= opening or start >= closing:
            return "outside"
        return "inside" if opening <= start and end <= closing else "partly"
