"""Strategies that take the observed returns as the scenarios for the next period."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from time import monotonic

import cvxpy as cp
import numpy as np

from ...arrays import Array
from ...errors import Fix, InputError, Notice
from ...mandate import Book
from ...parameters import Alternative, OneOf
from ...risk.empirical import conditional_value_at_risk
from ...risk.measure import Level
from ...solve.checks import TOLERANCE, checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import mandate_rules
from ...wording import stated_percent
from ..honouring import invested
from ..model import Inputs, Judgement
from ..result import Result
from .strategy import Strategy, Target, as_estimated, out_of_reach

PERCENT = 100.0
"""Programs count in percent, which lifts a day's losses clear of the solvers' absolute tolerances."""
_QUICK_CELLS = 120_000
_NARROWEST_STEP = 2e-6
Convex = tuple[cp.Expression, list[cp.Constraint]]


@dataclass(frozen=True, eq=False)
class Scenarios:
    inputs: Inputs
    book: Book
    returns: Array
    """A row for each period, over the book's lines."""

    @cached_property
    def weights(self) -> cp.Variable:
        return cp.Variable(len(self.book.names))

    @cached_property
    def exposure(self) -> cp.Expression:
        return self.weights - self.book.benchmark

    @property
    def losses(self) -> cp.Expression:
        return -PERCENT * self.returns @ self.exposure

    @property
    def costs(self) -> cp.Expression | float:
        book = self.book
        return PERCENT * book.costs @ cp.abs(self.weights - book.holdings) if book.costs.any() else 0.0

    @property
    def rules(self) -> list[cp.Constraint]:
        return mandate_rules(self.weights, self.book)

    def losses_of(self, weights: Array) -> Array:
        return -self.returns @ (weights - self.book.benchmark)

    def least(self, objective: cp.Expression, rules: list[cp.Constraint]) -> Array:
        """The weights that minimise it, within the mandate and `rules`, which are known to leave some."""
        if not solve_convex(
            cp.Problem(cp.Minimize(objective), [*self.rules, *rules]), Deadline(self.inputs.time_limit)
        ):
            raise inaccurate()
        return checked_weights(np.array(self.weights.value), self.book)


class ScenarioStrategy(Strategy):
    """The least risk over one data period, with an optional target. The defaults are for plain CVaR."""

    one_of = OneOf(
        "Goal", (Alternative("Least risk"), Alternative("Return target", "min_return", 0.08, "target"))
    )
    kind: str
    level: Level = 0.95
    min_return: Target = None

    @property
    @abstractmethod
    def risk_name(self) -> str: ...

    def solve(self, inputs: Inputs) -> Result:
        if self.min_return is None:
            return self._solved(self._scenarios(inputs, invested(inputs.book)), None)
        scenarios = self._scenarios(inputs, inputs.book)
        boldest = self._boldest(scenarios)
        most = self._annual_return(scenarios, boldest)
        if self.min_return > most + 1e-7:
            raise out_of_reach(self.min_return, self._scored(scenarios, boldest), most)
        if self.min_return > most - TOLERANCE:
            return self._scored(scenarios, boldest)
        return self._solved(scenarios, self.min_return)

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        started, scenarios = monotonic(), self._scenarios(inputs, inputs.book)
        safest, boldest = self._solved(scenarios, None), self._boldest(scenarios)
        low, high = (
            self._annual_return(scenarios, each) for each in (inputs.book.lines(safest.weights), boldest)
        )
        if patience is not None:
            points = min(points, 2 + int(patience / (monotonic() - started)))
        points = min(points, 1 + int(max(high - low, 0) / _NARROWEST_STEP))
        inner = [self._solved(scenarios, float(each)) for each in np.linspace(low, high, points)[1:-1]]
        return [safest, *inner, self._scored(scenarios, boldest)] if points > 1 else [safest]

    def judge(self, result: Result, inputs: Inputs) -> Judgement:
        scored = self._scored(self._scenarios(inputs, inputs.book), inputs.book.lines(result.weights))
        return Judgement.of(scored.objective, scored.target, self.min_return)

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        return conditional_value_at_risk(-returns, self.level)

    @property
    def risk_is_loss(self) -> bool:
        return True

    def is_quick(self, inputs: Inputs) -> bool:
        return inputs.estimates.observations * len(inputs.estimates.names) <= _QUICK_CELLS

    @property
    def in_plain_words(self) -> str:
        return (
            "We replayed every period of the past, and chose the mix that loses least in the worst of them."
        )

    def sentences(self, _: object) -> dict[str, str]:
        return {"level": f"The average loss in the worst {stated_percent(1 - self.level)} of periods."}

    def _risk(self, scenarios: Scenarios) -> Convex:
        """In percent."""
        return self._tail_mean(scenarios.losses, lambda excess: (cp.mean(excess), []))

    def _tail_mean(self, losses: cp.Expression, mean: Callable[[cp.Expression], Convex]) -> Convex:
        threshold, excess = cp.Variable(), cp.Variable(losses.size, nonneg=True)
        average, rules = mean(excess)
        return threshold + average / (1 - self.level), [excess >= losses - threshold, *rules]

    def _mean_loss(self, scenarios: Scenarios) -> Convex:
        """In percent a period."""
        return -PERCENT * scenarios.returns.mean(axis=0) @ scenarios.exposure, []

    def _risk_of(self, scenarios: Scenarios, weights: Array) -> float:
        """Computed from the weights, so it owes nothing to the program that found them."""
        return self.delivered_risk(-scenarios.losses_of(weights), 1)

    def _mean_loss_of(self, scenarios: Scenarios, weights: Array) -> float:
        return float(scenarios.losses_of(weights).mean())

    def _solved(self, scenarios: Scenarios, target: float | None) -> Result:
        risk, rules = self._risk(scenarios)
        weights = scenarios.least(risk + scenarios.costs, [*rules, *self._goal(scenarios, target)])
        if target is not None and self._annual_return(scenarios, weights) < target - TOLERANCE:
            raise inaccurate()
        return self._scored(scenarios, weights)

    def _goal(self, scenarios: Scenarios, target: float | None) -> list[cp.Constraint]:
        if target is None:
            return []
        loss, rules = self._mean_loss(scenarios)
        return [scenarios.inputs.estimates.periods_per_year * loss <= -PERCENT * target, *rules]

    def _boldest(self, scenarios: Scenarios) -> Array:
        loss, rules = self._mean_loss(scenarios)
        return scenarios.least(scenarios.inputs.estimates.periods_per_year * loss, rules)

    def _annual_return(self, scenarios: Scenarios, weights: Array) -> float:
        return -scenarios.inputs.estimates.periods_per_year * self._mean_loss_of(scenarios, weights)

    def _scored(self, scenarios: Scenarios, weights: Array, *notices: Notice, **figures: float) -> Result:
        inputs, is_robust = scenarios.inputs, self.non_robust() != self
        return as_estimated(
            weights,
            inputs,
            *notices,
            objective=self._risk_of(scenarios, weights) + float(inputs.book.trading_costs(weights).sum()),
            objective_label=f"{self.risk_name}{' against the benchmark' if inputs.book.is_relative else ''}",
            horizon_years=1 / inputs.estimates.periods_per_year,
            worst_return=self._annual_return(scenarios, weights) if is_robust else None,
            **figures,
        )

    def _scenarios(self, inputs: Inputs, book: Book) -> Scenarios:
        self.refuse_unhonoured(inputs.book)
        inputs.estimates.refuse_weighting(self.label)
        history = inputs.estimates.history
        if history is None:
            fix = Fix("Use Markowitz", {"model": {"kind": "markowitz"}})
            raise InputError(f"{self.label} needs a history, and typed moments have none.", "model", [fix])
        interest = np.full((len(history), 1), book.cash_rate / inputs.estimates.periods_per_year)
        return Scenarios(inputs, book, np.hstack([history, interest]))
