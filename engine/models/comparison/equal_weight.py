"""The same weight in every asset."""

from typing import Literal

from ..model import Inputs
from ..result import Result
from .strategy import Strategy


class EqualWeight(Strategy):
    label = "Equal weight"
    kind: Literal["equal_weight"] = "equal_weight"

    def solve(self, inputs: Inputs) -> Result:
        assets = inputs.book.investable[:-1]
        return self._within_mandate(assets / assets.sum(), inputs)

    @property
    def in_plain_words(self) -> str:
        return "Every asset gets the same share, as nearly as the rules allow."

    def sentences(self, _: object) -> dict[str, str]:
        return {"kind": "The same weight in every asset. It estimates nothing, and is hard to beat."}
