"""What every ambiguity set provides: a region of means and a region of covariances, in annual units."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import cvxpy as cp
from pydantic import Field

from ..arrays import Array, deviation
from ..errors import Notice
from ..estimates.moments import Estimates
from ..parameters import Control, Flag, Number, Parameters
from ..risk.measure import Loss

USUAL_CONFIDENCE = 0.95
Confidence = Annotated[
    Number | None,
    Control(slider=(0, 0.99), step=0.01, percent=True, start=USUAL_CONFIDENCE, is_doubt=True),
    Field(ge=0, le=0.999999, description="How surely each interval holds the true value. Higher is wider."),
]
Exact = Annotated[
    Flag,
    Control(folded=True),
    Field(title="Exact, however slow", description="A large universe may otherwise get a bound on the risk."),
]


@dataclass(frozen=True, eq=False)
class Norms:
    """`scale` times the largest standard deviation under any of `covariances`."""

    covariances: tuple[Array, ...]
    scale: float


@dataclass(frozen=True, eq=False)
class MeanForm:
    """A lowest mean of the form: the least of `vertices`·y, less `penalty`."""

    vertices: Array
    penalty: Norms | None = None
    proof: Callable[[Array], bool] | None = None
    """Given if the form may be below the lowest mean. It takes how far each mean could rise without changing
    the form's optimum or its return, and tells whether that reaches a member of the region.
    """


class Means(ABC):
    """A region of mean vectors."""

    @abstractmethod
    def lowest(self, exposure: cp.Expression) -> cp.Expression:
        """The portfolio's lowest mean, as a concave expression."""

    @abstractmethod
    def worst(self, exposure: Array) -> Array:
        """The member that attains it."""

    def form(self) -> MeanForm | None:
        """The same in the shape that the direct solver takes, if it has that shape."""
        return None

    def given_signs(self, signs: Array) -> "Means":
        """A simpler region with the same worst case for every exposure of these signs."""
        return self


class Covariances(ABC):
    """A region of covariance matrices."""

    is_bound = False
    """Whether `highest` may overstate the worst case of the set that the user asked for."""

    @abstractmethod
    def highest(self, exposure: cp.Expression) -> tuple[cp.Expression, list[cp.Constraint]]:
        """The portfolio's highest standard deviation, as a convex expression with what it needs."""

    @abstractmethod
    def worst(self, exposure: Array) -> Array:
        """The member that attains it. A bound leaves NaN for the assets that it does not cover."""

    def deviation(self, exposure: Array) -> float:
        held = exposure != 0
        return deviation(self.worst(exposure)[held][:, held], exposure[held])

    def form(self) -> Norms | None:
        return None

    def given_signs(self, signs: Array) -> "Covariances":
        return self


@dataclass(frozen=True, eq=False)
class Region:
    """The worst return comes from `means`; the worst risk from `risk_means` and `covariances` together."""

    means: Means
    covariances: Covariances
    risk_means: Means

    @classmethod
    def product(cls, means: Means, covariances: Covariances) -> "Region":
        """Means and covariances that are chosen independently."""
        return cls(means, covariances, means)

    def given_signs(self, signs: Array | None) -> "Region":
        if signs is None:
            return self
        means = self.means.given_signs(signs)
        risk_means = means if self.risk_means is self.means else self.risk_means.given_signs(signs)
        return Region(means, self.covariances.given_signs(signs), risk_means)


class AmbiguitySet(Parameters):
    @abstractmethod
    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region: ...

    @property
    @abstractmethod
    def phrase(self) -> str:
        """The size of the set, to end a sentence: "at δ = 3"."""

    def remarks(self, estimates: Estimates) -> list[Notice]:
        """What the user should know about the set itself."""
        return []

    def notices(self, exposure: Array) -> list[Notice]:
        """What the user should know about this set's effect on a portfolio."""
        return []
