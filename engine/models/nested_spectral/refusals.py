"""What the model cannot do, said before it starts."""

from ...ambiguity.correlation import Correlation
from ...ambiguity.l2 import ProbabilityBall
from ...ambiguity.trusted import Trusted
from ...errors import Fix, InputError
from ...risk.cvar import ValueAtRisk
from ...risk.staircase import tabulated
from ...scenarios.stages import periods_in_stage
from ...wording import counted, duration, listing
from ..model import Inputs
from .one_stage import SHORTER
from .settings import Settings

_FEWEST_SCENARIOS = 4
_MOST_CELLS: dict[type, int] = {Correlation: 200_000, ProbabilityBall: 400_000, Trusted: 2_000_000}
"""Assets times scenarios: about a minute's work."""
_FEW_STEPS, _MOST_CELLS_IN_BALL = 8, 60_000
"""With more steps than these, the ball's cone program is solved many times over."""
_MOST_ASSETS_WITH_COSTS = 100
_MOST_TRADES = 50_000
"""Scenarios times stages, which is the trades that one round weighs."""

_CVAR = Fix("Use CVaR", {"model.risk.kind": "cvar"})
_CORRELATIONS = Fix("Doubt the correlations", {"model.ambiguity": {"kind": "correlation"}})
_TRUST_MEANS = Fix("Trust the means", {"model.ambiguity.delta": 0})
NO_SHORTS = Fix("Allow no short positions", {"mandate.min_weight": 0, "mandate.floors": None})
_NO_COST = Fix("Leave out trading costs", {"mandate.cost": 0})


def check_rules(model: Settings, inputs: Inputs) -> None:
    book = inputs.book
    if book.is_relative:
        fix = Fix("Do without the benchmark", {"mandate.benchmark": None})
        message = "This plan compounds losses of wealth, so it cannot be measured against a benchmark."
        raise InputError(message, "mandate.benchmark", [fix])
    (_check_scenarios if model.support == "scenarios" else _check_unbounded)(model, inputs)
    if book.costs.any() and book.lower.min() < 0:
        message = "This plan cannot weigh trading costs where short positions are allowed."
        raise InputError(message, "mandate.min_weight", [NO_SHORTS, _NO_COST])


def check_size(model: Settings, inputs: Inputs) -> None:
    if model.support == "unbounded" or inputs.estimates.history is None:
        return
    assets, count = int(inputs.book.investable[:-1].sum()), _scenario_count(model, inputs)
    most, has_costs = _MOST_CELLS.get(type(model.ambiguity), 0), bool(inputs.book.costs.any())
    fewer_steps = []
    if isinstance(model.ambiguity, ProbabilityBall) and _has_many_steps(model):
        fix = Fix(f"Cut the spectrum into {_FEW_STEPS} steps", {"model.steps": _FEW_STEPS})
        most, fewer_steps = _MOST_CELLS_IN_BALL, [fix] * (assets * count <= most)
    if assets * count > most > 0:
        raise InputError(
            f"{counted(assets, 'asset')} on {counted(count, 'scenario')} are too many. These scenarios have "
            f"room for {counted(most // count, 'asset')}, and these assets for {most // assets:,} scenarios.",
            "model.support",
            [*_longer_stage(inputs, most // assets), *fewer_steps, to_unbounded(model, inputs)],
        )
    if has_costs and assets > _MOST_ASSETS_WITH_COSTS:
        message = (
            f"With trading costs this plan takes {_MOST_ASSETS_WITH_COSTS} assets at most, not {assets}."
        )
        raise InputError(message, "mandate.cost", [_NO_COST])
    if has_costs and count * (model.stages - 1) > _MOST_TRADES:
        fit = 1 + _MOST_TRADES // count
        raise InputError(
            f"With trading costs, {counted(count, 'scenario')} leave room for {counted(fit, 'stage')}, "
            f"not {model.stages:,}.",
            "model.stages",
            [Fix(f"Plan {counted(fit, 'stage')}", {"model.stages": fit}), _NO_COST],
        )


def to_unbounded(model: Settings, inputs: Inputs) -> Fix:
    """With the other changes that it calls for, or it would lead to a second refusal."""
    return _together(
        Fix("Allow any returns", {"model.support": "unbounded"}),
        *[_CORRELATIONS] * isinstance(model.ambiguity, ProbabilityBall),
        *[_NO_COST] * bool(inputs.book.costs.any()),
    )


def _to_observed(model: Settings) -> Fix:
    doubt = model.ambiguity
    return _together(
        Fix("Use the observed returns", {"model.support": "scenarios"}),
        *[_CVAR] * isinstance(model.risk, ValueAtRisk),
        *[_CORRELATIONS] * (not isinstance(doubt, Correlation | ProbabilityBall | Trusted)),
        *[_TRUST_MEANS] * (isinstance(doubt, Correlation) and bool(doubt.delta)),
    )


def _together(first: Fix, *others: Fix) -> Fix:
    label = listing([first.label, *(each.label[0].lower() + each.label[1:] for each in others)])
    return Fix(label, {path: value for each in (first, *others) for path, value in each.changes.items()})


def _check_unbounded(model: Settings, inputs: Inputs) -> None:
    observed = [_to_observed(model)] * (inputs.estimates.history is not None)
    if isinstance(model.ambiguity, ProbabilityBall):
        message = "Doubt in the probabilities needs the observed returns as its scenarios."
        raise InputError(message, "model.ambiguity", [*observed, _CORRELATIONS])
    if inputs.book.costs.any():
        message = "Trading costs can be weighed only on the observed returns, not where any are possible."
        raise InputError(message, "mandate.cost", [*observed, _NO_COST])


def _check_scenarios(model: Settings, inputs: Inputs) -> None:
    unbounded = to_unbounded(model, inputs)
    if inputs.estimates.history is None:
        raise InputError("Typed moments have no observed returns to draw on.", "model.support", [unbounded])
    if isinstance(model.risk, ValueAtRisk):
        raise InputError(
            "On the observed returns, VaR is not a spectral measure.", "model.risk", [_CVAR, unbounded]
        )
    if not isinstance(model.ambiguity, Correlation | ProbabilityBall | Trusted):
        message = "On the observed returns, only the correlations or the probabilities can be doubted."
        raise InputError(message, "model.ambiguity", [unbounded, _CORRELATIONS])
    if isinstance(model.ambiguity, Correlation) and model.ambiguity.delta:
        message = "On the observed returns every mean is kept, so doubt in the returns (δ) cannot apply."
        raise InputError(message, "model.ambiguity.delta", [_TRUST_MEANS, unbounded])
    if (count := _scenario_count(model, inputs)) < _FEWEST_SCENARIOS:
        raise InputError(
            f"The history has {counted(count, 'whole stage')}, and {_FEWEST_SCENARIOS} or more are needed.",
            "model.stage_years",
            [*[SHORTER] * (inputs.estimates.observations >= _FEWEST_SCENARIOS), unbounded],
        )


def _has_many_steps(model: Settings) -> bool:
    if isinstance(model.risk, ValueAtRisk):
        return False
    count = len(tabulated(model.risk).with_mean(model.mean_weight).heights)
    return min(count, model.steps or count) > _FEW_STEPS


def _scenario_count(model: Settings, inputs: Inputs) -> int:
    return inputs.estimates.observations // periods_in_stage(inputs.estimates, model.stage_years)


def _longer_stage(inputs: Inputs, most: int) -> list[Fix]:
    estimates = inputs.estimates
    for years in (1 / 52, 1 / 12, 0.25, 1.0):
        periods = round(years * estimates.periods_per_year)
        if periods > 1 and _FEWEST_SCENARIOS <= estimates.observations // periods <= most:
            return [Fix(f"Use stages of {duration(years)}", {"model.stage_years": years})]
    return []
