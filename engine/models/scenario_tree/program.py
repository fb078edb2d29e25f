"""The paper's (12) and (16) at any depth: one cone program, with every node in the same few constraints."""

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from ...arrays import Array
from ...errors import Fix, InfeasibleError
from ...solve.checks import checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline
from ...solve.rules import opening_budget, share_rules
from .game import Game

_EVEN_SHARE = 1e-5
"""Of the plain mean in the objective. It gives a portfolio to the nodes that have no chance."""
_MOST_PASSES = 5
_SMALLEST_SIZE = 1e-3


class Program:
    def __init__(self, game: Game, scale: tuple[float, float] | None = None) -> None:
        self._game, tree, book = game, game.tree, game.book
        self._held = cp.Variable((tree.inner, len(book.names)))
        totals, leaves = cp.Variable(tree.inner), cp.Variable(len(tree.parents) - tree.inner)
        self._rules = [
            *share_rules(self._held, totals, book),
            *opening_budget(self._held[0], book),
            leaves >= 0,
        ]
        self._rules.append(cp.hstack([totals[1:], leaves] if tree.inner > 1 else [leaves]) <= self._grown())
        pains = cp.Variable(leaves.size)
        self.scale = scale or _scale(game, np.tile(book.investable / book.investable.sum(), (tree.inner, 1)))
        self._rules.append(pains >= game.utility.scaled(leaves, *self.scale))
        stated = tree.compounded(tree.probabilities)[tree.inner :] @ pains
        objective = (self._worst(pains) if game.doubt.thetas.any() else stated) + _EVEN_SHARE * cp.mean(pains)
        self.problem = cp.Problem(cp.Minimize(objective), self._rules)

    def solve(self, deadline: Deadline) -> Array:
        """Each inner node's weights."""
        if not solve_convex(self.problem, deadline):
            raise InfeasibleError(
                "In some scenario, with this much doubt in the returns, every portfolio loses all "
                "that it has.",
                "model.rho",
                [Fix("Trust the returns", {"model.rho": 0})] * bool(self._game.doubt.rhos.any()),
            )
        held, book = np.array(self._held.value), self._game.book
        # A node that is left with next to nothing has only rounding for weights.
        today = checked_weights(held[0] / held[0].sum(), book)
        later = (checked_weights(row / row.sum(), book) if row.sum() > 1e-2 else today for row in held[1:])
        return np.array([today, *later])

    def _grown(self) -> cp.Expression:
        """The least that the parent's holdings come to, at each node but today's."""
        tree, doubt, returns = self._game.tree, self._game.doubt, self._game.returns[1:]
        lines, parents = returns.shape[1], tree.parents[1:]
        columns = (parents[:, None] * lines + np.arange(lines)).ravel()
        matrix = csr_array((returns.ravel(), columns, np.arange(len(parents) + 1) * lines))
        grown = matrix @ cp.vec(self._held, order="C")
        if not doubt.rhos.any():
            return grown
        norms = cp.Variable(tree.inner)
        self._rules.append(cp.SOC(norms, self._held[:, :-1] @ csr_array(doubt.shape.T), axis=1))
        return grown - cp.multiply(doubt.rhos[tree.depths[parents]], norms[parents])

    def _worst(self, pains: cp.Variable) -> cp.Expression:
        """Each value may lie above the truth, which is what confines the adversary to true probabilities."""
        tree, thetas = self._game.tree, self._game.doubt.thetas
        values, centres = cp.Variable(tree.inner), cp.Variable(tree.inner)
        children = cp.hstack([values[1:], pains] if tree.inner > 1 else [pains])
        parents, width = tree.parents[1:], int(tree.places.max()) + 1
        nodes = np.arange(len(parents))
        means = csr_array((tree.probabilities[1:], (parents, nodes))) @ children
        entries = thetas[tree.depths[parents]], (parents * width + tree.places, nodes)
        spread = csr_array(entries, (tree.inner * width, len(nodes))) @ (children - centres[parents])
        self._rules.append(cp.SOC(values - means, cp.reshape(spread, (tree.inner, width), order="C"), axis=1))
        return values[0]


def best_weights(game: Game, deadline: Deadline) -> Array:
    """Solved again about its own outcome, where that is so far from the last that the utility was flat."""
    program = Program(game)
    for _ in range(_MOST_PASSES):
        weights = program.solve(deadline)
        before, scale = program.scale[0], _scale(game, weights)
        if abs(scale[0] - before) * game.utility.bend(min(scale[0], before)) < 2:
            break
        program = Program(game, scale)
    return weights


def _scale(game: Game, weights: Array) -> tuple[float, float]:
    """The utility's centre, and a usual distance from it, with these weights."""
    tree, course = game.tree, game.course(weights)
    wealth, chances = course.wealth[tree.inner :], tree.compounded(tree.probabilities)[tree.inner :]
    centre = game.utility.centre(wealth, chances, game.target)
    size = float(chances @ np.abs(centre - wealth))
    return centre, max(min(size, 1 / (game.utility.bend(centre) or 1e-9)), _SMALLEST_SIZE)
