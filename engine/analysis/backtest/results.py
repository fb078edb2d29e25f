"""What a backtest returns. Every figure is out of sample, and after costs unless it says otherwise."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from ...errors import Noted, Notice
from ..metrics import compounded
from ..sharpe import SharpeDifference


@dataclass(frozen=True)
class Fallback:
    date: pd.Timestamp
    outcome: str
    """`nearest` if the goal was out of reach, `held` if the solve failed."""
    reason: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Track:
    """The record of one strategy."""

    name: str
    wealth: pd.Series
    weights: pd.DataFrame
    """By trade date, after the trade. Empty for a benchmark."""
    metrics: dict[str, float | None]
    promises: pd.DataFrame
    risk_label: str | None = None
    """What the promised risk is."""
    horizon_years: float | None = None
    fallbacks: tuple[Fallback, ...] = ()

    @property
    def yearly_returns(self) -> pd.Series:
        return compounded(self.wealth, "Y")

    @property
    def monthly_returns(self) -> pd.Series:
        return compounded(self.wealth, "M")

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "wealth": _plain(self.wealth),
            "weights": _plain(self.weights),
            "metrics": dict(self.metrics),
            "yearly_returns": _plain(self.yearly_returns),
            "monthly_returns": _plain(self.monthly_returns),
            "promises": _plain(self.promises),
            "risk_label": self.risk_label,
            "horizon_years": self.horizon_years,
            "fallbacks": [{**asdict(each), "date": f"{each.date:%Y-%m-%d}"} for each in self.fallbacks],
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest(Noted):
    strategies: tuple[Track, ...]
    """The study's model first."""
    comparisons: dict[str, SharpeDifference]
    """The study's model against each other strategy, where both have a Sharpe ratio."""
    periods_per_year: int
    benchmark: str | None
    """The strategy against which tracking error is measured."""
    verdict: str
    notices: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "strategies": [each.to_dict() for each in self.strategies],
            "comparisons": {name: asdict(each) for name, each in self.comparisons.items()},
            "periods_per_year": self.periods_per_year,
            "benchmark": self.benchmark,
            "verdict": self.verdict,
            "warnings": self.warnings,
        }


def _plain(table: pd.Series | pd.DataFrame) -> dict[str, Any]:
    """By date as text, with `None` for a blank."""
    labelled = table.set_axis(table.index.astype(str)).astype(object).where(table.notna().to_numpy(), None)
    plain: Any = labelled.to_dict("index") if isinstance(labelled, pd.DataFrame) else labelled.to_dict()
    return dict(plain)
