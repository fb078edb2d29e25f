"""The least volatile portfolio."""

from dataclasses import replace
from typing import Literal

from ...risk.volatility import Volatility
from ..model import Inputs
from ..result import Result
from ..worst_case.model import WorstCase
from ..worst_case.search import Search
from .strategy import Strategy, invested


def variance_search(inputs: Inputs) -> Search:
    """Mean–variance is the worst-case model with nothing in doubt."""
    return Search(WorstCase(risk=Volatility()).game(inputs), inputs.time_limit)


class MinVariance(Strategy):
    label = "Minimum variance"
    kind: Literal["min_variance"] = "min_variance"

    def solve(self, inputs: Inputs) -> Result:
        return self._by_rule(
            variance_search(replace(inputs, book=invested(inputs.book))).safest.weights, inputs
        )

    def sentences(self, _: object) -> dict[str, str]:
        return {"kind": "The least volatile mix. It trusts the covariances, and ignores returns."}
