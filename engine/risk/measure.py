"""What every risk measure provides. A measure enters a moment model only through κ."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from math import exp, pi, sqrt
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from ..arrays import Array
from ..parameters import Control, Number, Parameters

Tails = Literal["any", "normal"]

Level = Annotated[
    Number,
    Control(slider=(0.8, 0.99), step=0.005, percent=True),
    Field(gt=0, lt=1, title="Confidence level (α)", description="Where the tail of bad outcomes begins."),
]


@dataclass(frozen=True)
class Loss:
    """A risk over the horizon: −`mean`·(annual mean) + `deviation`·(annual standard deviation)."""

    mean: float
    deviation: float

    def of(self, mean: float, deviation: float) -> float:
        return self.deviation * deviation - self.mean * mean


class RiskMeasure(Parameters):
    is_loss: ClassVar[bool] = True
    """Whether the measure is a loss of wealth, which trading costs add to and tails matter for."""

    @property
    @abstractmethod
    def name(self) -> str:
        """The measure in a sentence: "95% CVaR"."""

    @abstractmethod
    def loss(self, horizon_years: float, tails: Tails) -> Loss: ...

    def worst_shape(self, probabilities: Array, tails: Tails) -> Array | None:
        """Quantiles of the worst loss distribution with mean 0 and deviation 1, if there is one."""
        return None


class SpectralMeasure(RiskMeasure):
    """A weighted average of the loss's quantiles: ∫φ(p)·F⁻¹(p) dp."""

    @abstractmethod
    def spectrum(self, tail: Array) -> Array:
        """φ(1 − tail). Counting from the worst outcome keeps the digits that matter."""

    @property
    @abstractmethod
    def square_integral(self) -> float:
        """∫φ²."""

    @property
    def steps(self) -> tuple[float, ...]:
        """The levels at which φ jumps or bends."""
        return ()

    def kappa(self, tails: Tails) -> float:
        """Standard deviations of loss: √(∫φ² − 1) at worst, ∫φ·Φ⁻¹ under a normal law."""
        return sqrt(max(self.square_integral - 1, 0.0)) if tails == "any" else _normal_kappa(self)

    def loss(self, horizon_years: float, tails: Tails) -> Loss:
        return Loss(horizon_years, self.kappa(tails) * sqrt(horizon_years))

    def worst_shape(self, probabilities: Array, tails: Tails) -> Array | None:
        if tails == "normal":
            return np.asarray(ndtri(probabilities))
        kappa = self.kappa("any")
        return (self.spectrum(1 - probabilities) - 1) / kappa if kappa else None


@lru_cache(maxsize=256)
def _normal_kappa(measure: SpectralMeasure) -> float:
    def integrand(score: float) -> float:
        weight = float(measure.spectrum(np.asarray(ndtr(-score))))
        return weight * score * exp(-score * score / 2) / sqrt(2 * pi)

    breaks = [float(ndtri(level)) for level in measure.steps if level > 0]
    return max(quad(integrand, -10, 12, points=[*breaks, 0, 2, 4], limit=200)[0], 0.0)
