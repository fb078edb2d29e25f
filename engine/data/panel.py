"""Series as their origin delivers them, before any choice of assets or dates."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..errors import Notice
from ..limits import MOST_CELLS, check_limit


@dataclass(frozen=True)
class Asset:
    """What is known about one series, apart from its numbers."""

    full_name: str | None = None
    asset_class: str | None = None
    currency: str | None = None
    holds_returns: bool = False
    """The numbers are returns in decimals, not prices."""
    investable: bool = True
    caveat: str | None = None
    """A sentence for every result that uses the series."""


@dataclass(frozen=True, eq=False)
class Panel:
    """One column a series and one row a day, oldest first, with blanks where a series has no figure."""

    table: pd.DataFrame
    assets: Mapping[str, Asset]
    caption: str
    notices: tuple[Notice, ...] = ()
    unavailable: tuple[str, ...] = ()
    """Names that were asked for and could not be had. `notices` says so."""
    vetted: bool = False
    """Its jumps and flat starts are known to be real."""
    subjects: Mapping[str, Collection[str]] = field(default_factory=dict)
    """By its message, the series that a notice concerns, unless that is all."""

    def notices_about(self, names: Collection[str]) -> list[Notice]:
        used = set(names)
        return [each for each in self.notices if not used.isdisjoint(self.subjects.get(each.message, used))]

    def holding_returns(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if self.assets[name].holds_returns]


def joined(tables: Sequence[pd.DataFrame], field: str) -> pd.DataFrame:
    """Side by side, by date. Small tables on different dates can make a huge one, so it is sized first."""
    if len(tables) == 1:
        return tables[0]
    dates = len(pd.unique(np.concatenate([each.index.to_numpy() for each in tables])))
    series = sum(len(each.columns) for each in tables)
    check_limit(
        f"The table of {series:,} series on {dates:,} dates", series * dates, "cells", MOST_CELLS, field
    )
    return pd.concat(tables, axis=1, sort=True)
