"""The four cards that show the worst case itself."""

from typing import Any

import numpy as np
from dash import Output

from engine import Adversary
from engine.analysis.attribution import RiskSplit
from engine.analysis.basis import basis_of
from engine.analysis.case import Case
from engine.analysis.review import Review
from engine.models.worst_case.model import WorstCase
from engine.wording import duration, percent

from .cards import chart_card, chart_outputs, switch
from .figures.base import message
from .figures.correlations import correlation_figure
from .figures.worst_case import contributions_figure, means_figure, picked_correlations, split_figure

_CARDS = {
    "split": "What the risk is made of",
    "contributions": "Where the risk sits",
    "means": "The returns that the adversary picks",
    "correlations": "The correlations that it picks",
}
_MOST_ASSETS = 14


def worst_case_cards() -> list[Any]:
    picked = switch(
        "picked", "Show the correlations picked, or their change", level="Picked", change="Change"
    )
    tools = {"correlations": picked}
    return [chart_card(name, title, 6, tools=tools.get(name)) for name, title in _CARDS.items()]


def worst_case_outputs() -> list[Output]:
    return chart_outputs(*_CARDS)


def worst_case_view(case: Case, found: Review, as_change: bool) -> tuple[Any, ...]:
    model, result = case.study.model, found.result
    assert isinstance(model, WorstCase)
    assert result.adversary is not None
    assert found.split is not None
    name = model.risk_name(result.is_relative).replace("against the", "vs")
    unit = f"{name[0].upper()}{name[1:]} over {duration(result.horizon_years)}"
    (names, scope), basis = _largest_exposures(case, found), basis_of(case.study)
    return (
        split_figure(found.split, model.risk.is_loss, unit),
        f"{basis}. {_split_caption(model, found.split)}",
        contributions_figure(found.contributions, unit)
        if found.contributions.any()
        else message("There is no risk."),
        f"{basis}. Each asset's part in the worst case; they add up to {percent(result.objective)}.",
        means_figure(case.inputs.estimates, result.adversary, names),
        f"{basis}. {scope}",
        *_correlations(case, result.adversary, names, scope, as_change),
    )


def _split_caption(model: WorstCase, split: RiskSplit) -> str:
    if split.tails_left_out > 1e-9:
        return "You assume normal tails; the last bar is what that leaves out."
    if not model.risk.is_loss:
        return "This measure does not depend on the tails."
    return "From trusted estimates and normal returns to the worst case."


def _largest_exposures(case: Case, found: Review) -> tuple[list[str], str]:
    book, estimates = case.inputs.book, case.inputs.estimates
    sizes = np.abs(book.lines(found.result.weights) - book.benchmark)[:-1]
    held = int(np.count_nonzero(sizes))
    order = np.argsort(-sizes.round(9), kind="stable")[: min(held or _MOST_ASSETS, _MOST_ASSETS)]
    names = [estimates.names[place] for place in order]
    if not held:
        return names, "Nothing is at stake, so the adversary has nothing to choose."
    positions = "positions against the benchmark" if book.is_relative else "holdings"
    return names, f"The {len(names)} largest {positions}." if held > len(
        names
    ) else f"All {positions} at risk."


def _correlations(
    case: Case, adversary: Adversary, names: list[str], scope: str, as_change: bool
) -> tuple[Any, str]:
    picked, change = picked_correlations(case.inputs.estimates, adversary, names)
    if len(picked) < 2:
        return message("A correlation takes two holdings."), ""
    pairs = np.triu_indices(len(picked), 1)
    average, moves = picked.to_numpy()[pairs].mean(), change.to_numpy()[pairs]
    reach = float(np.abs(moves).max())
    caption = (
        f"{basis_of(case.study)}. On average {average:.3f}, against "
        f"{average - moves.mean():.3f} as estimated."
    )
    caption = (
        caption.replace(" -", " −")
        if reach > 1e-9
        else f"{basis_of(case.study)}. It leaves them as estimated. {scope}"
    )
    if as_change:
        return correlation_figure(change, "Change in correlation", max(reach, 0.01), 3), caption
    return correlation_figure(picked, "Correlation"), caption
