"""Find the portfolios that a goal asks for, each checked against the mandate and the goal."""

from collections.abc import Callable, Iterator
from functools import cached_property
from time import monotonic

import numpy as np

from ...arrays import Array
from ...errors import SolverError
from ...solve.checks import TOLERANCE, checked_weights
from ...solve.deadline import Deadline, OutOfTimeError, inaccurate
from .direct import DirectProgram
from .game import Game, Score
from .plain import PlainProgram

Program = DirectProgram | PlainProgram

_EDGE = 1e-7
"""At the very end of the reachable range a program has no interior, so it is solved this far inside."""
_NARROWEST_STEP = 2e-6


class Search:
    def __init__(self, game: Game, time_limit: float) -> None:
        self.game = game
        self._time_limit = time_limit
        self._direct = DirectProgram.for_game(game)

    @cached_property
    def safest(self) -> Score:
        return self._required(lambda program, deadline: program.least_risk(None, deadline))

    @cached_property
    def boldest(self) -> Score:
        """The highest worst-case return; of several, the one with least risk."""
        top = self._required(lambda program, deadline: program.most_return(None, deadline))
        try:
            rival = self._least_risk(top.worst_return - _EDGE)
        except OutOfTimeError:
            raise
        except SolverError:
            return top
        # Stepping inside the edge always saves a trace of risk, at the price of dust in the weights.
        return rival if rival and rival.risk < top.risk - 1e-3 * abs(top.risk) else top

    def at_return(self, target: float) -> Score | None:
        """The least risk with at least this worst-case return. `None` if that is out of reach."""
        return self._within_reach(
            lambda: self._least_risk(target), lambda: self.boldest, lambda edge: edge.worst_return - target
        )

    def at_risk(self, limit: float) -> Score | None:
        """The most worst-case return within this risk. `None` if that is out of reach."""
        found = self._within_reach(
            lambda: self._most_return(limit), lambda: self.safest, lambda edge: limit - edge.risk
        )
        slack = found is not None and found.risk < limit - TOLERANCE
        return self.boldest if slack and self.boldest.risk <= limit else found

    def frontier(self, points: int, patience: float | None) -> list[Score]:
        """Even steps of worst-case return, or fewer points where the range is too narrow to tell apart."""
        started, low, high = monotonic(), self.safest, self.boldest
        points = min(points, 1 + int(max(high.worst_return - low.worst_return, 0) / _NARROWEST_STEP))
        if points == 1:
            return [low]
        targets = np.linspace(low.worst_return, high.worst_return, points)
        found = {0: low, points - 1: high}
        # In order, each solve starts from its neighbour's assets. Coarse to fine, any stop leaves a curve.
        for place in range(1, points - 1) if self._direct else _coarse_to_fine(0, points - 1):
            if patience is not None and monotonic() - started > patience:
                break
            found[place] = self.at_return(float(targets[place])) or high
        return [found[place] for place in sorted(found)]

    def _within_reach(
        self, find: Callable[[], Score | None], edge: Callable[[], Score], room: Callable[[Score], float]
    ) -> Score | None:
        """When `find` comes back empty, the end of the range tells a goal out of reach from a failure."""
        try:
            if found := find():
                return found
        except OutOfTimeError:
            raise
        except SolverError:
            pass
        if room(edge()) < -_EDGE:
            return None
        if room(edge()) <= TOLERANCE:
            return edge()
        raise inaccurate()

    def _least_risk(self, target: float) -> Score | None:
        return self._solve(
            lambda program, deadline: program.least_risk(target, deadline),
            lambda score: score.worst_return >= target - TOLERANCE * max(1, abs(target)),
        )

    def _most_return(self, limit: float) -> Score | None:
        return self._solve(
            lambda program, deadline: program.most_return(limit, deadline),
            lambda score: score.risk <= limit + TOLERANCE * max(1, abs(limit)),
        )

    def _required(self, call: Callable[[Program, Deadline], Array | None]) -> Score:
        """For a program with no goal: the mandate alone is known to be feasible."""
        if found := self._solve(call, lambda _: True):
            return found
        raise inaccurate()

    def _solve(
        self, call: Callable[[Program, Deadline], Array | None], meets: Callable[[Score], bool]
    ) -> Score | None:
        deadline = Deadline(self._time_limit)
        for program in self._programs():
            try:
                weights = call(program, deadline)
                score = None if weights is None else self.game.score(checked_weights(weights, self.game.book))
            except OutOfTimeError:
                raise
            except SolverError:
                continue
            if score is None or meets(score):
                return score
        raise inaccurate()

    def _programs(self) -> Iterator[Program]:
        if self._direct:
            yield self._direct
        yield self._plain

    @cached_property
    def _plain(self) -> PlainProgram:
        return PlainProgram(self.game)


def _coarse_to_fine(first: int, last: int) -> Iterator[int]:
    """The places between two ends, halving the gaps in turn."""
    gaps = [(first, last)]
    for low, high in gaps:
        if high - low > 1:
            middle = (low + high) // 2
            yield middle
            gaps += [(low, middle), (middle, high)]
