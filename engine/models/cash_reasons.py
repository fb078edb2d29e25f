"""Gives every answer that is all cash its one reason."""

from contextlib import suppress
from dataclasses import replace
from math import floor

from ..errors import BallastError, Fix
from ..wording import percent, stated_percent
from .cash import (
    NOT_WORTH_THE_RISK,
    AllCash,
    all_cash,
    cash_reason,
    forced_cash,
    is_all_cash,
    staying_invested,
)
from .model import Inputs, Model
from .result import Result

_SO = "so this portfolio holds only cash."
_HOLD_OTHERS = "To hold other assets,"


def explained(model: Model, inputs: Inputs) -> Result:
    """The model's answer. A plan may give a reason of its own for holding only cash."""
    result = model.solve(inputs)
    if not is_all_cash(inputs.book.lines(result.weights)):
        return result
    reason = forced_cash(inputs.book) or cash_reason(result.notices) or _reason(model, inputs, result)
    others = (each for each in result.notices if not isinstance(each, AllCash))
    return replace(result, notices=(reason, *others))


def _reason(model: Model, inputs: Inputs, result: Result) -> AllCash:
    if own := model.why_all_cash(inputs):
        return own
    limit, target = getattr(model, "max_risk", None), getattr(model, "min_return", None)
    if limit is not None and limit <= result.objective + 1e-4:
        return all_cash(
            f"A risk limit of {stated_percent(limit)} leaves no room for any asset, {_SO}",
            "The limit on risk leaves no room for anything else.",
            f"{_HOLD_OTHERS} raise the limit.",
            staying_invested(inputs.book, ["max_risk"]),
        )
    most = None if limit is not None else _most_return(model, inputs)
    if limit is not None or (most is not None and most <= result.target + 1e-6):
        return _no_better(model, inputs)
    fixes = [*_higher_target(result.target, most), *staying_invested(inputs.book, _goals(model))]
    if target is not None:
        reason = f"Cash alone meets the return target of {stated_percent(target)}, with no risk, {_SO}"
        public = f"Cash alone earns the {stated_percent(target)} a year that we aim for, with no risk."
        return all_cash(reason, public, f"{_HOLD_OTHERS} ask for more than cash earns.", fixes)
    advice = "ask for a return above that of cash" if hasattr(model, "min_return") else "allow less cash"
    reason = f"The aim is the least risk, and any asset would add risk, {_SO}"
    return all_cash(reason, NOT_WORTH_THE_RISK, f"{_HOLD_OTHERS} {advice}.", fixes)


def _no_better(model: Model, inputs: Inputs) -> AllCash:
    fixes = staying_invested(inputs.book, _goals(model))
    if model.non_robust() == model:
        return all_cash(
            f"No mix of these assets is expected to beat cash, {_SO}",
            "On our estimates, no mix of these assets earns more than cash.",
            f"{_HOLD_OTHERS} check the estimates and the risk-free rate, or allow less cash.",
            fixes,
        )
    phrase = getattr(getattr(model, "ambiguity", None), "phrase", "in the worst case")
    return all_cash(
        f"{phrase[0].upper()}{phrase[1:]}, no mix of these assets is sure to beat cash, {_SO}",
        "Once we allow for errors in our estimates, no mix of these assets is sure to earn more than cash.",
        f"{_HOLD_OTHERS} lower the doubt or allow less cash.",
        fixes,
    )


def _goals(model: Model) -> list[str]:
    return [name for name in ("max_risk", "min_return") if getattr(model, name, None) is not None]


def _most_return(model: Model, inputs: Inputs) -> float | None:
    """The highest target within reach, where the model has one and it is quick to find."""
    if hasattr(model, "min_return") and model.is_quick(inputs):
        with suppress(BallastError):
            return model.without_goal().frontier(inputs, 2)[-1].target
    return None


def _higher_target(cash: float, most: float | None) -> list[Fix]:
    target = cash if most is None else floor((cash + most) / 2 * 1000) / 1000
    return [Fix(f"Aim for {percent(target)}", {"model.min_return": target})] if target > cash + 1e-6 else []
