"""The exponential spectral measure."""

from math import expm1, tanh
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..arrays import Array
from ..parameters import Control, Number
from ..wording import percent
from .measure import SpectralMeasure


class Exponential(SpectralMeasure):
    """φ(p) = h·e^(−h(1−p)) / (1 − e^(−h))."""

    label = "Exponential spectral risk"
    kind: Literal["exponential"] = "exponential"
    aversion: Annotated[Number, Control(slider=(1, 50))] = Field(
        10,
        ge=0.001,
        le=10_000,
        title="Aversion to loss (h)",
        description="How fast weight grows toward the worst outcome.",
    )

    @property
    def name(self) -> str:
        return "exponential risk"

    def spectrum(self, tail: Array) -> Array:
        return self.aversion * np.exp(-self.aversion * tail) / -expm1(-self.aversion)

    @property
    def square_integral(self) -> float:
        return self.aversion / 2 / tanh(self.aversion / 2)

    def sentences(self, _: object) -> dict[str, str]:
        share = expm1(-self.aversion / 10) / expm1(-self.aversion)
        return {"aversion": f"The worst 10% of outcomes carry {percent(share, 0)} of the weight."}
