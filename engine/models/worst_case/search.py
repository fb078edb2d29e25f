"""Find the portfolios that a goal asks for, each checked against the mandate and the goal."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from time import monotonic
from typing import TypeVar

import numpy as np

from ...arrays import Array
from ...errors import Fix, InfeasibleError, SolverError
from ...mandate import Book
from ...solve.checks import TOLERANCE, checked_weights
from ...solve.deadline import Deadline, OutOfTimeError, inaccurate
from ...solve.selection import Selection
from ...wording import listing
from .direct import DirectProgram
from .game import Game, Score
from .plain import PlainProgram

Program = DirectProgram | PlainProgram
Call = Callable[[Program, Deadline], Array | None]
T = TypeVar("T")

_EDGE = 1e-7
"""At the very end of the reachable range a program has no interior, so it is solved this far inside."""
_NARROWEST_STEP = 2e-6
_MOST_SOLVES, _MOST_FOR_A_POINT, _PLAIN_COST = 2000, 120, 10
"""In a search among the assets. A solve in cvxpy counts for several."""


class Search:
    def __init__(self, game: Game, time_limit: float, neighbour: "Search | None" = None) -> None:
        self.game = game
        self._time_limit, self._most_solves = time_limit, _MOST_SOLVES
        self._direct: DirectProgram | None = DirectProgram.for_game(
            game, neighbour._direct if neighbour else None
        )
        self._is_direct = self._direct is not None and self._direct.is_sure

    @cached_property
    def safest(self) -> Score:
        """The least risk; of several, the one with the highest worst-case return."""
        least = self._required(lambda program, deadline: program.least_risk(None, deadline))
        if not self.game.may_tie_in_risk:
            return least
        rival = _if_solvable(lambda: self._most_return(least.risk + _EDGE))
        is_better = rival and rival.worst_return > least.worst_return + 1e-3
        return replace(rival, gap=least.gap) if rival and is_better else least

    @cached_property
    def boldest(self) -> Score:
        """The highest worst-case return; of several, the one with least risk."""
        top = self._required(
            lambda program, deadline: program.most_return(None, deadline), aims_at_return=True
        )
        if not self._may_have_tied_top():
            return top
        rival = _if_solvable(lambda: self._least_risk(top.worst_return - _EDGE))
        # Stepping inside the edge always saves a trace of risk, at the price of dust in the weights.
        return replace(rival, gap=top.gap) if rival and rival.risk < top.risk - 1e-3 * abs(top.risk) else top

    def at_return(self, target: float) -> Score | None:
        """The least risk with at least this worst-case return. `None` if that is out of reach."""
        return self._within_reach(
            lambda: self._least_risk(target), lambda: self.boldest, lambda edge: edge.worst_return - target
        )

    def at_risk(self, limit: float) -> Score | None:
        """The most worst-case return within this risk. `None` if that is out of reach."""
        if self.game.region.covariances.is_bound:
            return self._along_frontier(limit)
        found = self._within_reach(
            lambda: self._most_return(limit), lambda: self.safest, lambda edge: limit - edge.risk
        )
        slack = found is not None and found.risk < limit - TOLERANCE
        return self.boldest if slack and self.boldest.risk <= limit else found

    def frontier(self, points: int, patience: float | None) -> list[Score]:
        """Even steps of worst-case return, or fewer points where the range is too narrow to tell apart."""
        self._most_solves = _MOST_FOR_A_POINT
        # The safest comes last, since the first point starts from it.
        started, high, low = monotonic(), self.boldest, self.safest
        points = min(points, 1 + int(max(high.worst_return - low.worst_return, 0) / _NARROWEST_STEP))
        if points == 1:
            return [low]
        targets = np.linspace(low.worst_return, high.worst_return, points)
        found, is_selective = {0: low, points - 1: high}, self.game.book.is_selective
        # In order, each solve starts from its neighbour's assets. Coarse to fine, any stop leaves a curve.
        for place in (
            range(1, points - 1) if self._is_direct and not is_selective else coarse_to_fine(0, points - 1)
        ):
            if patience is not None and monotonic() - started > patience:
                break
            found[place] = self.at_return(float(targets[place])) or high
        line = [found[place] for place in sorted(found)]
        return _undominated(line) if is_selective else line

    def _may_have_tied_top(self) -> bool:
        """Just after solving for it. SCS stalls on the sliver around a sole top, so it is not sent there."""
        if self._direct:
            return not self._direct.was_sole
        return bool(_if_solvable(lambda: self._plain.has_tied_top(Deadline(self._time_limit))))

    def _along_frontier(self, limit: float) -> Score | None:
        """Bisection, for a bound: there the risk that a program sees is not the risk of its answer."""
        if self.safest.risk > limit + _EDGE:
            return None
        if self.boldest.risk <= limit:
            return self.boldest
        best, high = self.safest, self.boldest.worst_return
        low = best.worst_return
        while high - low > _NARROWEST_STEP:
            middle = (low + high) / 2
            found = self.at_return(middle)
            if found and found.risk <= limit:
                best, low = found, middle
            else:
                high = middle
        return best

    def _within_reach(
        self, find: Callable[[], Score | None], edge: Callable[[], Score], room: Callable[[Score], float]
    ) -> Score | None:
        """When `find` comes back empty, the end of the range tells a goal out of reach from a failure."""
        if found := _if_solvable(find):
            return found
        if room(edge()) < -_EDGE:
            return None
        if self.game.book.is_selective and room(edge()) > TOLERANCE:
            # It meets the goal, though the search for a better one came to nothing.
            return replace(
                edge(),
                gap=max(
                    self.boldest.risk - self.safest.risk, self.boldest.worst_return - self.safest.worst_return
                ),
            )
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
            aims_at_return=True,
        )

    def _required(self, call: Call, aims_at_return: bool = False) -> Score:
        """For a program with no goal: the mandate alone is known to be feasible."""
        if found := self._solve(call, lambda _: True, aims_at_return):
            return found
        if self.game.book.is_selective:  # With a limit on tracking error, only this search can tell.
            names = listing(each.name for each in self.game.book.further_rules)
            fix = Fix("Allow any holdings", {"mandate.max_holdings": None, "mandate.min_position": None})
            raise InfeasibleError(f"No choice of assets keeps these rules: {names}.", "mandate", [fix])
        raise inaccurate()

    def _solve(
        self, call: Call, meets: Callable[[Score], bool], aims_at_return: bool = False
    ) -> Score | None:
        deadline, last = Deadline(self._time_limit), self
        if not self.game.book.is_selective:
            return self._convex(call, meets, deadline)

        def within(book: Book) -> tuple[Array, float] | None:
            nonlocal last
            last = Search(replace(self.game, book=book), self._time_limit, last)
            score = last._convex(call, meets, deadline)
            if score is None:
                return None
            return score.weights, -score.worst_return if aims_at_return else score.risk

        found = Selection(
            self.game.book, within, self._most_solves // (1 if self._is_direct else _PLAIN_COST)
        ).best()
        return found and replace(self.game.score(found[0]), gap=found[1])

    def _convex(self, call: Call, meets: Callable[[Score], bool], deadline: Deadline) -> Score | None:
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


def _undominated(scores: list[Score]) -> list[Score]:
    """Where assets come and go, several targets can lead to one portfolio."""
    kept: list[Score] = []
    for score in sorted(scores, key=lambda each: -each.worst_return):
        if not kept or (
            score.risk < kept[-1].risk and score.worst_return < kept[-1].worst_return - _NARROWEST_STEP
        ):
            kept.append(score)
    return kept[::-1]


def _if_solvable(find: Callable[[], T]) -> T | None:
    """`None` for a numerical failure. Running out of time still ends the search."""
    try:
        return find()
    except OutOfTimeError:
        raise
    except SolverError:
        return None


def coarse_to_fine(first: int, last: int) -> Iterator[int]:
    """The places between two ends, halving the gaps in turn."""
    gaps = [(first, last)]
    for low, high in gaps:
        if high - low > 1:
            middle = (low + high) // 2
            yield middle
            gaps += [(low, middle), (middle, high)]
