"""Uncertain correlations with known volatilities, after Tsang, Sit and Wong."""

from math import sqrt
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.special import ndtri

from ..arrays import Array, correlations
from ..errors import InputError
from ..estimates.moments import Estimates
from ..parameters import Alternative, Control, Number, OneOf
from ..risk.measure import Loss
from ..wording import points, stated_percent
from .box import CovarianceBox
from .means import within_standard_errors
from .region import USUAL_CONFIDENCE, AmbiguitySet, Confidence, Exact, Region


class Correlation(AmbiguitySet):
    """Each correlation lies in tanh(atanh c ± z/√(S − 3)), or in c ± width."""

    label = "Correlations"
    one_of = OneOf(
        "Size of the intervals",
        (Alternative("By confidence", "confidence", USUAL_CONFIDENCE), Alternative("By width", "width", 0.1)),
    )
    kind: Literal["correlation"] = "correlation"
    confidence: Confidence = Field(None, title="Correlation confidence")
    width: Annotated[Number | None, Control(slider=(0, 0.5), step=0.01, is_doubt=True)] = Field(
        None, ge=0, le=2, title="Correlations may be off by", description="The same for every pair."
    )
    delta: Annotated[Number, Control(slider=(0, 4), step=0.05, is_doubt=True)] = Field(
        0,
        ge=0,
        le=10_000,
        title="Doubt in the returns (δ)",
        description="In standard errors of a portfolio's mean.",
    )
    exact: Exact = False

    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region:
        scale = np.outer(estimates.volatility, estimates.volatility)
        lower, upper = self.intervals(correlations(estimates.covariance), estimates.observations)
        np.fill_diagonal(lower, 1.0)
        box = CovarianceBox(lower * scale, upper * scale, time_limit, self.exact)
        return Region.product(within_standard_errors(estimates, self.delta), box)

    def intervals(self, estimated: Array, observations: int) -> tuple[Array, Array]:
        if self.width is not None:
            return np.maximum(estimated - self.width, -1.0), np.minimum(estimated + self.width, 1.0)
        if observations <= 3:
            raise InputError("A correlation's interval needs at least 4 observations.", "model.ambiguity")
        # The addition rule of tanh, which unlike atanh is safe at ±1.
        step = np.tanh(float(ndtri((1 + self._confidence) / 2)) / sqrt(observations - 3))
        return (estimated - step) / (1 - estimated * step), (estimated + step) / (1 + estimated * step)

    @property
    def _confidence(self) -> float:
        return USUAL_CONFIDENCE if self.confidence is None else self.confidence

    @property
    def phrase(self) -> str:
        size = f"at {stated_percent(self._confidence)} correlation confidence"
        size = size if self.width is None else f"with correlations off by up to {self.width:g}"
        return f"{size} and δ = {self.delta:g}" if self.delta else size

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        pairs = correlations(estimates.covariance)[np.triu_indices(len(estimates.names), 1)]
        typical = np.array([np.median(pairs) if len(pairs) else 0.0])
        lower, upper = self.intervals(typical, estimates.observations)
        interval = f"A typical correlation of {typical[0]:.2f} may be from {lower[0]:.2f} to {upper[0]:.2f}."
        drop = self.delta * estimates.standard_error * estimates.equal_mix_volatility
        doubt = f"An equal mix may earn {points(drop)} a year less than estimated."
        interval = interval.replace("-", "−")
        return {"confidence": interval, "width": interval, "delta": doubt if drop else "Returns are trusted."}
