"""The strategies of a backtest: the study's own, and those it is compared with."""

from dataclasses import dataclass, replace

from ...errors import BallastError, Fix, InfeasibleError, InputError, Notice, Rank
from ...estimates.estimator import Estimator
from ...models.comparison.equal_weight import EqualWeight
from ...models.comparison.fixed_mix import FixedMix
from ...models.comparison.yardstick import is_mix
from ...models.model import Model
from ...models.multi_period import MultiPeriod
from ...walk_forward import YEARS, WalkForward
from ...wording import duration
from ..case import Case
from ..held import HeldNow, Withheld, free_case, held_now, in_source
from ..naming import HELD_NOW, NON_ROBUST, compared_name, distinct, own_name
from .hindsight import Typed, typed_estimates, typed_settings
from .holdings import held_mix, held_timeline, widened
from .timeline import Timeline

_HELD = "backtest.held_now"


@dataclass(frozen=True, eq=False)
class Entrant:
    name: str
    model: Model
    field: str
    """Where the study states it."""
    timeline: Timeline
    estimator: Estimator
    is_held: bool = False
    """It is the mix of today's holdings."""

    @property
    def is_yardstick(self) -> bool:
        return self.field != "model"

    @property
    def typed(self) -> list[Typed]:
        """The figures of today's that its refits use. The weights of a compared mix owe nothing to them."""
        if self.is_yardstick and is_mix(self.model):
            return []
        return [*typed_estimates(self.estimator), *typed_settings(self.model, self.field)]

    @property
    def identity(self) -> list[str]:
        """What its walk depends on, besides the terms that all share."""
        stated = (self.model.model_dump_json(), self.estimator.model_dump_json())
        return [self.timeline.market.fingerprint, repr(self.is_yardstick), *stated]


def entrants_of(case: Case, timeline: Timeline) -> tuple[tuple[Entrant, ...], HeldNow | Withheld | None]:
    """And today's holdings, if they are asked for: as they take part, or why they cannot."""
    listed, held = [_on_source(each, case) for each in _listed(case, timeline)], None
    if any(each.is_held for each in listed):
        held = held_now(case, is_ragged=True)
    if isinstance(held, HeldNow):
        own = held_timeline(case, held, timeline)
        if isinstance(own, Withheld):
            held = own
        else:
            mix = held_mix(case, held)
            listed = [
                replace(each, model=mix, timeline=own, estimator=Estimator()) if each.is_held else each
                for each in listed
            ]
    if isinstance(held, Withheld):
        listed = [each for each in listed if not each.is_held]
    names = distinct(each.name for each in listed)
    return tuple(replace(each, name=name) for each, name in zip(listed, names, strict=True)), held


def _on_source(entrant: Entrant, case: Case) -> Entrant:
    """A compared mix may hold series that are not among the study's assets."""
    if not (entrant.is_yardstick and isinstance(entrant.model, FixedMix) and entrant.model.weights):
        return entrant
    try:
        weights, added = in_source(case, entrant.model.weights)
        entrant = replace(entrant, model=FixedMix(weights=weights))
        if not added:
            return entrant
        other = free_case(case, added, {}, is_ragged=True).market
    except BallastError as error:  # Its ways out would change the study's own data.
        raise never_solved(entrant, InputError(error.message, "model.weights")) from None
    return replace(entrant, timeline=widened(entrant.timeline, other, added), estimator=Estimator())


def _listed(case: Case, timeline: Timeline) -> list[Entrant]:
    model, settings, has_holdings = case.study.model, case.study.backtest, any(case.mandate.holdings.values())

    def entrant(name: str, each: Model, field: str) -> Entrant:
        is_held = has_holdings and field != "model" and each == FixedMix()
        return Entrant(name, each, field, timeline, case.study.estimates, is_held)

    def is_wanted(stated: bool | None) -> bool:
        return settings.compare is None if stated is None else stated

    listed = [entrant(own_name(model), model, "model")]
    if model.non_robust() != model and is_wanted(settings.non_robust):
        listed.append(entrant(NON_ROBUST, model.non_robust(), "model"))
    if has_holdings and is_wanted(settings.held_now):
        listed.append(entrant(HELD_NOW, FixedMix(), _HELD))
    usual = () if model == EqualWeight() else (EqualWeight(),)
    for place, other in enumerate(usual if settings.compare is None else settings.compare):
        listed.append(entrant(compared_name(other, model), other, f"backtest.compare.{place}"))
    return listed


def check_stages(entrant: Entrant, settings: WalkForward, periods_per_year: int) -> None:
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


def left_out(entrant: Entrant, error: BallastError) -> Notice | None:
    """Why a compared strategy is missing, if the mandate is what stopped it on every date."""
    is_mandate = isinstance(error, InfeasibleError) or (error.field or "").startswith("mandate.")
    if not (entrant.is_yardstick and is_mandate):
        return None
    message = f"“{entrant.name}” is left out, because it cannot run under this mandate. {error.message}"
    return Notice(
        message, (Fix(f"Stop comparing with {entrant.name}", {entrant.field: None}),), rank=Rank.DATA
    )


def never_solved(entrant: Entrant, error: BallastError) -> BallastError:
    error = error.moved_to(entrant.field)
    leaving = (
        [Fix(f"Leave out {entrant.name}", {entrant.field: False if entrant.field == _HELD else None})]
        if entrant.field != "model"
        else []
    )
    message = f"{entrant.name} could not be solved on any date. {error.message}"
    return error.retold(message, error.field, [*error.fixes, *leaving])
