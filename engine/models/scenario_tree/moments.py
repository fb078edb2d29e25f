"""How well a tree holds the moments of the model that it stands for."""

import numpy as np
import pandas as pd

from ...arrays import Array, deviation, volatilities
from ...errors import Fix, Notice
from ...estimates.autoregression import Autoregression
from ...scenarios.tree import Tree
from ...wording import counted, percent

_CLOSE = 0.8


def moments_table(tree: Tree, process: Autoregression) -> pd.DataFrame:
    growth, chances, tables = tree.compounded(tree.returns), tree.compounded(tree.probabilities), {}
    stages = zip(tree.levels(), process.growth_moments(tree.stages), strict=True)
    for stage, (level, (mean, covariance)) in enumerate(stages, start=1):
        found = chances[level] @ growth[level]
        columns = {
            "tree_mean": found - 1,
            "model_mean": mean - 1,
            "tree_deviation": np.sqrt(chances[level] @ (growth[level] - found) ** 2),
            "model_deviation": volatilities(covariance),
        }
        tables[stage] = pd.DataFrame(columns, list(process.names))
    return pd.concat(tables, names=["stage", "asset"])


def first_deviations(tree: Tree, process: Autoregression, weights: Array) -> tuple[float, float]:
    """Of a portfolio's return over the first stage: in the tree, and in the model."""
    returns, chances = tree.returns[tree.at(1)] @ weights, tree.probabilities[tree.at(1)]
    found = float(np.sqrt(chances @ (returns - chances @ returns) ** 2))
    return found, deviation(next(process.growth_moments(1))[1], weights)


def flattery(tree: Tree, deviations: tuple[float, float], more: list[Fix]) -> list[Notice]:
    """The optimiser finds any mix that too few branches leave without risk."""
    found, modelled = deviations
    branches, assets = tree.returns[tree.at(1)].shape
    if found >= _CLOSE * modelled:
        return []
    cause = f" {branches} branches cannot hold the correlations of {counted(assets, 'asset')}."
    message = (
        f"Today's portfolio looks safer in the tree than in the history: it moves by {percent(found)} in the "
        f"first stage, against {percent(modelled)}."
    )
    return [Notice(message + cause * (1 < branches <= assets), tuple(more))]
