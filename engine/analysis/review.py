"""A study's portfolio beside the non-robust one, each scored under the estimates and in the worst case."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import InfeasibleError
from ..models.result import Result
from ..models.worst_case.game import Game
from .attribution import RiskSplit, risk_contributions, split_risk
from .case import Case
from .wealth import wealth

ROBUST, NON_ROBUST, EQUAL_WEIGHT, BENCHMARK = "Robust", "Non-robust", "Equal weight", "Benchmark"


@dataclass(frozen=True, eq=False)
class Scored:
    """One set of weights, twice: if the estimates are right, and in the study's worst case."""

    estimated: Result
    worst: Result


@dataclass(frozen=True, eq=False)
class Review:
    result: Result
    robust: Scored
    non_robust: Scored | None
    """`None` if the goal is out of reach under the estimates, as it can be with optimistic views."""
    split: RiskSplit
    contributions: pd.Series


@dataclass(frozen=True, eq=False)
class Frontiers:
    robust: list[Scored]
    non_robust: list[Scored]
    assets: dict[str, Scored]
    """Each asset held alone."""


class _Scorer:
    def __init__(self, case: Case) -> None:
        self._model, self._inputs = case.study.model, case.inputs
        self.game = self._model.game(case.inputs)
        self._trusting = self._model.non_robust().game(case.inputs)

    def __call__(self, weights: Array, worst: Result | None = None) -> Scored:
        """`worst` saves scoring again what has just been solved."""
        return Scored(self._under(self._trusting, weights), worst or self._under(self.game, weights))

    def of(self, result: Result) -> Scored:
        return self(self.game.book.lines(result.weights))

    def of_robust(self, result: Result) -> Scored:
        return self(self.game.book.lines(result.weights), replace(result, adversary=None, notices=()))

    def _under(self, game: Game, weights: Array) -> Result:
        return self._model.describe(game.score(weights), game, self._inputs.estimates)


def review(case: Case) -> Review:
    model = case.study.model
    result = case.solve(model)

    def compare() -> tuple[Scored, Scored | None, RiskSplit, pd.Series]:
        scorer, weights = _Scorer(case), case.inputs.book.lines(result.weights)
        try:
            non_robust = scorer.of(case.solve(model.non_robust()))
        except InfeasibleError:
            non_robust = None
        split = split_risk(model, case.inputs, scorer.game, weights)
        return scorer.of_robust(result), non_robust, split, risk_contributions(scorer.game, weights)

    return Review(result, *case.keep("review", model, compare))


def frontiers(case: Case, points: int, patience: float) -> Frontiers:
    """Both frontiers. A slow set gets as many points as `patience` seconds allow."""
    model = case.study.model

    def trace() -> Frontiers:
        scorer = _Scorer(case)
        robust = case.frontier(model, points, patience)
        non_robust = case.frontier(model.non_robust(), points if len(robust) == 1 else len(robust), patience)
        return Frontiers(
            [scorer.of_robust(point) for point in robust],
            [scorer.of(point) for point in non_robust],
            _single_assets(case, scorer),
        )

    return case.keep(f"frontiers {points} {patience}", model.without_goal(), trace)


def _single_assets(case: Case, scorer: _Scorer) -> dict[str, Scored]:
    book = case.inputs.book
    if book.is_relative and scorer.game.region.covariances.form() is None:
        return {}  # Each would take a semidefinite program of its own.
    alone, signs = np.eye(len(book.names)), book.signs
    # The set was simplified for the signs that the mandate allows, so it cannot score any others.
    scorable = np.array([signs is None or (signs * scorer.game.exposure(each) >= 0).all() for each in alone])
    return {book.names[line]: scorer(alone[line]) for line in np.flatnonzero(book.investable & scorable)}


def wealth_paths(case: Case, found: Review) -> pd.DataFrame | None:
    """In-sample wealth of each portfolio. `None` for typed moments, which have no history."""
    if case.market.returns is None:
        return None
    book, count = case.inputs.book, len(case.market.assets)
    portfolios = {ROBUST: book.lines(found.result.weights)}
    if found.non_robust:
        portfolios[NON_ROBUST] = book.lines(found.non_robust.worst.weights)
    portfolios[EQUAL_WEIGHT] = (np.arange(len(book.names)) < count) / count
    if book.is_relative:
        portfolios[BENCHMARK] = book.benchmark
    return pd.DataFrame(
        {name: wealth(case.market, each, book.cash_rate) for name, each in portfolios.items()}
    )
