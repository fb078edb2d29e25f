"""Conditional value at risk, and the value at risk that shares its worst case."""

from typing import Literal

import numpy as np
from pydantic import field_validator
from scipy.special import ndtri

from ..arrays import Array
from ..parameters import problem
from ..wording import stated_percent
from .measure import Level, SpectralMeasure, Tails


class _Tail(SpectralMeasure):
    """φ(p) = 1/(1 − α) above α."""

    kind: str
    level: Level = 0.95

    def spectrum(self, tail: Array) -> Array:
        return np.where(tail < 1 - self.level, 1 / (1 - self.level), 0.0)

    @property
    def square_integral(self) -> float:
        return 1 / (1 - self.level)

    @property
    def steps(self) -> tuple[float, ...]:
        return (self.level,)


class ConditionalValueAtRisk(_Tail):
    label = "CVaR (expected shortfall)"
    kind: Literal["cvar"] = "cvar"

    @property
    def name(self) -> str:
        return f"{stated_percent(self.level)} CVaR"

    def sentences(self, _: object) -> dict[str, str]:
        return {"level": f"The average loss in the worst {stated_percent(1 - self.level)} of outcomes."}


class ValueAtRisk(_Tail):
    label = "VaR (value at risk)"
    kind: Literal["var"] = "var"

    @field_validator("level")
    @classmethod
    def _check_level(cls, level: float) -> float:
        if level < 0.5:
            raise problem("The level of a VaR must be at least 50%. For the worst 5% of outcomes it is 95%.")
        return level

    @property
    def name(self) -> str:
        return f"{stated_percent(self.level)} VaR"

    def kappa(self, tails: Tails) -> float:
        return super().kappa(tails) if tails == "any" else float(ndtri(self.level))

    def sentences(self, _: object) -> dict[str, str]:
        return {"level": f"The loss that only {stated_percent(1 - self.level)} of outcomes exceed."}
