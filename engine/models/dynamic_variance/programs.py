"""The paper's problem against a few of the rivals: as a cone program, and as dense quadratics."""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...arrays import Array, root
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.minimax import Minimax
from .lattice import Lattice
from .laws import Laws

_NEGLIGIBLE = 1e-7
Widening = Callable[[Array], "Round | None"]
"""From holdings to the same round with the rivals that they neglect, if there are any."""


@dataclass(frozen=True, eq=False)
class Round:
    """The least of the largest variance under `risky`, with the mean at least `goal` under all of `poor`."""

    lattice: Lattice
    risky: Laws
    poor: Laws
    goal: float | None
    size: float
    """A standard deviation near the answer's."""
    charges: Array
    """By node, on the money lost there, in variances of that size."""

    def by_interior_point(
        self, start: Array, deadline: Deadline, widened: Widening | None = None
    ) -> Array | None:
        def wider(values: Array) -> Minimax | None:
            problem = widened(values.reshape(start.shape)) if widened else None
            return problem._minimax() if problem else None

        found = self._minimax().solve(start.ravel(), deadline, wider)
        return None if found is None else found.reshape(start.shape)

    def _minimax(self) -> Minimax:
        lattice, (rows, offsets) = self.lattice, mean_rows(self.lattice, self.poor)
        rows, least = (rows[:0], offsets[:0]) if self.goal is None else (rows, self.goal - offsets)
        costs = self.charges @ lattice.losses
        return Minimax(_Variances(self), costs, rows / self.size, least / self.size, lattice.linear)

    def by_cones(self, deadline: Deadline) -> Array:
        lattice, (holdings, rules) = self.lattice, _mandate(self.lattice)
        leaves = cp.reshape(holdings, (lattice.nodes, lattice.width), order="C")[-lattice.leaves :]
        empty = lattice.exposure(np.zeros(holdings.size))
        exposure = leaves @ np.eye(empty.shape[1])[lattice.universe.slots] + empty
        deviation = cp.Variable()
        for number in range(len(self.risky.means)):
            parts = _surprises(exposure, self.risky.among(slice(number, number + 1)), lattice.depth, rules)
            rules.append(cp.norm(cp.hstack(parts)) / self.size <= deviation)
        if self.goal is not None:
            rows, offsets = mean_rows(lattice, self.poor)
            rules.append((rows @ holdings + offsets - self.goal) / self.size >= 0)
        return _solved(
            deviation + self.charges @ lattice.losses @ holdings / 2, holdings, rules, lattice, deadline
        )


def boldest(lattice: Lattice, poor: Laws, deadline: Deadline) -> Array:
    """The holdings with the highest mean under the poorest of these rivals."""
    (holdings, rules), (rows, offsets) = _mandate(lattice), mean_rows(lattice, poor)
    return _solved(-100 * cp.min(rows @ holdings + offsets), holdings, rules, lattice, deadline)


def mean_rows(lattice: Lattice, laws: Laws) -> tuple[Array, Array]:
    """The mean of final wealth under each rival is its row times x, plus its offset."""
    rows = laws.mean_rows(lattice.depth)
    return _over_holdings(lattice, rows), np.tensordot(
        rows, lattice.exposure(np.zeros((lattice.nodes, lattice.width))), 2
    )


def _over_holdings(lattice: Lattice, rows: Array) -> Array:
    held = rows[:, :, lattice.universe.slots].reshape(len(rows), -1)
    return np.pad(held, ((0, 0), (lattice.nodes * lattice.width - held.shape[1], 0)))


def _mandate(lattice: Lattice) -> tuple[cp.Expression, list[cp.Constraint]]:
    linear = lattice.linear
    values = cp.Variable(linear.rows.shape[1])
    holdings = values[: lattice.nodes * lattice.width]
    rules = [linear.rows @ values <= linear.limits]
    return holdings, rules + ([linear.equations @ holdings == linear.sides] if len(linear.sides) else [])


def _solved(
    objective: cp.Expression,
    holdings: cp.Expression,
    rules: list[cp.Constraint],
    lattice: Lattice,
    deadline: Deadline,
) -> Array:
    if not solve_convex(cp.Problem(cp.Minimize(objective), rules), deadline):
        raise inaccurate()
    return np.array(holdings.value).reshape(lattice.nodes, -1)


def _surprises(
    exposure: cp.Expression, law: Laws, depth: int, rules: list[cp.Constraint]
) -> list[cp.Expression]:
    """A vector for each stage, whose square is the variance that the stage adds to final wealth."""
    chances, covariance = law.leaf_chances(1)[0], root(law.covariances[0])
    values, parts = exposure @ law.means[0], []
    if law.is_tree:
        roots, centre = np.sqrt(law.leaf_chances(depth)[0]), cp.Variable()
        last = cp.vec(sparse.diags_array(roots) @ exposure @ covariance.T, order="C")
        return [last, cp.multiply(roots, values - centre)]
    overlap, spread = root(law.overlaps[0]), root(law.overlaps[0] - np.outer(chances, chances))
    for level in range(depth, 0, -1):
        parts.append(_factored(values, [overlap] * (level - 1) + [spread], rules))
        values = cp.reshape(values, (values.size // len(chances), len(chances)), order="C") @ chances
    return [*parts, _factored(cp.vec(exposure, order="C"), [overlap] * depth + [covariance], rules)]


def _factored(values: cp.Expression, factors: list[Array], rules: list[cp.Constraint]) -> cp.Expression:
    """A Kronecker product times a vector, one factor at a time, so that every matrix stays sparse."""
    sizes = [each.shape[1] for each in factors]
    for place, factor in reversed(list(enumerate(factors))):
        before, after = sparse.eye_array(prod(sizes[:place])), sparse.eye_array(prod(sizes[place + 1 :]))
        matrix = sparse.kron(sparse.kron(before, sparse.csr_array(factor)), after)
        sizes[place], product = len(factor), cp.Variable(matrix.shape[0])
        rules.append(product == matrix @ values)
        values = product
    return values


class _Variances:
    """Each is a mean square, whose matrix is a Kronecker product, less the square of a mean."""

    def __init__(self, problem: Round) -> None:
        self._lattice, self._laws, self._scale = problem.lattice, problem.risky, problem.size**-2
        self._rows, slots = self._laws.mean_rows(self._lattice.depth), self._lattice.universe.slots
        self._squares = self._laws.squares[:, slots][:, :, slots]
        self._empty = self._lattice.exposure(np.zeros((self._lattice.nodes, len(slots))))

    def at(self, values: Array) -> tuple[Array, Array]:
        exposure = self._lattice.exposure(values)
        halves = self._scale * self._times(exposure)
        return np.tensordot(halves, exposure, 2), 2 * _over_holdings(self._lattice, halves)

    def hessian_times(self, weights: Array, move: Array) -> Array:
        halves = np.tensordot(weights, self._times(self._lattice.exposure(move) - self._empty), 1)
        return _over_holdings(self._lattice, 2 * self._scale * halves[None]).ravel()

    def write_hessian(self, weights: Array, matrix: Array) -> Array:
        lattice, counts = self._lattice, weights > _NEGLIGIBLE * weights.max()
        weights, size = 2 * self._scale * weights[counts], lattice.leaves * lattice.width
        overlaps = np.ones((len(weights), 1, 1))
        for level in range(1, lattice.depth + 1):
            joined = overlaps[:, :, None, :, None] * self._laws.overlaps[counts][:, None, :, None, :]
            overlaps = joined.reshape(len(weights), lattice.sizes[level], -1)
        squares = (weights[:, None, None] * self._squares[counts]).transpose(1, 0, 2)
        block = matrix[-size:, -size:].reshape(lattice.leaves, lattice.width, lattice.leaves, -1, copy=False)
        np.matmul(overlaps.transpose(1, 2, 0)[:, None], squares, out=block)
        return _over_holdings(lattice, self._rows[counts] * np.sqrt(weights)[:, None, None])

    def _times(self, exposure: Array) -> Array:
        means = np.tensordot(self._rows, exposure, 2)
        return self._laws.square_times(exposure, self._lattice.depth) - means[:, None, None] * self._rows
