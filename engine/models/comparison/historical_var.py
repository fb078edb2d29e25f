"""The least VaR of the observed returns: Lotfi and Zenios's (7), a mixed-integer program."""

from time import monotonic
from typing import Annotated, Literal

import cvxpy as cp
import numpy as np
from pydantic import Field

from ...arrays import Array
from ...errors import Fix, Notice
from ...mandate import Book
from ...parameters import Control, Number
from ...risk.empirical import tail_count, value_at_risk
from ...solve.checks import checked_weights
from ...solve.deadline import LONGEST_TIME_LIMIT
from ...solve.mixed import solve_mixed
from ...wording import percent, stated_percent
from ..model import Inputs
from ..result import Result
from .scenarios import PERCENT, Scenarios, ScenarioStrategy

_MOST_ROUNDS = 10
_PROVED = 1e-6


class HistoricalVar(ScenarioStrategy):
    label = "Historical VaR"
    honours = ScenarioStrategy.honours - {"tracking"}
    kind: Literal["historical_var"] = "historical_var"
    seconds: Annotated[Number, Control(step=1)] = Field(
        2, gt=0, le=LONGEST_TIME_LIMIT, title="Seconds of search", description="For each solve."
    )

    @property
    def risk_name(self) -> str:
        return f"Historical {stated_percent(self.level)} VaR"

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        return value_at_risk(-returns, self.level)

    def is_quick(self, inputs: Inputs) -> bool:
        return False

    def sentences(self, _: object) -> dict[str, str]:
        return {
            "level": f"The loss that only {stated_percent(1 - self.level)} of periods exceed.",
            "seconds": "The search is seldom finished, and says how far from the best it may be.",
        }

    def _solved(self, scenarios: Scenarios, target: float | None) -> Result:
        started, goal = monotonic(), self._goal(scenarios, target)
        first = self._improved(
            scenarios, scenarios.book.lines(super()._solved(scenarios, target).weights), goal
        )
        seconds = min(self.seconds, max(scenarios.inputs.time_limit - (monotonic() - started), 1e-3))
        found, bound = self._searched(scenarios, self._total(scenarios, first), goal, seconds)
        best = min([first, *found], key=lambda weights: self._total(scenarios, weights))
        gap = max(self._total(scenarios, best) - bound, 0.0)
        if gap < _PROVED:
            return self._scored(scenarios, best, optimality_gap=0.0)
        notice = self._stopped_short(bound, seconds, scenarios.inputs.time_limit)
        return self._scored(scenarios, best, notice, optimality_gap=gap)

    def _stopped_short(self, bound: float, searched: float, time_limit: float) -> Notice:
        """It names whichever of the two limits ended the search, and offers to raise that one."""
        if searched < self.seconds:
            when = f"at the time limit of {time_limit:g} s"
            longer = min(max(5 * time_limit, 2 * self.seconds), LONGEST_TIME_LIMIT)
            fixes = [Fix(f"Allow {longer:g} s", {"time_limit": longer})] if longer > time_limit else []
        else:
            when, longer = f"after {self.seconds:g} s", min(10 * self.seconds, time_limit)
            fixes = [Fix(f"Search for {longer:g} s", {"model.seconds": longer})] if longer > searched else []
        message = f"The search stopped {when}. The least VaR may be lower, but not below {percent(bound, 2)}."
        return Notice(message, tuple(fixes))

    def _total(self, scenarios: Scenarios, weights: Array) -> float:
        return self._risk_of(scenarios, weights) + float(scenarios.book.trading_costs(weights).sum())

    def _improved(self, scenarios: Scenarios, weights: Array, goal: list[cp.Constraint]) -> Array:
        """Give up on the worst periods, make the best of the rest, and repeat. No round can do worse."""
        count, worst = len(scenarios.returns), cp.Variable()
        for _ in range(_MOST_ROUNDS):
            kept = np.argsort(scenarios.losses_of(weights), kind="stable")[
                : count - tail_count(count, self.level)
            ]
            better = scenarios.least(worst + scenarios.costs, [scenarios.losses[kept] <= worst, *goal])
            if self._total(scenarios, better) > self._total(scenarios, weights) - 1e-9:
                break
            weights = better
        return weights

    def _searched(
        self, scenarios: Scenarios, known: float, goal: list[cp.Constraint], seconds: float
    ) -> tuple[list[Array], float]:
        """Weights no worse than `known`, if any are found in time; and a bound on the least there is."""
        count, book = len(scenarios.returns), scenarios.book
        offset = scenarios.returns @ book.benchmark
        worst, best = _largest(-scenarios.returns, book) + offset, offset - _largest(scenarios.returns, book)
        lowest = value_at_risk(best, self.level)
        threshold, total, given_up = cp.Variable(), cp.Variable(), cp.Variable(count, boolean=True)
        rules = [
            scenarios.losses <= threshold + cp.multiply(PERCENT * np.maximum(worst - lowest, 0), given_up),
            cp.sum(given_up) <= tail_count(count, self.level),
            threshold >= PERCENT * lowest,
            total >= threshold + scenarios.costs,
            total <= PERCENT * known + 1e-6,
        ]
        scenarios.weights.value = None
        bound = solve_mixed(cp.Problem(cp.Minimize(total), [*scenarios.rules, *goal, *rules]), seconds)
        found = scenarios.weights.value
        # Out of time with no answer, the solver leaves zeros.
        is_answer = (
            found is not None and abs(found.sum() - 1) < 1e-6 and all(each.value(1e-5) for each in goal)
        )
        return [checked_weights(np.array(found), book)] if is_answer else [], min(
            max(bound / PERCENT, lowest), known
        )


def _largest(rows: Array, book: Book) -> Array:
    """The most that each row times the weights can be: what the floors leave goes to its largest entries."""
    spare = 1 - book.lower.sum()
    order = np.argsort(-rows, axis=1)
    filled = np.minimum(np.cumsum(np.minimum(book.upper - book.lower, spare)[order], axis=1), spare)
    largest: Array = rows @ book.lower + (
        np.take_along_axis(rows, order, 1) * np.diff(filled, prepend=0)
    ).sum(axis=1)
    return largest
