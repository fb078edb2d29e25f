"""A bad stretch of history, and what today's weights would have lost in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ...wording import listing
from ..wealth import drawdown

NAMED = {
    "Dot-com bust, 2000–02": ("2000-03-24", "2002-10-09"),
    "Financial crisis, 2008": ("2007-10-09", "2009-03-09"),
    "Euro crisis, 2011": ("2011-04-29", "2011-10-03"),
    "Pandemic, March 2020": ("2020-02-19", "2020-03-23"),
    "Rate rises, 2022": ("2022-01-03", "2022-10-12"),
}
"""From the S&P 500's highest close to its lowest."""
_COARSE = {
    "weekly": "weekly prices",
    "monthly": "month-end prices",
    "quarterly": "quarter-end prices",
    "yearly": "year-end prices",
}
YOUR_PERIOD = "Your period"
Overlap = Literal["inside", "partly", "outside"]


class Replayed(NamedTuple):
    """The prices and the closes on which one portfolio goes through a crisis, and its deepest fall there."""

    frequency: str
    start: pd.Timestamp
    end: pd.Timestamp
    drawdown: float

    @property
    def coarse_prices(self) -> str:
        """To stand beside its figures, as "month-end prices". Empty if they are daily."""
        return _COARSE.get(self.frequency, "")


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
    frequency: str = "daily"
    """Of the prices that the study's own portfolio is replayed on."""
    has_hindsight: bool = False
    """The weights rest on figures typed today, so even a crisis outside the window is not out of sample."""
    apart: Mapping[str, Replayed] = field(default_factory=dict)
    """The portfolios whose finest prices have another frequency."""
    too_coarse: tuple[str, ...] = ()
    """Those that are blank only because their prices are too far apart for so short a period."""
    worst_for: str | None = None
    """The portfolio that it is listed for, unless that is the study's own."""

    def replayed(self, name: str) -> Replayed:
        if name in self.apart:
            return self.apart[name]
        return Replayed(self.frequency, self.start, self.end, drawdown(self.wealth[name]).max())

    @property
    def coarse(self) -> dict[str, str]:
        """The prices of each portfolio that has a figure, unless they are daily."""
        prices = {str(name): self.replayed(str(name)).coarse_prices for name in self.loss.dropna().index}
        return {name: each for name, each in prices.items() if each}

    @property
    def coarse_prices(self) -> str:
        """To stand beside all its figures: "month-end prices", "weekly prices for Held now", or nothing."""
        coarse = self.coarse
        kinds = listing(dict.fromkeys(coarse.values()))
        return f"{kinds} for {listing(coarse)}" if 0 < len(coarse) < self.loss.count() else kinds

    @property
    def loss(self) -> pd.Series:
        return 1 - self.wealth.iloc[-1]

    @property
    def drawdown(self) -> pd.Series:
        return pd.Series({name: self.replayed(name).drawdown for name in self.wealth.columns})

    def with_portfolio(self, name: str, other: "Crisis") -> "Crisis":
        """With that portfolio's figures from `other`, which is the same period on other prices."""
        own = other.wealth[name]
        path = own.reindex(self.wealth.index, method="ffill").fillna(1.0)
        path.iloc[[0, -1]] = own.iloc[[0, -1]].to_numpy()
        wealth, parts, days = self.wealth.copy(), self.parts.copy(), self.recovery_days.copy()
        wealth[name], parts[name], days[name] = path, other.parts[name], other.recovery_days[name]
        apart = {**self.apart, name: other.replayed(name)}
        return replace(self, wealth=wealth, parts=parts, recovery_days=days, apart=apart)

    def to_dict(self) -> dict[str, Any]:
        portfolios = {name: self._figures(str(name)) for name in self.loss.dropna().index}
        dates = {"start": f"{self.start:%Y-%m-%d}", "end": f"{self.end:%Y-%m-%d}"}
        basis = {"overlap": self.overlap, "frequency": self.frequency}
        return {"name": self.name, **dates, **basis, "portfolios": portfolios}

    def _figures(self, name: str) -> dict[str, Any]:
        own, days = self.replayed(name), self.recovery_days[name]
        return {
            "loss": float(self.loss[name]),
            "drawdown": own.drawdown,
            "recovery_days": days if np.isfinite(days) else None,
            "parts": self.parts[name].to_dict(),
            "frequency": own.frequency,
            "start": f"{own.start:%Y-%m-%d}",
            "end": f"{own.end:%Y-%m-%d}",
        }


def coarse_sentence(crises: Sequence[Crisis]) -> str:
    """Why some figures may be too mild. Empty if all are on daily prices."""
    coarse = [found for each in crises if (found := each.coarse)]
    if not coarse:
        return ""
    names = dict.fromkeys(name for each in coarse for name in each)
    prices = listing(dict.fromkeys(kind for each in coarse for kind in each.values()))
    is_always = all(name in each.coarse for each in crises for name in names if pd.notna(each.loss[name]))
    subject = "Crises are" if is_always else "Some crises are"
    whom = "" if len(names) == len(crises[0].loss) else f" for {listing(names)}"
    return (
        f"{subject} replayed on {prices}{whom}, the finest that the data have for what is held. The nearest "
        "such prices are taken, and a fall between two of them is not seen, so the true loss may be much "
        "larger."
    )


def blank_sentence(crises: Sequence[Crisis], sign: str = "blank") -> str:
    """Why some figures are missing. Empty if none is."""
    blanks = [
        (str(name), name in each.too_coarse) for each in crises for name in each.loss.index[each.loss.isna()]
    ]
    reasons = {
        False: "it holds an asset with no prices then",
        True: "its prices are too far apart for so short a period",
    }
    found = [text for key, text in reasons.items() if any(is_coarse == key for _, is_coarse in blanks)]
    names = listing(sorted({name for name, _ in blanks}))
    return f"A {sign} for {names} means that {', or that '.join(found)}." if blanks else ""
