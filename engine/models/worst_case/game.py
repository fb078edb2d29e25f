"""The game between a portfolio and the adversary, and the score of any weights in it."""

from dataclasses import dataclass

from ...ambiguity.region import Region
from ...arrays import Array, is_singular
from ...mandate import Book
from ...risk.measure import Loss


@dataclass(frozen=True, eq=False)
class Score:
    weights: Array
    risk: float
    worst_return: float
    gap: float | None = None
    """Where rules choose among the assets: by how much the aim could be better."""


@dataclass(frozen=True, eq=False)
class Game:
    region: Region
    loss: Loss
    book: Book
    costs_in_risk: float
    costs_in_return: float
    """Trading costs are charged once: to the risk if it is a loss, or else to the annual return."""

    @property
    def may_tie_in_risk(self) -> bool:
        """Portfolios can share the least risk if returns play no part in it and some mix is riskless."""
        norms = None if self.loss.mean else self.region.covariances.form()
        return norms is not None and any(is_singular(each) for each in norms.covariances)

    def exposure(self, weights: Array) -> Array:
        """Weights beyond the benchmark's, for every line but cash."""
        return (weights - self.book.benchmark)[:-1]

    def interest(self, weights: Array) -> float:
        return float(self.book.cash_rate * (weights[-1] - self.book.benchmark[-1]))

    def score(self, weights: Array) -> Score:
        """From the adversary itself, so it owes nothing to the program that found the weights."""
        exposure, interest = self.exposure(weights), self.interest(weights)
        costs = float(self.book.trading_costs(weights).sum())
        risk_mean = float(self.region.risk_means.worst(exposure) @ exposure) + interest
        risk = self.loss.of(risk_mean, self.region.covariances.deviation(exposure))
        lowest = float(self.region.means.worst(exposure) @ exposure) + interest
        return Score(weights, risk + self.costs_in_risk * costs, lowest - self.costs_in_return * costs)
