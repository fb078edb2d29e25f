"""The formulation in cvxpy, which every set has and against which shortcuts are tested."""

from collections.abc import Callable
from functools import cache

import cvxpy as cp
import numpy as np

from ...arrays import Array
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline
from ...solve.rules import mandate_rules
from .game import Game

_TILT = 1e-6
"""A change in annual returns too small to move a sole optimum, yet enough for a solver to break a tie."""
_MOVED = 1e-3


class PlainProgram:
    """Each problem is compiled once, with its target or limit as a parameter."""

    def __init__(self, game: Game) -> None:
        book, region = game.book, game.region
        self._weights, self._level = cp.Variable(len(book.names)), cp.Parameter()
        active = self._weights - book.benchmark
        exposure, interest = active[:-1], book.cash_rate * active[-1]
        deviation, self._risk_rules = region.covariances.highest(exposure)
        self._risk = game.loss.deviation * deviation
        if game.loss.mean:
            self._risk -= game.loss.mean * (region.risk_means.lowest(exposure) + interest)
        self._return = region.means.lowest(exposure) + interest
        if book.costs.any():
            costs = book.costs @ cp.abs(self._weights - book.holdings)
            self._risk += game.costs_in_risk * costs
            self._return -= game.costs_in_return * costs
        self._rules = mandate_rules(self._weights, book)
        self._problem: Callable[[bool, bool], cp.Problem] = cache(self._build)

    def least_risk(self, min_return: float | None, deadline: Deadline) -> Array | None:
        return self._solve(self._problem(True, min_return is not None), min_return, deadline)

    def most_return(self, max_risk: float | None, deadline: Deadline) -> Array | None:
        return self._solve(self._problem(False, max_risk is not None), max_risk, deadline)

    def has_tied_top(self, deadline: Deadline) -> bool:
        """Whether distinct portfolios share the highest return. Cheap, since risk plays no part."""
        lines = np.arange(self._weights.size)
        tilt, tops = _TILT * np.sin(1 + lines**2), []  # irregular, so that no tie is level along it
        for each in (tilt, -tilt):
            # In percent, to lift the tilt clear of the solvers' absolute tolerances.
            problem = cp.Problem(cp.Maximize(100 * (self._return + each @ self._weights)), self._rules)
            if not solve_convex(problem, deadline):
                return True
            tops.append(np.array(self._weights.value))
        return bool(np.abs(tops[0] - tops[1]).max() > _MOVED)

    def _build(self, lowers_risk: bool, limited: bool) -> cp.Problem:
        if lowers_risk:
            goal = [self._return >= self._level] if limited else []
            return cp.Problem(cp.Minimize(self._risk), [*self._rules, *self._risk_rules, *goal])
        goal = [self._risk <= self._level, *self._risk_rules] if limited else []
        return cp.Problem(cp.Maximize(self._return), [*self._rules, *goal])

    def _solve(self, problem: cp.Problem, level: float | None, deadline: Deadline) -> Array | None:
        self._level.value = level or 0.0
        return np.array(self._weights.value) if solve_convex(problem, deadline) else None
