"""Mean–variance on the estimates: a return target, or the best Sharpe ratio."""

from dataclasses import replace
from typing import Literal

import cvxpy as cp
import numpy as np

from ...ambiguity.trusted import Trusted
from ...arrays import root
from ...errors import Fix
from ...mandate.book import FAMILIES
from ...parameters import Alternative, OneOf
from ...solve.checks import checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import mandate_rules
from ...wording import percent, stated_percent
from ..honouring import gap_notices, invested, refuse_benchmark
from ..model import Inputs, OutOfReachError
from ..result import Result
from ..worst_case.game import Score
from ..worst_case.sharpe import LEAST_EXCESS, Ratio
from .min_variance import variance_search
from .strategy import Strategy, Target, as_estimated, out_of_reach


class Markowitz(Strategy):
    label = "Markowitz"
    honours = FAMILIES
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
            return _result(found, inputs)
        raise out_of_reach(
            self.min_return, as_estimated(search.boldest.weights, inputs), search.boldest.worst_return
        )

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        return [_result(each, inputs) for each in variance_search(inputs).frontier(points, patience)]

    def is_quick(self, inputs: Inputs) -> bool:
        return not inputs.book.is_selective

    @property
    def in_plain_words(self) -> str:
        return (
            "We chose the mix that best trades estimated return against ups and downs, trusting "
            "the estimates."
        )

    def sentences(self, _: object) -> dict[str, str]:
        return {
            "kind": "It trusts every estimate.",
            "min_return": "The least volatility that is expected to earn this.",
        }

    def _best_sharpe(self, inputs: Inputs) -> Result:
        """Weights scaled to earn a set excess return, with the least variance: then the ratio is highest."""
        refuse_benchmark(inputs.book, "The best Sharpe ratio")
        book, estimates = invested(inputs.book), inputs.estimates
        search = variance_search(replace(inputs, book=book))
        most = search.boldest.worst_return - book.cash_rate
        if most < LEAST_EXCESS:
            message = (
                f"No portfolio is expected to beat the risk-free rate of {stated_percent(book.cash_rate)}: "
                f"the most is {percent(search.boldest.worst_return)}. More risk would then flatter the "
                "Sharpe ratio, so none is best."
            )
            fix = Fix("Take the minimum variance", {"model": {"kind": "min_variance"}})
            raise OutOfReachError(
                message, "model", [fix], lambda: as_estimated(search.safest.weights, inputs)
            )
        if book.is_selective:
            return _result(
                Ratio(Trusted(), replace(inputs, book=book), 1).best(search.boldest), inputs, "Sharpe ratio"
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


def _result(found: Score, inputs: Inputs, aim: str = "volatility") -> Result:
    notices = gap_notices(found.gap, aim, is_ratio=aim != "volatility")
    return as_estimated(found.weights, inputs, *notices, optimality_gap=found.gap)
