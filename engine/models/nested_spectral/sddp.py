"""Stochastic dual dynamic programming, for when costs make the holdings matter: the paper's Algorithm 1."""

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

import numpy as np

from ...arrays import Array
from ...solve.checks import checked_weights
from ...solve.deadline import Deadline, OutOfTimeError
from ..model import Bounds
from ..plan import starting
from .one_stage import Saddle, Stage
from .trading import Cuts, Mixes

CLOSED_GAP = 1e-5
_AIM = 1e-6
"""Past the gap that counts as closed, since weights settle later than the objective does."""
_EXPLORING = 0.1
"""The share of draws that are uniform. Convergence needs every scenario to have a chance."""


@dataclass(frozen=True, eq=False)
class Policy:
    weights: Array
    """After today's trade."""
    known: list[tuple[Array, Array]]
    """By stage, the portfolios that it trades among, and their worths."""
    bounds: list[Bounds]


class Sddp:
    """Cuts give the lower bound. The upper is the most that the policy of trading into known mixes can lose.

    Returns are divided by a stage's growth without costs, so that worth stays near 1 at every stage.
    """

    def __init__(self, stage: Stage, free: Saddle, stages: int, seed: int) -> None:
        book, self._free = stage.book, free
        self._book, self._random = book, np.random.default_rng(seed)
        self._scale = (1 - free.worst.risk) ** stages
        self._growth = (1 + stage.returns) / (1 - free.worst.risk)
        self._holdings = starting(book.holdings)
        lines, count = len(book.names), len(stage.returns)
        self._cuts = [Cuts(book, book.cost) for _ in range(stages)]
        self._mixes = [Mixes(np.empty((0, lines)), np.empty(0), book.cost) for _ in range(stages)]
        self._adversary = stage.adversary(free.worst.steps)
        # There is no gain in going far beyond the spectrum's own error.
        self._aim = float(np.clip(free.error, _AIM, CLOSED_GAP))
        self._chances = np.full((stages, count), 1 / count)
        for cuts in self._cuts:
            cuts.add(np.ones(lines), free.weights)  # Costs cannot help.

    def run(
        self,
        gap: float,
        rounds: int,
        seconds: float,
        deadline: Deadline,
        on_bounds: Callable[[list[Bounds]], None] | None,
    ) -> Policy:
        """Until the gap is this share of the risk, or rounds or time run out. The first round must end."""
        started, bounds = monotonic(), list[Bounds]()
        trials = [self._free.weights] * len(self._cuts)
        patience, policy = Deadline(min(seconds, deadline.remaining())), None
        while True:
            try:
                self._backward(trials, patience if policy else deadline)
                trials, least = self._forward(patience if policy else deadline)
                weights, worth = self._mixes[0].trade(self._holdings, patience if policy else deadline)
            except OutOfTimeError:
                if policy is None:
                    raise
                return policy
            upper = 1 - self._scale * worth
            bounds.append(Bounds(monotonic() - started, min(1 - self._scale * least, upper), upper))
            known = [(each.portfolios, each.worths) for each in self._mixes]
            policy = Policy(checked_weights(weights, self._book), known, bounds)
            if on_bounds:
                on_bounds(list(bounds))
            if upper - bounds[-1].lower <= max(self._aim, gap * abs(upper)) or len(bounds) >= rounds:
                return policy

    def _forward(self, deadline: Deadline) -> tuple[list[Array], float]:
        """The weights that the cuts choose along one drawn path, and the most that today's are worth."""
        weights, worth = self._cuts[0].trade(self._holdings, deadline)
        trials = [weights]
        for cuts, chances in zip(self._cuts[1:], self._chances, strict=False):
            growth = self._growth[self._random.choice(len(chances), p=chances)]
            trials.append(cuts.trade(growth * trials[-1], deadline)[0])
        return trials, worth

    def _backward(self, trials: list[Array], deadline: Deadline) -> None:
        """Any allowed probabilities make a valid cut, so the worst for the mixes serve both bounds."""
        for stage, weights in reversed(list(enumerate(trials))):
            grown = self._growth * weights
            prices, least = self._next_worths(stage, grown, deadline)
            most = (prices * grown).sum(axis=1)
            worst = self._adversary.worst(-least, deadline)
            shares = worst.steps.weigh(-most, worst.probabilities)
            self._cuts[stage].add(shares @ (prices * self._growth), weights)
            self._mixes[stage].add(weights, -worst.risk)
            self._chances[stage] = _toward(shares * np.maximum(most - least, 0.0))

    def _next_worths(self, stage: int, grown: Array, deadline: Deadline) -> tuple[Array, Array]:
        """For each scenario, the cuts' price of each line, and the least that the holdings are worth."""
        if stage == len(self._cuts) - 1:
            return np.ones_like(grown), grown.sum(axis=1)
        least = (self._mixes[stage + 1].prices(grown, deadline) * grown).sum(axis=1)
        return self._cuts[stage + 1].prices(grown, deadline), least


def _toward(gaps: Array) -> Array:
    """Chances that lead the next path to where the bounds disagree most."""
    equal = np.full(len(gaps), 1 / len(gaps))
    return _EXPLORING * equal + (1 - _EXPLORING) * gaps / gaps.sum() if gaps.sum() > 0 else equal
