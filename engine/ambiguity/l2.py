"""Probabilities in a ball around equal ones, after Philpott, de Matos and Kapelevich."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..arrays import Array
from ..parameters import Control, Number, Parameters
from ..wording import points


class ProbabilityBall(Parameters):
    """Any probabilities p on the S scenarios with ‖p − 1/S‖ ≤ radius. No moment is kept."""

    label = "Probabilities of the scenarios"
    kind: Literal["l2"] = "l2"
    radius: Annotated[Number, Control(slider=(0, 0.2), step=0.005, is_doubt=True)] = Field(
        0.05,
        ge=0,
        le=1,
        title="Doubt in the probabilities (r)",
        description="Their Euclidean distance from equal ones.",
    )

    @property
    def phrase(self) -> str:
        return f"with probabilities within {self.radius:g} of equal"

    def sentences(self, _: object) -> dict[str, str]:
        return {"radius": f"One period may be up to {points(self.radius)} more likely than the history says."}

    def worst(self, values: Array) -> Array:
        """The member with the highest mean: it spreads over the k highest values, in line with their size."""
        count, order = len(values), np.argsort(-values, kind="stable")
        falling, sizes = values[order] - values.max(), np.arange(1, count + 1)
        means = np.cumsum(falling) / sizes
        lengths = np.sqrt(np.maximum(np.cumsum(falling**2) - sizes * means**2, 0.0))
        room = self.radius**2 - (1 / sizes - 1 / count)
        slopes = np.sqrt(np.maximum(room, 0.0)) / np.where(lengths > 0, lengths, np.inf)
        last = np.flatnonzero((room >= 0) & (1 / sizes + slopes * (falling - means) >= 0))
        best = last[np.argmax((means + slopes * lengths**2)[last])]
        probabilities = np.zeros(count)
        probabilities[order[: best + 1]] = 1 / (best + 1) + slopes[best] * (falling[: best + 1] - means[best])
        return probabilities
