"""When trades are made, and which assets and returns each may use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Array, Indices, Mask
from ...data.calendars import MOST_CARRIED_DAYS
from ...data.market import Market
from ...errors import Fix, InputError
from ...walk_forward import WalkForward
from ...wording import counted

_PERIODS = {"monthly": "M", "quarterly": "Q", "yearly": "Y"}
FEWEST_RETURNS = 2
_LEAST_COVER = 0.9
"""The share of its window for which an asset needs returns."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """A trade at row t is made at the close before return t, and knows the returns before it."""

    market: Market
    """With blanks where a series has no return."""
    settings: WalkForward
    caps: Array
    """Of each series, then of cash."""

    @cached_property
    def returns(self) -> Array:
        assert self.market.returns is not None
        return self.market.returns.to_numpy()

    @cached_property
    def closes(self) -> pd.DatetimeIndex:
        """One more than there are returns: close t comes just before return t."""
        return self.market.closes.rename("Date")

    @cached_property
    def ends(self) -> Indices:
        """The close of each series' last price. A holiday at the very end is no delisting."""
        count = len(self.returns)
        missing = (~np.isnan(self.returns))[::-1].argmax(axis=0)
        return np.where(missing <= self._holiday, count, count - missing)

    @property
    def _holiday(self) -> int:
        return MOST_CARRIED_DAYS if self.market.periods_per_year > 52 else 0

    @cached_property
    def needed(self) -> int:
        """The returns that an asset must have to join."""
        years, per_year = self.settings.window_years, self.market.periods_per_year
        if years and round(years * per_year) < FEWEST_RETURNS:
            fix = Fix("Use all the history so far", {"backtest.window_years": None})
            raise InputError(
                "The window is too short: it must hold two returns.", "backtest.window_years", [fix]
            )
        return max(round((years or 1) * per_year), FEWEST_RETURNS)

    @cached_property
    def trades(self) -> Indices:
        first = self._first_trade()
        later = (
            self._boundaries(self.settings.rebalance)
            if self.settings.rebalance in _PERIODS
            else np.array([], int)
        )
        return np.append(first, later[later > first])

    def eligible(self, row: int) -> Mask:
        """The series that have a full window and still trade."""
        if row < self.needed:
            return np.zeros(self.returns.shape[1], dtype=bool)
        counts, lately = self._counts, max(row - 1 - self._holiday, 0)
        covered = counts[row] - counts[row - self.needed] >= _LEAST_COVER * self.needed
        eligible: Mask = covered & (counts[row - self.needed + 1] > 0) & (counts[row] > counts[lately])
        return eligible & (self.ends >= row)

    def past(self, row: int, columns: Mask) -> Array:
        """A read-only copy, through which nothing later can be reached. Only dates that all of them have."""
        rows = slice(row - self.needed if self.settings.window_years else 0, row)
        window = self.returns[rows, columns][self.present[rows, columns].all(axis=1)]
        window.flags.writeable = False
        return window

    @cached_property
    def present(self) -> Mask:
        """The returns that were observed over one period."""
        bridged = self.market.bridged
        return ~np.isnan(self.returns) if bridged is None else ~np.isnan(self.returns) & ~bridged

    @cached_property
    def _counts(self) -> Indices:
        """The returns of each series before each row."""
        return np.vstack(
            [np.zeros(self.returns.shape[1], np.int32), self.present.cumsum(axis=0, dtype=np.int32)]
        )

    def _boundaries(self, rebalance: str) -> Indices:
        periods = self.closes[1:].to_period(_PERIODS[rebalance])
        return np.flatnonzero(periods[1:] != periods[:-1]) + 1

    def _is_ready(self, row: int, assets: float) -> bool:
        eligible, count = self.eligible(row), len(self.market.assets)
        can_invest = self.caps[np.append(eligible, True)].sum() >= 1 - 1e-9
        has_assets = eligible[:count].sum() >= assets and eligible[count:].all()
        return bool(row <= len(self.returns) - FEWEST_RETURNS and has_assets and can_invest)

    def _first_trade(self) -> int:
        """Left open, the first whole period for which enough assets, and half of all, are ready."""
        start, rebalance = self.settings.start, self.settings.rebalance
        asked = None if start is None else int(self.closes[1:].searchsorted(pd.Timestamp(start)))
        if asked is not None and self._is_ready(asked, 1):
            return asked
        rows = [
            *self._boundaries(rebalance if rebalance in _PERIODS else "monthly"),
            *range(len(self.returns)),
        ]
        wishes = (len(self.market.assets) / 2, 1)
        first = next((int(row) for assets in wishes for row in rows if self._is_ready(row, assets)), None)
        if first is None:
            raise self._too_short()
        if asked is None:
            return first
        fix = Fix(f"Start on {self.closes[first + 1]:%Y-%m-%d}", {"backtest.start": None})
        if asked > len(self.returns) - FEWEST_RETURNS:
            cause = f"leaves too few returns to test on: the data end on {self.closes[-1]:%Y-%m-%d}"
        elif self.eligible(asked).any():
            cause = "is too early: the assets with a full window by then cannot fill the mandate"
        else:
            cause = f"needs {self.needed:,} returns before it: the data begin on {self.closes[1]:%Y-%m-%d}"
        raise InputError(f"A start on {start} {cause}.", "backtest.start", [fix])

    def _too_short(self) -> InputError:
        years = round(len(self.returns) / self.market.periods_per_year / 2, 2)
        message = (
            f"There is too little history to backtest: {counted(len(self.returns), 'return')}, where "
            f"the first refit alone needs {self.needed:,}."
        )
        changes = {"backtest.window_years": years, "backtest.start": None}
        return InputError(
            message, "backtest.window_years", [Fix(f"Use a window of {years:g} years", changes)]
        )
