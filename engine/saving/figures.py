"""A version's weights and headline figures, and whether they still come out."""

from typing import NamedTuple

from ..analysis.case import Case
from ..cache import kept
from ..models.result import Result
from ..store.records import Figures
from ..study import Study
from ..wording import duration, figure_text, listing, percent

_SHARE = "fraction of wealth"
_SAME = 5e-5
"""Half of the last digit that any page shows."""
_COMPARED = {
    "objective": "risk",
    "worst_return": "worst-case return",
    "expected_return": "expected return",
    "volatility": "volatility",
    "tracking_error": "tracking error",
}


class Headline(NamedTuple):
    label: str
    value: float
    unit: str = _SHARE

    @property
    def text(self) -> str:
        return figure_text(self.value, self.unit)


def figures_of(result: Result) -> Figures:
    return Figures.model_validate(result.to_dict())


def solved(study: Study, waits: bool) -> Figures | None:
    """`None` if the solve is slow and yet to be done, unless it `waits`. Raises the solve's errors."""
    case = Case.open(study)
    is_at_hand = kept("solve", case.identity(study.model)) or study.model.is_quick(case.inputs)
    return figures_of(case.solve(study.model)) if waits or is_at_hand else None


def headlines(figures: Figures) -> list[Headline]:
    """Two figures have one label only if they measure the same thing."""
    against = "" if figures.active_return is None else " against the benchmark"
    risk = figures.objective_label[:1].upper() + figures.objective_label[1:]
    horizon = duration(figures.horizon_years)
    risk += ("" if horizon in risk else f", {horizon}") + ("" if "benchmark" in risk else against)
    annual = {
        f"Worst-case return{against}": figures.worst_return,
        "Expected return": figures.expected_return,
        "Volatility": figures.volatility,
        "Tracking error": figures.tracking_error,
    }
    return [
        Headline(
            risk + " (a bound)" * (figures.is_bound and "bound" not in risk.lower()),
            figures.objective,
            figures.objective_unit,
        ),
        *(Headline(label, value) for label, value in annual.items() if value is not None),
    ]


def moves(then: Figures, now: Figures) -> str:
    """What differs, as a phrase. Empty if nothing does that a page would show."""
    changes = _largest_move(then.weights, now.weights)
    for name, words in _COMPARED.items():
        old, new = getattr(then, name), getattr(now, name)
        if old is not None and new is not None and abs(new - old) > _SAME * max(1, abs(old)):
            unit = then.objective_unit if name == "objective" else _SHARE
            changes.append(f"{words} from {figure_text(old, unit)} to {figure_text(new, unit)}")
    return listing(changes)


def _largest_move(then: dict[str, float], now: dict[str, float]) -> list[str]:
    pairs = {name: (then.get(name, 0.0), now.get(name, 0.0)) for name in then | now}
    name = max(pairs, key=lambda each: abs(pairs[each][1] - pairs[each][0]))
    old, new = pairs[name]
    return [f"the weight of {name} from {percent(old, 2)} to {percent(new, 2)}"] * (abs(new - old) > _SAME)


def discrepancy(then: Figures, now: Figures) -> str | None:
    if not (moved := moves(then, now)):
        return None
    return (
        f"This study no longer gives the figures that were saved with it. What moved: {moved}. "
        "Ballast or a solver may have changed since, or a search may have stopped at another point."
    )
