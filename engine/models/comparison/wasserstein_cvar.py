"""CVaR under the worst distribution within a Wasserstein distance of the observed one."""

from typing import Annotated, Literal

import cvxpy as cp
import numpy as np
from pydantic import Field

from ...arrays import Array
from ...parameters import Control, Number
from ...wording import stated_percent
from .historical_cvar import RobustCvar
from .scenarios import PERCENT, Convex, Scenarios


class WassersteinCvar(RobustCvar):
    """Returns may be moved by a mean Euclidean distance of `radius`, which adds radius·‖x‖/(1 − α)."""

    label = "Wasserstein CVaR"
    kind: Literal["wasserstein_cvar"] = "wasserstein_cvar"
    radius: Annotated[Number, Control(slider=(0, 0.005), step=0.0001, percent=True, is_doubt=True)] = Field(
        0.0005,
        ge=0,
        le=10,
        title="Doubt in the returns",
        description="The mean distance by which one period's may move.",
    )

    def sentences(self, context: object) -> dict[str, str]:
        doubt = f"A period's returns may be off by {stated_percent(self.radius)}. More spreads the weights."
        return super().sentences(context) | {"radius": doubt}

    def _risk(self, scenarios: Scenarios) -> Convex:
        risk, rules = super()._risk(scenarios)
        return risk + self._harm(scenarios) / (1 - self.level), rules

    def _mean_loss(self, scenarios: Scenarios) -> Convex:
        return super()._mean_loss(scenarios)[0] + self._harm(scenarios), []

    def _risk_of(self, scenarios: Scenarios, weights: Array) -> float:
        return super()._risk_of(scenarios, weights) + self._harm_of(scenarios, weights) / (1 - self.level)

    def _mean_loss_of(self, scenarios: Scenarios, weights: Array) -> float:
        return super()._mean_loss_of(scenarios, weights) + self._harm_of(scenarios, weights)

    def _harm(self, scenarios: Scenarios) -> cp.Expression:
        return PERCENT * self.radius * cp.norm(scenarios.exposure[:-1])

    def _harm_of(self, scenarios: Scenarios, weights: Array) -> float:
        return self.radius * float(np.linalg.norm((weights - scenarios.book.benchmark)[:-1]))
