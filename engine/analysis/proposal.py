"""All that is shown to a client. The screen, the PDF and the workbook are made from this one result."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..arrays import Array
from ..cache import key_of
from ..data.market import CASH
from ..errors import BallastError, Fix, InputError, Notice
from ..models.multi_period import MultiPeriod
from ..models.plan import starting
from ..models.result import Result
from ..study import Study
from .backtest.results import Backtest
from .backtest.trial import Trial
from .case import Case
from .errand import Errand, Progress
from .naming import HELD_NOW
from .stress.crises import Crisis, History
from .stress.simulated import QUANTILES
from .stress.subjects import Subjects
from .trades.listing import Dealer, Trades

PROPOSED, CURRENT = "Proposed", "Current"
_FAN_POINTS, _FRONTIER_POINTS, _SLOW_FRONTIER_POINTS = 21, 20, 4
_FLATTERED = Notice(
    "The outlook projects history's average returns, which flatter a portfolio that was chosen on them. "
    "Give your own under Estimates on Portfolio.",
    (Fix("Shrink the returns", {"estimates.mean": "bayes_stein"}),),
)
_MOST_UNKNOWN = 0.05
"""The share of the holdings that may be sold unmodelled, and so pass for cash."""
_UNKNOWN = Notice(
    "The story does not compare with today's holdings: too much of them is to be sold and has no data. "
    "Give those holdings a proxy."
)
_DUST = 1e-12
"""Holdings that add up to one can leave this much in cash."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Proposal:
    """Tables have the column `Proposed`, then `Current` if there are holdings, less any that are frozen."""

    case: Case
    result: Result
    weights: pd.DataFrame
    moments: pd.DataFrame
    """Annual: `return` and `volatility` as estimated, then `cautious_return` and `cautious_volatility`."""
    trades: Trades
    crises: tuple[Crisis, ...]
    backtest: Backtest | None
    rebalance: str
    no_backtest: str
    """Why there is none."""
    notices: tuple[Notice, ...]

    @property
    def all_notices(self) -> tuple[Notice, ...]:
        """With those of the backtest, each once."""
        absent = [Notice(f"There is no backtest. {self.no_backtest}")] * bool(self.no_backtest)
        found = (*self.notices, *(self.backtest.notices if self.backtest else absent))
        return tuple({each.message: each for each in found}.values())

    @property
    def is_flattered(self) -> bool:
        return _is_flattered(self.case)

    @property
    def ranked_weights(self) -> pd.DataFrame:
        """The largest first, and cash last."""
        ranked = self.weights.sort_values(list(self.weights.columns), ascending=False, kind="stable")
        return ranked.iloc[np.argsort(ranked.index == CASH, kind="stable")]

    @property
    def frozen(self) -> float:
        """The money in holdings that stay as they are, outside every figure but the trade list's."""
        table = self.trades.table
        return float(table.loc[table["action"] == "Frozen", "held"].sum())

    @property
    def budget(self) -> float:
        """The money to be placed, before costs."""
        return self.trades.value - self.frozen

    @property
    def invested(self) -> pd.Series:
        """The money in each portfolio: the proposed one has paid for its trades."""
        amounts = pd.Series({PROPOSED: self.budget - self.trades.costs, CURRENT: self.budget})
        return amounts[self.weights.columns]

    def projection(self, name: str, is_cautious: bool, years: Array | None = None) -> pd.DataFrame:
        """Quantiles of money by years from now, with the mix kept and returns lognormal."""
        prefix, per_year = "cautious_" * is_cautious, self.case.estimates.periods_per_year
        mean, volatility = (self.moments[name][prefix + each] for each in ("return", "volatility"))
        growth = max(1 + mean / per_year, 1e-9)
        variance = per_year * np.log1p(volatility**2 / per_year / growth**2)
        years = np.linspace(0, self.case.study.present.years, _FAN_POINTS) if years is None else years
        centre = (per_year * np.log(growth) - variance / 2) * years
        logs = centre[:, None] + np.outer(np.sqrt(variance * years), ndtri(QUANTILES))
        return pd.DataFrame(self.invested[name] * np.exp(logs), pd.Index(years, name="years"), QUANTILES)

    def frontier(self) -> list[Result]:
        """Empty for a model that has none. Solved only when asked for."""
        model, inputs = self.case.study.model, self.case.inputs
        with suppress(BallastError):
            return self.case.frontier(
                model, _FRONTIER_POINTS if model.is_quick(inputs) else _SLOW_FRONTIER_POINTS
            )
        return []


def propose(case: Case, progress: Progress = lambda *_: None) -> Proposal:
    """Quick once the solve and the backtest are in the cache."""
    result, book = case.solve(case.study.model), case.inputs.book
    lines = {PROPOSED: book.lines(result.weights)} | (
        {CURRENT: starting(book.holdings)} if _is_comparable(case) else {}
    )
    subjects, trades = Subjects(case, {PROPOSED: result}, lines), Dealer(case, result).trades()
    history = None if case.market.returns is None else History(subjects)
    study, backtest, reason = _for_history(case), None, ""
    try:
        backtest = _walked(study, progress) if "history" in study.present.sections else None
    except BallastError as error:
        reason = error.message
    weights = subjects.table.mask(subjects.table.abs() < _DUST, 0.0)
    crises = tuple(history.crises(case.study.stress.start, case.study.stress.end) if history else ())
    notices = (*trades.notices, *result.notices, *(history.notices if history else ()))
    notices += (_UNKNOWN,) * (bool(case.mandate.holdings) and CURRENT not in lines)
    return Proposal(
        case=case,
        result=result,
        weights=weights[weights.any(axis=1)],
        moments=pd.DataFrame({name: _moments(subjects, name) for name in lines}),
        trades=trades,
        crises=crises,
        backtest=backtest,
        rebalance=study.backtest.rebalance,
        no_backtest=reason,
        notices=(*notices, *[_FLATTERED] * _is_flattered(case)),
    )


def preparation(case: Case) -> Errand[bool]:
    """The slow part of `propose`, for a job."""
    study = _for_history(case)
    parts = [study.backtest.model_dump_json(), repr((study.time_limit, "history" in study.present.sections))]
    return Errand(key_of("proposal", [*case.identity(study.model), *parts]), partial(_prepared, case))


def _prepared(case: Case, progress: Progress) -> bool:
    case.solve(case.study.model)
    if "history" in case.study.present.sections:
        with suppress(InputError):  # The story says why there is no history.
            _walked(_for_history(case), progress)
    return True


def _is_comparable(case: Case) -> bool:
    """Whether the model knows today's holdings well enough to show a client how they would do."""
    return bool(case.mandate.holdings) and case.holdings.share("sell") <= _MOST_UNKNOWN * (
        1 - case.holdings.share("freeze")
    )


def _is_flattered(case: Case) -> bool:
    """Whether the outlook projects the very averages that the portfolio was chosen on."""
    return case.study.estimates.trusts_averages and case.market.returns is not None


def _for_history(case: Case) -> Study:
    """Beside today's holdings, or else equal weight. A slow model is refitted once a year."""
    study, settings = case.study, case.study.backtest
    is_slow = isinstance(study.model, MultiPeriod) or not study.model.is_quick(case.inputs)
    is_kept = not is_slow or settings.follow_plan or settings.rebalance == "never"
    changes = {
        "rebalance": settings.rebalance if is_kept else "yearly",
        "compare": () if _is_comparable(case) else None,
        "non_robust": False,
        "held_now": _is_comparable(case),
    }
    return study.model_copy(update={"backtest": settings.model_copy(update=changes)})


def _walked(study: Study, progress: Progress) -> Backtest:
    trial = Trial.open(study)
    found = trial.noted(trial.run(progress))
    names = {found.strategies[0].name: PROPOSED, HELD_NOW: CURRENT}
    return replace(
        found,
        strategies=tuple(replace(each, name=names.get(each.name, each.name)) for each in found.strategies),
        comparisons={names.get(name, name): each for name, each in found.comparisons.items()},
    )


def _moments(subjects: Subjects, name: str) -> dict[str, float]:
    mean, volatility = subjects.moments(name)
    cautious = subjects.moments(name, subjects.lowest_means[name], subjects.adversaries[name][1])
    return {
        "return": mean,
        "volatility": volatility,
        "cautious_return": cautious[0],
        "cautious_volatility": cautious[1],
    }
