"""Mean–variance on the estimates: a return target, or the best Sharpe ratio."""

from dataclasses import replace
from typing import Literal

import cvxpy as cp
import numpy as np

from ...arrays import root
from ...errors import Fix
from ...parameters import Alternative, OneOf
from ...solve.checks import checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import mandate_rules
from ...wording import percent, stated_percent
from ..model import Inputs, OutOfReachError
from ..result import Result
from .min_variance import variance_search
from .strategy import Strategy, Target, as_estimated, invested, out_of_reach

_LEAST_EXCESS = 1e-6


class Markowitz(Strategy):
    label = "Markowitz"
    one_of = OneOf(
        "Goal", (Alternative("Best Sharpe ratio"), Alternative("Return target", "min_return", 0.08, "target"))
    )
    kind: Literal["markowitz"] = "markowitz"
    min_return: Target = None

    def solve(self, inputs: Inputs) -> Result:
        if self.min_return is None:
            return self._best_sharpe(inputs)
        search = variance_search(inputs)
        if found := search.at_return(self.min_return):
            return as_estimated(found.weights, inputs)
        raise out_of_reach(
            self.min_return, as_estimated(search.boldest.weights, inputs), search.boldest.worst_return
        )

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        return [
            as_estimated(each.weights, inputs) for each in variance_search(inputs).frontier(points, patience)
        ]

    def sentences(self, _: object) -> dict[str, str]:
        return {
            "kind": "It trusts every estimate.",
            "min_return": "The least volatility that is expected to earn this.",
        }

    def _best_sharpe(self, inputs: Inputs) -> Result:
        """Weights scaled to earn a set excess return, with the least variance: then the ratio is highest."""
        self._refuse_benchmark(inputs.book, "The best Sharpe ratio")
        book, estimates = invested(inputs.book), inputs.estimates
        search = variance_search(replace(inputs, book=book))
        most = search.boldest.worst_return - book.cash_rate
        if most < _LEAST_EXCESS:
            message = (
                f"No portfolio is expected to beat the risk-free rate of {stated_percent(book.cash_rate)}: "
                f"the most is {percent(search.boldest.worst_return)}. More risk would then flatter the "
                "Sharpe ratio, so none is best."
            )
            fix = Fix("Take the minimum variance", {"model": {"kind": "min_variance"}})
            raise OutOfReachError(
                message, "model", [fix], lambda: as_estimated(search.safest.weights, inputs)
            )
        weights, scale = cp.Variable(len(book.names)), cp.Variable(nonneg=True)
        excess = (estimates.mean - book.cash_rate) @ weights[:-1] - book.costs @ cp.abs(
            weights - scale * book.holdings
        )
        rules = [excess >= most, *mandate_rules(weights, book, scale)]
        problem = cp.Problem(cp.Minimize(cp.norm(root(estimates.covariance) @ weights[:-1])), rules)
        if not solve_convex(problem, Deadline(inputs.time_limit)):
            raise inaccurate()
        return as_estimated(checked_weights(np.asarray(weights.value) / scale.value, book), inputs)
