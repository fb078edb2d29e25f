"""One choice of assets, with its rivals and its tree, ready for any target."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from ...arrays import Array, Indices
from ...errors import Fix, InputError
from ...mandate import Book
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
SAME_RETURN = 2e-5
_MOST_ROUNDS = 12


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
        one_stage = Laws.of(self.rivals.families, universe, None)
        self._costless, self._static = (
            Search(Lattice(replace(universe, book=book), centre, 1), one_stage, Deadline(inputs.time_limit))
            for book in (with_share_of_costs(inputs.book, share) for share in (0.0, 1 / model.stages))
        )

    @cached_property
    def search(self) -> Search:
        """Over the whole tree. With many rivals, its laws take seconds."""
        model, universe = self._model, self.universe
        laws = Laws.of(self.rivals.families, universe, self.partition)
        vertices = self.partition.vertices if self.partition else np.ones((1, len(universe.series)))
        lattice = Lattice(universe, vertices, model.stages)
        return Search(lattice, replace(laws, is_tree=model.objective == "tree"), self._static.deadline)

    def within(self, deadline: Deadline) -> Self:
        self._costless.deadline = self._static.deadline = self.search.deadline = deadline
        return self

    def goal(self, target: float, stages: int) -> float:
        """The mean final wealth, beyond any benchmark's, that an annual return asks for."""
        return (
            float(max(1 + target * self.universe.stage_years, 0.0) ** stages) - self.universe.book.is_relative
        )

    def target(self, course: Course, stages: int | None = None) -> float:
        """The annual return that a course keeps under every rival, over the plan's stages or over these."""
        wealth = max(course.mean + self.universe.book.is_relative, 0.0)
        return float(wealth ** (1 / (stages or self._model.stages)) - 1) / self.universe.stage_years

    def static(self, target: float | None) -> Array:
        """Single-stage robust weights that meet the plan's target after costs; the boldest if none do.

        A stage bears its share of today's cost. Its own target is then moved until the weights, whether
        rebalanced or held, just meet the plan's over the whole horizon.
        """
        if target is None:
            return np.asarray(self._for_one_stage(self._costless, None).holdings[0])
        aim = target
        for _ in range(_MOST_ROUNDS):
            course = self._for_one_stage(self._static, aim)
            earned = min(self.target(self.truly(course.holdings[0], each)) for each in (True, False))
            last, aim = aim, self.target(course, 1) + target - earned
            if abs(aim - last) < SAME_RETURN / 10:
                break
        return np.asarray(course.holdings[0])

    def _for_one_stage(self, search: Search, target: float | None) -> Course:
        """The boldest, if the target is out of reach."""
        goal = None if target is None else self.goal(target, 1)
        if goal is not None and goal > search.boldest.mean - _EDGE:
            return search.steadiest_boldest
        return _in_cash(search, goal) or search.safest(goal, search.even)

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

    def reaches(self, target: float | None) -> bool:
        if target is None:
            return True
        goal = self.goal(target, self._model.stages)
        return goal <= self._surely_reached - _EDGE or goal <= self.search.boldest.mean + SAME_MEAN

    def solve(self, target: float | None) -> Course:
        """For a target that it reaches."""
        search, goal = self.search, None if target is None else self.goal(target, self._model.stages)
        if goal is not None and goal > self._surely_reached - _EDGE and goal > search.boldest.mean - _EDGE:
            return search.steadiest_boldest
        return _in_cash(search, goal) or search.safest(
            goal, self.mix(self._for_one_stage(self._costless, target).holdings[0])
        )

    @cached_property
    def _surely_reached(self) -> float:
        """It spares a linear program over the whole tree."""
        return self.mix(self._costless.boldest.holdings[0]).mean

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
        way, fix = (
            "Leave out the most volatile, or plan one stage.",
            Fix("Plan one stage", {"model.stages": 1}),
        )
        if longest:
            way = f"The longest stage that fits is {duration(longest)}."
            fix = Fix(f"Use stages of {duration(longest)}", {"model.stage_years": longest})
        raise InputError(
            f"In {duration(self.universe.stage_years)} these assets move too far for the tree, which "
            "would cover "
            f"{percent(np.floor(coverage * 1000) / 1000)} of returns where 99% are needed. {way}",
            "model.stage_years",
            [fix],
        )

    def _laid_out(self, years: float) -> tuple[Partition | None, float]:
        if min(each.means.min() for each in self.rivals.families) * years <= -0.9:
            return None, 0.0
        layout = Axes if self._model.partition == "axes" else partial(Grid, cells=self._model.cells)
        return partitioned(self.rivals.families, replace(self.universe, stage_years=years), layout)


def with_share_of_costs(book: Book, share: float) -> Book:
    """For one stage that stands for several, among which today's cost is spread."""
    return replace(book, costs=share * book.costs, cost=share * book.cost)


def _in_cash(search: Search, goal: float | None) -> Course | None:
    """Cash alone, if it is allowed and enough. With no variance left, a solver only comes near."""
    book, lattice = search.lattice.universe.book, search.lattice
    if book.is_relative or book.upper[-1] < 1 or book.lower[:-1].any():
        return None
    course = search.course(lattice.following(np.eye(lattice.width)[-1], is_restored=False))
    return course if goal is None or course.mean >= goal - SAME_MEAN else None
