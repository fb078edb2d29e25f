"""How much a final wealth displeases. Each is convex, never rises with wealth, and is zero at the target."""

from abc import abstractmethod
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import cvxpy as cp
import numpy as np
from pydantic import Field, model_validator
from scipy.optimize import brentq

from ..arrays import Array
from ..parameters import Control, Number, Parameters, problem
from ..wording import counted, percent

_NOTHING = 1e-12
"""The wealth that stands for ruin, at which a logarithm has no value."""


class Utility(Parameters):
    name: ClassVar[str] = "disutility"
    unit: ClassVar[str] = "disutility"
    is_steered: ClassVar[bool] = False
    """Whether the target moves the weights."""

    @abstractmethod
    def of(self, wealth: Array, target: float) -> Array: ...

    @abstractmethod
    def scaled(self, wealth: cp.Expression, centre: float, size: float) -> cp.Expression:
        """The same, moved and stretched to be 0 at the centre, and near 1 where wealth is `size` below it."""

    def centre(self, wealth: Array, chances: Array, target: float) -> float:
        """The target if it steers. Otherwise, the sure wealth that is as good as these."""
        low, high = max(float(wealth.min()), _NOTHING), float(wealth.max()) + _NOTHING
        if self.is_steered or high - low < 1e-9:
            return target if self.is_steered else high
        return float(brentq(lambda sure: float(chances @ self.of(wealth, sure)), low, high + _NOTHING))

    def bend(self, wealth: float) -> float:
        """Absolute risk aversion, which says how far a centre serves."""
        return 0.0

    def content_at(self, target: float) -> float:
        """The wealth beyond which more does not count."""
        return np.inf

    def with_aversion(self, aversion: float) -> "Utility":
        return PowerUtility(aversion=aversion)


class Semivariance(Utility):
    """(target − wealth)₊²."""

    label = "Squared shortfall (semivariance)"
    name, unit, is_steered = "semivariance", "squared fraction of wealth", True
    kind: Literal["semivariance"] = "semivariance"

    def of(self, wealth: Array, target: float) -> Array:
        return np.maximum(target - wealth, 0.0) ** 2

    def scaled(self, wealth: cp.Expression, centre: float, size: float) -> cp.Expression:
        return cp.square(cp.pos((centre - wealth) / size))

    def content_at(self, target: float) -> float:
        return target

    def sentences(self, _: object) -> dict[str, str]:
        return {"kind": "A surplus does not count, so the plan mostly closes in on the goal from below."}


class Logarithmic(Utility):
    """−ln(wealth/target)."""

    label = "Logarithm of wealth"
    kind: Literal["log"] = "log"

    def of(self, wealth: Array, target: float) -> Array:
        return -np.log(np.maximum(wealth, _NOTHING) / target)

    def scaled(self, wealth: cp.Expression, centre: float, size: float) -> cp.Expression:
        return -cp.log(wealth / centre) * centre / size

    def sentences(self, _: object) -> dict[str, str]:
        return {"kind": "The fastest growth in the long run. The goal does not steer it."}


class PowerUtility(Utility):
    """((wealth/target)^(1 − γ) − 1)/(γ − 1), which is the logarithm at γ = 1."""

    label = "Power of wealth"
    kind: Literal["power"] = "power"
    aversion: Annotated[Number, Control(slider=(0.5, 10), step=0.5)] = Field(
        3, ge=0, le=20, title="Relative risk aversion (γ)", description="1 is the logarithm, and 0 the mean."
    )

    def of(self, wealth: Array, target: float) -> Array:
        logs, bend = Logarithmic().of(wealth, target), self.aversion - 1
        return np.expm1(bend * logs) / bend if bend else logs

    def scaled(self, wealth: cp.Expression, centre: float, size: float) -> cp.Expression:
        # So near the logarithm, the power would be lost in rounding.
        if abs(bend := self.aversion - 1) < 0.005:
            return Logarithmic().scaled(wealth, centre, size)
        return (cp.power(wealth / centre, -bend, approx=False) - 1) * centre / (bend * size)

    def bend(self, wealth: float) -> float:
        return self.aversion / wealth

    def sentences(self, _: object) -> dict[str, str]:
        return {"aversion": f"{_about_a_bet(self)} The goal does not steer it."}


class ExponentialUtility(Utility):
    """(exp(a·(target − wealth)) − 1)/a."""

    label = "Exponential"
    kind: Literal["exponential"] = "exponential"
    aversion: Annotated[Number, Control(slider=(0.5, 15), step=0.5)] = Field(
        3, ge=0.01, le=50, title="Absolute risk aversion (a)", description="Per unit of today's wealth."
    )

    def of(self, wealth: Array, target: float) -> Array:
        return np.expm1(np.minimum(self.aversion * (target - wealth), 500)) / self.aversion

    def scaled(self, wealth: cp.Expression, centre: float, size: float) -> cp.Expression:
        return (cp.exp(self.aversion * (centre - wealth)) - 1) / (self.aversion * size)

    def bend(self, wealth: float) -> float:
        return self.aversion

    def with_aversion(self, aversion: float) -> Utility:
        return ExponentialUtility(aversion=aversion)

    def sentences(self, _: object) -> dict[str, str]:
        return {"aversion": f"{_about_a_bet(self)} The goal does not steer it."}


class PiecewiseLinear(Utility):
    """A unit of wealth is worth `slopes[0]` up to the first kink, `slopes[1]` up to the next, and so on."""

    label, is_steered = "Piecewise linear", True
    kind: Literal["piecewise_linear"] = "piecewise_linear"
    slopes: tuple[Number, ...] = Field(
        (4, 1), min_length=1, max_length=20, title="Slopes", description="From low wealth to high."
    )
    kinks: Annotated[tuple[Number, ...], Control(percent=True)] = Field(
        (1,), title="Kinks", description="Where the slope changes, as shares of the goal."
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if len(self.kinks) != len(self.slopes) - 1:
            needed = f"{counted(len(self.slopes), 'slope')} need {counted(len(self.slopes) - 1, 'kink')}"
            raise problem(f"{needed}, not {len(self.kinks)}.", "kinks")
        if not 0 < self.slopes[0] <= 1e6 or any(low < high for low, high in pairwise((*self.slopes, 0))):
            raise problem("The slopes must fall, from above 0 to no less than 0.", "slopes")
        if any(low >= high for low, high in pairwise((0, *self.kinks, 100))):
            raise problem("The kinks must rise, from above 0% of the goal.", "kinks")
        return self

    def of(self, wealth: Array, target: float) -> Array:
        return np.asarray((self._heights(target) - np.multiply.outer(wealth, self.slopes)).max(axis=-1))

    def scaled(self, wealth: cp.Expression, centre: float, size: float) -> cp.Expression:
        first, *rest = (
            top - slope * wealth for top, slope in zip(self._heights(centre), self.slopes, strict=True)
        )
        return (cp.maximum(first, *rest) if rest else first) / (self.slopes[0] * size)

    def content_at(self, target: float) -> float:
        return self.kinks[self.slopes.index(0) - 1] * target if 0 in self.slopes else np.inf

    def _heights(self, target: float) -> Array:
        """Of each piece's line, at no wealth."""
        heights = np.append(0.0, np.cumsum(np.diff(self.slopes) * np.array(self.kinks) * target))
        return np.asarray(heights - (heights - np.array(self.slopes) * target).max())

    def sentences(self, _: object) -> dict[str, str]:
        first, last = self.slopes[0], self.slopes[-1]
        return {"slopes": f"A point counts {first:g} at the lowest wealth, and {last:g} at the highest."}


def _about_a_bet(utility: Utility) -> str:
    losses = np.linspace(0, 0.1, 101)
    loss = np.interp(0, utility.of(1 - losses, 1) + utility.of(np.array(1.1), 1), losses)
    return f"On an even chance of gaining 10%, you would risk {percent(float(loss))}."


AnyUtility = Annotated[
    Semivariance | PowerUtility | Logarithmic | ExponentialUtility | PiecewiseLinear,
    Field(discriminator="kind"),
]
