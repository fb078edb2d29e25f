"""The least volatile portfolio."""

from dataclasses import replace
from typing import Literal

from ...mandate.book import FAMILIES
from ...risk.volatility import Volatility
from ..honouring import gap_notices, invested
from ..model import Inputs
from ..result import Result
from ..worst_case.model import WorstCase
from ..worst_case.search import Search
from .strategy import Strategy


def variance_search(inputs: Inputs) -> Search:
    """Mean–variance is the worst-case model with nothing in doubt."""
    return Search(WorstCase(risk=Volatility()).game(inputs), inputs.time_limit)


class MinVariance(Strategy):
    label = "Minimum variance"
    honours = FAMILIES
    kind: Literal["min_variance"] = "min_variance"

    def solve(self, inputs: Inputs) -> Result:
        found = variance_search(replace(inputs, book=invested(inputs.book))).safest
        result = self._by_rule(found.weights, inputs, *gap_notices(found.gap, "volatility"))
        return replace(result, optimality_gap=found.gap)

    def is_quick(self, inputs: Inputs) -> bool:
        return not inputs.book.is_selective

    @property
    def in_plain_words(self) -> str:
        return "We chose the mix with the smallest ups and downs, as past data show them."

    def sentences(self, _: object) -> dict[str, str]:
        return {"kind": "The least volatile mix. It trusts the covariances, and ignores returns."}
