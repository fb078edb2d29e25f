"""Solve on the few assets that an optimum holds, and let in others only when their price says so."""

import numpy as np

from ..arrays import Array, Mask
from .cones import Aim, Answer, ConeProblem, Restriction
from .deadline import Deadline

_BATCH = 8
_WORTH_ADDING = -1e-8


class WorkingSet:
    """Remembers which lines the last answer held, since the next point of a frontier holds much the same."""

    def __init__(self, problem: ConeProblem, neighbour: "WorkingSet | None" = None) -> None:
        """A neighbour has the same lines, and nearly the same answer."""
        self._problem = problem
        self._movable: Mask = problem.book.upper > problem.book.lower
        self._last: tuple[Answer, Array] | None = neighbour._last if neighbour else None

    def solve(self, aim: Aim, deadline: Deadline) -> Answer:
        """Over all lines."""
        chosen = self._opening() & self._movable
        while True:
            answer = Restriction(self._problem, aim, np.flatnonzero(chosen)).solve(deadline)
            prices = np.where(chosen, np.inf, answer.prices)
            entering = self._first(prices, max(_BATCH, int(chosen.sum()) // 2)) & (prices < _WORTH_ADDING)
            if not entering.any():
                self.remember(answer)
                return answer
            chosen |= entering

    def remember(self, answer: Answer) -> None:
        if answer.weights is not None:
            self._last = answer, answer.weights - self._problem.book.lower

    def _opening(self) -> Mask:
        problem = self._problem
        # Where shorts are allowed, a floor is no natural resting place.
        always = problem.book.lower < 0
        always[-1] = True
        variances = np.append(problem.covariances[0][0].diagonal(), 0.0)
        always |= self._first(variances, 2)  # cash and one asset, so that no cone is empty
        if self._last is None:
            return always | self._first(variances, _BATCH) | self._first(problem.losses.max(axis=0), _BATCH)
        answer, above_floor = self._last
        held = above_floor > 1e-7
        return always | held | self._first(np.where(held, np.inf, answer.prices), _BATCH // 2)

    def _first(self, ranks: Array, count: int) -> Mask:
        """The movable lines of lowest rank."""
        picked = np.zeros(len(ranks), dtype=bool)
        picked[np.argsort(np.where(self._movable, ranks, np.inf), kind="stable")[:count]] = True
        return picked & self._movable
