"""Risk measures of observed losses, all equally likely."""

from math import floor

import numpy as np

from ..arrays import Array


def tail_count(count: int, level: float) -> int:
    """How many of the losses may lie beyond the VaR."""
    return min(floor(count * (1 - level) + 1e-9), count - 1)


def value_at_risk(losses: Array, level: float) -> float:
    """The least loss that no more than 1 − level of them exceed."""
    return float(np.sort(losses)[-1 - tail_count(len(losses), level)])


def conditional_value_at_risk(losses: Array, level: float) -> float:
    """The mean of the worst 1 − level, with a share of the loss on the boundary."""
    threshold = value_at_risk(losses, level)
    return threshold + float(np.maximum(losses - threshold, 0).mean()) / (1 - level)
