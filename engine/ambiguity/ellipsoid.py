"""The ellipsoid around the means and the covariance of Lotfi and Zenios."""

from functools import lru_cache
from math import sqrt
from typing import Annotated, Literal

from pydantic import Field
from scipy.optimize import minimize_scalar

from ..errors import Notice
from ..estimates.moments import Estimates
from ..parameters import Alternative, Control, Number, OneOf
from ..risk.measure import Loss
from ..wording import percent, points
from .covariances import CovarianceBall
from .means import within_standard_errors
from .region import AmbiguitySet, Region
from .sizing import Part, Quantile, Sized, Views, Windows

_USUAL_DELTA = 1
_PARTS = {"joint": "Both", "mean": "Returns", "covariance": "Covariances"}


class Ellipsoid(AmbiguitySet):
    """S·(m − μ)′Σ⁻¹(m − μ) + (S − 1)/2·‖Σ^(−½)(V − Σ)Σ^(−½)‖² ≤ δ²."""

    label = "All estimates (ellipsoid)"
    one_of = OneOf(
        "Size of the doubt",
        (
            Alternative("Set δ by hand", "delta", _USUAL_DELTA),
            Alternative("Size it from data", "sizing", {"kind": "confidence", "covers": "portfolio"}),
        ),
    )
    kind: Literal["ellipsoid"] = "ellipsoid"
    delta: Annotated[Number | None, Control(slider=(0, 4), step=0.05, start=_USUAL_DELTA, is_doubt=True)] = (
        Field(
            None,
            ge=0,
            le=10_000,
            title="Doubt in the estimates (δ)",
            description="In standard errors of a portfolio's mean.",
        )
    )
    sizing: Windows | Views | Quantile | None = Field(None, discriminator="kind", title="Size δ from")
    on: Annotated[Part, Control(options=_PARTS, folded=True)] = Field(
        "joint", title="Doubt applies to", description="Which estimates may be wrong."
    )

    def sized(self, estimates: Estimates) -> Sized:
        if self.sizing:
            return self.sizing.sized(estimates, self.on)
        return Sized(estimates, _USUAL_DELTA if self.delta is None else self.delta)

    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region:
        sized = self.sized(estimates)
        centre, delta = sized.estimates, sized.delta
        drop, inflation = delta * centre.standard_error, _inflation(sized)
        share = _share_on_means(drop, inflation, loss) if self.on == "joint" else float(self.on == "mean")
        return Region(
            means=within_standard_errors(centre, 0.0 if self.on == "covariance" else delta),
            covariances=CovarianceBall(centre.covariance, inflation * sqrt(1 - share)),
            risk_means=within_standard_errors(centre, delta * sqrt(share)),
        )

    @property
    def phrase(self) -> str:
        return (
            "with δ sized from the data"
            if self.sizing
            else f"at δ = {_USUAL_DELTA if self.delta is None else self.delta:g}"
        )

    def remarks(self, estimates: Estimates) -> list[Notice]:
        if not self.sizing:
            return []
        sized = self.sized(estimates)
        about = (
            f"The data give δ = {sized.delta:.3g}"
            + ", around a centre that stands in for the estimates" * bool(sized.method)
        )
        return [*sized.notices, Notice(f"{about}.")]

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        sized = self.sized(estimates)
        drop = sized.delta * sized.estimates.standard_error * sized.estimates.equal_mix_volatility
        sentence = f"An equal mix may earn {points(drop)} a year less than estimated."
        if self.on == "covariance":
            sentence = (
                f"Any portfolio may be {percent(sqrt(1 + _inflation(sized)) - 1)} more volatile "
                "than estimated."
            )
        return {"sizing": f"δ = {sized.delta:.3g}. {sentence}"} if self.sizing else {"delta": sentence}


def _inflation(sized: Sized) -> float:
    """By how much variance grows when all of δ² is spent on it."""
    return sized.delta * sqrt(2 / (sized.estimates.observations - 1))


@lru_cache(maxsize=1024)
def _share_on_means(drop: float, inflation: float, loss: Loss) -> float:
    """The adversary's best split of δ². It is the same for every portfolio."""

    def harm(share: float) -> float:
        return loss.of(-drop * sqrt(share), sqrt(1 + inflation * sqrt(1 - share)))

    inner = minimize_scalar(lambda k: -harm(k), bounds=(0, 1), method="bounded", options={"xatol": 1e-12})
    return max(0.0, 1.0, float(inner.x), key=harm)
