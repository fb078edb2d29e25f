"""A study's portfolio beside a rival, each scored under the estimates and in the study's worst case.

A robust model's rival is its non-robust self, and any other's is equal weight.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import BallastError, InfeasibleError, Notice
from ..models.cash import cash_reason
from ..models.comparison.equal_weight import EqualWeight
from ..models.comparison.markowitz import Markowitz
from ..models.comparison.min_variance import MinVariance
from ..models.comparison.strategy import as_estimated
from ..models.comparison.yardstick import is_mix, yardstick
from ..models.model import Inputs, Model
from ..models.result import Result
from ..models.worst_case.game import Game
from ..models.worst_case.model import WorstCase
from ..risk.volatility import Volatility
from .attribution import RiskSplit, risk_contributions, split_risk
from .binding import standings
from .case import Case
from .held import HeldNow, Withheld, held_now
from .naming import BENCHMARK, EQUAL_WEIGHT, HELD_NOW, NON_ROBUST, ROBUST, own_name
from .wealth import wealth

MEAN_VARIANCE = "Mean–variance"
PREPARED = "prepared"
_MOST_INSTANT = 100
_HOLIDAYS = pd.Timedelta(days=7)


@dataclass(frozen=True, eq=False)
class Scored:
    """One set of weights, twice. The two are one where the model has no set of means and covariances."""

    estimated: Result
    worst: Result


@dataclass(frozen=True, eq=False)
class Review:
    result: Result
    names: tuple[str, str]
    """Of the portfolio and of its rival."""
    own: Scored
    rival: Scored | None
    """`None` if the goal is out of reach under the estimates, as it can be with optimistic views."""
    split: RiskSplit | None
    contributions: pd.Series
    """To the worst-case risk if there is a `split`, or else to volatility."""
    held: Scored | None
    """Today's holdings, if they can be scored. They may name assets that the study lacks."""
    holdings: HeldNow | None
    cash_reason: str
    """For the headline, if the portfolio is all cash. The notices then have only the way out."""


@dataclass(frozen=True, eq=False)
class Frontiers:
    names: tuple[str, str]
    own: list[Scored]
    """Empty for a model with no target."""
    reference: list[Scored]
    assets: dict[str, Scored]
    """Each asset held alone."""


class _Scorer:
    """For a model with no set. Its game is that of plain volatility."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.game = WorstCase(risk=Volatility()).game(inputs)

    def __call__(self, weights: Array, solved: Result | None = None) -> Scored:
        """`solved` saves scoring again what has just been solved."""
        result = solved or as_estimated(weights, self.inputs)
        return Scored(result, result)

    def of(self, result: Result) -> Scored:
        return self(self.inputs.book.lines(result.weights))

    def of_own(self, result: Result) -> Scored:
        return self(self.inputs.book.lines(result.weights), replace(result, adversary=None, notices=()))


class _WorstCaseScorer(_Scorer):
    def __init__(self, inputs: Inputs, model: WorstCase) -> None:
        self._model, self.inputs = model, inputs
        self.game, self._trusting = model.game(inputs), model.non_robust().game(inputs)

    def __call__(self, weights: Array, solved: Result | None = None) -> Scored:
        worst = solved or self._under(self.game, weights)
        # One table of weights for both, since the cache spends most of its time on these.
        return Scored(replace(self._under(self._trusting, weights), weights=worst.weights), worst)

    def _under(self, game: Game, weights: Array) -> Result:
        return self._model.describe(game.score(weights), game, self.inputs.estimates)


def _scorer(case: Case, inputs: Inputs | None = None) -> _Scorer:
    model, inputs = case.study.model, inputs or case.inputs
    return _WorstCaseScorer(inputs, model) if isinstance(model, WorstCase) else _Scorer(inputs)


def about_holdings(held: HeldNow | Withheld | None) -> tuple[Notice, ...]:
    return held.notices if isinstance(held, HeldNow) else (held,) if held else ()


def rivalry(model: Model) -> tuple[tuple[str, str], Model]:
    if isinstance(model, WorstCase) or model.non_robust() != model:
        return (ROBUST, NON_ROBUST), model.non_robust()
    rival = MinVariance() if model == EqualWeight() else EqualWeight()
    return (own_name(model), rival.label), rival


def review(case: Case) -> Review:
    model, held = case.study.model, held_now(case)
    result, (names, other) = case.solve(model), rivalry(model)
    mix = yardstick(other, case.inputs) if is_mix(other) else None
    scorable = held if isinstance(held, HeldNow) else None

    def compare() -> tuple[Scored, Scored | None, RiskSplit | None, pd.Series, Scored | None]:
        scorer, weights, rival = _scorer(case), case.inputs.book.lines(result.weights), None
        if mix or not other.unhonoured(case.inputs.book):
            with suppress(InfeasibleError):
                rival = scorer.of(mix or case.solve(other))
        split = split_risk(model, case.inputs, scorer.game, weights) if isinstance(model, WorstCase) else None
        today = _scorer(case, scorable.inputs)(scorable.weights) if scorable else None
        return scorer.of_own(result), rival, split, risk_contributions(scorer.game, weights), today

    reason = cash_reason(result.notices)
    own = (*(each for each in result.notices if each is not reason), *(reason.way_out if reason else ()))
    notices = (*own, *about_holdings(held), *(mix.notices if mix else ()))
    scores = case.keep(f"review {held.key if held else ''}", model, compare)
    return Review(replace(result, notices=notices), names, *scores, scorable, reason.reason if reason else "")


def frontiers(case: Case, points: int, patience: float) -> Frontiers:
    """The model's frontier, and one to judge it by. A slow one stops after `patience` seconds."""
    model = case.study.model

    def trace() -> Frontiers:
        scorer, is_worst_case = _scorer(case), isinstance(model, WorstCase)
        own = _own_frontier(case, points, patience)
        other = model.non_robust() if is_worst_case else Markowitz()
        count = len(own) if is_worst_case and len(own) > 1 else points
        reference = [] if isinstance(model, Markowitz) else case.frontier(other, count, patience)
        return Frontiers(
            (rivalry(model)[0][0], NON_ROBUST if is_worst_case else MEAN_VARIANCE),
            [scorer.of_own(point) for point in own],
            [scorer.of(point) for point in reference],
            _single_assets(case, scorer),
        )

    return case.keep(f"frontiers {points} {patience}", model.without_goal(), trace)


def is_instant(case: Case) -> bool:
    """Whether its frontiers take about as long as drawing them."""
    model = case.study.model
    is_small = len(case.market.assets) <= _MOST_INSTANT
    return is_small and isinstance(model, WorstCase) and model.has_shortcut(case.inputs)


def _own_frontier(case: Case, points: int, patience: float) -> list[Result]:
    model = case.study.model
    if not hasattr(model, "min_return"):
        return []
    if model.is_quick(case.inputs):  # Keeping its adversaries would take longer than solving.
        return model.without_goal().frontier(case.inputs, points, patience)
    return case.frontier(model, points, patience)


def prepare(case: Case, points: int, patience: float, progress: Callable[[int, int], None]) -> bool:
    """As a job: leaves the review and the frontiers in the cache."""

    def both() -> bool:
        review(case)
        progress(1, 2)
        with suppress(BallastError):  # The page says why, where the frontier would be.
            frontiers(case, points, patience)
        standings(case)
        return True

    return case.keep(PREPARED, case.study.model, both)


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
    portfolios = {found.names[0]: book.lines(found.result.weights)}
    if found.rival:
        portfolios[found.names[1]] = book.lines(found.rival.worst.weights)
    portfolios.setdefault(EQUAL_WEIGHT, (np.arange(len(book.names)) < count) / count)
    if book.tracked.any():
        portfolios[BENCHMARK] = book.tracked
    paths = pd.DataFrame(
        {name: wealth(case.market, each, book.cash_rate) for name, each in portfolios.items()}
    )
    if found.holdings and (path := _held_path(found.holdings, paths.index)) is not None:
        paths.insert(1 + bool(found.rival), HELD_NOW, path)
    return paths


def _held_path(held: HeldNow, dates: pd.Index) -> pd.Series | None:
    """`None` if their prices start later or end sooner, since growth over other dates cannot be compared."""
    path = wealth(held.case.market, held.weights, held.inputs.book.cash_rate)
    if max(abs(path.index[end] - dates[end]) for end in (0, -1)) > _HOLIDAYS:
        return None
    return path.reindex(dates, method="ffill").fillna(1.0)
