"""No ambiguity."""

from typing import Literal

from ..estimates.moments import Estimates
from ..risk.measure import Loss
from .covariances import CovarianceHull
from .means import MeanHull
from .region import AmbiguitySet, Region


class Trusted(AmbiguitySet):
    label = "Nothing: trust the estimates"
    kind: Literal["none"] = "none"

    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region:
        return Region.product(MeanHull(estimates.mean[None]), CovarianceHull((estimates.covariance,)))

    @property
    def phrase(self) -> str:
        return "even if the estimates are right"

    def sentences(self, _: Estimates) -> dict[str, str]:
        return {"kind": "Means and covariances are taken as true. This is the non-robust portfolio."}
