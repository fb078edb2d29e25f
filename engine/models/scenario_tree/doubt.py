"""What the adversary may do to a tree: move its probabilities by θ, and its returns by ρ."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, Mask
from ...scenarios.tree import Tree

_HALVINGS = 70


@dataclass(frozen=True, eq=False)
class Doubt:
    thetas: Array
    rhos: Array
    """Both by stage."""
    shape: Array
    """L′: a branch's returns lie within ρ·L·u of the stated ones, for ‖u‖ ≤ 1."""

    @property
    def is_none(self) -> bool:
        return not (self.thetas.any() or self.rhos.any())

    def haircuts(self, tree: Tree, weights: Array) -> Array:
        """The most that ρ takes from a stage's growth, for each inner node's weights of the series."""
        return np.asarray(
            self.rhos[tree.depths[: tree.inner]] * np.linalg.norm(weights @ self.shape.T, axis=1)
        )

    def worst(self, tree: Tree, stage: int, values: Array) -> tuple[Array, Array]:
        """For a stage's nodes, their children's worst probabilities, and the mean of `values` under them.

        The answer is the stated probabilities, pushed along the values and projected on the simplex.
        """
        nodes, radius = tree.at(stage), float(self.thetas[stage])
        stated, present = _stated(tree, nodes)
        table = tree.by_parent(values, 0.0)[nodes]
        gaps = np.where(present, table - np.where(present, table, -np.inf).max(axis=1, keepdims=True), 0.0)
        gaps /= np.maximum(-gaps.min(axis=1, keepdims=True), 1e-300)
        low, high = np.full((len(stated), 1), -40.0), np.full((len(stated), 1), 30.0)
        for _ in range(_HALVINGS if radius else 0):  # Of the push's logarithm.
            middle = (low + high) / 2
            moved = _on_simplex(stated + np.exp(middle) * gaps, present) - stated
            is_inside = np.linalg.norm(moved, axis=1, keepdims=True) <= radius
            low, high = np.where(is_inside, middle, low), np.where(is_inside, high, middle)
        found = _on_simplex(stated + np.exp(low) * gaps, present) if radius else stated
        return found, (found * table).sum(axis=1)

    def perturbed(self, tree: Tree, random: np.random.Generator) -> Tree:
        """A tree within the doubt. Each move is uniform in direction and, as in the paper, in length."""
        stages = tree.depths[1:] - 1
        moves = _scattered(random.standard_normal((len(stages), len(self.shape))), random)
        returns = np.vstack(
            [tree.returns[:1], tree.returns[1:] + self.rhos[stages, None] * moves @ self.shape]
        )
        stated, present = _stated(tree, slice(tree.inner))
        draws = random.standard_normal(stated.shape) * present
        draws -= present * draws.sum(axis=1, keepdims=True) / present.sum(axis=1, keepdims=True)
        moved = stated + self.thetas[tree.depths[: tree.inner], None] * _scattered(draws, random)
        return replace(tree, returns=returns, probabilities=tree.from_parents(_on_simplex(moved, present)))


def _stated(tree: Tree, nodes: slice) -> tuple[Array, Mask]:
    table = tree.by_parent(tree.probabilities, -1.0)[nodes]
    return np.maximum(table, 0.0), table >= 0


def _scattered(directions: Array, random: np.random.Generator) -> Array:
    lengths = np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-300)
    return np.asarray(directions / lengths * random.random(lengths.shape))


def _on_simplex(points: Array, present: Mask) -> Array:
    """The nearest probabilities to each row, among its entries that are present."""
    points = np.where(present, points, -np.inf)
    levels = (np.cumsum(-np.sort(-points, axis=1), axis=1) - 1) / np.arange(1, points.shape[1] + 1)
    return np.asarray(np.maximum(points - levels.max(axis=1, keepdims=True), 0.0))
