"""Tables of returns, and a way into the engine that passes by its cache of results."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from engine import BallastError, load_study
from engine.analysis.case import Case
from engine.arrays import Array
from engine.data.entries import File
from engine.data.load import load_market
from engine.data.market import Market
from engine.data.source import DataSource
from engine.estimates.estimator import Estimator
from engine.mandate import Mandate, open_book
from engine.models.model import Inputs

from .harness import CannotRunError, Data


@dataclass(frozen=True, eq=False)
class Table:
    source: DataSource
    market: Market
    returns: pd.DataFrame

    @classmethod
    def read(cls, data: Data) -> "Table":
        source = DataSource(files=(File(path=data.path),))
        try:
            market = load_market(source)
        except BallastError as error:
            raise CannotRunError(error.message) from None
        if unknown := [name for name in data.without if name not in market.assets]:
            raise CannotRunError(f"The file has no column {', '.join(unknown)}.")
        assert market.returns is not None
        return cls(source, market, market.returns.drop(columns=list(data.without)))

    @property
    def assets(self) -> int:
        return len(self.returns.columns)

    def cut(self, assets: int, years: float | None = None) -> "Table":
        """The first columns, and the last years."""
        if assets > self.assets:
            raise CannotRunError(f"It needs {assets} assets, and the file has {self.assets}.")
        start = 0 if years is None else -round(years * self.market.periods_per_year)
        return replace(self, returns=self.returns.iloc[start:, :assets].copy())

    def case(self, model: Mapping[str, Any], **settings: Any) -> Case:
        """Nothing is estimated yet. Call the model itself: the case's own methods are cached."""
        study = load_study({"data": self.source, "model": {"kind": "worst_case", **model}, **settings})
        return Case(study, replace(self.market, assets=tuple(self.returns.columns), returns=self.returns))


def inputs_of(returns: Array, periods: int = 252, **mandate: Any) -> Inputs:
    names = tuple(str(column) for column in range(returns.shape[1]))
    estimates = Estimator().of_history(names, returns, periods, None)
    return Inputs(estimates, open_book(Mandate(**mandate), names, None, 0.0), 600)
