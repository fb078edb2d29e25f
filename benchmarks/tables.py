"""Tables of returns, and a way into the engine that passes by its cache of results."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from engine import BallastError, load_study
from engine.analysis.case import Case
from engine.data.entries import File
from engine.data.load import load_market
from engine.data.market import Market
from engine.data.source import DataSource


@dataclass(frozen=True, eq=False)
class Table:
    source: DataSource
    market: Market
    returns: pd.DataFrame

    @classmethod
    def read(cls, path: str, without: Sequence[str]) -> "Table":
        source = DataSource(files=(File(path=path),))
        try:
            market = load_market(source)
        except BallastError as error:
            sys.exit(error.message)
        if unknown := [name for name in without if name not in market.assets]:
            sys.exit(f"The file has no column {', '.join(unknown)}.")
        assert market.returns is not None
        return cls(source, market, market.returns.drop(columns=list(without)))

    @property
    def assets(self) -> int:
        return len(self.returns.columns)

    @property
    def caption(self) -> str:
        first, last = self.returns.index[[0, -1]]
        return f"{self.assets} assets, {len(self.returns):,} returns, {first:%Y-%m-%d} to {last:%Y-%m-%d}"

    def cut(self, assets: int, years: float | None = None) -> "Table":
        """The first columns, and the last years."""
        start = 0 if years is None else -round(years * self.market.periods_per_year)
        return replace(self, returns=self.returns.iloc[start:, :assets].copy())

    def case(self, model: Mapping[str, Any], **settings: Any) -> Case:
        """Nothing is estimated yet. Call the model itself: the case's own methods are cached."""
        study = load_study({"data": self.source, "model": {"kind": "worst_case", **model}, **settings})
        return Case(study, replace(self.market, assets=tuple(self.returns.columns), returns=self.returns))
