"""The ellipsoid around the means and the covariance of Lotfi and Zenios."""

from math import sqrt
from typing import Annotated, Literal

from pydantic import Field
from scipy.optimize import minimize_scalar

from ..estimates.moments import Estimates
from ..parameters import Control, Number
from ..risk.measure import Loss
from ..wording import percent, points
from .covariances import CovarianceBall
from .means import within_standard_errors
from .region import AmbiguitySet, Region

_PARTS = {"joint": "Both", "mean": "Returns", "covariance": "Covariances"}


class Ellipsoid(AmbiguitySet):
    """S·(m − μ)′Σ⁻¹(m − μ) + (S − 1)/2·‖Σ^(−½)(V − Σ)Σ^(−½)‖² ≤ δ²."""

    label = "All estimates (ellipsoid)"
    kind: Literal["ellipsoid"] = "ellipsoid"
    delta: Annotated[Number, Control(slider=(0, 4), step=0.05)] = Field(
        1,
        ge=0,
        le=10_000,
        title="Doubt in the estimates (δ)",
        description="In standard errors of a portfolio's mean.",
    )
    on: Annotated[Literal["joint", "mean", "covariance"], Control(options=_PARTS, folded=True)] = Field(
        "joint", title="Doubt applies to", description="Which estimates may be wrong."
    )

    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region:
        share = self._share_on_means(estimates, loss)
        return Region(
            means=within_standard_errors(estimates, 0.0 if self.on == "covariance" else self.delta),
            covariances=CovarianceBall(estimates.covariance, self._inflation(estimates, 1 - share)),
            risk_means=within_standard_errors(estimates, self.delta * sqrt(share)),
        )

    def _inflation(self, estimates: Estimates, share: float) -> float:
        """By how much variance grows when `share` of δ² is spent on it."""
        return self.delta * sqrt(2 * share / (estimates.observations - 1))

    def _share_on_means(self, estimates: Estimates, loss: Loss) -> float:
        """The adversary's best split of δ². It is the same for every portfolio."""
        if self.on != "joint":
            return float(self.on == "mean")

        def harm(share: float) -> float:
            drop = self.delta * sqrt(share) * estimates.standard_error
            return loss.of(-drop, sqrt(1 + self._inflation(estimates, 1 - share)))

        inner = minimize_scalar(lambda k: -harm(k), bounds=(0, 1), method="bounded", options={"xatol": 1e-12})
        return max(0.0, 1.0, float(inner.x), key=harm)

    @property
    def phrase(self) -> str:
        return f"at δ = {self.delta:g}"

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        drop = self.delta * estimates.standard_error * estimates.equal_mix_volatility
        growth = sqrt(1 + self._inflation(estimates, 1.0)) - 1
        if self.on == "covariance":
            return {"delta": f"Any portfolio may be {percent(growth)} more volatile than estimated."}
        return {"delta": f"An equal mix may earn {points(drop)} a year less than estimated."}
