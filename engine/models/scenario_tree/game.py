"""A tree, the doubt about it and a goal; and what any weights come to against the adversary."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...mandate import Book
from ...risk.utility import Utility
from ...scenarios.tree import Tree
from ..plan import invested_today
from .doubt import Doubt


@dataclass(frozen=True, eq=False)
class Course:
    """Everything is by node."""

    weights: Array
    """For the inner nodes only."""
    wealth: Array
    """After any trade, with the worst returns."""
    probabilities: Array
    """The worst, given the parent."""
    disutility: Array
    """The worst expected from there on."""


@dataclass(frozen=True, eq=False)
class Game:
    tree: Tree
    doubt: Doubt
    book: Book
    utility: Utility
    target: float
    stage_years: float

    @cached_property
    def returns(self) -> Array:
        """Gross, over the book's lines."""
        cash = np.full(len(self.tree.returns), 1 + self.book.cash_rate * self.stage_years)
        return np.column_stack([self.tree.returns, cash])

    def growth(self, weights: Array, is_worst: bool) -> Array:
        """Over the stage that leads to each node. For today's, what the cost of trading leaves."""
        parents = self.tree.parents[1:]
        growth = (self.returns[1:] * weights[parents]).sum(axis=1)
        if is_worst:
            growth -= self.doubt.haircuts(self.tree, weights[:, :-1])[parents]
        return np.append(invested_today(weights[0], self.book), np.maximum(growth, 0.0))

    def stated_wealth(self, weights: Array) -> Array:
        return self.tree.compounded(self.growth(weights, is_worst=False))

    def stated_disutility(self, weights: Array) -> float:
        """Expected, if the tree is right."""
        tree = self.tree
        pains = self.utility.of(self.stated_wealth(weights)[tree.inner :], self.target)
        return float(tree.compounded(tree.probabilities)[tree.inner :] @ pains)

    def course(self, weights: Array) -> Course:
        tree = self.tree
        wealth = tree.compounded(self.growth(weights, is_worst=True))
        values, table = self.utility.of(wealth, self.target), tree.by_parent(tree.probabilities, 0.0)
        for stage in reversed(range(tree.stages)):
            table[tree.at(stage)], values[tree.at(stage)] = self.doubt.worst(tree, stage, values)
        return Course(weights, wealth, tree.from_parents(table), values)
