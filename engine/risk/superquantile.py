"""The second-order superquantile: the average of the CVaRs beyond a level."""

from typing import Literal

import numpy as np

from ..arrays import Array
from ..wording import stated_percent
from .measure import Level, SpectralMeasure


class SecondOrderSuperquantile(SpectralMeasure):
    """φ(p) = ln((1 − α)/(1 − p)) / (1 − α) above α."""

    label = "Second-order superquantile"
    kind: Literal["superquantile2"] = "superquantile2"
    level: Level = 0.95

    @property
    def name(self) -> str:
        return f"{stated_percent(self.level)} superquantile"

    def spectrum(self, tail: Array) -> Array:
        size = 1 - self.level
        return np.asarray(np.maximum(np.log(size / tail), 0.0) / size)

    @property
    def square_integral(self) -> float:
        return 2 / (1 - self.level)

    @property
    def steps(self) -> tuple[float, ...]:
        return (self.level,)

    def sentences(self, _: object) -> dict[str, str]:
        return {"level": f"The average of every CVaR from {stated_percent(self.level)} upward."}
