"""The rival models: every member of the set, as far as the plan's own series can tell them apart."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...ambiguity.budget import Budget
from ...ambiguity.polytope import Polytope
from ...ambiguity.trusted import Trusted
from ...arrays import Array
from ...estimates.moments import Estimates
from ...wording import listing
from .universe import Universe

ESTIMATES = "Your estimates"


@dataclass(frozen=True, eq=False)
class Rival:
    """Annual moments of all the columns."""

    name: str
    mean: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Family:
    """Rivals with one covariance. The moments are annual, and of the universe's series."""

    means: Array
    covariance: Array


class Rivals(ABC):
    families: list[Family]
    has_estimates = True

    @abstractmethod
    def __getitem__(self, number: int) -> Rival:
        """They are numbered through the families."""


def rivals_of(doubt: Budget | Polytope | Trusted, estimates: Estimates, universe: Universe) -> Rivals:
    if isinstance(doubt, Polytope):
        vertices = zip(doubt.names, doubt.vertices(estimates), strict=True)
        return _Listed([Rival(name, *moments) for name, moments in vertices], universe)
    if isinstance(doubt, Budget) and doubt.steps(estimates).any():
        return _Stepped(doubt, estimates, universe)
    return _Listed([Rival(ESTIMATES, estimates.mean, estimates.covariance)], universe)


class _Listed(Rivals):
    def __init__(self, rivals: list[Rival], universe: Universe) -> None:
        self._rivals, rows, self.has_estimates = rivals, universe.series, rivals[0].name == ESTIMATES
        self.families = [Family((rows @ each.mean)[None], rows @ each.covariance @ rows.T) for each in rivals]

    def __getitem__(self, number: int) -> Rival:
        return self._rivals[number]


class _Stepped(Rivals):
    """Each chosen asset is a step low, as estimated, or a step high.

    The other assets take up what would pass the budget. Those of a benchmark go to their two extremes.
    """

    def __init__(self, doubt: Budget, estimates: Estimates, universe: Universe) -> None:
        self._estimates, self._chosen, self._steps = estimates, universe.chosen, doubt.steps(estimates)
        self._others = np.setdiff1d(np.arange(len(self._steps)), self._chosen)
        self._budget, self._stakes = doubt.budget, (universe.rest * self._steps)[self._others]
        moves = np.array(list(product((0, -1, 1), repeat=len(self._chosen))))
        moves = moves[np.abs(moves.sum(axis=1)) <= doubt.budget + len(self._others)]
        sides = (-1, 1) if universe.rest.any() else (0,)
        self._moves, self._sides = np.tile(moves, (len(sides), 1)), np.repeat(sides, len(moves))
        shifts = self._moves * self._steps[self._chosen]
        if universe.rest.any():
            keys = list(zip(self._moves.sum(axis=1).tolist(), self._sides.tolist(), strict=True))
            rests = {key: self._completion(*key) @ self._stakes for key in set(keys)}
            shifts = np.column_stack([shifts, [rests[key] for key in keys]])
        rows = universe.series
        self.families = [Family(rows @ estimates.mean + shifts, rows @ estimates.covariance @ rows.T)]

    def __getitem__(self, number: int) -> Rival:
        moves, own = np.zeros(len(self._steps)), self._moves[number]
        moves[self._chosen], moves[self._others] = own, self._completion(own.sum(), self._sides[number])
        estimates = self._estimates
        return Rival(self._name(number), estimates.mean + self._steps * moves, estimates.covariance)

    def _completion(self, total: int, side: int) -> Array:
        """The other assets' moves, given the sum of the chosen ones'."""
        count = len(self._others)
        low, high = max(-self._budget - total, -count), min(self._budget - total, count)
        if not side:
            needed = int(np.clip(0, low, high))
            return np.asarray(np.sign(needed) * (np.arange(count) < abs(needed)), dtype=float)
        # From all a step low, the largest stakes are raised first, each by two steps.
        ranks = np.argsort(np.argsort(-side * self._stakes, kind="stable"))
        raised = np.clip(2 * (side * self._stakes > 0).sum(), low + count, high + count)
        return np.asarray(np.clip(raised - 2 * ranks, 0, 2) - 1, dtype=float)

    def _name(self, number: int) -> str:
        own, names, parts = self._moves[number], [self._estimates.names[each] for each in self._chosen], []
        for move, word in ((-1, "low"), (1, "high")):
            moved = [name for name, each in zip(names, own, strict=True) if each == move]
            parts += [f"{'All held' if 1 < len(moved) == len(own) else listing(moved)} {word}"] * bool(moved)
        parts += [f"benchmark {'high' if self._sides[number] > 0 else 'low'}"] * bool(self._sides[number])
        return "; ".join(parts) or ESTIMATES
