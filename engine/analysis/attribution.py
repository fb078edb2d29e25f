"""Where a worst-case risk comes from: by kind of doubt, and by asset."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Array, deviation
from ..models.model import Inputs
from ..models.worst_case.game import Game
from ..models.worst_case.model import WorstCase


@dataclass(frozen=True)
class RiskSplit:
    """Four parts that add up to the objective."""

    normal: float
    """The risk if the estimates are right and returns are normal."""
    tails: float
    ambiguity: float
    costs: float
    tails_left_out: float
    """What unknown tails would add, in a study that assumes normal ones."""


def split_risk(model: WorstCase, inputs: Inputs, game: Game, weights: Array) -> RiskSplit:
    exposure, estimates = game.exposure(weights), inputs.estimates
    moments = (
        float(estimates.mean @ exposure) + game.interest(weights),
        deviation(estimates.covariance, exposure),
    )
    normal = model.risk.loss(model.horizon_years, "normal").of(*moments)
    trusted, total = game.loss.of(*moments), game.score(weights).risk
    costs = game.costs_in_risk * float(game.book.trading_costs(weights).sum())
    any_tails = total
    if model.tails == "normal":
        any_tails = model.model_copy(update={"tails": "any"}).game(inputs).score(weights).risk
    return RiskSplit(normal, trusted - normal, total - trusted - costs, costs, any_tails - total)


def risk_contributions(game: Game, weights: Array) -> pd.Series:
    """Each line's exposure times its marginal risk under the adversary, plus its trading cost.

    Risk is homogeneous in the exposures, so by Euler's theorem these add up to it.
    """
    book, exposure = game.book, game.exposure(weights)
    covariance = np.nan_to_num(game.region.covariances.worst(exposure))
    size = deviation(covariance, exposure)
    marginal = -game.loss.mean * game.region.risk_means.worst(exposure)
    if size:
        marginal += game.loss.deviation * covariance @ exposure / size
    parts = np.append(exposure * marginal, -game.loss.mean * game.interest(weights))
    parts += game.costs_in_risk * book.trading_costs(weights)
    shown = book.investable | (book.benchmark != 0)
    return pd.Series(parts[shown] + 0.0, index=np.array(book.names)[shown])
