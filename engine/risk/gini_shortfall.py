"""Gini shortfall: CVaR plus a charge for how much the tail's losses differ."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..arrays import Array
from ..parameters import Control, Number
from ..wording import stated_percent
from .measure import Level, SpectralMeasure


class GiniShortfall(SpectralMeasure):
    """φ(p) = (1 − α + 4λ(p − (1 + α)/2)) / (1 − α)² above α."""

    label = "Gini shortfall"
    kind: Literal["gini_shortfall"] = "gini_shortfall"
    level: Level = 0.95
    loading: Annotated[Number, Control(slider=(0, 0.5), step=0.05)] = Field(
        0.25, ge=0, le=0.5, title="Charge for spread in the tail (λ)", description="At 0 this is CVaR."
    )

    @property
    def name(self) -> str:
        return f"{stated_percent(self.level)} Gini shortfall"

    def spectrum(self, tail: Array) -> Array:
        size = 1 - self.level
        return np.where(tail < size, (size + 4 * self.loading * (size / 2 - tail)) / size**2, 0.0)

    @property
    def square_integral(self) -> float:
        return (1 + 4 * self.loading**2 / 3) / (1 - self.level)

    @property
    def steps(self) -> tuple[float, ...]:
        return (self.level,)

    def sentences(self, _: object) -> dict[str, str]:
        return {
            "level": f"Counts the worst {stated_percent(1 - self.level)} of outcomes.",
            "loading": f"The very worst outcome weighs {1 + 2 * self.loading:.2g} times the tail's average.",
        }
