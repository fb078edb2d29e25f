"""The data of a study once it is loaded: what every source delivers."""

from dataclasses import dataclass

import pandas as pd

from ..arrays import Mask
from ..errors import Notice

CASH = "Cash"


@dataclass(frozen=True, eq=False)
class PeriodMoments:
    """Typed means and covariances per data period, labelled by name."""

    mean: pd.Series
    covariance: pd.DataFrame
    observations: int


@dataclass(frozen=True, eq=False)
class Market:
    """Returns or typed moments for `columns`: the investable assets, then the benchmark series if any."""

    assets: tuple[str, ...]
    benchmark: str | None
    periods_per_year: int
    returns: pd.DataFrame | None
    """Simple returns by date on the common window, with no gaps. `None` for typed moments."""
    moments: PeriodMoments | None
    opening_date: pd.Timestamp | None
    """The close before the first return, where wealth starts."""
    source: str
    """Where the data come from, for a caption: "20 US stocks (sample data, for demonstration)"."""
    available: tuple[str, ...]
    """Every asset of the source, chosen or not."""
    series: tuple[str, ...]
    """Every name that can serve as a benchmark series."""
    notices: tuple[Notice, ...]
    fingerprint: str
    """A hash of the names, dates and numbers, for keys of cached results."""
    rates: str | None = None
    """Where the exchange rates come from, if any are used."""
    bridged: Mask | None = None
    """In a ragged market, the returns inside or across a gap in prices: earned, but not estimated on."""
    caveats: tuple[tuple[str, str], ...] = ()
    """What a reader must know of a series, with its name, as that an index leaves out dividends."""

    @property
    def closes(self) -> pd.DatetimeIndex:
        """One more than there are returns: close t comes just before return t."""
        assert self.returns is not None
        return pd.DatetimeIndex(self.returns.index.insert(0, self.opening_date))

    @property
    def columns(self) -> tuple[str, ...]:
        return self.assets if self.benchmark is None else (*self.assets, self.benchmark)
