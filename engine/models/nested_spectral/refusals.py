"""What the model cannot do, said before it starts."""

from ...ambiguity.correlation import Correlation
from ...ambiguity.l2 import ProbabilityBall
from ...ambiguity.trusted import Trusted
from ...errors import Fix, InputError
from ...risk.cvar import ValueAtRisk
from ...scenarios.stages import periods_in_stage
from ...wording import counted, duration
from ..model import Inputs
from .settings import Settings

_FEWEST_SCENARIOS = 4
_MOST_CELLS = {"correlation": 200_000, "l2": 400_000, "none": 2_000_000}
"""Assets times scenarios: about a minute's work."""
_MOST_ASSETS_WITH_COSTS = 100
_MOST_TRADES = 50_000
"""Scenarios times stages, which is the trades that one round weighs."""

_UNBOUNDED = Fix("Allow any returns", {"model.support": "unbounded"})
_OBSERVED = Fix("Use the observed returns", {"model.support": "scenarios"})
_NO_COST = Fix("Leave out trading costs", {"mandate.cost": 0})


def check_rules(model: Settings, inputs: Inputs) -> None:
    book = inputs.book
    if book.is_relative:
        fix = Fix("Do without the benchmark", {"mandate.benchmark": None})
        message = "This plan compounds losses of wealth, so it cannot be measured against a benchmark."
        raise InputError(message, "mandate.benchmark", [fix])
    (_check_scenarios if model.support == "scenarios" else _check_unbounded)(model, inputs)
    if book.costs.any() and book.lower.min() < 0:
        fix = Fix("Allow no short positions", {"mandate.min_weight": 0, "mandate.floors": None})
        message = "This plan cannot weigh trading costs where short positions are allowed."
        raise InputError(message, "mandate.min_weight", [fix, _NO_COST])


def check_size(model: Settings, inputs: Inputs) -> None:
    if model.support == "unbounded" or inputs.estimates.history is None:
        return
    assets, count = int(inputs.book.investable[:-1].sum()), _scenario_count(model, inputs)
    most, has_costs = _MOST_CELLS.get(model.ambiguity.kind, 0), bool(inputs.book.costs.any())
    if assets * count > most > 0:
        raise InputError(
            f"{counted(assets, 'asset')} on {counted(count, 'scenario')} are too many. These scenarios have "
            f"room for {counted(most // count, 'asset')}, and these assets for {most // assets:,} scenarios.",
            "model.support",
            [
                *_longer_stage(inputs, most // assets),
                *[_UNBOUNDED] * (model.ambiguity.kind != "l2" and not has_costs),
            ],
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


def _check_unbounded(model: Settings, inputs: Inputs) -> None:
    observed = [_OBSERVED] * (inputs.estimates.history is not None)
    if isinstance(model.ambiguity, ProbabilityBall):
        fix = Fix("Doubt the correlations", {"model.ambiguity": {"kind": "correlation"}})
        message = "Doubt in the probabilities needs the observed returns as its scenarios."
        raise InputError(message, "model.ambiguity", [*observed, fix])
    if inputs.book.costs.any():
        message = "Trading costs can be weighed only on the observed returns, not where any are possible."
        raise InputError(message, "mandate.cost", [*observed, _NO_COST])


def _check_scenarios(model: Settings, inputs: Inputs) -> None:
    if inputs.estimates.history is None:
        raise InputError("Typed moments have no observed returns to draw on.", "model.support", [_UNBOUNDED])
    if isinstance(model.risk, ValueAtRisk):
        fix = Fix("Use CVaR", {"model.risk.kind": "cvar"})
        raise InputError(
            "On the observed returns, VaR is not a spectral measure.", "model.risk", [fix, _UNBOUNDED]
        )
    if not isinstance(model.ambiguity, Correlation | ProbabilityBall | Trusted):
        fix = Fix("Doubt the correlations", {"model.ambiguity": {"kind": "correlation"}})
        message = "On the observed returns, only the correlations or the probabilities can be doubted."
        raise InputError(message, "model.ambiguity", [_UNBOUNDED, fix])
    if isinstance(model.ambiguity, Correlation) and model.ambiguity.delta:
        fix = Fix("Trust the means", {"model.ambiguity.delta": 0})
        message = "On the observed returns every mean is kept, so doubt in the returns (δ) cannot apply."
        raise InputError(message, "model.ambiguity.delta", [fix, _UNBOUNDED])
    if (count := _scenario_count(model, inputs)) < _FEWEST_SCENARIOS:
        shorter = Fix("Use stages of one data period", {"model.stage_years": None})
        raise InputError(
            f"The history has {counted(count, 'whole stage')}, and {_FEWEST_SCENARIOS} or more are needed.",
            "model.stage_years",
            [*[shorter] * (inputs.estimates.observations >= _FEWEST_SCENARIOS), _UNBOUNDED],
        )


def _scenario_count(model: Settings, inputs: Inputs) -> int:
    return inputs.estimates.observations // periods_in_stage(inputs.estimates, model.stage_years)


def _longer_stage(inputs: Inputs, most: int) -> list[Fix]:
    estimates = inputs.estimates
    for years in (1 / 52, 1 / 12, 0.25, 1.0):
        periods = round(years * estimates.periods_per_year)
        if periods > 1 and _FEWEST_SCENARIOS <= estimates.observations // periods <= most:
            return [Fix(f"Use stages of {duration(years)}", {"model.stage_years": years})]
    return []
