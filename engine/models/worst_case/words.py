"""The model's goal and its risk, for a client."""

from typing import TYPE_CHECKING

from ...wording import duration, stated_percent

if TYPE_CHECKING:
    from .model import WorstCase


def plain_words(model: "WorstCase", is_relative: bool) -> str:
    """With risk and return measured against a benchmark or not."""
    risk, beyond = "risk", " over the benchmark" if is_relative else ""
    if is_relative:
        risk = "risk against the benchmark" if model.risk.is_loss else "tracking error"
    aim = "earns most for its risk" if model.best_sharpe else f"has the least {risk}"
    if model.max_risk is not None:
        limit = f"{duration(model.horizon_years)} stays within {stated_percent(model.max_risk)}"
        aim = f"earns most{beyond} while its {risk} over {limit}"
    elif model.min_return is not None:
        aim += f" while its expected return{beyond} stays above {stated_percent(model.min_return)} a year"
    case = (
        "if the estimates are right"
        if model == model.non_robust()
        else "in the worst of many plausible markets, not only the likeliest"
    )
    return f"We chose the portfolio that {aim}, {case}. {_risk(model, is_relative)}"


def _risk(model: "WorstCase", is_relative: bool) -> str:
    if is_relative:
        limit = "That is no limit on the portfolio's own ups and downs, or on its losses."
        lag = f"Risk here is how far it may lag the benchmark in a very bad period ({model.risk.name})."
        return f"{lag} {limit}" if model.risk.is_loss else limit
    if not model.risk.is_loss:
        return "Risk here is volatility, the size of the ups and downs."
    return (
        f"Risk here is the loss in a very bad period ({model.risk.name}). It is worked out differently "
        "from the one-in-twenty loss."
    )
