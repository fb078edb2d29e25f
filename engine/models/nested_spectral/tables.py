"""The spectrum and the adversary's choice, as tables."""

import numpy as np
import pandas as pd

from ...arrays import Array, Indices
from ...risk.staircase import Staircase
from .adversary import Worst

_POINTS = 500
_FEW_ASSETS = 8
"""Up to here every pair is listed, and beyond only the pairs of assets held."""
_HAIR = 1e-9


def spectrum_table(exact: Staircase, steps: Staircase) -> pd.DataFrame:
    """With a point on either side of each step's edge, so that a line through them shows the jumps."""
    edges = steps.edges[1:-1] if len(steps.edges) <= _POINTS else np.empty(0)
    tails = np.concatenate([(np.arange(_POINTS) + 0.5) / _POINTS, edges - _HAIR, edges + _HAIR])
    tails = np.unique(tails[(tails > 0) & (tails < 1)])[::-1]
    index = pd.Index(1 - tails, name="probability")
    return pd.DataFrame({"exact": exact.at(tails), "steps": steps.at(tails)}, index)


def correlation_table(names: list[str], weights: Array, **matrices: Array) -> pd.DataFrame | None:
    """The largest holdings come first."""
    order = np.argsort(-np.abs(weights), kind="stable")
    shown: Indices = order if len(names) <= _FEW_ASSETS else order[: np.count_nonzero(weights)]
    first, second = (shown[each] for each in np.triu_indices(len(shown), 1))
    pairs = {"first": np.array(names)[first], "second": np.array(names)[second]}
    table = pd.DataFrame(pairs | {key: matrix[first, second] for key, matrix in matrices.items()}).dropna()
    return table.reset_index(drop=True) if len(table) else None


def probability_table(worst: Worst, ends: pd.Index | None) -> pd.DataFrame:
    columns = {"probability": worst.probabilities, "weight": worst.weights, "return": -worst.losses}
    return pd.DataFrame(columns, ends)
