"""One choice of assets, with its rivals and its tree, ready for any target."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from ...arrays import Array, Indices
from ...errors import Fix, InputError
from ...scenarios.partition import Axes, Grid, Partition
from ...solve.deadline import Deadline
from ...wording import duration, percent
from ..model import Inputs
from ..multi_period import STAGE_LENGTHS
from .lattice import Lattice
from .laws import Laws, partitioned
from .rivals import rivals_of
from .search import SAME_MEAN, Course, Search
from .settings import Settings
from .universe import Universe

_LEAST_COVERAGE = 0.99
_EDGE = 2e-7
"""This near the most that can be earned, only the boldest plan is left."""


class Planner:
    def __init__(
        self, model: Settings, inputs: Inputs, chosen: Indices, partition: Partition | None = None
    ) -> None:
        """With a `partition`, it is for judging a policy that was solved on that one."""
        self._model, self._inputs = model, inputs
        self.universe = universe = Universe(inputs.book, chosen, model.years_in_stage(inputs.estimates))
        self.rivals = rivals_of(model.ambiguity, inputs.estimates, universe)
        self.partition, self.coverage = (partition, 1.0) if partition else self._partitioned()
        centre = np.ones((1, len(universe.series)))
        laws = replace(
            Laws.of(self.rivals.families, universe, self.partition), is_tree=model.objective == "tree"
        )
        lattice = Lattice(universe, self.partition.vertices if self.partition else centre, model.stages)
        self.search = Search(lattice, laws, deadline := Deadline(inputs.time_limit))
        costless = replace(universe, book=replace(inputs.book, costs=0 * inputs.book.costs))
        self._static = Search(
            Lattice(costless, centre, 1), Laws.of(self.rivals.families, universe, None), deadline
        )

    def within(self, deadline: Deadline) -> Self:
        self.search.deadline = self._static.deadline = deadline
        return self

    def goal(self, target: float, stages: int) -> float:
        """The mean final wealth, beyond any benchmark's, that an annual return asks for."""
        return (
            float(max(1 + target * self.universe.stage_years, 0.0) ** stages) - self.universe.book.is_relative
        )

    def target(self, course: Course) -> float:
        """The annual return that a course keeps under every rival."""
        wealth = max(course.mean + self.universe.book.is_relative, 0.0)
        return float(wealth ** (1 / self._model.stages) - 1) / self.universe.stage_years

    def static(self, target: float | None) -> Array:
        """The robust weights for a single stage, costs aside; the boldest if they miss the target."""
        search, goal = self._static, None if target is None else self.goal(target, 1)
        if goal is not None and goal > search.boldest.mean - _EDGE:
            return np.asarray(search.steadiest_boldest.holdings[0])
        return np.asarray((_in_cash(search, goal) or search.safest(goal, search.even)).holdings[0])

    def mix(self, weights: Array) -> Course:
        """Rebalanced at each stage, as the program counts it."""
        return self.search.course(self.search.lattice.following(weights / weights.sum(), is_restored=True))

    def truly(self, weights: Array, is_restored: bool) -> Course:
        """A fixed portfolio with its true deviation, and the costs that it can expect, not the vertices'."""
        weights, book = weights / weights.sum(), self.universe.book
        mixed, covariance = self.universe.spread(weights)[:-1], self._inputs.estimates.covariance
        drifts = covariance.diagonal() - 2 * covariance @ mixed + mixed @ covariance @ mixed
        traded = mixed @ np.sqrt(2 / np.pi * self.universe.stage_years * np.maximum(drifts, 0.0))
        holdings = self.search.lattice.following(weights, is_restored, book.cost * float(traded))
        return self.search.course(holdings, is_exact=True)

    def solve(self, target: float | None) -> Course | None:
        """`None` if the target is out of reach."""
        search, goal = self.search, None if target is None else self.goal(target, self._model.stages)
        if goal is not None and goal > self._surely_reached - _EDGE and goal > search.boldest.mean - _EDGE:
            return search.steadiest_boldest if goal <= search.boldest.mean + SAME_MEAN else None
        return _in_cash(search, goal) or search.safest(goal, self.mix(self.static(target)))

    @cached_property
    def _surely_reached(self) -> float:
        """It spares a linear program over the whole tree."""
        return self.mix(self._static.boldest.holdings[0]).mean

    def _partitioned(self) -> tuple[Partition | None, float]:
        if self._model.stages == 1:
            return None, 1.0
        partition, coverage = self._laid_out(self.universe.stage_years)
        if partition is not None and coverage >= _LEAST_COVERAGE:
            return partition, coverage
        period = 1 / self._inputs.estimates.periods_per_year
        shorter = (
            each
            for each in sorted(STAGE_LENGTHS, reverse=True)
            if 0.9 * period <= each < self.universe.stage_years
        )
        longest = next((each for each in shorter if self._laid_out(each)[1] >= _LEAST_COVERAGE), None)
        way = (
            f"The longest stage that fits is {duration(longest)}."
            if longest
            else "Leave out the most volatile."
        )
        raise InputError(
            f"In {duration(self.universe.stage_years)} these assets move too far for the tree, which "
            "would cover "
            f"{percent(np.floor(coverage * 1000) / 1000)} of returns where 99% are needed. {way}",
            "model.stage_years",
            [Fix(f"Use stages of {duration(longest)}", {"model.stage_years": longest})] if longest else [],
        )

    def _laid_out(self, years: float) -> tuple[Partition | None, float]:
        if min(each.means.min() for each in self.rivals.families) * years <= -0.9:
            return None, 0.0
        layout = Axes if self._model.partition == "axes" else partial(Grid, cells=self._model.cells)
        return partitioned(self.rivals.families, replace(self.universe, stage_years=years), layout)


def _in_cash(search: Search, goal: float | None) -> Course | None:
    """Cash alone, if it is allowed and enough. With no variance left, a solver only comes near."""
    book, lattice = search.lattice.universe.book, search.lattice
    if book.is_relative or book.upper[-1] < 1 or book.lower[:-1].any():
        return None
    course = search.course(lattice.following(np.eye(lattice.width)[-1], is_restored=False))
    return course if goal is None or course.mean >= goal - SAME_MEAN else None
