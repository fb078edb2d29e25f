"""One set of simulated paths, on which any plan of a study is solved and followed."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import BallastError
from ...models.comparison.fixed_mix import FixedMix
from ...models.comparison.strategy import as_estimated
from ...models.model import Inputs, Model
from ...models.result import Result
from ..case import Case
from ..naming import BENCHMARK
from .courses import Course, follow


@dataclass(frozen=True, eq=False)
class Track:
    case: Case
    returns: Array
    """Gross, by path, step and series."""
    step_years: float
    floor: float
    goal: float | None

    def solved(self, model: Model, inputs: Inputs | None = None) -> Result:
        """Kept by itself, so that other paths need no new solve."""
        given = inputs or self.case.inputs
        return self.case.keep(
            f"plan {given.book.costs.any()} {given.time_limit}", model, lambda: model.solve(given)
        )

    def course(self, result: Result) -> Course:
        course = follow(result, self.case.inputs.book, self.returns, self.step_years, self.floor)
        return replace(course, goal=self.goal)

    def benchmark(self) -> dict[str, Course]:
        """If the mandate has one. It pays no costs."""
        inputs = self.case.inputs
        if not inputs.book.is_relative:
            return {}
        book = replace(
            inputs.book,
            investable=inputs.book.investable | (inputs.book.benchmark != 0),
            costs=0 * inputs.book.costs,
            cost=0.0,
        )
        course = follow(
            as_estimated(book.benchmark, replace(inputs, book=book)),
            book,
            self.returns,
            self.step_years,
            self.floor,
        )
        return {BENCHMARK: replace(course, goal=self.goal)}

    def mix(self) -> Result:
        """A yardstick, so the mandate's bounds do not apply to it."""
        inputs, stated = self.case.inputs, self.case.study.plan.mix
        book = inputs.book.with_cash()
        free = replace(
            book, lower=np.where(book.investable, -np.inf, 0), upper=np.where(book.investable, np.inf, 0)
        )
        if not (stated or book.holdings.any()):
            stated = dict.fromkeys(self.case.market.assets, 1 / len(self.case.market.assets))
        try:
            return FixedMix(weights=stated).solve(replace(inputs, book=free))
        except BallastError as error:
            raise error.moved_to("plan.mix", "model.weights") from None
