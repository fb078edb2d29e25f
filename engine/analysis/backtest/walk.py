"""One model, walked forward: refit, trade, drift."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, zip_longest
from typing import Literal

import numpy as np

from ...arrays import Array, Mask
from ...errors import BallastError, InputError
from ...estimates.estimator import Estimator
from ...estimates.moments import Estimates
from ...mandate import Book, Mandate, open_book
from ...models.comparison.yardstick import is_mix, yardstick
from ...models.model import Inputs, Model
from ...models.plan import Plan, settled
from ...models.result import Result
from ...solve.feasibility import require_feasible
from .timeline import Timeline

Outcome = Literal["nearest", "held"]


@dataclass(frozen=True)
class Terms:
    """What every strategy of a backtest trades under."""

    mandate: Mandate
    estimator: Estimator
    risk_free: float
    time_limit: float
    carries_holdings: bool


@dataclass(frozen=True, eq=False)
class Refit:
    row: int
    weights: Array
    """After the trade: over every series, then cash."""
    benchmark: Array
    result: Result | None
    """`None` if the solve failed, or an earlier plan was followed."""
    fallback: tuple[Outcome, str] | None
    was_singular: bool = False


@dataclass(eq=False)
class Ledger:
    wealth: list[float] = field(default_factory=lambda: [1.0])
    """At each close from the first trade, before that close's trade."""
    refits: list[Refit] = field(default_factory=list)
    turnover: float = 0.0
    """Without the first purchase."""
    costs: float = 0.0
    """In units of the starting wealth."""
    is_without_benchmark: bool = False
    """A compared strategy that refuses the mandate's benchmark is let off it."""


@dataclass(eq=False)
class _Course:
    """A plan that is being followed."""

    plan: Plan
    eligible: Mask
    rows: list[int]
    """Of its trades so far."""
    wealth: float
    """Before its first trade: the plan's unit of money."""


class Walk:
    def __init__(self, timeline: Timeline, terms: Terms, model: Model, is_yardstick: bool = False) -> None:
        """A yardstick is let off the rules that it cannot keep, and off all of them if it is a fixed mix."""
        self._timeline, self._model = timeline, model.anchored(terms.mandate)
        is_free = is_yardstick and is_mix(model)
        self._terms = replace(terms, mandate=terms.mandate.without_rules()) if is_free else terms
        self._is_yardstick = is_yardstick
        self._values = np.append(np.zeros(timeline.returns.shape[1]), 1.0)
        self._ledger, self._has_bought = Ledger(), False
        self._universes: dict[bytes, tuple[Model, Book]] = {}
        self._course: _Course | None = None
        self._first_failure: BallastError | None = None

    def run(self, on_refit: Callable[[], None]) -> Ledger:
        """Raises the first failure if no date could be solved."""
        if isinstance(outcome := in_step([self], on_refit)[0], BallastError):
            raise outcome
        return outcome

    @property
    def outcome(self) -> Ledger | BallastError:
        is_solved = any(each.result for each in self._ledger.refits)
        return self._first_failure if self._first_failure and not is_solved else self._ledger

    def steps(self, shared: dict[int, Estimates]) -> Iterator[None]:
        """It pauses after each trade date. `shared` has the last date's estimates, from any walk."""
        timeline, self._shared = self._timeline, shared
        trades, last = set(timeline.trades.tolist()), len(timeline.returns)
        stops = sorted(trades | {row for row in timeline.ends.tolist() if min(trades) < row < last})
        for row, following in zip(stops, [*stops[1:], last], strict=True):
            if self._values.sum() > 0:
                if row in trades:
                    (self._follow if self._course else self._refit)(row)
                self._sell(timeline.ends <= row)
            if row in trades:
                yield
            self._drift(row, following)

    @property
    def _weights(self) -> Array:
        return np.asarray(self._values / self._values.sum())

    def _refit(self, row: int) -> None:
        eligible = self._timeline.eligible(row)
        try:
            model, inputs = self._problem(row, eligible)
            result, shortfall = self._decide(model, inputs)
        except BallastError as error:
            self._first_failure = self._first_failure or error
            self._ledger.refits.append(
                Refit(row, self._weights, 0 * self._values, None, ("held", error.message))
            )
            return
        weights, benchmark, lines = (
            np.zeros(len(self._values)),
            np.zeros(len(self._values)),
            np.append(eligible, True),
        )
        weights[lines] = inputs.book.lines(result.weights)
        benchmark[lines] = 0.0 if self._ledger.is_without_benchmark else inputs.book.benchmark
        if result.plan and result.plan.stages > 1 and self._timeline.settings.follow_plan:
            self._course = _Course(result.plan, eligible, [row], float(self._values.sum()))
        self._trade(weights)
        was_singular = inputs.estimates.shrinkage is not None and self._terms.estimator.covariance == "sample"
        fallback: tuple[Outcome, str] | None = ("nearest", shortfall) if shortfall else None
        self._ledger.refits.append(Refit(row, weights, benchmark, result, fallback, was_singular))

    def _decide(self, model: Model, inputs: Inputs) -> tuple[Result, str | None]:
        if self._is_yardstick and is_mix(model):
            return yardstick(model, inputs), None
        try:
            return model.decide(inputs)
        except InputError as error:
            if not (self._is_yardstick and inputs.book.is_relative and error.field == "mandate.benchmark"):
                raise
        self._ledger.is_without_benchmark = True
        return model.decide(replace(inputs, book=replace(inputs.book, benchmark=0 * inputs.book.benchmark)))

    def _follow(self, row: int) -> None:
        """The plan's next trade, at the prices that came true."""
        course = self._course
        assert course is not None
        stage = len(course.rows)
        course.rows.append(row)
        lines, plan = np.append(course.eligible, True), course.plan
        gross = 1 + np.nan_to_num(self._timeline.returns[course.rows[0] : row, course.eligible])
        history = np.multiply.reduceat(gross, np.array(course.rows[:-1]) - course.rows[0])
        before = self._values[None, lines] / course.wealth
        risky = plan.trades(stage, before, history[None]) * (self._timeline.ends[course.eligible] > row)
        weights = np.zeros(len(self._values))
        weights[lines] = settled(before, risky, plan.cost)[0]
        self._trade(weights / weights.sum())
        self._ledger.refits.append(Refit(row, weights / weights.sum(), 0 * weights, None, None))
        self._course = course if stage < plan.stages - 1 else None

    def _problem(self, row: int, eligible: Mask) -> tuple[Model, Inputs]:
        terms, (model, book) = self._terms, self._universe(eligible)
        estimates = self._estimates(row, eligible, book)
        if terms.carries_holdings and self._has_bought:
            costs = np.append(book.investable[:-1] * terms.mandate.cost, 0.0)
            book = replace(book, holdings=self._weights[np.append(eligible, True)], costs=costs)
        inputs = Inputs(estimates, book, terms.time_limit)
        require_feasible(inputs.book)
        return model, inputs

    def _estimates(self, row: int, eligible: Mask, book: Book) -> Estimates:
        if row not in self._shared:
            market, past = self._timeline.market, self._timeline.past(row, eligible)
            if len(past) < 2:
                raise InputError("The assets have no dates in common in this window.", "data")
            self._shared.clear()
            estimator = self._terms.estimator.without({*market.columns} - {*book.names})
            self._shared[row] = estimator.of_history(
                book.names[:-1], past, market.periods_per_year, market.benchmark, book.cash_rate
            )
        return self._shared[row]

    def _universe(self, eligible: Mask) -> tuple[Model, Book]:
        """The model and the mandate, less what they say of the assets that are not there."""
        if (key := eligible.tobytes()) not in self._universes:
            market = self._timeline.market
            absent = {name for name, is_there in zip(market.columns, eligible, strict=True) if not is_there}
            assets = tuple(name for name in market.assets if name not in absent)
            if not assets or market.benchmark in absent:
                raise InputError(
                    f"{market.benchmark if assets else 'Every asset'} lacks a full window.", "data"
                )
            mandate = self._terms.mandate.timeless().without(absent).model_copy(update={"holdings": {}})
            book = open_book(mandate, assets, market.benchmark, self._terms.risk_free)
            if self._is_yardstick and (let_off := self._model.unhonoured(book)):
                book = book.under([each for each in book.rules if each not in let_off])
            self._universes[key] = self._model.without(absent), book
        return self._universes[key]

    def _sell(self, ended: Mask) -> None:
        if self._values[:-1][ended].any():
            kept = np.where(ended, 0.0, self._weights[:-1])
            self._trade(np.append(kept, 1 - kept.sum()))

    def _trade(self, weights: Array) -> None:
        traded, wealth = float(np.abs(weights - self._weights)[:-1].sum()), float(self._values.sum())
        cost = min(self._terms.mandate.cost * traded, 1.0) * wealth
        self._ledger.turnover += traded * self._has_bought
        self._ledger.costs += cost
        self._has_bought = True
        self._values = weights * (wealth - cost)

    def _drift(self, row: int, following: int) -> None:
        """A holding with no return on a date stands still. Ruin is for good."""
        returns = np.nan_to_num(self._timeline.returns[row:following])
        interest = np.full((len(returns), 1), self._terms.risk_free / self._timeline.market.periods_per_year)
        values = self._values * np.cumprod(1 + np.hstack([returns, interest]), axis=0)
        values[np.logical_or.accumulate(values.sum(axis=1) <= 0)] = 0.0
        self._ledger.wealth += values.sum(axis=1).tolist()
        self._values = values[-1]


def in_step(walks: Sequence[Walk], on_refit: Callable[[], None]) -> list[Ledger | BallastError]:
    """Walks on one timeline and the same terms, date by date, so that each date is estimated once."""
    shared: dict[int, Estimates] = {}
    courses = [walk.steps(shared) for walk in walks]
    for _ in chain.from_iterable(zip_longest(*courses)):
        on_refit()
    return [walk.outcome for walk in walks]
