"""Today's weights, bought at the start of a bad stretch of history and held."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.load import load_market
from ...data.market import Market
from ...data.quality.finding import Finding, in_brief
from ...errors import BallastError, Fix, Notice
from ...wording import listing
from ..wealth import drawdown
from .subjects import Subjects

NAMED = {
    "Dot-com bust, 2000–02": ("2000-03-24", "2002-10-09"),
    "Financial crisis, 2008": ("2007-10-09", "2009-03-09"),
    "Euro crisis, 2011": ("2011-04-29", "2011-10-03"),
    "Pandemic, March 2020": ("2020-02-19", "2020-03-23"),
    "Rate rises, 2022": ("2022-01-03", "2022-10-12"),
}
"""From the S&P 500's highest close to its lowest."""
_SPANS = {"week": 52, "month": 12, "quarter": 4, "year": 1}
YOUR_PERIOD = "Your period"
Overlap = Literal["inside", "partly", "outside"]


@dataclass(frozen=True, eq=False)
class Crisis:
    """All is by portfolio, and blank for one that holds an asset with no prices then. Before costs."""

    name: str
    start: pd.Timestamp
    end: pd.Timestamp
    overlap: Overlap
    """With the window that the weights were estimated on."""
    wealth: pd.DataFrame
    parts: pd.DataFrame
    """Each line's part of the loss."""
    recovery_days: pd.Series
    """From the end until wealth is back where it began. Infinite if the data end first."""

    @property
    def loss(self) -> pd.Series:
        return 1 - self.wealth.iloc[-1]

    @property
    def drawdown(self) -> pd.Series:
        return pd.Series({name: drawdown(path).max() for name, path in self.wealth.items()})

    def to_dict(self) -> dict[str, Any]:
        portfolios = {
            name: {
                "loss": loss,
                "drawdown": self.drawdown[str(name)],
                "recovery_days": days if np.isfinite(days := self.recovery_days[str(name)]) else None,
                "parts": self.parts[str(name)].to_dict(),
            }
            for name, loss in self.loss.dropna().items()
        }
        dates = {"start": f"{self.start:%Y-%m-%d}", "end": f"{self.end:%Y-%m-%d}"}
        return {"name": self.name, **dates, "overlap": self.overlap, "portfolios": portfolios}


class History:
    """All the dates that the data have, whichever the study estimates on."""

    def __init__(self, subjects: Subjects) -> None:
        self._subjects, self.notices = subjects, list[Notice]()
        market, book = self._whole(), subjects.case.inputs.book
        assert market.returns is not None
        self._per_year, self._closes = (
            market.periods_per_year,
            pd.DatetimeIndex(market.returns.index.insert(0, market.opening_date)),
        )
        self._returns = np.column_stack(
            [market.returns, np.full(len(market.returns), book.cash_rate / self._per_year)]
        )
        self._weights = subjects.table.to_numpy()

    def crises(self, start: date | None, end: date | None) -> list[Crisis]:
        """The user's own period, the named ones that the data cover, and the worst stretches."""
        named = {name: self._between(name, *map(pd.Timestamp, dates)) for name, dates in NAMED.items()}
        if missing := [name for name, each in named.items() if each is None]:
            self.notices.append(Notice(f"For these holdings, the data do not cover: {'; '.join(missing)}."))
        found = [*self._own(start, end), *named.values(), *(self._worst(*each) for each in _SPANS.items())]
        crises = [each for each in found if each]
        if partial := sorted({str(name) for each in crises for name in each.loss.index[each.loss.isna()]}):
            self.notices.append(
                Notice(f"A blank for {listing(partial)} means that it holds an asset with no prices then.")
            )
        return crises

    def _whole(self) -> Market:
        case = self._subjects.case
        source, series = case.study.data, case.study.mandate.benchmark_series
        try:
            market = load_market(
                source.model_copy(update={"start": None, "end": None}), series, is_ragged=True
            )
        except BallastError as error:
            self.notices.append(Notice(f"Only the study's own dates are used. Outside them: {error.message}"))
            return case.market
        if (
            market.columns != load_market(source, series).columns
            or market.periods_per_year != case.market.periods_per_year
        ):
            return case.market
        told = {each.message for each in case.market.notices}
        unheld = set(self._subjects.table.index[~self._subjects.table.any(axis=1)])
        found = [each for each in market.notices if isinstance(each, Finding) and each.message not in told]
        self.notices += in_brief([each for each in found if not (each.assets and {*each.assets} <= unheld)])
        return market

    def _own(self, start: date | None, end: date | None) -> list[Crisis | None]:
        if start is None and end is None:
            return []
        first, last = self._closes[0], self._closes[-1]
        found = self._between(
            YOUR_PERIOD, max(pd.Timestamp(start or first), first), min(pd.Timestamp(end or last), last)
        )
        if found is None:
            covered = self._closes[(np.flatnonzero(self._has_prices[:, 0])[[0, -1]] + [0, 1]).tolist()]
            message = (
                "Your period is left out: it must take in two different closes of the data, from "
                f"{covered[0]:%Y-%m-%d} to "
                f"{covered[1]:%Y-%m-%d}, when all that the portfolio holds has prices."
            )
            self.notices.insert(
                0, Notice(message, (Fix("Clear the dates", {"stress.start": None, "stress.end": None}),))
            )
        return [found]

    @cached_property
    def _has_prices(self) -> Array:
        """By period and portfolio."""
        return np.asarray(np.isnan(self._returns).astype(float) @ (self._weights != 0) == 0)

    def _between(self, name: str, start: pd.Timestamp, end: pd.Timestamp) -> Crisis | None:
        """From the close nearest to each date."""
        first, last = (int(np.abs((self._closes - each).to_numpy()).argmin()) for each in (start, end))
        reach = pd.Timedelta(days=max(0.55 * 365 / self._per_year, 5))
        is_near = abs(self._closes[first] - start) <= reach and abs(self._closes[last] - end) <= reach
        return (
            self._crisis(name, first, last)
            if is_near and first < last and self._has_prices[first:last, 0].all()
            else None
        )

    def _worst(self, unit: str, per_year: int) -> Crisis | None:
        """For the study's own portfolio."""
        length, held = round(self._per_year / per_year), self._weights[:, 0] != 0
        if not 1 <= length <= len(self._returns) or self._per_year < per_year:
            return None
        logs = np.log(np.maximum(1 + np.nan_to_num(self._returns[:, held]), 1e-300))
        sums, gaps = (
            np.cumsum(np.pad(logs, ((1, 0), (0, 0))), axis=0),
            np.cumsum(np.append(0, 1 - self._has_prices[:, 0])),
        )
        ends = np.where(
            gaps[length:] == gaps[:-length],
            np.exp(sums[length:] - sums[:-length]) @ self._weights[held, 0],
            np.inf,
        )
        first = int(ends.argmin())
        return self._crisis(f"Your worst {unit}", first, first + length) if ends[first] < 1 else None

    def _crisis(self, name: str, first: int, last: int) -> Crisis:
        names, length = self._subjects.table.columns, last - first
        growth = np.cumprod(
            np.pad(1 + np.nan_to_num(self._returns[first:]), ((1, 0), (0, 0)), constant_values=1), axis=0
        )
        known = np.where(self._has_prices[first:last].all(axis=0), 1.0, np.nan)
        wealth = (1 + (growth - 1) @ self._weights) * known
        is_back, days = (
            wealth[length:] >= 1 - 1e-12,
            (self._closes[last:] - self._closes[last]).days.to_numpy(),
        )
        parts = pd.DataFrame(
            (1 - growth[length])[:, None] * self._weights * known + 0.0, self._subjects.table.index, names
        )
        return Crisis(
            name,
            self._closes[first],
            self._closes[last],
            self._overlap(self._closes[first], self._closes[last]),
            pd.DataFrame(wealth[: length + 1], self._closes[first : last + 1], names),
            parts.iloc[np.flatnonzero(self._weights.any(axis=1))],
            pd.Series(np.where(is_back.any(axis=0), days[is_back.argmax(axis=0)], np.inf) * known, names),
        )

    def _overlap(self, start: pd.Timestamp, end: pd.Timestamp) -> Overlap:
        market = self._subjects.case.market
        assert market.returns is not None
        assert market.opening_date is not None
        opening, closing = market.opening_date, market.returns.index[-1]
        if end <= opening or start >= closing:
            return "outside"
        return "inside" if opening <= start and end <= closing else "partly"
