"""What a backtest returns. Figures are after costs, and out of sample, unless they say otherwise."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from ...errors import Noted, Notice
from ..metrics import compounded, is_under_a_year, span_text
from ..sharpe import SharpeDifference
from .hindsight import OUT_OF_SAMPLE, PARTLY_WITH_HINDSIGHT, WITH_HINDSIGHT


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
    has_hindsight: bool = False
    """Its refits use figures that were typed today."""
    is_relative: bool = False
    """Its promises, unlike its wealth, are measured against the mandate's benchmark."""

    @property
    def basis(self) -> str:
        return WITH_HINDSIGHT if self.has_hindsight else OUT_OF_SAMPLE

    @property
    def total_return(self) -> float:
        """Over the whole backtest, and not annualised."""
        return float(self.wealth.iloc[-1]) - 1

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
            "is_relative": self.is_relative,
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
    hindsight: str | None = None
    """Why it is not out of sample, if it is not."""
    withheld: Notice | None = None
    """Why today's holdings are not among the strategies, although they were asked for."""
    benchmark_basis: str = ""
    """How the benchmark differs from the other strategies. It is empty, or continues a text."""

    @property
    def basis(self) -> str:
        """How a caption begins that covers all the strategies."""
        own = self.strategies[0]
        return PARTLY_WITH_HINDSIGHT if self.hindsight and not own.has_hindsight else own.basis

    @property
    def short_span(self) -> str | None:
        """As "3 months", if it is under a year. Annual figures are then extrapolations, and no headline."""
        dates = self.strategies[0].wealth.index
        return span_text(dates) if is_under_a_year(dates) else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "strategies": [each.to_dict() for each in self.strategies],
            "comparisons": {name: asdict(each) for name, each in self.comparisons.items()},
            "periods_per_year": self.periods_per_year,
            "benchmark": self.benchmark,
            "verdict": self.verdict,
            "hindsight": self.hindsight,
            "warnings": self.warnings,
        }


def _plain(table: pd.Series | pd.DataFrame) -> dict[str, Any]:
    """By date as text, with `None` for a blank."""
    labelled = table.set_axis(table.index.astype(str)).astype(object).where(table.notna().to_numpy(), None)
    plain: Any = labelled.to_dict("index") if isinstance(labelled, pd.DataFrame) else labelled.to_dict()
    return dict(plain)
