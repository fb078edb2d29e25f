"""The best worst-case Sharpe ratio, by Dinkelbach's method.

A portfolio's worst ratio is the s at which its worst s·deviation − excess return is zero. That is a risk
like any other, so every set and every rule serves as it is.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...ambiguity.region import AmbiguitySet
from ...arrays import Array
from ...errors import Fix, InputError
from ...risk.measure import Loss
from ...solve.deadline import inaccurate
from ..model import Inputs
from .game import Game, Score
from .search import Search

_MOST_ROUNDS, _SETTLED, _RISKLESS = 40, 1e-8, 1e-7
LEAST_EXCESS = 1e-6


@dataclass(frozen=True, eq=False)
class Ratio:
    doubt: AmbiguitySet
    inputs: Inputs
    years: float
    """Over which trading costs are spread."""

    def of(self, weights: Array) -> float | None:
        """`None` for a portfolio with no risk. Below zero, it is that of the worst return."""
        ratio = 0.0
        for _ in range(_MOST_ROUNDS):
            last, found = ratio, self._against(self.game(ratio), weights)
            if found is None or (ratio := found) <= 0 or abs(ratio - last) < _SETTLED:
                break
        return found

    def best(self, start: Score) -> Score:
        """From a portfolio that beats cash. The score's gap is in the ratio."""
        ratio, search = self._finite(start.weights), None
        for _ in range(_MOST_ROUNDS):
            search = Search(self.game(ratio), self.inputs.time_limit, search)
            found = search.safest
            gain = self._finite(found.weights) - ratio
            if gain < _SETTLED:
                best = found if gain > -1e-6 else start
                return replace(best, gap=found.gap and self._gap(found, search))
            start, ratio = found, ratio + gain
        raise inaccurate()

    def game(self, ratio: float) -> Game:
        inputs, loss = self.inputs, Loss(1.0, ratio)
        region = self.doubt.region(inputs.estimates, loss, inputs.time_limit)
        return Game(region.given_signs(inputs.book.signs), loss, inputs.book, 1 / self.years, 1 / self.years)

    def _against(self, game: Game, weights: Array) -> float | None:
        size = game.region.covariances.deviation(game.exposure(weights))
        if size < _RISKLESS:
            return None
        return game.loss.deviation - (game.score(weights).risk + game.book.cash_rate) / size

    def _finite(self, weights: Array) -> float:
        if (ratio := self.of(weights)) is None:
            message = "Some mix of these assets has no risk and beats cash, so no Sharpe ratio is the best."
            raise InputError(message, "model", [Fix("Take the least risk", {"model.best_sharpe": None})])
        return ratio

    def _gap(self, found: Score, search: Search) -> float:
        """No portfolio is steadier than the steadiest that may hold any assets."""
        game = replace(search.game, loss=Loss(0.0, 1.0), book=search.game.book.relaxed(), costs_in_risk=0.0)
        ahead = (found.gap or 0.0) - found.risk - game.book.cash_rate
        return float(np.maximum(ahead, 0.0)) / max(
            Search(game, self.inputs.time_limit).safest.risk, _RISKLESS
        )
