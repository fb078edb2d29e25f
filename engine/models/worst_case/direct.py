"""The shortcut for sets whose worst case is a few norms: Newton's method or a working set, without cvxpy."""

import numpy as np

from ...ambiguity.region import MeanForm, Norms
from ...arrays import Array
from ...solve.cones import Aim, Answer, ConeProblem
from ...solve.continuation import Continuation
from ...solve.deadline import Deadline, inaccurate
from ...solve.working_set import WorkingSet
from .game import Game

_NOT_HELD = 1e-8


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
        self._book, self._proof, self._is_convex = (
            game.book,
            means.proof,
            not game.region.covariances.is_bound,
        )
        self.was_sole = False
        """Whether its last answer is known to be the only optimum."""
        self._working_set: WorkingSet = WorkingSet(problem, neighbour._working_set if neighbour else None)
        self._continuation: Continuation = Continuation(
            problem, neighbour._continuation if neighbour else None
        )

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

    @property
    def is_sure(self) -> bool:
        """False if it solves a harsher set, and so must leave some answers to the plain program."""
        return self._proof is None

    def least_risk(self, min_return: float | None, deadline: Deadline) -> Array | None:
        limit = None if min_return is None else -min_return
        return self._solve(Aim(self._risk, self._shortfall, limit), deadline)

    def most_return(self, max_risk: float | None, deadline: Deadline) -> Array | None:
        return self._solve(Aim(self._shortfall, self._risk, max_risk), deadline)

    def _solve(self, aim: Aim, deadline: Deadline) -> Array | None:
        self.was_sole = False
        answer = self._continuation.solve(aim, deadline) if self._is_convex else None
        if answer:
            self._working_set.remember(answer)
        else:
            answer = self._working_set.solve(aim, deadline)
            self._continuation.remember(answer)
        if not self._is_proved(answer, aim):
            raise inaccurate()
        self.was_sole = answer.is_sole
        return answer.weights

    def _is_proved(self, answer: Answer, aim: Aim) -> bool:
        """Whether it holds for the set that was asked for. Out of reach of a harsher one proves nothing."""
        if self._proof is None or not aim.uses[0]:
            return True
        if answer.weights is None:
            return False
        book = self._book
        leeway = np.maximum(answer.prices, 0.0) / max(answer.loss_price, 1e-12)
        leeway[book.lower >= book.upper] = np.inf
        leeway[np.abs(answer.weights - book.benchmark) > _NOT_HELD] = 0.0
        return self._proof(leeway[:-1])


def _identity(norms: Norms) -> tuple[int, ...]:
    return tuple(id(covariance) for covariance in norms.covariances)
