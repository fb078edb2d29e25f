"""Where any returns are possible: the paper's Theorem 2, one period's worst case compounded."""

from math import sqrt

import numpy as np
import pandas as pd

from ...ambiguity.correlation import Correlation
from ...ambiguity.l2 import ProbabilityBall
from ...arrays import Array, correlations
from ...estimates.moments import Estimates
from ...risk.cvar import ValueAtRisk
from ...risk.measure import Loss
from ...risk.staircase import tabulated
from ..model import Inputs
from ..worst_case.game import Game
from ..worst_case.model import ONLY_A_BOUND
from ..worst_case.search import Search
from .answer import Answer
from .one_stage import compounded
from .settings import Settings
from .tables import correlation_table, spectrum_table


def stage_loss(model: Settings, years: float) -> Loss:
    return Loss(years, (1 - model.mean_weight) * model.risk.kappa("any") * sqrt(years))


def solve_unbounded(model: Settings, inputs: Inputs) -> Answer:
    assert not isinstance(model.ambiguity, ProbabilityBall)
    estimates, book, years = inputs.estimates, inputs.book, model.years_in_stage(inputs.estimates)
    loss = stage_loss(model, years)
    region = model.ambiguity.region(estimates, loss, inputs.time_limit).given_signs(book.signs)
    score = Search(Game(region, loss, book, 1.0, 0.0), inputs.time_limit).safest
    objective, exposure = compounded(score.risk, model.stages), score.weights[:-1]
    details = {}
    if not isinstance(model.risk, ValueAtRisk):
        exact = tabulated(model.risk).with_mean(model.mean_weight)
        details["spectrum"] = spectrum_table(exact, exact)
    if isinstance(model.ambiguity, Correlation):
        pairs = _pairs(model.ambiguity, estimates, exposure, region.covariances.worst(exposure))
        details |= {} if pairs is None else {"correlations": pairs}
    is_bound = region.covariances.is_bound
    growth = 1 + years * np.append(estimates.mean, book.cash_rate)
    notices = [*[ONLY_A_BOUND] * is_bound, *model.ambiguity.notices(exposure)]
    return Answer(score.weights, objective, growth, details, notices, is_bound=is_bound)


def _pairs(doubt: Correlation, estimates: Estimates, weights: Array, worst: Array) -> pd.DataFrame | None:
    estimated = correlations(estimates.covariance)
    lower, upper = doubt.intervals(estimated, estimates.observations)
    return correlation_table(
        list(estimates.names),
        weights,
        estimated=estimated,
        lower=lower,
        upper=upper,
        worst=correlations(worst),
    )
