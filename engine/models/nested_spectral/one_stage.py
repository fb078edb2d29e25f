"""One stage on the observed scenarios. Without costs, every stage is this one."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log, sqrt

import numpy as np

from ...arrays import Array
from ...errors import Fix, InfeasibleError, InputError
from ...mandate import Book
from ...risk.staircase import Staircase
from ...solve.deadline import Deadline
from ...wording import counted, percent
from .adversary import Adversary, Worst

SPECTRUM_TOLERANCE = 1e-4
"""On the objective, all stages compounded."""
MOST_STEPS = 400
_FIRST_STEPS = 8
_MOST_GROWTH = 600
"""The logarithm of a final wealth that a float can still hold."""
SHORTER = Fix("Use stages of one data period", {"model.stage_years": None})
_MORE_MEAN = Fix("Judge by the mean alone", {"model.mean_weight": 1.0})


@dataclass(frozen=True, eq=False)
class Stage:
    returns: Array
    """A row for each scenario, over the book's lines."""
    book: Book
    exact: Staircase
    """The spectrum, before any of its weight goes to the mean."""
    mean_weight: float
    adversary: Callable[[Staircase], Adversary]


@dataclass(frozen=True, eq=False)
class Saddle:
    weights: Array
    worst: Worst
    error: float
    """The most that the exact spectrum could add to the objective."""


def compounded(loss: float, stages: int) -> float:
    if loss >= 1:
        raise InfeasibleError(
            f"Even the safest portfolio may lose {percent(loss, 0)} in one stage, which leaves nothing to "
            "carry into the next. Use shorter stages, or give the mean more weight.",
            "model.stage_years",
            [SHORTER, _MORE_MEAN],
        )
    if (growth := log(1 - loss)) * stages > _MOST_GROWTH:
        fit = max(int(_MOST_GROWTH / growth), 1)
        raise InputError(
            f"A gain of {percent(-loss, 0)} a stage is too large to compound over {stages:,} stages.",
            "model.stages",
            [Fix(f"Plan {counted(fit, 'stage')}", {"model.stages": fit})],
        )
    return 1 - (1 - loss) ** stages


def safest(stage: Stage, stages: int, steps: int | None, deadline: Deadline) -> Saddle:
    """With this many steps, or with as many as bring the objective within the tolerance."""
    exact = stage.exact.with_mean(stage.mean_weight)
    count, weights = steps or _FIRST_STEPS, stage.book.investable / stage.book.investable.sum()
    is_stepped = len(exact.heights) <= (steps or MOST_STEPS)
    while True:
        staircase = exact if is_stepped else stage.exact.nearest(count).with_mean(stage.mean_weight)
        weights, worst = stage.adversary(staircase).safest(stage.returns, stage.book, weights, deadline)
        objective = compounded(worst.risk, stages)
        worst_loss = worst.risk if is_stepped else worst.risk + worst.error(exact)
        error = 1 - max(1 - worst_loss, 0.0) ** stages - objective
        if steps or error <= SPECTRUM_TOLERANCE or count == MOST_STEPS:
            return Saddle(weights, worst, error)
        # The error falls with the square of the number of steps.
        count = int(np.clip(ceil(1.1 * count * sqrt(error / SPECTRUM_TOLERANCE)), count + 1, MOST_STEPS))
