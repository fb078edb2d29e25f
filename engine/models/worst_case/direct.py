"""The shortcut for sets whose worst case is a few norms: a working set, without cvxpy."""

import numpy as np

from ...ambiguity.region import MeanForm, Norms
from ...arrays import Array
from ...solve.cones import Aim, ConeProblem
from ...solve.deadline import Deadline
from ...solve.working_set import WorkingSet
from .game import Game


class DirectProgram:
    def __init__(
        self,
        game: Game,
        means: MeanForm,
        risk_means: MeanForm,
        deviation: Norms,
        neighbour: "DirectProgram | None",
    ) -> None:
        terms = [each for each in (deviation, means.penalty, risk_means.penalty) if each]
        groups = {_identity(each): each.covariances for each in terms}

        def spread(norms: Norms | None) -> Array:
            """Norms of the same matrices share one cone."""
            return np.array([norms.scale if norms and _identity(norms) == key else 0.0 for key in groups])

        risks = game.loss.deviation * spread(deviation) + game.loss.mean * spread(risk_means.penalty)
        trades = float(game.book.costs.any())
        self._risk = np.array([game.loss.mean, *risks, trades * game.costs_in_risk])
        self._shortfall = np.array([1.0, *spread(means.penalty), trades * game.costs_in_return])
        interest = np.full((len(means.vertices), 1), game.book.cash_rate)
        losses = -np.hstack([means.vertices, interest])
        problem = ConeProblem(game.book, losses, tuple(groups.values()))
        self.working_set: WorkingSet = WorkingSet(problem, neighbour.working_set if neighbour else None)

    @classmethod
    def for_game(cls, game: Game, neighbour: "DirectProgram | None" = None) -> "DirectProgram | None":
        """`None` if the game does not have the shape."""
        region = game.region
        if game.book.max_gross is not None or game.book.max_tracking_error is not None:
            return None
        means, risk_means, deviation = (
            region.means.form(),
            region.risk_means.form(),
            region.covariances.form(),
        )
        if means and risk_means and deviation and np.array_equal(means.vertices, risk_means.vertices):
            return cls(game, means, risk_means, deviation, neighbour)
        return None

    def least_risk(self, min_return: float | None, deadline: Deadline) -> Array | None:
        limit = None if min_return is None else -min_return
        return self.working_set.solve(Aim(self._risk, self._shortfall, limit), deadline)

    def most_return(self, max_risk: float | None, deadline: Deadline) -> Array | None:
        return self.working_set.solve(Aim(self._shortfall, self._risk, max_risk), deadline)


def _identity(norms: Norms) -> tuple[int, ...]:
    return tuple(id(covariance) for covariance in norms.covariances)
