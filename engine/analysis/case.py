"""A study with its data loaded: the one place where a study becomes a model's inputs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from ..cache import cached
from ..data.holdings import load_holdings
from ..data.listings import corrections
from ..data.load import load_market
from ..data.market import CASH, Market
from ..data.matching import Holdings
from ..data.origins import groups_of
from ..data.quality.finding import in_brief
from ..errors import InputError, Notice
from ..estimates.moments import Estimates
from ..journal import logged
from ..mandate import Mandate, open_book
from ..mandate.settings import HeldMandate
from ..models.cash import AllCash
from ..models.cash_reasons import explained
from ..models.model import Inputs, Model
from ..models.result import Result
from ..parameters import Parameters
from ..solve.feasibility import require_feasible
from ..study import Study, StudyLike, load_study

T = TypeVar("T")
MOST_POINTS = 500
_DATA_CASH = f"{CASH} (data)"


@dataclass(frozen=True, eq=False)
class Case:
    study: Study
    market: Market

    @classmethod
    def open(cls, study: Study, is_ragged: bool = False) -> "Case":
        market = load_market(study.data, study.mandate.benchmark_series, is_ragged)
        return cls(study, _apart_from_cash(market) if study.mandate.cash else market)

    @cached_property
    def estimates(self) -> Estimates:
        return self.study.estimates.estimate(self.market, self.study.risk_free)

    @cached_property
    def mandate(self) -> Mandate:
        """With the holdings as weights of the assets, and the groups that the data know."""
        mandate, holdings = self.study.mandate, self.holdings
        kept = holdings.kept(mandate.locked)
        # A name that stands for no holding stays in the list, to be refused.
        strangers = [
            name
            for name in mandate.locked
            if not any(each.is_among([name]) and each.action != "sell" for each in holdings.positions)
        ]
        spelt = corrections(strangers, [each.name for each in holdings.positions if each.action != "sell"])
        respelt = tuple(spelt.get(name, name) for name in mandate.locked) if spelt else ()
        resolved = {"holdings": holdings.weights, "locked": (*kept, *strangers), "matches": {}, "kept": kept}
        fields: dict[str, Any] = {**dict(mandate), **resolved, "respelt_locks": respelt}
        return HeldMandate.model_construct(**fields).grouped(groups_of(self.study.data))

    @cached_property
    def inputs(self) -> Inputs:
        book = open_book(self.mandate, self.market.assets, self.market.benchmark, self.study.risk_free)
        inputs = Inputs(self.estimates, book, self.study.time_limit)
        if book.further_rules or self.mandate.locked:
            self.keep("feasible", self.mandate, lambda: require_feasible(inputs.book))
        return inputs

    @property
    def data_notices(self) -> tuple[Notice, ...]:
        return (*self.market.notices, *self.estimates.notices)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """About the data and the mandate. Never kept on disk, since they may tell the age of prices."""
        return (*in_brief(self.data_notices), *self.holdings.notices, *self.inputs.book.notices)

    @cached_property
    def holdings(self) -> Holdings:
        mandate = self.study.mandate
        return load_holdings(
            self.study.data, self.market.assets, mandate.holdings, mandate.matches, self.study.trades.prices
        )

    def solve(self, model: Model) -> Result:
        return self._noted(self.keep("solve", model, lambda: explained(model, self.inputs)))

    def frontier(self, model: Model, points: int, patience: float | None = None) -> list[Result]:
        model = model.without_goal()
        found = self.keep(
            f"frontier {points} {patience}", model, lambda: model.frontier(self.inputs, points, patience)
        )
        return [self._noted(point) for point in found]

    def keep(self, kind: str, model: Parameters, compute: Callable[[], T]) -> T:
        """Cache on content: the data's numbers and the settings that decide the answer."""
        what = f"{kind.split(maxsplit=1)[0]} of {_kinds(model)} on {len(self.market.assets)} assets"
        return cached(kind, self.identity(model), logged(what)(compute))

    def identity(self, model: Parameters) -> list[str]:
        """All that decides a solve. A search that the time limit cuts short gives another answer."""
        study = self.study
        settings = [each.model_dump_json() for each in (study.estimates, self.mandate, model)]
        # The mandate counts these as cash, which they are not until they are sold.
        for_sale = [(each.name, each.weight) for each in self.holdings.positions if each.action == "sell"]
        return [
            self.market.fingerprint,
            repr((study.risk_free, float(study.time_limit), for_sale)),
            *settings,
        ]

    def _noted(self, result: Result) -> Result:
        notices = sorted((*self.notices, *result.notices), key=lambda each: not isinstance(each, AllCash))
        return replace(result, notices=tuple(notices))


def optimize(study: StudyLike) -> Result:
    """The portfolio that the study asks for.

    Raises `InputError` for a bad study or bad data, `InfeasibleError` if no portfolio meets the mandate and
    the goal, and `SolverError` if none is found in time.
    """
    case = Case.open(load_study(study))
    result, given = case.solve(case.study.model), case.study.model_fields_set
    if "model" not in given and case.study.plan.model:
        message = (
            'The study has no "model", so this is the usual one. Its "plan.model" is only for simulation.'
        )
        return replace(result, notices=(Notice(message), *result.notices))
    return result


def frontier(study: StudyLike, points: int = 30) -> list[Result]:
    """The efficient portfolios by rising `worst_return`. The study's own target or limit plays no part.

    There is a single point if the safest portfolio also earns the most.
    """
    if not 2 <= points <= MOST_POINTS:
        raise InputError(f"A frontier has from 2 to {MOST_POINTS} points, not {points}.")
    case = Case.open(load_study(study))
    return case.frontier(case.study.model, points)


def _kinds(settings: Parameters) -> str:
    """Such as "worst_case/cvar/ellipsoid"."""
    parts = (settings, *(value for _, value in settings))
    return "/".join(kind for each in parts if (kind := getattr(each, "kind", None))) or "the mandate"


def _apart_from_cash(market: Market) -> Market:
    """Rename a series called "Cash", which is not the cash that earns the risk-free rate."""
    if CASH not in market.assets:
        return market
    names, returns, moments = {CASH: _DATA_CASH}, market.returns, market.moments
    if moments:
        covariance = moments.covariance.rename(index=names, columns=names)
        moments = replace(moments, mean=moments.mean.rename(names), covariance=covariance)
    notice = Notice(
        f'The data\'s own "{CASH}" is shown as "{_DATA_CASH}". "{CASH}" earns the risk-free rate.'
    )
    return replace(
        market,
        assets=tuple(names.get(name, name) for name in market.assets),
        returns=None if returns is None else returns.rename(columns=names),
        moments=moments,
        notices=(*market.notices, notice),
    )
