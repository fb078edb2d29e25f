"""The best holdings against all the rivals, of which a program takes in only the worst so far."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Array, Indices
from ...errors import SolverError
from ...solve.deadline import Deadline, OutOfTimeError, inaccurate
from .lattice import Lattice
from .laws import Laws
from .programs import Round, boldest

_AT_ONCE, _AT_ONCE_IN_CONES = (16, 40), (2, 6)
"""Risky rivals and poor ones. The sparse solver of the paper's objective pays dearly for each."""
_SAME_RISK, SAME_MEAN = 2e-4, 2e-8
_INSIDE = 5e-8
_WASTE = 1e-6
_CHARGES = (0.0, 3.0, 12.0, 50.0, 400.0)
_SMALLEST_SIZE = 1e-3


@dataclass(frozen=True, eq=False)
class Course:
    holdings: Array
    """By node and line."""
    means: Array
    deviations: Array
    """Both of final wealth, by rival."""

    @property
    def mean(self) -> float:
        return float(self.means.min())

    @property
    def deviation(self) -> float:
        return float(self.deviations.max())


class Search:
    def __init__(self, lattice: Lattice, laws: Laws, deadline: Deadline) -> None:
        self.lattice, self.laws, self.deadline = lattice, laws, deadline

    def course(self, holdings: Array, is_exact: bool = False) -> Course:
        laws = replace(self.laws, is_tree=False) if is_exact else self.laws
        return Course(holdings, *laws.moments(self.lattice.exposure(holdings), self.lattice.depth))

    @cached_property
    def even(self) -> Course:
        """Equal weights, which need not keep the mandate."""
        return self.course(self.lattice.following(np.full(self.lattice.width, 1 / self.lattice.width), True))

    @cached_property
    def boldest(self) -> Course:
        poor = _highest(-self.even.means, _AT_ONCE[1])
        while True:
            found = self.course(boldest(self.lattice, self.laws.among(poor), self.deadline))
            if found.mean >= found.means[poor].min() - SAME_MEAN / 2:
                return found
            poor = np.union1d(poor, _highest(-found.means, _AT_ONCE[1]))

    @cached_property
    def steadiest_boldest(self) -> Course:
        """Many holdings may share the highest mean."""
        try:
            found = self.safest(self.boldest.mean - _INSIDE, self.boldest, may_fall_back=self.laws.is_tree)
        except OutOfTimeError:
            raise
        except SolverError:
            return self.boldest
        # Stepping inside the edge always saves a trace of risk, at the price of dust in the weights.
        return found if found.deviation < 0.999 * self.boldest.deviation else self.boldest

    def safest(self, goal: float | None, start: Course, may_fall_back: bool = True) -> Course:
        """With a mean of at least `goal`, which must be within reach.

        Costs let a plan lower its variance by throwing money away when it is ahead. It does so only where
        the goal leaves room, and then costs are charged in the objective, at a rate raised until it stops.
        """
        if not self.lattice.charged.any():
            return self._against_all(goal, start, 0.0, may_fall_back)
        for charge in _CHARGES[goal is None :]:
            found = self._against_all(goal, start, charge, may_fall_back)
            if self._chances @ self.lattice.wasted(found.holdings) < _WASTE:
                return found
        raise inaccurate()

    @cached_property
    def _chances(self) -> Array:
        """Of the nodes, under a middling rival."""
        own, levels = np.maximum(self.laws.chances.mean(axis=0), 0.0), [np.ones(1)]
        for _ in range(self.lattice.depth):
            levels.append(np.outer(levels[-1], own).ravel())
        return np.concatenate(levels)

    def _against_all(self, goal: float | None, start: Course, charge: float, may_fall_back: bool) -> Course:
        size = max(start.deviation, _SMALLEST_SIZE)
        # A unit thrown away saves a variance of some deviations at a later node, and of two variances today.
        charges = charge * np.append(1.0, self._chances[1:] / size)
        worst = _Worst(self, Round(self.lattice, self.laws, self.laws, goal, size, charges))
        # A little of every asset tells apart the rivals that differ only in those not held at the start.
        worst.widened(0.95 * start.holdings + 0.05 * self.even.holdings)
        while True:
            holdings = None
            if not self.laws.is_tree:
                holdings = worst.round.by_interior_point(start.holdings, self.deadline, worst.widened)
            if holdings is None and not may_fall_back:
                raise inaccurate()
            holdings = worst.round.by_cones(self.deadline) if holdings is None else holdings
            if not worst.widened(holdings):
                return self.course(holdings)


class _Worst:
    """The rivals that have been the riskiest or the poorest so far."""

    def __init__(self, search: Search, whole: Round) -> None:
        self._search, self.round = search, whole
        self._risky = self._poor = np.empty(0, dtype=np.intp)
        self._counts = _AT_ONCE_IN_CONES if search.laws.is_tree else _AT_ONCE

    def widened(self, holdings: Array) -> Round | None:
        """The round with those that are worse for these holdings than all that it has, if any are."""
        found, laws, goal = self._search.course(holdings), self._search.laws, self.round.goal
        riskiest = found.deviations[self._risky].max(initial=-np.inf) + _SAME_RISK * self.round.size
        poorest = found.means[self._poor].min(initial=np.inf) - SAME_MEAN
        if found.deviation <= riskiest and (goal is None or found.mean >= poorest):
            return None
        self._risky = _with_highest(self._risky, found.deviations, self._counts[0])
        self._poor = _with_highest(self._poor, -found.means, self._counts[1])
        self.round = replace(self.round, risky=laws.among(self._risky), poor=laws.among(self._poor))
        return self.round


def _with_highest(numbers: Indices, values: Array, count: int) -> Indices:
    highest = _highest(values, count)
    return np.append(numbers, highest[~np.isin(highest, numbers)])


def _highest(values: Array, count: int) -> Indices:
    return np.argsort(-values, kind="stable")[:count]
