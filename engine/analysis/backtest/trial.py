"""A study's backtest, from its data to its result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count

import numpy as np
import pandas as pd

from ...cache import cached, kept, key_of
from ...data.market import CASH
from ...data.quality.finding import in_brief
from ...errors import BallastError, Fix, InputError, Notice
from ...estimates.estimator import Estimator
from ...mandate import Mandate, open_book
from ...models.comparison.equal_weight import EqualWeight
from ...models.comparison.fixed_mix import FixedMix
from ...models.model import Model
from ...models.multi_period import MultiPeriod
from ...parallel import crew_size, together
from ...study import Study, StudyLike, load_study
from ...walk_forward import YEARS, WalkForward
from ...wording import duration
from ..case import Case
from ..metrics import measure, returns_of, trading_metrics
from ..naming import HELD_NOW, NON_ROBUST, compared_name, distinct, own_name
from ..sharpe import compare_sharpe
from . import cautions
from .benchmark import benchmark_returns
from .promises import COLUMNS, broken_promises, promises
from .results import Backtest, Fallback, Track
from .timeline import Timeline
from .verdict import CAUTIONS, verdict
from .walk import Ledger, Terms, Walk

Progress = Callable[[int, int], None]
"""Told the refits done, and how many there are."""
_HELD = "backtest.held_now"


@dataclass(frozen=True)
class Entrant:
    name: str
    model: Model
    field: str
    """Where the study states it."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Checked and ready to run, here or in another process."""

    timeline: Timeline
    terms: Terms
    entrants: tuple[Entrant, ...]
    benchmark: pd.Series | None
    """Its returns out of sample."""
    notices: tuple[Notice, ...]

    @classmethod
    def open(cls, study: Study) -> "Trial":
        if study.data.moments:
            fix = Fix("Use the sample of US stocks", {"data": {"sample": "us-stocks"}})
            raise InputError("A backtest needs a history, and typed moments have none.", "data", [fix])
        return cls.of(Case.open(study, is_ragged=True))

    @classmethod
    def of(cls, case: Case) -> "Trial":
        study, settings = case.study, case.study.backtest
        terms = Terms(case.mandate, study.estimates, study.risk_free, study.time_limit, _carries(case))
        book = open_book(case.mandate, case.market.assets, case.market.benchmark, study.risk_free)
        timeline = Timeline(case.market, settings, book.upper)
        benchmark, about_benchmark = benchmark_returns(study, timeline, book.tracked)
        entrants = _entrants(study, case.mandate)
        notices = (
            *cautions.about_hindsight(terms),
            *in_brief(case.market.notices),
            *about_benchmark,
            *cautions.about_assets(timeline),
            *(
                each
                for entrant in entrants[1:]
                for each in cautions.about_rules(entrant.name, entrant.model, book)
            ),
        )
        for entrant in entrants if settings.follow_plan else ():
            _check_stages(entrant, settings, case.market.periods_per_year)
        return cls(timeline, terms, entrants, benchmark, notices)

    @cached_property
    def key(self) -> str:
        """The same for any two trials with the same result."""
        benchmark = "" if self.benchmark is None else f"{self.benchmark.name} {self.benchmark.tolist()}"
        entrants = (f"{each.name} {each.model.model_dump_json()}" for each in self.entrants)
        return key_of("backtest", [*self._conditions, repr(self.terms.time_limit), benchmark, *entrants])

    def finished(self) -> Backtest | None:
        """The result, if it has been kept."""
        found: Backtest | None = kept("backtest", [self.key])
        return found and self.noted(found)

    def noted(self, found: Backtest) -> Backtest:
        """With what is said of the data, which is never kept, since it may tell the age of prices."""
        return replace(found, notices=(*found.notices, *self.notices, *map(Notice, CAUTIONS)))

    def run(self, progress: Progress) -> Backtest:
        """Without the notes on the data."""
        return cached("backtest", [self.key], lambda: self._computed(progress))

    @property
    def _conditions(self) -> list[str]:
        terms, settings = self.terms, self.timeline.settings
        schedule = settings.model_dump_json(include={"start", "window_years", "rebalance", "follow_plan"})
        stated = (terms.mandate.model_dump_json(), terms.estimator.model_dump_json())
        return [
            self.timeline.market.fingerprint,
            schedule,
            *stated,
            repr((terms.risk_free, terms.carries_holdings)),
        ]

    def _computed(self, progress: Progress) -> Backtest:
        ledgers = self._ledgers(progress)
        tracks = [self._track(*pair) for pair in zip(self.entrants, ledgers, strict=True)]
        notices = [
            notice
            for pair in zip(tracks, ledgers, strict=True)
            for notice in cautions.about_run(*pair, self.terms.mandate)
        ]
        tracks += self._benchmark_tracks([track.name for track in tracks])
        per_year = self.timeline.market.periods_per_year
        excess = [returns_of(track.wealth) - self.terms.risk_free / per_year for track in tracks]
        tests = {
            track.name: compare_sharpe(excess[0], other, per_year)
            for track, other in zip(tracks[1:], excess[1:], strict=True)
        }
        comparisons = {name: test for name, test in tests.items() if test}
        return Backtest(
            strategies=tuple(tracks),
            comparisons=comparisons,
            periods_per_year=per_year,
            benchmark=None if self.benchmark is None else tracks[-1].name,
            verdict=verdict(tracks, comparisons),
            notices=(*notices, *cautions.about_estimates(ledgers)),
        )

    def _ledgers(self, progress: Progress) -> list[Ledger]:
        steps, total = count(1), len(self.timeline.trades) * len(self.entrants)
        shares = [partial(self._ledger, entrant) for entrant in self.entrants]

        def on_refit() -> None:
            progress(next(steps), total)

        return together(shares, on_refit) if crew_size() > 1 else [share(on_refit) for share in shares]

    def _ledger(self, entrant: Entrant, on_refit: Callable[[], None]) -> Ledger:
        """Kept for each strategy, so that adding one, or a cancelled run, repeats none."""
        told = count()

        def step() -> None:
            next(told)
            on_refit()

        terms, is_yardstick = self.terms, entrant.field != "model"
        if entrant.field == _HELD:  # What the client has need not keep the mandate.
            free = Mandate(min_weight=-10, cash=True, floors={CASH: -100}, cost=terms.mandate.cost)
            terms = replace(terms, mandate=free, estimator=Estimator())
        walk = Walk(self.timeline, terms, entrant.model, is_yardstick)
        parts = [
            *self._conditions,
            repr((terms.time_limit, is_yardstick, entrant.field == _HELD)),
            entrant.model.model_dump_json(),
        ]
        try:
            ledger = cached("walk", parts, lambda: walk.run(step))
        except BallastError as error:
            raise _about(entrant, error) from None
        for _ in range(next(told), len(self.timeline.trades)):  # One that was kept has told of none.
            on_refit()
        return ledger

    def _track(self, entrant: Entrant, ledger: Ledger) -> Track:
        timeline, refits = self.timeline, ledger.refits
        wealth = pd.Series(ledger.wealth, timeline.closes[timeline.trades[0] :], name="wealth")
        weights = np.array([each.weights for each in refits])
        assets, result = list(timeline.market.assets), next(each.result for each in refits if each.result)
        table = pd.DataFrame(
            weights[:, : len(assets)], timeline.closes[[each.row for each in refits]], assets
        )
        if self.terms.mandate.cash or weights[:, -1].any():
            table[CASH if CASH not in assets else "Uninvested"] = weights[:, -1]
        promised = promises(timeline, entrant.model, refits, self.terms.risk_free)
        years = (len(wealth) - 1) / timeline.market.periods_per_year
        trading = trading_metrics(weights, ledger.turnover / years, ledger.costs)
        return Track(
            name=entrant.name,
            wealth=wealth,
            weights=table,
            metrics=self._metrics(wealth) | trading | broken_promises(promised),
            promises=promised,
            risk_label=result.objective_label,
            horizon_years=result.horizon_years,
            fallbacks=tuple(
                Fallback(timeline.closes[each.row], *each.fallback) for each in refits if each.fallback
            ),
        )

    def _benchmark_tracks(self, taken: list[str]) -> list[Track]:
        if self.benchmark is None:
            return []
        dates = self.timeline.closes[self.timeline.trades[0] :]
        wealth = pd.Series(np.cumprod(np.append(1.0, 1 + self.benchmark.to_numpy())), dates, name="wealth")
        promised = pd.DataFrame(index=dates[:0], columns=list(COLUMNS), dtype=float)
        metrics = (
            self._metrics(wealth) | trading_metrics(np.zeros((0, 1)), None, None) | broken_promises(promised)
        )
        name = distinct([*taken, str(self.benchmark.name)])[-1]
        return [Track(name=name, wealth=wealth, weights=promised[[]], metrics=metrics, promises=promised)]

    def _metrics(self, wealth: pd.Series) -> dict[str, float | None]:
        benchmark = None if self.benchmark is None else self.benchmark.to_numpy()
        return measure(wealth, self.timeline.market.periods_per_year, self.terms.risk_free, benchmark)


def backtest(study: StudyLike, progress: Progress | None = None) -> Backtest:
    """Walks the study's model, and those it is compared with, forward through its data.

    `progress` is called with the refits done and their total. Raises as `optimize` does, but a goal that
    is out of reach, or a solve that fails on only some dates, is listed among a strategy's `fallbacks`.
    """
    trial = Trial.open(load_study(study))
    return trial.noted(trial.run(progress or (lambda done, total: None)))


def _carries(case: Case) -> bool:
    stated, has_limit = case.study.backtest.carry_holdings, case.mandate.max_turnover is not None
    if stated is False and has_limit:
        field = "backtest.carry_holdings"
        message = "A turnover limit needs each refit to start from the weights then held."
        raise InputError(message, field, [Fix("Carry the holdings", {field: None})])
    return bool(case.mandate.holdings or has_limit) if stated is None else stated


def _entrants(study: Study, mandate: Mandate) -> tuple[Entrant, ...]:
    model, settings = study.model, study.backtest
    listed = [Entrant(own_name(model), model, "model")]
    if model.non_robust() != model and (
        settings.compare is None if settings.non_robust is None else settings.non_robust
    ):
        listed.append(Entrant(NON_ROBUST, model.non_robust(), "model"))
    if mandate.holdings and (settings.compare is None if settings.held_now is None else settings.held_now):
        listed.append(Entrant(HELD_NOW, FixedMix().anchored(mandate), _HELD))
    usual = () if model == EqualWeight() else (EqualWeight(),)
    for place, other in enumerate(usual if settings.compare is None else settings.compare):
        listed.append(Entrant(compared_name(other, model), other, f"backtest.compare.{place}"))
    names = distinct(each.name for each in listed)
    return tuple(replace(each, name=name) for each, name in zip(listed, names, strict=True))


def _check_stages(entrant: Entrant, settings: WalkForward, periods_per_year: int) -> None:
    if not isinstance(entrant.model, MultiPeriod):
        return
    stage, period = entrant.model.stated_years(periods_per_year), YEARS.get(settings.rebalance)
    if period and abs(stage / period - 1) < 0.01:
        return
    fixes = (
        [Fix(f"Use stages of {duration(period)}", {f"{entrant.field}.stage_years": period})] if period else []
    )
    fixes = [
        Fix(f"Trade {name}", {"backtest.rebalance": name})
        for name, years in YEARS.items()
        if abs(stage / years - 1) < 0.01
    ] + fixes
    trades = f"every {duration(period).removeprefix('1 ')}" if period else "only once"
    message = (
        f"To be followed, a plan needs one stage to each trade. {entrant.name} has stages of "
        f"{duration(stage)}, and the backtest trades {trades}."
    )
    raise InputError(
        message, "backtest.follow_plan", [*fixes, Fix("Refit at each trade", {"backtest.follow_plan": None})]
    )


def _about(entrant: Entrant, error: BallastError) -> BallastError:
    error = error.moved_to(entrant.field)
    leaving = (
        [Fix(f"Leave out {entrant.name}", {entrant.field: False if entrant.field == _HELD else None})]
        if entrant.field != "model"
        else []
    )
    message = f"{entrant.name} could not be solved on any date. {error.message}"
    return error.retold(message, error.field, [*error.fixes, *leaving])
