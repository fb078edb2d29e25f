"""How a worst-case result opens: one plain sentence, and a few figures beside the non-robust portfolio's."""

from collections.abc import Callable

from dash import html

from engine import Result
from engine.analysis.case import Case
from engine.analysis.review import Review, Scored
from engine.models.worst_case.model import WorstCase
from engine.wording import duration, percent, points, signed

from .cards import tile

_ANNUAL = "As estimated, a year"
_SAME_WEIGHTS = 0.01
_SHOWN = 5e-4
"""The least that a percentage with one decimal shows."""


def _model(case: Case) -> WorstCase:
    assert isinstance(case.study.model, WorstCase)
    return case.study.model


def headline(case: Case, found: Review) -> str:
    if found.cash_reason:
        return found.cash_reason
    model, result = _model(case), found.result
    opening = model.ambiguity.phrase[0].upper() + model.ambiguity.phrase[1:]
    if result.worst_sharpe is not None:
        return _sharpe_headline(case, found, opening)
    if model == model.non_robust():
        return f"If the estimates are right, {_promise(case, result)}, and it {_expectation(result)}."
    has_room = model.max_risk is not None and model.max_risk > result.objective + 1e-4
    if has_room and not _is_total_loss(case, result):
        return (
            f"{opening}, {_promise(case, result)}. Your limit does not bind: more risk would earn no more "
            "in the worst case."
        )
    if found.rival is None:
        return f"{opening}, {_promise(case, result)}; on the estimates alone, that goal is out of reach."
    rival = found.rival.worst
    if (result.weights - rival.weights).abs().max() < _SAME_WEIGHTS:
        return f"{opening}, {_promise(case, result)}; the doubt barely moves the weights."
    if _is_total_loss(case, result) and _is_total_loss(case, rival) and model.min_return is None:
        return f"{opening}, {_promise(case, result)}, and nor can the non-robust one."
    return f"{opening}, {_promise(case, result)}, {_rival(case, rival)}; {_price(case, result, rival)}."


def _sharpe_headline(case: Case, found: Review, opening: str) -> str:
    model, ratio = _model(case), signed(found.result.worst_sharpe)
    if model == model.non_robust():
        return (
            f"If the estimates are right, this portfolio has the best Sharpe ratio, {ratio}, and "
            f"{_expectation(found.result)}."
        )
    sentence = f"{opening}, this portfolio's Sharpe ratio is at least {ratio}"
    if found.rival is None:
        return f"{sentence}."
    if (found.result.weights - found.rival.worst.weights).abs().max() < _SAME_WEIGHTS:
        return f"{sentence}; this doubt lowers the ratio, but barely moves the weights."
    theirs = model.worst_sharpe(case.inputs.book.lines(found.rival.worst.weights), case.inputs)
    return f"{sentence}, where the non-robust one's could be {signed(theirs)}."


def _is_total_loss(case: Case, result: Result) -> bool:
    return _model(case).is_total_loss(result, case.inputs.book)


def _promise(case: Case, result: Result) -> str:
    model = _model(case)
    beyond = " against the benchmark" if result.is_relative else ""
    if model.min_return is not None:
        return f"this portfolio's mean return{beyond} is at least {percent(result.worst_return or 0)} a year"
    horizon = duration(result.horizon_years)
    if _is_total_loss(case, result):
        return f"this portfolio cannot rule out a total loss over {horizon}"
    size = f"at most {percent(result.objective)}"
    size = size if result.objective > -_SHOWN else f"a gain of at least {percent(-result.objective)}"
    return f"this portfolio's {model.risk_name(result.is_relative)} over {horizon} is {size}"


def _expectation(result: Result) -> str:
    beyond = " over the benchmark" if result.is_relative else ""
    return f"expects {percent(result.moments[0])} a year{beyond}"


def _rival(case: Case, rival: Result) -> str:
    if _model(case).min_return is not None:
        return f"where the non-robust one's could be {percent(rival.worst_return or 0)}"
    if _is_total_loss(case, rival):
        return "and the non-robust one cannot rule out a total loss"
    risk = rival.objective
    size = percent(risk) if risk > -_SHOWN else f"a gain of only {percent(-risk)}"
    return f"where the non-robust one's could be {size}"


def _price(case: Case, result: Result, rival: Result) -> str:
    if _model(case).min_return is not None and result.objective > rival.objective + _SHOWN:
        more = f"with {points(result.objective - rival.objective)} more risk"
        price = "and cannot rule out a total loss" if _is_total_loss(case, result) else more
        return f"to be sure of that it is bolder, {price}"
    given_up = rival.expected_return - result.expected_return
    if abs(given_up) < _SHOWN:
        return "both expect about the same return"
    if given_up > 0:
        return f"that costs {points(given_up)} of expected return a year"
    return f"it also expects {points(given_up)} more a year"


def key_figures(case: Case, found: Review) -> list[html.Div]:
    result = found.result
    is_relative, horizon = result.is_relative, duration(result.horizon_years)

    def risk(scored: Result) -> str:
        return "Total loss possible" if _is_total_loss(case, scored) else percent(scored.objective)

    def compared(label: str, note: str, show: Callable[[Scored], str]) -> html.Div:
        return tile(
            label,
            note,
            show(found.own),
            found.names[1],
            show(found.rival) if found.rival else "none",
            show(found.held) if found.held else None,
        )

    name = _model(case).risk_name(is_relative).replace("against the", "vs")
    name, against = name[0].upper() + name[1:], " vs benchmark" if is_relative else ""
    worst = "Worst case (a bound)" if result.is_bound else "Worst case"
    is_tracking_shown = is_relative and not _model(case).risk.is_loss
    volatility = "Total volatility" if is_relative else "Volatility"
    return [
        compared(name, f"{worst}, {horizon}", lambda each: risk(each.worst)),
        compared(
            f"Return{against}", "Worst case, a year", lambda each: percent(each.worst.worst_return or 0)
        ),
        compared(name, f"As estimated, {horizon}", lambda each: risk(each.estimated)),
        compared(f"Return{against}", _ANNUAL, lambda each: percent(each.estimated.moments[0])),
        compared("Tracking error", _ANNUAL, lambda each: percent(each.estimated.tracking_error or 0))
        if result.tracking_error is not None and not is_tracking_shown
        else compared(volatility, _ANNUAL, lambda each: percent(each.estimated.volatility)),
    ]
