"""The tree with its portfolios, and the rule that carries them to returns that it does not have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ..plan import Plan
from .game import Course, Game

_CELLS = 30_000_000
"""A large tree is perturbed fewer times."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TreePlan(Plan):
    game: Game
    course: Course
    follows_scenarios: bool
    """Whether what comes next depends on which scenario came true, and not on wealth alone."""
    moments: pd.DataFrame
    """By stage and asset: the `mean` and `deviation` of its growth from today, in the tree and the model."""
    deviations: tuple[float, float]
    """Of today's portfolio over the first stage: in the tree, and in the model."""

    @property
    def nodes(self) -> pd.DataFrame:
        """Node 0 is today. Probabilities are given the parent, and wealth is after any trade."""
        tree, course = self.game.tree, self.course
        columns = {
            "name": tree.names or ["Today", *(f"Branch {place + 1}" for place in tree.places)],
            "stage": tree.depths,
            "parent": np.append(-1, tree.parents[1:]),
            "probability": tree.probabilities,
            "worst_probability": course.probabilities,
            "wealth": self.game.stated_wealth(course.weights),
            "worst_wealth": course.wealth,
            "disutility": course.disutility,
        }
        return pd.DataFrame(columns).rename_axis("node")

    @property
    def portfolios(self) -> pd.DataFrame:
        """The weights at every node but the leaves."""
        table = pd.DataFrame(self.course.weights, columns=list(self.names)).rename_axis("node")
        return table.loc[:, self.game.book.investable]

    @property
    def returns(self) -> pd.DataFrame:
        """The stated ones, over the stage that leads to each node."""
        return pd.DataFrame(self.game.tree.returns - 1, columns=list(self.names[:-1])).rename_axis("node")

    def trades(self, stage: int, values: Array, history: Array) -> Array:
        wealth = values.sum(axis=1)
        weights = self._nearest(history) if self.follows_scenarios else self._by_wealth(stage, wealth)
        return np.asarray(wealth[:, None] * weights[:, :-1])

    def perturbed(self, weights: Sequence[Array], count: int, random: np.random.Generator) -> Array:
        """On trees within the doubt, the expected disutility of each set of weights by node."""
        trees = (
            self.game.doubt.perturbed(self.game.tree, random)
            for _ in range(min(count, max(_CELLS // self.game.returns.size, 30)))
        )
        games = (replace(self.game, tree=tree) for tree in trees)
        return np.array([[game.stated_disutility(each) for each in weights] for game in games])

    def to_dict(self) -> dict[str, Any]:
        nodes = self.nodes.to_dict("records")
        for node, weights in zip(nodes, self.portfolios.to_dict("records"), strict=False):
            node["weights"] = weights
        return super().to_dict() | {"nodes": nodes, "moments": self.moments.reset_index().to_dict("records")}

    def _by_wealth(self, stage: int, wealth: Array) -> Array:
        """Between the two nodes that were planned for the nearest wealths."""
        nodes = self.game.tree.at(stage)
        order = np.argsort(self.course.wealth[nodes], kind="stable")
        planned, weights = self.course.wealth[nodes][order], self.course.weights[nodes][order]
        return np.column_stack([np.interp(wealth, planned, line) for line in weights.T])

    def _nearest(self, history: Array) -> Array:
        """Down the tree, by the scenario nearest to each stage's returns."""
        tree, nodes = self.game.tree, np.zeros(len(history), dtype=np.intp)
        children = tree.by_parent(np.arange(len(tree.parents), dtype=float), 0.0).astype(np.intp)
        for returns in history.swapaxes(0, 1):
            options = children[nodes]
            distances = [((tree.returns[each] - returns) ** 2).sum(axis=1) for each in options.T]
            nodes = options[np.arange(len(nodes)), np.where(options.T > 0, distances, np.inf).argmin(axis=0)]
        return np.asarray(self.course.weights[nodes])
