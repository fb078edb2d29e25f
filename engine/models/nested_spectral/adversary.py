"""Who picks the probabilities of one stage's scenarios."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...mandate import Book
from ...risk.staircase import Staircase
from ...solve.checks import checked_weights
from ...solve.deadline import Deadline
from .limits import EqualChances, Limits
from .transport import Transport

_SAMPLED_HEIGHTS = 1000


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


class WithinLimits(Adversary):
    def __init__(self, steps: Staircase, limits: Limits) -> None:
        super().__init__(steps)
        self._limits = limits
        self._program: Transport | None = None

    def worst(self, losses: Array, deadline: Deadline) -> Worst:
        if isinstance(self._limits, EqualChances):
            return Worst(losses, self._limits.equations[1], self.steps, None)
        size = float(losses.std()) or 1.0
        self._program = self._program or Transport(self._limits, self.steps, losses)
        self._program.aim_at((losses - losses.mean()) / size)
        self._program.solve(deadline)
        return Worst(losses, self._program.probabilities, self.steps, size * self._program.ceiling)

    def safest(self, returns: Array, book: Book, guess: Array, deadline: Deadline) -> tuple[Array, Worst]:
        size = float(returns.std()) or 1.0
        program = Transport(self._limits, self.steps, -returns @ guess, (returns / size, book))
        program.solve(deadline)
        weights = checked_weights(program.weights, book)
        ceiling = None if isinstance(self._limits, EqualChances) else size * program.ceiling
        return weights, Worst(-returns @ weights, program.probabilities, self.steps, ceiling)
