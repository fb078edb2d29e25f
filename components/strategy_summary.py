"""How the result of a comparison strategy opens."""

from collections.abc import Callable

from dash import html

from engine import Result
from engine.analysis.case import Case
from engine.analysis.review import Review
from engine.wording import duration, percent, signed

from .cards import tile


def headline(case: Case, found: Review) -> str:
    if found.cash_reason:
        return found.cash_reason
    mean, spread = (percent(each) for each in found.result.moments)
    is_relative = found.result.active_return is not None
    beyond, risk = (" over the benchmark", "tracking error") if is_relative else ("", "volatility")
    subject = "the plan's first trade" if found.result.plan else case.study.model.label
    sentence = f"On the estimates, {subject} expects {mean} a year{beyond} with a {risk} of {spread}"
    if found.rival is None:
        return f"{sentence}."
    mean, spread = (percent(each) for each in found.rival.estimated.moments)
    return f"{sentence}; the {found.names[1].lower()} portfolio expects {mean} with {spread}."


def key_figures(case: Case, found: Review) -> list[html.Div]:
    result, rate = found.result, case.study.risk_free
    is_relative = result.active_return is not None

    def compared(label: str, note: str, show: Callable[[Result], str]) -> html.Div:
        return tile(
            label,
            note,
            show(result),
            found.names[1],
            show(found.rival.estimated) if found.rival else "none",
            show(found.held.estimated) if found.held else None,
        )

    def ratio(each: Result) -> str:
        mean, spread = each.moments
        return signed((mean - rate * (not is_relative)) / spread if spread > 1e-10 else None)

    last = compared(
        "Largest weight", "Of any asset", lambda each: percent(each.weights[list(case.market.assets)].max())
    )
    if result.tracking_error is not None:
        # The second tile has the other of the two.
        last = (
            compared("Total volatility", "As estimated, a year", lambda each: percent(each.volatility))
            if is_relative
            else compared(
                "Tracking error", "As estimated, a year", lambda each: percent(each.tracking_error or 0)
            )
        )
    if result.plan is None and result.objective != result.moments[1]:
        last = tile(
            result.objective_label, f"Over {duration(result.horizon_years)}", percent(result.objective, 2)
        )
    return [
        compared(
            f"Return{' vs benchmark' * is_relative}",
            "As estimated, a year",
            lambda each: percent(each.moments[0]),
        ),
        compared(
            "Tracking error" if is_relative else "Volatility",
            "As estimated, a year",
            lambda each: percent(each.moments[1]),
        ),
        compared("Information ratio" if is_relative else "Sharpe ratio", "As estimated", ratio),
        compared(
            "Assets held",
            "Besides cash",
            lambda each: str(each.weights[list(case.market.assets)].ne(0).sum()),
        ),
        last,
    ]
