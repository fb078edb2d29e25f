"""An interval around each mean and each covariance."""

from dataclasses import dataclass
from typing import Annotated, Literal

import cvxpy as cp
import numpy as np
from pydantic import Field
from scipy.special import ndtri

from ..arrays import Array
from ..errors import InputError
from ..estimates.moments import Estimates
from ..parameters import ByAsset, ByPair, Control
from ..risk.measure import Loss
from ..wording import points, stated_percent
from .box import CovarianceBox
from .means import MeanHull
from .region import USUAL_CONFIDENCE, AmbiguitySet, Confidence, Exact, Means, Region

_FIELD = "model.ambiguity"


@dataclass(frozen=True, eq=False)
class MeanBox(Means):
    lower: Array
    upper: Array

    def lowest(self, exposure: cp.Expression) -> cp.Expression:
        return (self.upper + self.lower) / 2 @ exposure - (self.upper - self.lower) / 2 @ cp.abs(exposure)

    def worst(self, exposure: Array) -> Array:
        return np.where(exposure < 0, self.upper, self.lower)

    def given_signs(self, signs: Array) -> Means:
        return MeanHull(self.worst(signs)[None])


class Interval(AmbiguitySet):
    """μᵢ ± z·σᵢ/√S and Σᵢⱼ ± z·√((ΣᵢᵢΣⱼⱼ + Σᵢⱼ²)/(S − 1)), unless a bound is stated.

    With stated bounds and no confidence, what is not stated is trusted.
    """

    label = "Each estimate (intervals)"
    kind: Literal["interval"] = "interval"
    confidence: Confidence = Field(None, title="Confidence of each interval")
    mean_lower: Annotated[ByAsset, Control(percent=True)] = Field({}, title="Lowest return")
    mean_upper: Annotated[ByAsset, Control(percent=True)] = Field({}, title="Highest return")
    covariance_lower: ByPair = Field({}, title="Lowest covariance")
    covariance_upper: ByPair = Field({}, title="Highest covariance")
    exact: Exact = False

    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region:
        box = CovarianceBox(*self._covariance_bounds(estimates), time_limit, self.exact)
        if self.covariance_lower or self.covariance_upper:
            box.worst(np.zeros(len(estimates.names)))  # refuses bounds that hold no covariance matrix
        return Region.product(MeanBox(*self._mean_bounds(estimates)), box)

    def _mean_bounds(self, estimates: Estimates) -> tuple[Array, Array]:
        unstated = np.full_like(estimates.mean, np.nan)
        lower = estimates.overlay(unstated, self.mean_lower, f"{_FIELD}.mean_lower")
        upper = estimates.overlay(unstated, self.mean_upper, f"{_FIELD}.mean_upper")
        for asset in np.flatnonzero(lower > upper):
            message = f"The lowest return of {estimates.names[asset]} is above its highest."
            raise InputError(message, f"{_FIELD}.mean_lower")
        reach = self._score * estimates.standard_error * estimates.volatility
        return _completed(lower, upper, estimates.mean, reach)

    def _covariance_bounds(self, estimates: Estimates) -> tuple[Array, Array]:
        covariance = estimates.covariance
        unstated = np.full_like(covariance, np.nan)
        lower = estimates.overlay_pairs(unstated, self.covariance_lower, f"{_FIELD}.covariance_lower")
        upper = estimates.overlay_pairs(unstated, self.covariance_upper, f"{_FIELD}.covariance_upper")
        for first, second in np.argwhere(lower > upper):
            pair = f"{estimates.names[first]} with {estimates.names[second]}"
            message = f"The lowest covariance of {pair} is above its highest."
            raise InputError(message, f"{_FIELD}.covariance_lower")
        spread = np.outer(covariance.diagonal(), covariance.diagonal()) + covariance**2
        return _completed(
            lower, upper, covariance, self._score * np.sqrt(spread / (estimates.observations - 1))
        )

    @property
    def _is_stated(self) -> bool:
        return bool(self.mean_lower or self.mean_upper or self.covariance_lower or self.covariance_upper)

    @property
    def _confidence(self) -> float:
        if self.confidence is not None:
            return self.confidence
        return 0.0 if self._is_stated else USUAL_CONFIDENCE

    @property
    def _score(self) -> float:
        return float(ndtri((1 + self._confidence) / 2))

    @property
    def phrase(self) -> str:
        return (
            "within your bounds" if self._is_stated else f"at {stated_percent(self._confidence)} confidence"
        )

    def implied(self, _: Estimates) -> dict[str, Control]:
        return {"confidence": Control(start=self._confidence)}

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        drop = float(np.median(estimates.mean - self._mean_bounds(estimates)[0]))
        return {
            "confidence": f"A typical asset may earn {points(drop)} a year less than estimated, all at once."
        }


def _completed(lower: Array, upper: Array, centre: Array, reach: Array) -> tuple[Array, Array]:
    """Fill in the bounds that are not stated (NaN), without crossing those that are."""
    return (
        np.where(np.isnan(lower), np.fmin(centre - reach, upper), lower),
        np.where(np.isnan(upper), np.fmax(centre + reach, lower), upper),
    )
