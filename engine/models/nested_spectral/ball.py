"""The adversary of the comparison model, who may move the probabilities within a ball."""

import cvxpy as cp
import numpy as np

from ...ambiguity.l2 import ProbabilityBall
from ...arrays import Array, Mask
from ...mandate import Book
from ...risk.staircase import Staircase
from ...solve.checks import checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import mandate_rules
from .adversary import Adversary, Worst

_EVERY_PAIR = 3000
"""With no more scenarios times steps, leaving pairs out saves less than a second pass costs."""
_SKELETON = 8
"""Steps that every scenario has from the start, or the weights would run far to exploit those left out."""
_BROKEN = 1e-7
"""In standard deviations of the returns."""


class WithinBall(Adversary):
    """By the dual: the least Σ width·level + worst mean of a ceiling above every height·loss − level.

    A scenario lies on few of the steps, so the pairs of scenario and step come in as they are needed.
    """

    def __init__(self, steps: Staircase, ball: ProbabilityBall) -> None:
        super().__init__(steps)
        self._ball = ball

    def worst(self, losses: Array, deadline: Deadline) -> Worst:
        if len(self.steps.heights) == 1:
            return Worst(losses, self._ball.worst(losses), self.steps, losses)
        size = float(losses.std()) or 1.0
        levels, masses = self._solve(cp.Constant((losses - losses.mean()) / size), [], losses, deadline)
        return self._answer(losses, size * levels + self.steps.heights * losses.mean(), masses)

    def safest(self, returns: Array, book: Book, guess: Array, deadline: Deadline) -> tuple[Array, Worst]:
        size = float(returns.std()) or 1.0
        # The losses are variables of their own, or each step would repeat the whole matrix.
        chosen, losses = cp.Variable(len(book.names)), cp.Variable(len(returns))
        rules = [*mandate_rules(chosen, book), losses == -(returns / size) @ chosen]
        levels, masses = self._solve(losses, rules, -returns @ guess, deadline)
        weights = checked_weights(np.array(chosen.value), book)
        return weights, self._answer(-returns @ weights, size * levels, masses)

    def _solve(
        self, losses: cp.Expression, rules: list[cp.Constraint], guess: Array, deadline: Deadline
    ) -> tuple[Array, Array]:
        """The level of each step, and the probability of each scenario."""
        heights, count = self.steps.heights, len(guess)
        levels, ceiling, centre = cp.Variable(len(heights)), cp.Variable(count), cp.Variable()
        risk = self.steps.widths @ levels + cp.mean(ceiling) + self._ball.radius * cp.norm(ceiling - centre)
        taken = self._filled(guess, np.full(count, 1 / count)) | (count * len(heights) <= _EVERY_PAIR)
        taken[:, np.linspace(0, len(heights) - 1, _SKELETON).astype(np.intp)] = True
        while True:
            scenarios, steps = np.nonzero(taken)
            above = ceiling[scenarios] >= cp.multiply(heights[steps], losses[scenarios]) - levels[steps]
            if not solve_convex(cp.Problem(cp.Minimize(risk), [*rules, above, levels[-1] == 0]), deadline):
                raise inaccurate()
            found = np.array(losses.value)
            masses = np.bincount(scenarios, above.dual_value, count).astype(float)
            needs = np.outer(found, heights) - np.array(levels.value)
            if (needs.max(axis=1) - np.where(taken, needs, -np.inf).max(axis=1)).max() <= _BROKEN:
                return np.array(levels.value), masses
            taken[np.arange(count), needs.argmax(axis=1)] = True
            taken |= self._filled(found, self._inside(masses))

    def _filled(self, losses: Array, probabilities: Array) -> Mask:
        """The steps that each scenario lies on, and those next to them."""
        order, ends = np.argsort(-losses, kind="stable"), np.empty(len(losses))
        ends[order] = np.cumsum(probabilities[order])
        first, last = np.searchsorted(self.steps.edges[1:-1], [ends - probabilities, ends])
        steps = np.arange(len(self.steps.heights))
        return np.asarray((steps >= first[:, None] - 1) & (steps <= last[:, None] + 1))

    def _inside(self, masses: Array) -> Array:
        """A member of the ball, from a solver's rounded one."""
        masses = np.maximum(masses, 0.0)
        change = masses / masses.sum() - 1 / len(masses)
        radius = self._ball.radius
        return np.asarray(1 / len(masses) + change * radius / max(float(np.linalg.norm(change)), radius))

    def _answer(self, losses: Array, levels: Array, masses: Array) -> Worst:
        """The closed form has more digits, but a flat ceiling tells it nothing, as where a tail fills up."""
        ceiling = (np.outer(losses, self.steps.heights) - levels).max(axis=1)
        members = self._ball.worst(ceiling), self._inside(masses)
        return max((Worst(losses, each, self.steps, ceiling) for each in members), key=lambda each: each.risk)
