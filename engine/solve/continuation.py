"""Reach each answer from the one before by Newton's method, as along a frontier or a sweep."""

import numpy as np

from ..arrays import Array
from ..journal import used
from .cones import Aim, Answer, ConeProblem
from .deadline import Deadline
from .newton import Iterate, Newton
from .standard_form import StandardForm


class Continuation:
    """The covariances must be semidefinite, or a point that meets the conditions need not be the best."""

    def __init__(self, problem: ConeProblem, neighbour: "Continuation | None" = None) -> None:
        """A neighbour has the same lines, and nearly the same answer."""
        self._problem = problem
        self._last: Newton | None = neighbour._last if neighbour else None
        self._weights: Array | None = neighbour._weights if neighbour else None
        self._is_inherited = self._weights is not None

    def solve(self, aim: Aim, deadline: Deadline) -> Answer | None:
        """`None` says nothing about the program: it is for another method."""
        newton = self._resumed(aim) or self._started(StandardForm(self._problem, aim))
        self._last, self._is_inherited = None, False
        if newton is None or (answer := newton.solve(deadline)) is None:
            return None
        used("newton")
        self._last, self._weights = newton, answer.weights
        return answer

    def remember(self, answer: Answer) -> None:
        """Of another method, as the next start."""
        if answer.weights is not None:
            self._weights = answer.weights

    def _resumed(self, aim: Aim) -> Newton | None:
        """The last solve, if only its limit differs."""
        if self._last is None or (form := self._last.form).problem is not self._problem:
            return None
        is_same = form.aim.objective is aim.objective and form.aim.limited is aim.limited
        if not is_same or aim.limit is None or form.aim.limit is None:
            return None
        form.move_limit(aim.limit)
        return self._last

    def _started(self, form: StandardForm) -> Newton | None:
        last = self._last
        if last and self._is_inherited and form.is_like(last.form) and form.visit(last.at.point):
            return Newton(form, last.at.copy())
        # With no limit, its own last answer may be the far end of the frontier.
        is_near = self._is_inherited or form.aim.limit is not None
        weights = self._weights if is_near else self._corner(form.aim)
        start = None if weights is None else Iterate.near(form, weights)
        return Newton(form, start) if start else None

    def _corner(self, aim: Aim) -> Array | None:
        """Fill the lines that are best on their own. With shorts, an optimum is far from any corner."""
        book, (on_losses, *on_norms, _) = self._problem.book, aim.objective
        if book.lower[:-1].min() < 0:
            return None
        alone = on_losses * self._problem.losses.max(axis=0)
        for scale, group in zip(on_norms, self._problem.covariances, strict=True):
            alone[:-1] += scale * np.sqrt(np.abs(group[0].diagonal()))
        order, spare = np.argsort(alone, kind="stable"), 1 - book.lower.sum()
        room = np.minimum(book.upper - book.lower, spare)[order]
        weights = book.lower.copy()
        weights[order] += np.clip(spare - (room.cumsum() - room), 0.0, room)
        return weights
