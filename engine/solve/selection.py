"""Branch and bound over which assets are held, around any convex solve."""

import heapq
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import cvxpy as cp
import numpy as np

from ..arrays import Array, Mask
from ..errors import Fix, SolverError
from ..mandate import Book
from .deadline import OutOfTimeError
from .feasibility import nearest

Solve = Callable[[Book], tuple[Array, float] | None]
"""The best weights within a convex mandate and their objective, or `None` if there are none."""
_CLOSED = 1e-7


@dataclass(frozen=True, eq=False)
class _Node:
    lower: Array
    upper: Array
    kept: Mask
    """The lines that count as held. Cash never does."""


class Selection:
    """It stops after so many solves, and not seconds, so that any machine finds the same portfolio."""

    def __init__(self, book: Book, solve: Solve, most_solves: int) -> None:
        self._book, self._relaxed, self._solve, self._left = book, book.relaxed(), solve, most_solves
        self._open: list[tuple[float, int, _Node]] = []
        self._order, self._unsettled = count(), np.inf
        self._best: Array | None = None
        self._least = np.inf
        self._first: Array | None = None

    def best(self) -> tuple[Array, float] | None:
        """The weights, and by how much their objective could be lower: zero if they are proved the best."""
        if root := self._root():
            self._put(-np.inf, root)
        try:
            while self._left > 0 and self._bound < self._least - _CLOSED and self._open:
                bound, _, node = heapq.heappop(self._open)
                self._plunge(node, bound)
        except OutOfTimeError:
            if self._best is None:
                raise
        bound = min(self._bound, self._unsettled)
        if self._best is None and bound < np.inf:
            self._rescue()
        gap = self._least - bound
        return None if self._best is None else (self._best, gap if gap > _CLOSED else 0.0)

    @property
    def _bound(self) -> float:
        return self._open[0][0] if self._open else np.inf

    def _put(self, bound: float, node: _Node) -> None:
        heapq.heappush(self._open, (bound, next(self._order), node))

    def _plunge(self, node: _Node, bound: float) -> None:
        """Down the likelier branch to a portfolio, leaving the others for later."""
        weights = None
        while True:
            if weights is None or (weights < node.lower).any() or (weights > node.upper).any():
                found = self._solved(node, bound)
                if found is None or found[1] >= self._least - _CLOSED:
                    return
                weights, bound = found
            if (line := self._offender(node, weights)) is None:
                self._best, self._least = weights, bound
                return
            children = list(filter(None, self._branches(node, line, weights)))
            if not children:
                return
            node = children[0]
            for other in children[1:]:
                self._put(bound, other)

    def _solved(self, node: _Node, bound: float) -> tuple[Array, float] | None:
        self._left -= 1
        try:
            found = self._solve(replace(self._relaxed, lower=node.lower, upper=node.upper))
        except SolverError as error:
            self._unsettled = min(self._unsettled, bound)
            if isinstance(error, OutOfTimeError) or self._first is None:
                raise
            return None
        self._first = found[0] if found and self._first is None else self._first
        return found

    def _offender(self, node: _Node, weights: Array) -> int | None:
        sizes = np.where(node.kept[:-1], 0.0, np.abs(weights[:-1]))
        if np.count_nonzero(weights[:-1]) > (self._book.max_holdings or len(weights)):
            return int(sizes.argmax())
        doubts = np.minimum(sizes, self._book.min_position - sizes)
        return int(doubts.argmax()) if doubts.max() > 0 else None

    def _branches(self, node: _Node, line: int, weights: Array) -> Iterator[_Node | None]:
        least, weight = self._book.min_position, weights[line]
        sides = (
            [(least, np.inf), (-np.inf, -least)][:: 1 if weight > 0 else -1] if least else [(-np.inf, np.inf)]
        )
        held = [self._narrowed(node, line, *side, is_kept=True) for side in sides]
        dropped = self._narrowed(node, line, 0.0, 0.0, is_kept=False)
        yield from [dropped, *held] if abs(weight) < least / 2 else [held[0], dropped, *held[1:]]

    def _root(self) -> _Node | None:
        book, least = self._book, self._book.min_position
        is_asset = np.arange(len(book.names)) < len(book.names) - 1
        long, short = (book.lower > 0) & is_asset, (book.upper < 0) & is_asset
        lower = np.where(long, np.maximum(book.lower, least), book.lower)
        return self._checked(
            _Node(lower, np.where(short, np.minimum(book.upper, -least), book.upper), long | short)
        )

    def _narrowed(self, node: _Node, line: int, low: float, high: float, is_kept: bool) -> _Node | None:
        lower, upper, kept = node.lower.copy(), node.upper.copy(), node.kept.copy()
        lower[line], upper[line], kept[line] = max(lower[line], low), min(upper[line], high), is_kept
        return self._checked(_Node(lower, upper, kept))

    def _checked(self, node: _Node) -> _Node | None:
        """With every other asset shut out once the places are taken. `None` if its bounds leave nothing."""
        spare = (self._book.max_holdings or len(node.kept)) - int(node.kept.sum())
        if not spare:
            is_open = np.append(node.kept[:-1], True)
            node = _Node(np.where(is_open, node.lower, 0.0), np.where(is_open, node.upper, 0.0), node.kept)
        is_empty = (
            (node.lower > node.upper).any() or node.lower.sum() > 1 + 1e-9 or node.upper.sum() < 1 - 1e-9
        )
        return None if spare < 0 or is_empty else node

    def _rescue(self) -> None:
        """No portfolio has turned up, so try the assets of the nearest that keeps the linear rules."""
        near = nearest(self._book, lambda weights: cp.norm1(weights - self._first))
        if near is not None and (node := self._root()):
            signs = np.where(np.abs(near) > 1e-6, np.sign(near), 0)[:-1]
            least = self._book.min_position
            for line, sign in enumerate(signs):
                ends = {1: (least, np.inf), -1: (-np.inf, -least), 0: (0.0, 0.0)}[int(sign)]
                node = node and self._narrowed(node, line, *ends, is_kept=bool(sign))
            with suppress(SolverError):
                self._best, self._least = (node and self._solved(node, np.inf)) or (None, np.inf)
        if self._best is None:
            keys = ("mandate.max_holdings", "mandate.min_position")
            raise SolverError(
                "No choice of assets was found that meets the mandate and the goal, though one may exist.",
                keys[0] if self._book.max_holdings else keys[1],
                [Fix("Allow any holdings", dict.fromkeys(keys))],
            )
