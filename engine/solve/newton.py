"""Newton's method on the conditions of optimality, with most variables resting on their bounds.

A step stops where a free variable reaches a bound, or a resting one's price reaches zero, and that one
changes sides. The program is convex, so a point that meets the conditions is optimal however it was found.
Nothing ensures that one is found: the caller must have another way.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from ..arrays import Array, Indices
from .cones import Answer
from .deadline import Deadline
from .standard_form import StandardForm

_ACCURACY = 1e-10
_ROUNDING = 1e-11
_DAMPING = 1e-12
"""Turns a singular system into a very long step, which the first bound or price in its way cuts short."""
_TIE = 1e-6
"""A price or a pivot below this may mean that other weights are as good."""
_RESTING = 1e-7
_LONGEST = 1e30
_MOST_STEPS = 100
"""At any size, an interior-point solve costs about as much as this many."""


@dataclass(eq=False)
class Iterate:
    point: Array
    multipliers: Array
    side: Array
    """1 for a variable at its floor, −1 at its cap, and 0 if it is free or has no room to move."""
    free: Indices

    @classmethod
    def near(cls, form: StandardForm, weights: Array) -> "Iterate | None":
        """With the multipliers that come closest to making these weights optimal."""
        if (point := form.point_of(weights)) is None:
            return None
        low, high = point < form.lower + _RESTING, point > form.upper - _RESTING
        point = np.where(low, form.lower, np.where(high, form.upper, point))
        side, free = np.where(low, 1.0, -1.0 * high) * (form.lower < form.upper), (~(low | high)).nonzero()[0]
        multipliers = np.linalg.lstsq(form.jacobian[:, free].T, -form.objective[free])[0]
        multipliers[1:] = np.maximum(multipliers[1:], 0.0)
        return cls(point, np.asarray(multipliers, dtype=float), side, free)

    def copy(self) -> "Iterate":
        return Iterate(self.point.copy(), self.multipliers.copy(), self.side.copy(), self.free)


@dataclass(frozen=True, eq=False)
class _System:
    """The linearised conditions at one point, factorised."""

    curvature: Array
    factors: Array
    pivots: Indices


class Newton:
    """Moves an iterate, at which the form was last visited. It can solve again once the limit has moved."""

    def __init__(self, form: StandardForm, iterate: Iterate) -> None:
        self.form, self.at = form, iterate
        self._last: _System | None = None

    def solve(self, deadline: Deadline) -> Answer | None:
        """`None` unless it reaches an optimum that has no rival."""
        # The system that ended the last solve is as good as new, since its step was tiny.
        system, self._last = self._last, None
        self._begin()
        for _ in range(_MOST_STEPS):
            deadline.remaining()
            system = system or self._linearise()
            is_whole = self._step(system)
            if is_whole is None or not self.form.visit(self.at.point):
                return None
            self._measure()
            if is_whole and self._is_optimal():
                self._last = system
                return None if self._may_tie(system) else self._answer()
            system = None
        return None

    def _begin(self) -> None:
        self._measure()
        margins = self.at.side * self._prices
        # Prices of the wrong sign start level, so that the worst of them reaches zero first.
        self._margins = np.maximum(margins, -margins.min())

    def _answer(self) -> Answer:
        form, at = self.form, self.at
        prices = form.line_prices(self._prices)
        return Answer(form.weights(at.point), prices, form.loss_price(at.multipliers), is_sole=True)

    def _measure(self) -> None:
        form, at = self.form, self.at
        self._prices = form.objective + at.multipliers.dot(form.jacobian)
        self._errors = np.concatenate([self._prices.take(at.free), form.jacobian.dot(at.point) - form.sides])

    def _is_optimal(self) -> bool:
        return bool(
            self._errors.dot(self._errors) < _ACCURACY**2 and (self.at.side * self._prices).min() > -_ACCURACY
        )

    def _may_tie(self, system: _System) -> bool:
        """Among equals an interior-point method takes the middle, where this would take any corner."""
        level = (self.at.side * (np.abs(self._prices) < _TIE)).nonzero()[0]
        if len(level) and not np.isin(level, self.form.twins(self.at.free)).all():
            return True
        return bool(np.abs(system.factors.diagonal()).min() < _TIE)

    def _step(self, system: _System) -> bool | None:
        """Whether it went the whole way. `None` if there is no step."""
        form, at, free = self.form, self.at, self.at.free
        direction = dgetrs(system.factors, system.pivots, -self._errors)[0]
        if not np.abs(direction).max() < _LONGEST:
            return None
        move, turn = direction[: len(free)], direction[len(free) :]
        ahead = at.side * (self._prices + move.dot(system.curvature) + turn.dot(form.jacobian))
        target = at.point.take(free) + move
        ahead[free] = np.minimum(target - form.lower.take(free), form.upper.take(free) - target)
        blocked = (ahead < -_ROUNDING).nonzero()[0]
        if len(blocked):
            self._stop_short(move, turn, ahead, blocked)
            return False
        at.point[free], at.multipliers, self._margins = target, at.multipliers + turn, ahead
        return True

    def _linearise(self) -> _System:
        free, size = self.at.free, len(self._errors)
        count, rows = len(free), self.form.jacobian.take(free, 1)
        curvature, matrix = self.form.curvature(self.at.multipliers, free), np.zeros((size, size))
        matrix[:count, :count], matrix[count:, :count] = curvature.take(free, 1), rows
        matrix[:count, count:] = rows.T
        diagonal = matrix.ravel()[:: size + 1]
        diagonal[:count] += _DAMPING
        diagonal[count:] = -_DAMPING
        return _System(curvature, *dgetrf(matrix.T, overwrite_a=True)[:2])

    def _stop_short(self, move: Array, turn: Array, ahead: Array, blocked: Indices) -> None:
        """Go as far as the first variable in the way, and let it rest or set it free."""
        form, at, free, margins = self.form, self.at, self.at.free, self._margins
        values = at.point.take(free)
        margins[free] = np.where(move < 0, values - form.lower.take(free), form.upper.take(free) - values)
        room = np.maximum(margins.take(blocked), 0.0)
        shares = room / (room - ahead.take(blocked))
        first = shares.argmin()
        share, column = shares.item(first), blocked.item(first)
        at.point[free], at.multipliers = values + share * move, at.multipliers + share * turn
        margins[free], ahead[free] = 0.0, 0.0
        margins += share * (ahead - margins)
        place = free.searchsorted(column)
        if at.side[column]:
            at.side[column], at.free = 0.0, np.concatenate([free[:place], [column], free[place:]])
        else:
            at.side[column], bound = (1.0, form.lower) if move[place] < 0 else (-1.0, form.upper)
            at.point[column], at.free = bound[column], free[free != column]
