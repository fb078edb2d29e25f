"""Figures typed into a study today, which no refit on an earlier date could have known."""

from collections.abc import Iterator
from typing import NamedTuple

from ...ambiguity.interval import Interval
from ...ambiguity.polytope import Polytope, View
from ...estimates.estimator import Estimator
from ...parameters import Parameters
from ...scenarios.stated import Scenario

OUT_OF_SAMPLE, WITH_HINDSIGHT, PARTLY_WITH_HINDSIGHT = (
    "Out of sample",
    "With hindsight",
    "Partly with hindsight",
)
_ESTIMATES = {"returns": "your own returns", "volatilities": "your own volatilities", "views": "your views"}


class Typed(NamedTuple):
    phrase: str
    """As it reads within a sentence."""
    path: str
    """What to remove from the study, to do without it."""


def typed_estimates(estimator: Estimator) -> Iterator[Typed]:
    for key, phrase in _ESTIMATES.items():
        if getattr(estimator, key):
            yield Typed(phrase, f"estimates.{key}")
    if estimator.mean == "market":
        yield Typed("your market weights", "estimates.mean")


def typed_settings(group: Parameters, path: str) -> Iterator[Typed]:
    """In a model, or in any part of it. `path` is where the study states it."""
    for name, value in group:
        entries = value if isinstance(value, tuple) else ()
        if isinstance(value, Parameters):
            yield from typed_settings(value, f"{path}.{name}")
        elif any(isinstance(each, Scenario) for each in entries):
            yield Typed("your scenarios", f"{path}.{name}")
        elif any(
            isinstance(each, View) and (each.mean or each.volatility or each.correlation) for each in entries
        ):
            # A way of sizing by views has nothing left without them.
            yield Typed("your views", f"{path}.{name}" if isinstance(group, Polytope) else path)
        elif isinstance(group, Interval) and isinstance(value, dict) and value:
            yield Typed("your bounds on the estimates", f"{path}.{name}")


def scenarios_of(model: Parameters) -> list[Scenario]:
    """The typed ones that it is solved on, in place of the data's returns."""
    entries = (each for _, value in model if isinstance(value, tuple) for each in value)
    return [each for each in entries if isinstance(each, Scenario)]
