"""The power spectral measure."""

from typing import Annotated, Literal

from pydantic import Field

from ..arrays import Array
from ..parameters import Control, Number
from ..wording import percent
from .measure import SpectralMeasure


class Power(SpectralMeasure):
    """φ(p) = γ·p^(γ−1)."""

    label = "Power spectral risk"
    kind: Literal["power"] = "power"
    aversion: Annotated[Number, Control(slider=(1, 50))] = Field(
        10, ge=1, le=10_000, title="Aversion to loss (γ)", description="At 1, only the mean counts."
    )

    @property
    def name(self) -> str:
        return "power risk"

    def spectrum(self, tail: Array) -> Array:
        return self.aversion * (1 - tail) ** (self.aversion - 1)

    @property
    def square_integral(self) -> float:
        return self.aversion**2 / (2 * self.aversion - 1)

    def sentences(self, _: object) -> dict[str, str]:
        share = 1 - 0.9**self.aversion
        return {"aversion": f"The worst 10% of outcomes carry {percent(share, 0)} of the weight."}
