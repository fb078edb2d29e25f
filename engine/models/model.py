"""The call that every model answers."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Self

from ..estimates.moments import Estimates
from ..mandate import Book
from ..parameters import Parameters
from .result import Result


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a model may know."""

    estimates: Estimates
    book: Book
    time_limit: float
    """Seconds for each solve."""


class Model(Parameters):
    @abstractmethod
    def solve(self, inputs: Inputs) -> Result: ...

    @abstractmethod
    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        """Portfolios from the safest to the boldest. After `patience` seconds, no more points are added."""

    def without_goal(self) -> Self:
        """The same model less the target or limit that a frontier varies."""
        return self.model_copy(update=dict.fromkeys(self.one_of.names if self.one_of else []))

    @abstractmethod
    def non_robust(self) -> Self:
        """The same model with its ambiguity at zero."""
