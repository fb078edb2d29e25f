"""Once the goal is safe, any portfolio that keeps it so is optimal. The calmest is the one to show."""

import cvxpy as cp
import numpy as np

from ...arrays import Array, root
from ...mandate import Book
from ...solve.checks import checked_weights
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import mandate_rules
from ..plan import starting
from .game import Game


def secured(game: Game, weights: Array, covariance: Array, deadline: Deadline) -> Array:
    """With the calmest portfolio at every node from which it reaches the goal whatever happens."""
    tree, goal = game.tree, game.utility.content_at(game.target)
    if not np.isfinite(goal):
        return weights
    calm = np.tile(_calmest(game.book, covariance, deadline), (tree.inner, 1))
    steps, least = game.growth(calm, is_worst=True), np.ones(len(tree.parents))
    for stage in reversed(range(tree.stages)):
        least[tree.at(stage)] = tree.by_parent(steps * least, np.inf)[tree.at(stage)].min(axis=1)
    if (kept := _kept(game, calm, least, goal)) is not None:
        return kept
    wealth = tree.compounded(game.growth(weights, is_worst=True))
    wealth[0] = steps[0]
    # The solver stops a rounding short of the goal, where one more step would gain nothing.
    is_safe = wealth * least >= goal - 1e-7
    return np.where(tree.compounded(np.where(is_safe, 0.0, 1.0))[: tree.inner, None] == 0, calm, weights)


def _kept(game: Game, calm: Array, least: Array, goal: float) -> Array | None:
    """Today's holdings and then the calmest, if trading them would cost something and gain nothing."""
    book, first = game.book, game.tree.at(1)
    held = starting(book.holdings)
    if not book.costs.any() or book.breach(held) > 0:
        return None
    weights = np.vstack([held, calm[1:]])
    return weights if (game.growth(weights, is_worst=True) * least)[first].min() >= goal else None


def _calmest(book: Book, covariance: Array, deadline: Deadline) -> Array:
    if book.breach(np.eye(len(book.names))[-1]) <= 0:
        return np.append(np.zeros(len(covariance)), 1.0)
    weights = cp.Variable(len(book.names))
    problem = cp.Problem(cp.Minimize(cp.norm(root(covariance) @ weights[:-1])), mandate_rules(weights, book))
    if not solve_convex(problem, deadline):
        raise inaccurate()
    return checked_weights(np.array(weights.value), book)
