"""The rule for later trades, and what the adversary did."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ...arrays import Array
from ...mandate import Book
from ...solve.deadline import LONGEST_TIME_LIMIT, Deadline
from ..model import Bounds
from ..plan import Plan, rebalanced
from .trading import Mixes


@dataclass(frozen=True, eq=False, kw_only=True)
class NestedPlan(Plan):
    today: Array
    """The weights over all lines, to which a plan with no `known` portfolios returns at every stage."""
    known: list[tuple[Array, Array]] = field(default_factory=list)
    """With costs: by stage, the portfolios that it trades among, and their worths."""
    bounds: list[Bounds] = field(default_factory=list)
    spectrum: pd.DataFrame | None = None
    """By probability, from the best outcome to the worst: `exact`, and the `steps` that were used."""
    spectrum_error: float = 0.0
    """The most that the exact spectrum could add to the objective, costs aside."""
    correlations: pd.DataFrame | None = None
    """By pair: `first`, `second`, `estimated`, `lower`, `upper` and `worst`."""
    probabilities: pd.DataFrame | None = None
    """By scenario, for today's weights over one stage: `probability`, `weight` and `return`."""

    def trades(self, stage: int, values: Array, history: Array) -> Array:
        return rebalanced(values, self._targets(stage, values), self.cost)[:, :-1]

    def along(self, growth: Array, book: Book) -> Self:
        """With the weights by stage if every stage brings this growth."""
        rows = [self.today]
        for stage in range(1, self.stages):
            rows.append(self._targets(stage, (rows[-1] * growth)[None])[0])
        table = pd.DataFrame(np.array(rows)[:, book.investable], columns=book.labelled(self.today).index)
        return replace(self, weights=table.rename_axis("stage"))

    def to_dict(self) -> dict[str, Any]:
        bounds = [each._asdict() for each in self.bounds]
        return super().to_dict() | {"bounds": bounds, "spectrum_error": self.spectrum_error}

    def _targets(self, stage: int, values: Array) -> Array:
        targets = np.tile(self.today, (len(values), 1))
        if self.known:
            mixes, deadline = Mixes(*self.known[stage], self.cost), Deadline(LONGEST_TIME_LIMIT)
            proceeds = values.sum(axis=1) - self.cost * np.abs(values[:, :-1]).sum(axis=1)
            for path in np.flatnonzero(proceeds > 1e-9 * np.abs(values).sum(axis=1)):
                targets[path] = mixes.trade(values[path] / proceeds[path], deadline)[0]
        return targets
