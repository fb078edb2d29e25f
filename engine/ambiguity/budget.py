"""Kuhn's rival means: each asset is as estimated, or one step above or below."""

from dataclasses import dataclass, replace
from math import sqrt
from typing import Annotated, Literal

import cvxpy as cp
import numpy as np
from pydantic import Field

from ..arrays import Array
from ..errors import Notice
from ..estimates.moments import Estimates
from ..parameters import Control, Number, Whole
from ..risk.measure import Loss
from ..wording import counted, points
from .covariances import CovarianceHull
from .region import AmbiguitySet, MeanForm, Means, Region


@dataclass(frozen=True, eq=False)
class MeanSteps(Means):
    """centre + steps·λ, with each λᵢ in {0, ±1} and |Σλ| ≤ budget."""

    centre: Array
    steps: Array
    budget: int
    signs: Array | None = None
    """Of the exposures, if they are known."""

    def lowest(self, exposure: cp.Expression) -> cp.Expression:
        # The relaxation to −1 ≤ λ ≤ 1 has whole vertices, and this is its dual.
        price = cp.Variable()
        harm = cp.norm1(cp.multiply(self.steps, exposure) - price) + self.budget * cp.abs(price)
        return self.centre @ exposure - harm

    def worst(self, exposure: Array) -> Array:
        """Move every asset against the portfolio, then take back the moves that harm it least."""
        stakes = self.steps * exposure
        moves = -np.sign(stakes)
        excess, back = int(abs(moves.sum())) - self.budget, -np.sign(moves.sum())
        if excess > 0:
            order = np.argsort(back * stakes, kind="stable")
            room = 1 - back * moves[order]
            moves[order] += back * np.minimum(np.maximum(excess - (room.cumsum() - room), 0), room)
        return np.asarray(self.centre + self.steps * moves)

    def given_signs(self, signs: Array) -> Means:
        return replace(self, signs=signs)

    def form(self) -> MeanForm | None:
        """Every asset moves against the portfolio, as it can where enough others are not held."""
        if self.signs is None:
            return None
        return MeanForm((self.centre - self.steps * self.signs)[None], proof=self._can_balance)

    def _can_balance(self, leeway: Array) -> bool:
        """Whether the assets not held can surprise enough to keep the budget, and still not be bought."""
        assert self.signs is not None
        rises = np.divide(leeway, self.steps, out=np.full(len(leeway), 2.0), where=leeway < 2 * self.steps)
        lowest = -float(self.signs.sum())
        return lowest <= self.budget and lowest + float(rises[self.signs > 0].sum()) >= -self.budget


class Budget(AmbiguitySet):
    """μᵢ + D·σᵢ·λᵢ per data period. The covariance is trusted."""

    label = "Rival returns (budget)"
    kind: Literal["budget"] = "budget"
    scale: Annotated[Number | None, Control(slider=(0, 0.1), step=0.001, is_doubt=True)] = Field(
        None,
        ge=0,
        le=100,
        title="Size of an error (D)",
        description="In standard deviations of one data period.",
    )
    budget: Annotated[Whole, Control(slider=(0, 20), is_doubt=True)] = Field(
        2,
        ge=0,
        le=10_000,
        title="Net errors allowed (B)",
        description="How many more assets may fall than rise, or rise than fall.",
    )

    def region(self, estimates: Estimates, loss: Loss, time_limit: float) -> Region:
        means = MeanSteps(estimates.mean, self.steps(estimates), self.budget)
        return Region.product(means, CovarianceHull((estimates.covariance,)))

    def _scale(self, estimates: Estimates) -> float:
        return 1 / sqrt(estimates.observations) if self.scale is None else self.scale

    def steps(self, estimates: Estimates) -> Array:
        return self._scale(estimates) * sqrt(estimates.periods_per_year) * estimates.volatility

    @property
    def phrase(self) -> str:
        size = "errors of one standard error" if self.scale is None else f"D = {self.scale:g}"
        return f"with {size} and B = {self.budget}"

    def notices(self, exposure: Array) -> list[Notice]:
        held, count = int(np.count_nonzero(exposure)), len(exposure)
        if not 0 < held <= count / 2:
            return []
        return [
            Notice(
                f"B has no effect on this portfolio's worst case: it holds {held} of {count} assets, so "
                "all of them can disappoint while the others surprise. D sets the doubt."
            )
        ]

    def implied(self, estimates: Estimates) -> dict[str, Control]:
        error = 1 / sqrt(estimates.observations)
        return {
            "scale": Control(slider=(0, float(f"{4 * error:.1g}")), start=round(error, 4)),
            "budget": Control(slider=(0, len(estimates.names))),
        }

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        errors = self._scale(estimates) * sqrt(estimates.observations)
        step = float(np.median(self.steps(estimates)))
        return {
            "scale": f"A typical asset may be off by {points(step)} a year ({errors:.1f} standard errors).",
            "budget": f"Disappointments may outnumber surprises by {counted(self.budget, 'asset')}. "
            "No effect while at most half are held.",
        }
