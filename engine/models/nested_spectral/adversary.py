"""Who picks the probabilities of one stage's scenarios."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...mandate import Book
from ...risk.staircase import Staircase
from ...solve.checks import checked_weights
from ...solve.deadline import Deadline
from .dense import Choice, Dense
from .limits import EqualChances
from .transport import Transport

_SAMPLED_HEIGHTS = 1000
_FEW_STEPS, _SMALL = 8, 5000
"""With no more steps, and no more assets times scenarios, the simplex method restarts quickly."""
_TINY = 400
"""With no more assets times scenarios, it does so for any number of steps."""


@dataclass(frozen=True, eq=False)
class Worst:
    """The worst probabilities for some losses."""

    losses: Array
    probabilities: Array
    steps: Staircase
    ceiling: Array | None
    """The dual solution: a charge for each scenario. `None` if the probabilities could not be others."""

    @property
    def weights(self) -> Array:
        """The probabilities with the spectrum applied."""
        return self.steps.weigh(self.losses, self.probabilities)

    @property
    def risk(self) -> float:
        return float(self.weights @ self.losses)

    def error(self, exact: Staircase) -> float:
        """The most by which the worst risk under the exact spectrum can exceed `risk`.

        For any spectrum φ, duality bounds the worst risk by a constant plus ∫h(φ), where h(y) is the largest
        y·loss − ceiling, and the steps attain that bound. h is convex, so its chords overstate it.
        """
        if self.ceiling is None:
            return max(float(exact.weigh(self.losses, self.probabilities) @ self.losses) - self.risk, 0.0)
        sampled = exact.heights[np.linspace(0, len(exact.heights) - 1, _SAMPLED_HEIGHTS).astype(np.intp)]
        knots = np.union1d(sampled, self.steps.heights)
        values = np.array([(knot * self.losses - self.ceiling).max() for knot in knots])
        fine, coarse = (each.widths @ np.interp(each.heights, knots, values) for each in (exact, self.steps))
        return max(float(fine - coarse), 0.0)


class Adversary(ABC):
    def __init__(self, steps: Staircase) -> None:
        self.steps = steps

    @abstractmethod
    def worst(self, losses: Array, deadline: Deadline) -> Worst: ...

    @abstractmethod
    def safest(self, returns: Array, book: Book, guess: Array, deadline: Deadline) -> tuple[Array, Worst]:
        """The weights with the least worst risk. `returns` covers the book's lines; `guess` is weights."""


class Powerless(Adversary):
    """Every scenario is as likely as the others."""

    def worst(self, losses: Array, deadline: Deadline) -> Worst:
        return Worst(losses, np.full(len(losses), 1 / len(losses)), self.steps, None)

    def safest(self, returns: Array, book: Book, guess: Array, deadline: Deadline) -> tuple[Array, Worst]:
        portfolio = returns / (returns.std() or 1.0), book
        found = Transport(EqualChances(len(returns)), self.steps, -returns @ guess, portfolio).solve(deadline)
        weights = checked_weights(found.weights, book)
        return weights, self.worst(-returns @ weights, deadline)


class WithinMoments(Adversary):
    """By the interior-point method, or by the simplex method where that fails or a restart is quicker."""

    def __init__(self, steps: Staircase, dense: Dense) -> None:
        super().__init__(steps)
        self._dense = dense
        self._restarted: Transport | None = None

    def worst(self, losses: Array, deadline: Deadline) -> Worst:
        size, found = float(losses.std()) or 1.0, None
        scores, limits = (losses - losses.mean()) / size, self._dense.limits
        if limits.scores.size > (_SMALL if len(self.steps.heights) <= _FEW_STEPS else _TINY):
            found = self._dense.solve(self.steps, scores, Choice(np.empty((len(losses), 0))), deadline)
        if found is None:
            self._restarted = self._restarted or Transport(limits, self.steps, losses)
            self._restarted.aim_at(scores)
            found = self._restarted.solve(deadline)
        return Worst(losses, found.probabilities, self.steps, size * found.ceiling)

    def safest(self, returns: Array, book: Book, guess: Array, deadline: Deadline) -> tuple[Array, Worst]:
        size = float(returns.std()) or 1.0
        found = self._dense.solve(self.steps, np.zeros(len(returns)), Choice(returns / size, book), deadline)
        if found is None:
            program = Transport(self._dense.limits, self.steps, -returns @ guess, (returns / size, book))
            found = program.solve(deadline)
        weights = checked_weights(found.weights, book)
        return weights, Worst(-returns @ weights, found.probabilities, self.steps, size * found.ceiling)
