"""All that is shown to a client. The screen, the PDF and the workbook are made from this one result."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..arrays import Array, deviation
from ..cache import key_of
from ..data.market import CASH
from ..errors import BallastError, Fix, InputError, Notice, ranked
from ..models.cash import cash_reason
from ..models.multi_period import MultiPeriod
from ..models.plan import starting
from ..models.result import Result
from .backtest.hindsight import scenarios_of
from .backtest.results import Backtest
from .backtest.trial import Trial
from .case import Case
from .errand import Errand, Progress
from .held import HeldNow, Withheld, held_now
from .naming import HELD_NOW
from .review import about_holdings
from .stress.crises import Crisis
from .stress.history import History
from .stress.simulated import QUANTILES
from .stress.subjects import Subjects
from .trades.listing import Dealer, Trades

PROPOSED, CURRENT = "Proposed", "Current"
_FAN_POINTS, _FRONTIER_POINTS, _SLOW_FRONTIER_POINTS = 21, 20, 4
_FLATTERY = (
    "The outlook projects history's average returns, which flatter a portfolio that was chosen on them."
)
_FLATTERED = Notice(
    f"{_FLATTERY} Give your own under Estimates on Portfolio.",
    (Fix("Shrink the returns", {"estimates.mean": "bayes_stein"}),),
    public=_FLATTERY,
)
_LEAST_RISK = 1e-6
_DUST = 1e-9
"""Holdings that add up to one can leave this much in cash."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Proposal:
    """Tables have the column `Proposed`, then `Current` if there are holdings, less any that are frozen."""

    case: Case
    result: Result
    weights: pd.DataFrame
    """By what is really held: a holding with a proxy, or one to be sold, has its own row."""
    moments: pd.DataFrame
    """Annual: `return` and `volatility` as estimated, then `cautious_return` and `cautious_volatility`.

    With a benchmark, `active_return` and `tracking_error` follow. `Current` is here only if it can be scored.
    """
    held: HeldNow | None
    """Today's holdings, if they can be scored."""
    withheld: Withheld | None
    """Or why they cannot."""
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
        return tuple(ranked({each.message: each for each in found}.values()))

    @property
    def is_flattered(self) -> bool:
        return _is_flattered(self.case, self.result)

    @property
    def is_riskless(self) -> bool:
        return bool(self.moments[PROPOSED][["volatility", "cautious_volatility"]].max() < _LEAST_RISK)

    @property
    def cash_reason(self) -> str:
        """In a client's words. Empty unless the proposal is all cash."""
        reason = cash_reason(self.result.notices)
        return (reason and reason.public) or ""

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
        return amounts[self.moments.columns]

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
    result, held = case.solve(case.study.model), held_now(case)
    scorable = held if isinstance(held, HeldNow) else None
    lines = {PROPOSED: case.inputs.book.lines(result.weights)} | (
        {CURRENT: scorable.weights} if scorable else {}
    )
    subjects = Subjects(case, {PROPOSED: result}, lines, scorable, CURRENT)
    trades = Dealer(case, result).trades()
    history = None if case.market.returns is None else History(subjects)
    backtest, reason = None, ""
    try:
        backtest = _walked(trial, progress) if (trial := _trial(case)) else None
    except BallastError as error:
        reason = error.message
    crises = tuple(history.crises(case.study.stress.start, case.study.stress.end) if history else ())
    notices = (*trades.notices, *result.notices, *about_holdings(held), *(history.notices if history else ()))
    return Proposal(
        case=case,
        result=result,
        weights=_weights(case, lines[PROPOSED], trades),
        moments=pd.DataFrame({name: _moments(subjects, name) for name in lines}),
        held=scorable,
        withheld=held if isinstance(held, Withheld) else None,
        trades=trades,
        crises=crises,
        backtest=backtest,
        rebalance=_rebalance(case),
        no_backtest=reason,
        notices=(*notices, _FLATTERED) if _is_flattered(case, result) else notices,
    )


def preparation(case: Case) -> Errand[bool]:
    """The slow part of `propose`, for a job. It is known by the solve and the backtest that it keeps."""
    backtest = ""
    with suppress(BallastError):  # There is then no backtest to keep.
        backtest = trial.key if (trial := _trial(case)) else ""
    return Errand(key_of("proposal", [*case.identity(case.study.model), backtest]), partial(_prepared, case))


def _prepared(case: Case, progress: Progress) -> bool:
    case.solve(case.study.model)
    with suppress(InputError):  # The story says why there is no history.
        if trial := _trial(case):
            trial.run(progress)
    return True


def _weights(case: Case, proposed: Array, trades: Trades) -> pd.DataFrame:
    """By the names in the trade list, where the model has a holding's proxy, or the cash from its sale."""
    book, free = case.inputs.book, 1 - case.holdings.share("freeze")
    table = pd.DataFrame({PROPOSED: proposed, CURRENT: starting(book.holdings)}, list(book.names))
    rows = trades.table[trades.table["action"] != "Frozen"]
    rows = rows.assign(target=rows["weight_target"] / rows["weight_target"].sum())
    moves = []
    for each in (each for each in case.holdings.positions if each.action in ("proxy", "sell")):
        # An asset that is bought may have the holding's name, and a row of its own.
        namesakes = rows.loc[[each.name]]
        kept = namesakes["target"].iloc[int((namesakes["weight_held"] - each.weight).abs().argmin())]
        own = pd.Series({PROPOSED: kept, CURRENT: each.weight / free})
        moves += [own.to_frame(each.name).T, -own.to_frame(each.asset or CASH).T]
    table = pd.concat([table, *moves]).groupby(level=0, sort=False).sum() if moves else table
    table = table.mask(table.abs() < _DUST, 0.0)[[PROPOSED, CURRENT] if book.holdings.any() else [PROPOSED]]
    return table[table.any(axis=1)]


def _is_flattered(case: Case, result: Result) -> bool:
    """Whether the outlook projects the very averages that the portfolio was chosen on."""
    is_chosen = not (cash_reason(result.notices) or scenarios_of(case.study.model))
    return is_chosen and case.study.estimates.trusts_averages and case.market.returns is not None


def _rebalance(case: Case) -> str:
    """A slow model is refitted once a year."""
    model, settings = case.study.model, case.study.backtest
    is_slow = isinstance(model, MultiPeriod) or not model.is_quick(case.inputs)
    is_kept = not is_slow or settings.follow_plan or settings.rebalance == "never"
    return settings.rebalance if is_kept else "yearly"


def _trial(case: Case) -> Trial | None:
    """Beside today's holdings, or else equal weight. `None` if the story has no history."""
    study = case.study
    if "history" not in study.present.sections:
        return None

    def beside(compare: tuple[()] | None) -> Trial:
        changes = {"rebalance": _rebalance(case), "compare": compare, "non_robust": False, "held_now": True}
        return Trial.open(study.model_copy(update={"backtest": study.backtest.model_copy(update=changes)}))

    trial = beside(()) if case.mandate.holdings else None
    return trial if trial and not trial.withheld else beside(None)


def _walked(trial: Trial, progress: Progress) -> Backtest:
    """Under the names that the portfolios have in the story."""
    found = trial.noted(trial.run(progress))
    names = {found.strategies[0].name: PROPOSED, HELD_NOW: CURRENT}
    return replace(
        found,
        strategies=tuple(replace(each, name=names.get(each.name, each.name)) for each in found.strategies),
        comparisons={names.get(name, name): each for name, each in found.comparisons.items()},
        notices=tuple(
            replace(each, message=each.message.replace(f"“{HELD_NOW}”", f"“{CURRENT}”"))
            for each in found.notices
        ),
    )


def _moments(subjects: Subjects, name: str) -> dict[str, float]:
    mean, volatility = subjects.moments(name)
    cautious = subjects.moments(name, subjects.lowest_means[name], subjects.adversaries[name][1])
    moments = {
        "return": mean,
        "volatility": volatility,
        "cautious_return": cautious[0],
        "cautious_volatility": cautious[1],
    }
    inputs = subjects.inputs_of(name)
    if inputs.book.tracked.any():
        active = subjects.weights[name] - inputs.book.tracked
        moments["active_return"] = float(np.append(inputs.estimates.mean, inputs.book.cash_rate) @ active)
        moments["tracking_error"] = deviation(inputs.estimates.covariance, active[:-1])
    return moments
