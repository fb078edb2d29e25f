"""CVaR under the worst probabilities in a ball around equal ones, after Zhu and Fukushima."""

from typing import Annotated, Literal

import cvxpy as cp
import numpy as np
from pydantic import Field
from scipy.optimize import brentq, minimize_scalar

from ...arrays import Array
from ...parameters import Control, Number
from ...wording import stated_percent
from .historical_cvar import RobustCvar
from .scenarios import Convex, Scenarios


class ProbabilityCvar(RobustCvar):
    """The probabilities p are any with Σp = 1, p ≥ 0 and mean of (S·p − 1)² ≤ radius²."""

    label = "Probability-robust CVaR"
    kind: Literal["probability_cvar"] = "probability_cvar"
    radius: Annotated[Number, Control(slider=(0, 0.2), step=0.005, percent=True, is_doubt=True)] = Field(
        0.02,
        ge=0,
        le=100,
        title="Doubt in the probabilities",
        description="Their root-mean-square relative error.",
    )

    def sentences(self, context: object) -> dict[str, str]:
        doubt = (
            f"A period may be {stated_percent(self.radius)} more or less likely than the others, typically."
        )
        return super().sentences(context) | {"radius": doubt}

    def _risk(self, scenarios: Scenarios) -> Convex:
        return self._tail_mean(scenarios.losses, self._highest_mean)

    def _mean_loss(self, scenarios: Scenarios) -> Convex:
        return self._highest_mean(scenarios.losses)

    def _highest_mean(self, values: cp.Expression) -> Convex:
        """The dual. `raised` lifts the values whose probability the ball would take below zero."""
        raised, centre = cp.Variable(values.size), cp.Variable()
        spread = cp.norm(raised - centre) / np.sqrt(values.size)
        return cp.mean(raised) + self.radius * spread, [raised >= values]

    def _risk_of(self, scenarios: Scenarios, weights: Array) -> float:
        losses = scenarios.losses_of(weights)

        def risk(threshold: float) -> float:
            return threshold + worst_mean(np.maximum(losses - threshold, 0), self.radius) / (1 - self.level)

        best = minimize_scalar(
            risk, bounds=(losses.min(), losses.max()), method="bounded", options={"xatol": 1e-12}
        )
        return min(float(best.fun), float(losses.max()))

    def _mean_loss_of(self, scenarios: Scenarios, weights: Array) -> float:
        return worst_mean(scenarios.losses_of(weights), self.radius)


def worst_mean(values: Array, radius: float) -> float:
    """The highest mean in the ball. The worst probabilities are in proportion to the values above a cut."""
    if values.std() * radius == 0 or (values.mean() - values.min()) * radius <= values.std():
        return float(values.mean() + radius * values.std())

    def tilted(cut: float) -> Array:
        above = np.maximum(values - cut, 0)
        return above / float(above.mean())

    highest_cut = float(values[values < values.max()].max())
    if tilted(highest_cut).std() <= radius:
        return float(values.max())
    return float(
        (
            tilted(brentq(lambda cut: tilted(cut).std() - radius, values.min(), highest_cut, xtol=1e-15))
            * values
        ).mean()
    )
