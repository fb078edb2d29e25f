"""One set of simulated paths, on which any plan of a study is solved and followed."""

from dataclasses import dataclass, replace

from ...arrays import Array
from ...mandate import Book
from ...models.cash_reasons import explained
from ...models.comparison.strategy import as_estimated
from ...models.model import Inputs, Model
from ...models.result import Result
from ...scenarios.simulation import simulate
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
        return self.case.keep(f"plan {given.book.costs.any()}", model, lambda: explained(model, given))

    def drawn_for(self, case: Case) -> "Track":
        """With paths of the same kind and length, for other series."""
        plan, (paths, steps, _) = self.case.study.plan, self.returns.shape
        returns, _notices = simulate(case.estimates, self.step_years, steps, paths, plan.shocks, plan.seed)
        return replace(self, case=case, returns=returns)

    def course(self, result: Result, book: Book | None = None) -> Course:
        course = follow(result, book or self.case.inputs.book, self.returns, self.step_years, self.floor)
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
        return {BENCHMARK: self.course(as_estimated(book.benchmark, replace(inputs, book=book)), book)}
