"""The robust growth-optimal portfolio of Rujeerapaiboon, Kuhn and Wiesemann."""

from math import sqrt
from typing import Annotated, Any, Literal

import cvxpy as cp
import numpy as np
from pydantic import Field

from ...arrays import Array, deviation, root
from ...errors import Fix, InputError
from ...parameters import Control, Number
from ...solve.checks import checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import mandate_rules
from ...wording import duration, stated_percent
from ..honouring import invested, refuse_benchmark
from ..model import Inputs
from ..result import Result
from .strategy import Strategy, as_estimated


class GrowthOptimal(Strategy):
    """Maximise ½·[1 − (1 − μ′x + √((1−ε)/(εT))·σ)² − (T−1)/(εT)·σ²], the all but sure growth."""

    label = "Robust growth"
    kind: Literal["growth_optimal"] = "growth_optimal"
    epsilon: Annotated[Number, Control(slider=(0.01, 0.5), step=0.01, percent=True)] = Field(
        0.05,
        ge=1e-4,
        lt=1,
        title="Chance of falling short (ε)",
        description="Under any distribution with these moments.",
    )
    horizon_years: Annotated[Number, Control(slider=(1, 30))] = Field(
        5, gt=0, le=100, title="Horizon in years", description="The time over which growth is averaged."
    )

    def solve(self, inputs: Inputs) -> Result:
        refuse_benchmark(inputs.book, self.label)
        self.refuse_unhonoured(inputs.book)
        book, estimates = invested(inputs.book), inputs.estimates
        periods, means = estimates.periods_per_year, np.append(estimates.mean, book.cash_rate)
        if self.horizon_years * periods < 1:
            fix = Fix("Use 5 years", {"model.horizon_years": 5})
            raise InputError(
                "The horizon is shorter than one period of the data.", "model.horizon_years", [fix]
            )
        weights, spread = cp.Variable(len(means)), cp.Variable()
        costs = book.costs @ cp.abs(weights - book.holdings) / self.horizon_years
        rules = [cp.norm(root(estimates.covariance) @ weights[:-1]) <= spread, *mandate_rules(weights, book)]
        problem = cp.Problem(cp.Minimize(self._shortfall(means @ weights, spread, periods) + costs), rules)
        if not solve_convex(problem, Deadline(inputs.time_limit)):
            raise inaccurate()
        found = checked_weights(np.array(weights.value), book)
        shortfall = self._shortfall(
            float(means @ found), deviation(estimates.covariance, found[:-1]), periods
        )
        return as_estimated(
            found,
            inputs,
            objective=shortfall + float(book.trading_costs(found).sum()) / self.horizon_years,
            objective_label=f"Worst-case {stated_percent(1 - self.epsilon)} VaR of yearly growth",
            objective_unit="fraction of wealth a year",
            horizon_years=float(self.horizon_years),
        )

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        """The paper's own stand-in for the logarithm, which its guarantee is about."""
        return float(-periods_per_year * (returns - returns**2 / 2).mean())

    def costs_in_objective(self, result: Result) -> float:
        return result.trading_cost / self.horizon_years

    @property
    def in_plain_words(self) -> str:
        return (
            "We chose the mix with the best growth that it is all but sure to reach, if the "
            "estimates are right."
        )

    def sentences(self, _: object) -> dict[str, str]:
        sure = f"The best growth that is {stated_percent(1 - self.epsilon)} sure, whatever the distribution."
        return {"epsilon": sure, "horizon_years": f"Growth is averaged over {duration(self.horizon_years)}."}

    def _shortfall(self, mean: Any, spread: Any, periods: int) -> Any:
        """Minus the growth a year, from an annual mean and deviation: numbers, or cvxpy's expressions."""
        count, epsilon = self.horizon_years * periods, self.epsilon
        sure = mean - sqrt((1 - epsilon) / (epsilon * self.horizon_years)) * spread
        return -sure + sure**2 / (2 * periods) + (count - 1) / (2 * epsilon * count) * spread**2
