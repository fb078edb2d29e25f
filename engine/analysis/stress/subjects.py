"""The portfolios under test, the adversary that each faces, and the yardstick that they share."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...ambiguity.ellipsoid import Ellipsoid
from ...ambiguity.region import AmbiguitySet, Region
from ...ambiguity.trusted import Trusted
from ...arrays import Array, deviation
from ...errors import InfeasibleError
from ...models.plan import starting
from ...models.result import Result
from ...models.worst_case.model import WorstCase
from ...risk.cvar import ConditionalValueAtRisk
from ..case import Case
from ..naming import BENCHMARK, HELD_NOW, PROPOSED
from ..review import rivalry

YARDSTICK = WorstCase(risk=ConditionalValueAtRisk(level=0.95), tails="normal", horizon_years=1)
"""One measure for every model, so that the tests can be ranked."""
_LOSS = YARDSTICK.risk.loss(1, "normal")


@dataclass(frozen=True, eq=False)
class Subjects:
    case: Case
    results: dict[str, Result]
    weights: dict[str, Array]
    """By name, the study's own first, over the book's lines."""

    @classmethod
    def of(cls, case: Case) -> Self:
        model, book = case.study.model, case.inputs.book
        names, rival = rivalry(model)
        results = {names[0] if rival != model else PROPOSED: case.solve(model)}
        with suppress(InfeasibleError):
            results |= {} if rival == model or rival.unhonoured(book) else {names[1]: case.solve(rival)}
        weights = {name: book.lines(each.weights) for name, each in results.items()}
        weights |= {HELD_NOW: starting(book.holdings)} if book.holdings.any() else {}
        return cls(case, results, weights | ({BENCHMARK: book.benchmark} if book.is_relative else {}))

    @property
    def own(self) -> str:
        return next(iter(self.weights))

    @cached_property
    def table(self) -> pd.DataFrame:
        """A column for each portfolio."""
        return pd.DataFrame(self.weights, list(self.case.inputs.book.names))

    @cached_property
    def doubt(self) -> AmbiguitySet:
        """The model's own set of means and covariances, or else one standard error of doubt."""
        own = getattr(self.case.study.model, "ambiguity", None)
        return own if isinstance(own, AmbiguitySet) and not isinstance(own, Trusted) else Ellipsoid()

    @cached_property
    def _whole_region(self) -> Region:
        model, inputs = self.case.study.model, self.case.inputs
        loss = model.risk.loss(model.horizon_years, model.tails) if isinstance(model, WorstCase) else _LOSS
        return self.doubt.region(inputs.estimates, loss, inputs.time_limit)

    def _region(self, exposure: Array) -> Region:
        return self._whole_region.given_signs(np.where(exposure < 0, -1.0, 1.0))

    def worst_covariance(self, exposure: Array) -> Array:
        """A bound leaves the rest as estimated."""
        covariance = self._region(exposure).covariances.worst(exposure)
        return np.where(np.isnan(covariance), self.case.estimates.covariance, covariance)

    @cached_property
    def lowest_means(self) -> dict[str, Array]:
        """With all the doubt spent on returns."""
        return {name: self._region(each[:-1]).means.worst(each[:-1]) for name, each in self.weights.items()}

    @cached_property
    def adversaries(self) -> dict[str, tuple[Array, Array]]:
        """The annual means and covariance that are worst for each."""
        return {
            name: (self._region(each[:-1]).risk_means.worst(each[:-1]), self.worst_covariance(each[:-1]))
            for name, each in self.weights.items()
        }

    def moments(
        self, name: str, mean: Array | None = None, covariance: Array | None = None
    ) -> tuple[float, float]:
        """A portfolio's annual mean and volatility. What is left out is as estimated."""
        weights, inputs = self.weights[name], self.case.inputs
        means = np.append(inputs.estimates.mean if mean is None else mean, inputs.book.cash_rate)
        return float(means @ weights), deviation(
            inputs.estimates.covariance if covariance is None else covariance, weights[:-1]
        )

    def risks(self, covariance: Array | None = None) -> dict[str, float]:
        """By the yardstick."""
        return {name: _LOSS.of(*self.moments(name, None, covariance)) for name in self.weights}

    def worst_risks(self) -> dict[str, float]:
        return {name: _LOSS.of(*self.moments(name, *worst)) for name, worst in self.adversaries.items()}
