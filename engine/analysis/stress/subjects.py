"""The portfolios under test, the adversary that each faces, and the measure that they share."""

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
from ...mandate import Book
from ...models.comparison.yardstick import is_mix, yardstick
from ...models.model import Inputs
from ...models.result import Result
from ...models.worst_case.model import WorstCase
from ...risk.cvar import ConditionalValueAtRisk
from ..case import Case
from ..held import HeldNow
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
    """By name, the study's own first, over the lines of each one's market."""
    held: HeldNow | None = None
    """Today's holdings, whose market is wider than the others' if it has series added."""
    held_name: str = HELD_NOW

    @classmethod
    def of(cls, case: Case, held: HeldNow | None) -> Self:
        model, book = case.study.model, case.inputs.book
        names, rival = rivalry(model)
        results = {names[0] if rival != model else PROPOSED: case.solve(model)}
        if is_mix(rival):
            results[names[1]] = yardstick(rival, case.inputs)
        elif rival != model and not rival.unhonoured(book):
            with suppress(InfeasibleError):
                results[names[1]] = case.solve(rival)
        weights = {name: book.lines(each.weights) for name, each in results.items()}
        weights |= {HELD_NOW: held.weights} if held else {}
        return cls(case, results, weights | _benchmark(book), held)

    @classmethod
    def of_holdings(cls, held: HeldNow) -> Self:
        """For a study that has no portfolio of its own."""
        return cls(held.case, {}, {HELD_NOW: held.weights} | _benchmark(held.case.inputs.book), held)

    @property
    def own(self) -> str:
        return next(iter(self.weights))

    @property
    def apart(self) -> HeldNow | None:
        """Today's holdings, if their market is not the others'."""
        return self.held if self.held and self.held.case.market is not self.case.market else None

    @cached_property
    def by_market(self) -> list["Subjects"]:
        """In groups that each have one market, and so one set of estimates. The study's own comes first."""
        if (held := self.apart) is None:
            return [self]
        others = {name: each for name, each in self.weights.items() if name != self.held_name}
        alone = Subjects(held.case, {}, {self.held_name: held.weights}, held, self.held_name)
        return [Subjects(self.case, self.results, others), alone]

    def group_of(self, name: str) -> "Subjects":
        return next(each for each in self.by_market if name in each.weights)

    def inputs_of(self, name: str) -> Inputs:
        return self.held.inputs if self.held and name == self.held_name else self.case.inputs

    @cached_property
    def table(self) -> pd.DataFrame:
        """A column for each portfolio, over the lines of the widest market."""
        names, place = self.by_market[-1].case.inputs.book.names, len(self.case.market.assets)
        weights = {
            name: np.concatenate([each[:place], np.zeros(len(names) - len(each)), each[place:]])
            for name, each in self.weights.items()
        }
        return pd.DataFrame(weights, list(names))

    @cached_property
    def listed(self) -> pd.Index:
        """The lines that a portfolio holds or that the model starts from, such as the cash from a sale."""
        starting = [name for name, each in self.case.holdings.weights.items() if each]
        return self.table.index[self.table.any(axis=1) | self.table.index.isin(starting)]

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

    def _adversary(self, exposure: Array) -> tuple[Array, Array]:
        return self._region(exposure).risk_means.worst(exposure), self.worst_covariance(exposure)

    def worst_covariance(self, exposure: Array) -> Array:
        """A bound leaves the rest as estimated."""
        covariance = self._region(exposure).covariances.worst(exposure)
        return np.where(np.isnan(covariance), self.case.estimates.covariance, covariance)

    @cached_property
    def lowest_means(self) -> dict[str, Array]:
        """With all the doubt spent on returns."""
        return {
            name: self.group_of(name)._region(each[:-1]).means.worst(each[:-1])
            for name, each in self.weights.items()
        }

    @cached_property
    def adversaries(self) -> dict[str, tuple[Array, Array]]:
        """The annual means and covariance that are worst for each."""
        if self.apart:
            return {name: self.group_of(name).adversaries[name] for name in self.weights}
        return {name: self._adversary(each[:-1]) for name, each in self.weights.items()}

    def moments(
        self, name: str, mean: Array | None = None, covariance: Array | None = None
    ) -> tuple[float, float]:
        """A portfolio's annual mean and volatility. What is left out is as estimated."""
        weights, inputs = self.weights[name], self.inputs_of(name)
        means = np.append(inputs.estimates.mean if mean is None else mean, inputs.book.cash_rate)
        return float(means @ weights), deviation(
            inputs.estimates.covariance if covariance is None else covariance, weights[:-1]
        )

    def risks(self, covariance: Array | None = None) -> dict[str, float]:
        """By the shared measure. A covariance is for portfolios that have one market."""
        return {name: _LOSS.of(*self.moments(name, None, covariance)) for name in self.weights}

    def worst_risks(self) -> dict[str, float]:
        return {name: _LOSS.of(*self.moments(name, *worst)) for name, worst in self.adversaries.items()}


def _benchmark(book: Book) -> dict[str, Array]:
    return {BENCHMARK: book.benchmark} if book.is_relative else {}
