"""Mehrotra's interior-point method, for a dense linear program that can form its own normal equations.

The general solvers treat every matrix as sparse, which is many times slower than BLAS where it is not.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpotrf, dpotrs

from ..arrays import Array
from ..journal import used
from .deadline import Deadline

_MOST_ITERATIONS = 100
_SHORT_OF_THE_EDGE = 0.99
_FIRST_GAP = 300.0
_CORRECTIONS = 2
_RIDGES = (1e-14, 1e-11, 1e-8)
Step = tuple[Array, Array, Array]


class StandardForm(Protocol):
    """Minimise `costs`·x with Ax = `sides` and x ≥ 0. The objective and the sides should be of size 1."""

    costs: Array
    sides: Array
    caps: Array
    """Upper bounds on the first few of x."""

    def times(self, values: Array) -> Array:
        """A·values."""

    def transposed_times(self, prices: Array) -> Array:
        """A′·prices."""

    def normal(self, diagonal: Array) -> Array:
        """A·diag(diagonal)·A′. Only its lower triangle is read."""


@dataclass(frozen=True, eq=False)
class Iterate:
    values: Array
    prices: Array
    error: float
    """The largest of the duality gap and the two residuals."""


def iterates(form: StandardForm, start: Array, deadline: Deadline) -> Iterator[Iterate]:
    """From values strictly within their bounds, for as long as the caller wants better ones."""
    used("interior point")
    values = np.append(start, form.caps - start[: len(form.caps)])
    prices, slacks = np.zeros(len(form.sides)), _FIRST_GAP / len(values) / values
    for _ in range(_MOST_ITERATIONS):
        deadline.remaining()
        newton = _Newton(form, values, prices, slacks)
        if not newton.error < 1e12 or values @ slacks < 1e-14:
            return  # It has run away, or only rounding is left.
        yield Iterate(values[: len(start)], prices, newton.error)
        try:
            move, turn, shift = newton.step()
        except LinAlgError:
            return
        forward, back = _reach(values, move, _SHORT_OF_THE_EDGE), _reach(slacks, shift, _SHORT_OF_THE_EDGE)
        values, prices, slacks = values + forward * move, prices + back * turn, slacks + back * shift


class _Newton:
    """`values` is x and then the room under its caps, and `slacks` is the dual of each."""

    def __init__(self, form: StandardForm, values: Array, prices: Array, slacks: Array) -> None:
        self._form, self._values, self._slacks, self._count = form, values, slacks, len(form.costs)
        self._primal = form.sides - form.times(values[: self._count])
        self._dual = form.costs - form.transposed_times(prices) - self._folded(slacks, -1)
        self._gap = float(values @ slacks)
        self.error = float(np.max([self._gap, np.abs(self._primal).max(), np.abs(self._dual).max()]))

    def step(self) -> Step:
        """Changes of the values, the prices and the slacks."""
        values, slacks = self._values, self._slacks
        self._ratios = 1 / self._folded(slacks / values, 1)
        self._factor = _factored(self._form.normal(self._ratios))
        move, _, shift = self._toward(-values * slacks)
        left = (values + _reach(values, move) * move) @ (slacks + _reach(slacks, shift) * shift)
        centre = float(left / self._gap) ** 2 * self._gap / len(values)
        change = centre - values * slacks - move * shift
        return self._centred(self._toward(change), change, centre)

    def _centred(self, step: Step, change: Array, centre: float) -> Step:
        """Gondzio's corrections: even out the products that block a longer step."""
        values, slacks = self._values, self._slacks
        reach = _reach(values, step[0]), _reach(slacks, step[2])
        for _ in range(_CORRECTIONS):
            if min(reach) > 0.7:
                break
            forward, back = (min(1.0, 1.5 * each + 0.1) for each in reach)
            products = (values + forward * step[0]) * (slacks + back * step[2])
            change = change + np.maximum(np.clip(products, centre / 10, centre * 10) - products, -centre * 10)
            trial = self._toward(change)
            further = _reach(values, trial[0]), _reach(slacks, trial[2])
            if sum(further) < sum(reach) + 0.01:
                break
            step, reach = trial, further
        return step

    def _toward(self, change: Array) -> Step:
        """The step that removes the residuals and changes each value·slack by `change`."""
        form = self._form
        move = self._ratios * (self._folded(change / self._values, -1) - self._dual)
        turn = np.zeros(len(form.sides))
        # Near the end the equations are badly conditioned, and a second pass restores the lost digits.
        for _ in range(1 + (self._gap < 1e-3)):
            more = dpotrs(self._factor, self._primal - form.times(move), lower=True)[0]
            move, turn = move + self._ratios * form.transposed_times(more), turn + more
        move = np.append(move, -move[: len(form.caps)])
        return move, turn, (change - self._slacks * move) / self._values

    def _folded(self, vector: Array, sign: int) -> Array:
        """The entries of x, with those of their caps added or taken away."""
        folded = vector[: self._count].copy()
        folded[: len(self._form.caps)] += sign * vector[self._count :]
        return folded


def _factored(matrix: Array) -> Array:
    """By LAPACK itself, since on a small program scipy's wrappers take longer than the work."""
    diagonal = matrix.diagonal().copy()
    for ridge in _RIDGES:
        np.fill_diagonal(matrix, diagonal * (1 + ridge))
        factor, failure = dpotrf(matrix, lower=True, clean=False)
        if not failure:
            return np.asarray(factor)
    raise LinAlgError


def _reach(values: Array, move: Array, share: float = 1.0) -> float:
    """The longest step, up to 1, that takes no more than this share of any value."""
    return share / max(-float((move / values).min()), share)
