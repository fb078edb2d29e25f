"""Reach each answer from the one before by Newton's method, as along a frontier or a sweep."""

import numpy as np

from ..arrays import Array
from .cones import Aim, Answer, ConeProblem
from .deadline import Deadline
from .newton import Iterate, Newton
from .standard_form import StandardForm


class Continuation:
    """The covariances must be semidefinite, or a point that meets the conditions need not be the best."""

    def __init__(self, problem: ConeProblem, neighbour: "Continuation | None" = None) -> None:
        self._problem = problem
        self._last: tuple[StandardForm, Iterate] | None = None
        self._weights: Array | None = None
        self._is_inherited = neighbour is not None and neighbour._weights is not None
        if neighbour:
            self._weights = neighbour._weights
            self._last = neighbour._last and (neighbour._last[0], neighbour._last[1].copy())

    def solve(self, aim: Aim, deadline: Deadline) -> Answer | None:
        """`None` says nothing about the program: it is for another method."""
        form = self._form(aim)
        start, self._last, self._is_inherited = self._start(form), None, False
        if start is None or (answer := Newton(form, start).solve(deadline)) is None:
            return None
        self._last, self._weights = (form, start), answer.weights
        return answer

    def remember(self, answer: Answer) -> None:
        """Of another method, as the next start."""
        if answer.weights is not None:
            self._weights = answer.weights

    def _form(self, aim: Aim) -> StandardForm:
        if self._last and (form := self._last[0]).problem is self._problem:
            is_same = form.aim.objective is aim.objective and form.aim.limited is aim.limited
            if is_same and aim.limit is not None and form.aim.limit is not None:
                form.move_limit(aim.limit)
                return form
        return StandardForm(self._problem, aim)

    def _start(self, form: StandardForm) -> Iterate | None:
        if self._last:
            last, iterate = self._last
            if last is form or (self._is_inherited and form.is_like(last) and form.visit(iterate.point)):
                return iterate
        # The last answer of its own to an aim with no limit is the other end of the frontier.
        weights = (
            self._weights if self._is_inherited or form.aim.limit is not None else self._corner(form.aim)
        )
        return None if weights is None else Iterate.near(form, weights)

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
