"""The adversary of the comparison model, who may move the probabilities within a ball."""

import cvxpy as cp
import numpy as np

from ...ambiguity.l2 import ProbabilityBall
from ...arrays import Array
from ...mandate import Book
from ...risk.staircase import Staircase
from ...solve.checks import checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import mandate_rules
from .adversary import Adversary, Worst


class WithinBall(Adversary):
    """By the dual: the least Σ width·level + worst mean of a ceiling above every height·loss − level."""

    def __init__(self, steps: Staircase, ball: ProbabilityBall) -> None:
        super().__init__(steps)
        self._ball = ball

    def worst(self, losses: Array, deadline: Deadline) -> Worst:
        if len(self.steps.heights) == 1:
            return self._answer(losses, np.zeros(1))
        size = float(losses.std()) or 1.0
        levels = self._levels(cp.Constant((losses - losses.mean()) / size), [], deadline)
        return self._answer(losses, size * levels + self.steps.heights * losses.mean())

    def safest(self, returns: Array, book: Book, guess: Array, deadline: Deadline) -> tuple[Array, Worst]:
        size = float(returns.std()) or 1.0
        # The losses are variables of their own, or each step would repeat the whole matrix.
        chosen, losses = cp.Variable(len(book.names)), cp.Variable(len(returns))
        rules = [*mandate_rules(chosen, book), losses == -(returns / size) @ chosen]
        levels = self._levels(losses, rules, deadline)
        weights = checked_weights(np.array(chosen.value), book)
        return weights, self._answer(-returns @ weights, size * levels)

    def _levels(self, losses: cp.Expression, rules: list[cp.Constraint], deadline: Deadline) -> Array:
        levels, ceiling, centre = (
            cp.Variable(len(self.steps.heights)),
            cp.Variable(losses.size),
            cp.Variable(),
        )
        above = ceiling[:, None] >= cp.outer(losses, self.steps.heights) - levels[None, :]
        risk = self.steps.widths @ levels + cp.mean(ceiling) + self._ball.radius * cp.norm(ceiling - centre)
        if not solve_convex(cp.Problem(cp.Minimize(risk), [*rules, above, levels[-1] == 0]), deadline):
            raise inaccurate()
        return np.array(levels.value)

    def _answer(self, losses: Array, levels: Array) -> Worst:
        ceiling = (np.outer(losses, self.steps.heights) - levels).max(axis=1)
        return Worst(losses, self._ball.worst(ceiling), self.steps, ceiling)
