"""A blend of CVaRs at several levels."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..arrays import Array
from ..parameters import Control, Number, problem
from ..wording import counted, listing, stated_percent
from .measure import SpectralMeasure


class MixedConditionalValueAtRisk(SpectralMeasure):
    """φ(p) = Σ wᵢ/(1 − αᵢ) over the levels αᵢ below p. Level 0 is the mean."""

    label = "Blend of CVaRs"
    kind: Literal["mixed_cvar"] = "mixed_cvar"
    levels: Annotated[tuple[Number, ...], Control(percent=True)] = Field(
        (0.9, 0.99), min_length=1, max_length=100, title="Levels", description="Level 0 is the mean loss."
    )
    weights: Annotated[tuple[Number, ...], Control(percent=True)] = Field(
        (0.75, 0.25), min_length=1, max_length=100, title="Weights", description="One for each level."
    )

    @model_validator(mode="after")
    def _check_blend(self) -> Self:
        if not all(0 <= level < 1 for level in self.levels):
            raise problem("Each level must be at least 0% and below 100%.", "levels")
        if len(self.weights) != len(self.levels):
            sizes = f"{counted(len(self.levels), 'level')} and {counted(len(self.weights), 'weight')}"
            raise problem(f"Each level needs one weight, but there are {sizes}.", "weights")
        if min(self.weights) < 0:
            raise problem("The weights of a blend cannot be negative.", "weights")
        if abs(sum(self.weights) - 1) > 1e-6:
            raise problem(f"The weights add up to {stated_percent(sum(self.weights))}, not 100%.", "weights")
        return self

    @property
    def name(self) -> str:
        return "blended CVaR"

    def spectrum(self, tail: Array) -> Array:
        sizes = 1 - np.array(self.levels)
        return np.asarray((tail[..., None] <= sizes) @ (np.array(self.weights) / sizes))

    @property
    def square_integral(self) -> float:
        sizes, weights = 1 - np.array(self.levels), np.array(self.weights)
        return float(weights @ (1 / np.maximum.outer(sizes, sizes)) @ weights)

    @property
    def steps(self) -> tuple[float, ...]:
        return self.levels

    def sentences(self, _: object) -> dict[str, str]:
        parts = (
            f"{stated_percent(weight)} on the {f'worst {stated_percent(1 - level)}' if level else 'mean'}"
            for weight, level in zip(self.weights, self.levels, strict=True)
        )
        return {"weights": f"{listing(parts, 4)}."}
