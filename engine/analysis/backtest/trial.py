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
from ...mandate import open_book
from ...parallel import crew_size, together
from ...study import Study, StudyLike, load_study
from ..case import Case
from ..held import HeldNow, Withheld
from ..metrics import measure, returns_of, trading_metrics
from ..naming import distinct
from ..sharpe import compare_sharpe
from . import cautions
from .benchmark import benchmark_returns
from .entrants import Entrant, check_stages, entrants_of, left_out, never_solved
from .promises import COLUMNS, broken_promises, promises
from .results import Backtest, Fallback, Track
from .timeline import Timeline
from .verdict import CAUTIONS, verdict
from .walk import Ledger, Terms, Walk

Progress = Callable[[int, int], None]
"""Told the refits done, and how many there are."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Checked and ready to run, here or in another process."""

    timeline: Timeline
    terms: Terms
    entrants: tuple[Entrant, ...]
    benchmark: pd.Series | None
    """Its returns out of sample."""
    notices: tuple[Notice, ...]
    outside: tuple[Notice, ...]
    """Those of its notices that say which compared mixes break the mandate."""
    withheld: Withheld | None
    benchmark_terms: str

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
        benchmark, about_benchmark, benchmark_terms = benchmark_returns(study, timeline, book.tracked)
        entrants, held = entrants_of(case, timeline)
        for entrant in entrants if settings.follow_plan else ():
            check_stages(entrant, settings, case.market.periods_per_year)
        outside = tuple(cautions.about_mixes(entrants, held, book))
        notices = (
            *(held.notices if isinstance(held, HeldNow) else ()),
            *cautions.about_own(entrants[0], terms.mandate),
            *in_brief(case.market.notices),
            *case.holdings.notices,
            *about_benchmark,
            *cautions.about_assets(timeline),
            *cautions.about_late_members(entrants, case.mandate),
            *outside,
            *cautions.about_rules(entrants, book),
        )
        withheld = held if isinstance(held, Withheld) else None
        return cls(timeline, terms, entrants, benchmark, notices, outside, withheld, benchmark_terms)

    @cached_property
    def key(self) -> str:
        """The same for any two trials with the same result."""
        benchmark = "" if self.benchmark is None else f"{self.benchmark.name} {self.benchmark.tolist()}"
        entrants = (part for each in self.entrants for part in (each.name, *each.identity))
        return key_of("backtest", [*self._conditions, benchmark, *entrants])

    @cached_property
    def hindsight(self) -> Notice | None:
        """Why it is not out of sample, if it is not."""
        return cautions.about_hindsight(self.entrants)

    def finished(self) -> Backtest | None:
        """The result, if it has been kept."""
        found: Backtest | None = kept("backtest", [self.key])
        return found and self.noted(found)

    def noted(self, found: Backtest) -> Backtest:
        """With what is said of the data, which is never kept, since it may tell the age of prices."""
        first = filter(None, (self.hindsight, self.withheld))
        notices = (*first, *found.notices, *self.notices, *map(Notice, CAUTIONS))
        basis = f" “{found.benchmark}” {self.benchmark_terms}" if found.benchmark else ""
        return replace(found, withheld=self.withheld, notices=notices, benchmark_basis=basis)

    def run(self, progress: Progress) -> Backtest:
        """Without the notes on the data."""
        return cached("backtest", [self.key], lambda: self._computed(progress))

    @property
    def _conditions(self) -> list[str]:
        terms, settings = self.terms, self.timeline.settings
        schedule = settings.model_dump_json(include={"start", "window_years", "rebalance", "follow_plan"})
        shared = (terms.risk_free, terms.carries_holdings, terms.time_limit)
        return [schedule, terms.mandate.model_dump_json(), repr(shared)]

    def _computed(self, progress: Progress) -> Backtest:
        outcomes = self._ledgers(progress)
        entrants = [
            each for each, own in zip(self.entrants, outcomes, strict=True) if isinstance(own, Ledger)
        ]
        ledgers = [each for each in outcomes if isinstance(each, Ledger)]
        missing = [each for each in outcomes if isinstance(each, Notice)]
        tracks = [self._track(*pair) for pair in zip(entrants, ledgers, strict=True)]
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
            hindsight=self.hindsight.message if self.hindsight else None,
            notices=(*missing, *notices, *cautions.about_estimates(entrants, ledgers)),
        )

    def _ledgers(self, progress: Progress) -> list[Ledger | Notice]:
        steps, total = count(1), len(self.timeline.trades) * len(self.entrants)
        shares = [partial(self._ledger, entrant) for entrant in self.entrants]

        def on_refit() -> None:
            progress(next(steps), total)

        return together(shares, on_refit) if crew_size() > 1 else [share(on_refit) for share in shares]

    def _ledger(self, entrant: Entrant, on_refit: Callable[[], None]) -> Ledger | Notice:
        """Or why it is left out. Each is kept, so that adding one, or a cancelled run, repeats none."""
        told = count()

        def step() -> None:
            next(told)
            on_refit()

        terms = replace(self.terms, estimator=entrant.estimator)
        walk = Walk(entrant.timeline, terms, entrant.model, entrant.is_yardstick)
        parts = [*self._conditions, *entrant.identity]
        try:
            ledger = cached("walk", parts, lambda: walk.run(step))
        except BallastError as error:
            if notice := left_out(entrant, error):
                return notice
            raise never_solved(entrant, error) from None
        for _ in range(next(told), len(self.timeline.trades)):  # One that was kept has told of none.
            on_refit()
        return ledger

    def _track(self, entrant: Entrant, ledger: Ledger) -> Track:
        timeline, refits = entrant.timeline, ledger.refits
        wealth = pd.Series(ledger.wealth, timeline.closes[timeline.trades[0] :], name="wealth")
        weights, market = np.array([each.weights for each in refits]), timeline.market
        result = next(each.result for each in refits if each.result)
        # Only a yardstick can hold the benchmark series.
        assets = list(market.columns if weights[:, len(market.assets) : -1].any() else market.assets)
        table = pd.DataFrame(
            weights[:, : len(assets)], timeline.closes[[each.row for each in refits]], assets
        )
        # Programs find the column where the mandate counts a holding that is to be sold as cash.
        starts_with_cash = entrant.is_held and self.terms.mandate.holdings.get(CASH)
        if self.terms.mandate.cash or starts_with_cash or weights[:, -1].any():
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
            has_hindsight=bool(entrant.typed),
            is_relative=any(each.benchmark.any() for each in refits),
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
