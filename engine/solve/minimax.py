"""The least of the largest of some dense convex quadratics, by an interior-point method.

A cone solver needs a copy of every variable for each quadratic. Here they share one dense matrix.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, blas, cho_factor, cho_solve, solve_triangular

from ..arrays import Array
from ..journal import used
from .deadline import Deadline

_MOST_ITERATIONS = 80
_EXACT, _CLOSE, _ACCEPTABLE = 1e-9, 1e-6, 1e-5
_TELLING = 1.0
"""From this error on, an iterate shows which rows the answer would break."""
_SHORT_OF_THE_EDGE = 0.99
_RIDGES = (1e-14, 1e-11, 1e-8)
_CORRECTIONS = 3
Step = tuple[Array, Array, Array, Array]
"""Changes of the values, the prices of the equations, the slacks and the duals."""


class Quadratics(Protocol):
    """Of x, and of size 1 near the answer."""

    def at(self, values: Array) -> tuple[Array, Array]:
        """Their values, and their gradients as rows."""

    def hessian_times(self, weights: Array, move: Array) -> Array:
        """The Hessian of their weighted sum, times a change of x."""

    def write_hessian(self, weights: Array, matrix: Array) -> Array:
        """Writes the same Hessian into a matrix of zeros, but for a part −F′F, of which it returns F."""


@dataclass(frozen=True, eq=False)
class Linear:
    """`rows`·(x, u) ≤ `limits` and `equations`·x = `sides`. No row joins two blocks of u."""

    rows: sparse.csr_array
    limits: Array
    equations: sparse.csr_array
    sides: Array
    block: int


@dataclass(frozen=True, eq=False)
class Minimax:
    """Minimise the largest quadratic plus `costs`·x, with `dense`·x ≥ `least` and the linear rules."""

    quadratics: Quadratics
    costs: Array
    dense: Array
    least: Array
    linear: Linear

    def solve(
        self, start: Array, deadline: Deadline, widened: Callable[[Array], "Minimax | None"] | None = None
    ) -> Array | None:
        """x, or `None` if no answer is accurate. The start need not keep the rules.

        `widened` sees x as it settles, and may give the problem with quadratics and dense rows appended.
        """
        used("interior point")
        point, best, least, setbacks = _Point(self, start), None, _ACCEPTABLE, 0
        for _ in range(_MOST_ITERATIONS):
            deadline.remaining()
            error = point.measure()
            if widened and error < _TELLING and (wider := widened(point.values[: len(start)])):
                point.widen(wider)
                error, best, least = point.measure(), None, _ACCEPTABLE
            if error < least:
                best, least = point.values[: len(start)].copy(), error
            elif (best is not None and (setbacks := setbacks + 1) > (least > _CLOSE)) or not error < 1e12:
                break  # Only rounding is left, or it has run away.
            if error < _EXACT:
                break
            try:
                point.step()
            except LinAlgError:
                break
        return best


class _Point:
    """`values` is x, the largest quadratic, and u. Inequalities are the quadratics, the dense, the sparse."""

    def __init__(self, problem: Minimax, start: Array) -> None:
        self._problem, linear, size = problem, problem.linear, len(start)
        gap, extra = sparse.csr_array((len(linear.limits), 1)), linear.rows.shape[1] - size
        self._rows = sparse.csr_array(sparse.hstack([linear.rows[:, :size], gap, linear.rows[:, size:]]))
        self._equations = np.hstack([linear.equations.toarray(), np.zeros((len(linear.sides), 1))])
        self._costs, self._width = np.concatenate([problem.costs, [1.0], np.zeros(extra)]), size + 1
        self.values = np.concatenate(
            [start, [problem.quadratics.at(start)[0].max() + 1], np.full(extra, 0.1)]
        )
        self._slacks = np.maximum(-self._breaches(), 0.1)
        self._duals, self._prices = 10 / len(self._slacks) / self._slacks, np.zeros(len(linear.sides))
        self._duals[: self._count] = 1 / self._count

    def measure(self) -> float:
        """The largest of the relative gap and the residuals."""
        self._primal = self._breaches() + self._slacks
        self._unequal = self._equations @ self.values[: self._width] - self._problem.linear.sides
        self._dual = self._costs + self._transposed(self._duals)
        self._dual[: self._width] += self._prices @ self._equations
        gap = self._slacks @ self._duals / max(abs(self.values[self._width - 1]), 1e-2)
        return float(np.abs(np.concatenate([[gap], self._primal, self._unequal, self._dual])).max())

    def widen(self, problem: Minimax) -> None:
        """New rows start as central as the others are, however far they are from being kept."""
        count, dense, centre = (
            self._count,
            len(self._jacobian),
            self._slacks @ self._duals / len(self._slacks),
        )
        self._problem = problem
        slacks = np.maximum(np.abs(self._breaches()), self._slacks @ self._duals / 10)
        old = np.r_[:count, self._count : self._count + dense - count, len(self._jacobian) : len(slacks)]
        duals = centre / slacks
        slacks[old], duals[old] = self._slacks, self._duals
        self._slacks, self._duals = slacks, duals

    def step(self) -> None:
        """Mehrotra's predictor and corrector, and then Gondzio's, which evens out the products that block."""
        slacks, duals, newton = self._slacks, self._duals, self._factored()
        gap = slacks @ duals
        _, _, shift, turn = found = self._toward(newton, -slacks * duals, 1)
        length = self._reach(found, 1.0)
        centre = ((slacks + length * shift) @ (duals + length * turn) / gap) ** 3 * gap / len(slacks)
        change, passes = centre - slacks * duals - shift * turn, 3 if gap < 1e-3 else 1
        length = self._reach(found := self._toward(newton, change, passes))
        for _ in range(_CORRECTIONS if length < 0.9 else 0):
            hoped = min(1.0, 1.5 * length + 0.2)
            products = (slacks + hoped * found[2]) * (duals + hoped * found[3])
            change = change + np.maximum(np.clip(products, centre / 10, centre * 10) - products, -centre * 10)
            if (further := self._reach(trial := self._toward(newton, change, passes))) < length + 0.01:
                break
            found, length = trial, further
        self.values, self._prices = self.values + length * found[0], self._prices + length * found[1]
        self._slacks, self._duals = slacks + length * found[2], duals + length * found[3]

    def _reach(self, step: Step, share: float = _SHORT_OF_THE_EDGE) -> float:
        """The longest step, up to 1, that takes no more than this share of any slack or dual."""
        return share / max(
            -float((step[2] / self._slacks).min()), -float((step[3] / self._duals).min()), share
        )

    def _factored(self) -> "_Newton":
        ratios = sparse.diags_array((self._duals / self._slacks)[len(self._jacobian) :])
        normal = sparse.csr_array(self._rows.T @ ratios @ self._rows)
        for ridge in _RIDGES:
            with suppress(LinAlgError):
                return _Newton(self._dense_part(), normal, self._equations, self._problem.linear.block, ridge)
        raise LinAlgError

    def _toward(self, newton: "_Newton", change: Array, passes: int) -> Step:
        """The step that removes the residuals and changes each slack·dual by `change`.

        The equations grow badly conditioned, and each further pass restores some of the digits lost.
        """
        move, repricing = np.zeros(len(self.values)), np.zeros(len(self._prices))
        shift, turn = -self._primal, (change + self._duals * self._primal) / self._slacks
        for _ in range(passes):
            left = self._dual + self._transposed(turn)
            if move.any():
                bent = self._problem.quadratics.hessian_times(
                    self._duals[: self._count], move[: self._width - 1]
                )
                left[: self._width] += np.append(bent, 0.0) + repricing @ self._equations
            more, dearer = newton.solve(-left, -self._unequal - self._equations @ move[: self._width])
            moved = np.append(self._jacobian @ more[: self._width], self._rows @ more)
            move, repricing = move + more, repricing + dearer
            shift, turn = shift - moved, turn + self._duals / self._slacks * moved
        return move, repricing, shift, turn

    def _breaches(self) -> Array:
        problem, chosen = self._problem, self.values[: self._width - 1]
        heights, gradients = problem.quadratics.at(chosen)
        self._count = len(heights)
        on_largest = np.append(-np.ones(len(heights)), np.zeros(len(problem.least)))
        self._jacobian = np.column_stack([np.vstack([gradients, -problem.dense]), on_largest])
        dense = heights - self.values[self._width - 1], problem.least - problem.dense @ chosen
        return np.concatenate([*dense, self._rows @ self.values - problem.linear.limits])

    def _transposed(self, duals: Array) -> Array:
        total = self._rows.T @ duals[len(self._jacobian) :]
        total[: self._width] += duals[: len(self._jacobian)] @ self._jacobian
        return np.asarray(total)

    def _dense_part(self) -> Array:
        """In LAPACK's order, so that nothing from here on copies it."""
        matrix = np.zeros((self._width, self._width))
        less = self._problem.quadratics.write_hessian(self._duals[: self._count], matrix[:-1, :-1])
        more = self._jacobian * np.sqrt(self._duals / self._slacks)[: len(self._jacobian), None]
        matrix = blas.dsyrk(-1.0, np.pad(less, ((0, 0), (0, 1))).T, 1.0, matrix.T, lower=1, overwrite_c=1)
        return np.asarray(blas.dsyrk(1.0, more.T, 1.0, matrix, lower=1, overwrite_c=1))


class _Newton:
    """The Newton equations, with u and then the equalities eliminated. Only lower triangles are read."""

    def __init__(
        self, dense: Array, normal: sparse.csr_array, equations: Array, block: int, ridge: float
    ) -> None:
        width = len(dense)
        self._coupling, self._inverse = normal[width:, :width], _by_blocks(normal[width:, width:], block)
        rest = (normal[:width, :width] - self._coupling.T @ self._inverse @ self._coupling).tocoo()
        dense[rest.row, rest.col] += rest.data
        self._lower = _lower_root(dense, ridge)
        self._reduced = solve_triangular(self._lower, equations.T, lower=True, check_finite=False)
        self._schur = _lower_root(self._reduced.T @ self._reduced, ridge)

    def solve(self, pull: Array, sides: Array) -> tuple[Array, Array]:
        width = len(self._lower)
        own = self._inverse @ pull[width:]
        half = solve_triangular(
            self._lower, pull[:width] - self._coupling.T @ own, lower=True, check_finite=False
        )
        prices = cho_solve((self._schur, True), half @ self._reduced - sides, check_finite=False)
        move = solve_triangular(
            self._lower, half - self._reduced @ prices, lower=True, trans=1, check_finite=False
        )
        return np.append(move, own - self._inverse @ (self._coupling @ move)), prices


def _by_blocks(matrix: sparse.csr_array, block: int) -> sparse.csr_array:
    """The inverse of a block-diagonal matrix."""
    if not matrix.shape[0]:
        return matrix
    blocks = matrix.tobsr((block, block))
    blocks.data = np.linalg.inv(blocks.data)
    return sparse.csr_array(blocks)


def _lower_root(matrix: Array, ridge: float) -> Array:
    np.fill_diagonal(matrix, matrix.diagonal() * (1 + ridge))
    return cho_factor(matrix, lower=True, overwrite_a=True, check_finite=False)[0]
