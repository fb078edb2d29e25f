"""Volatility as the risk."""

from math import sqrt
from typing import Literal

from .measure import Loss, RiskMeasure, Tails


class Volatility(RiskMeasure):
    """The standard deviation over the horizon. Neither the mean nor the tails enter."""

    label = "Volatility"
    is_loss = False
    kind: Literal["volatility"] = "volatility"

    @property
    def name(self) -> str:
        return "volatility"

    def loss(self, horizon_years: float, tails: Tails) -> Loss:
        return Loss(0.0, sqrt(horizon_years))
