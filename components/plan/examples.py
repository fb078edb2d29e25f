"""The settings with which a question opens: its example, changed until it suits the data and the mandate."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from engine import BallastError
from engine.analysis.plans.examples import opening_example
from engine.models.multi_period import MultiPeriod

from ..controls import starting
from ..state import Draft, open_case, value_at


def opening(kind: type[MultiPeriod], draft: Draft) -> dict[str, Any]:
    """The plain example if nothing suits, so that the page can say what stands in its way."""
    return _suited(kind, draft) or starting(kind)


def suited_plan(kinds: Iterable[type[MultiPeriod]], draft: Draft, path: str) -> dict[str, Any]:
    """The change, if any, that lets the page open on a solved plan. A plan that the user has edited stays."""
    given, kinds = value_at(draft, path), list(kinds)
    if not given:
        return {path: next(filter(None, (_suited(each, draft) for each in kinds)), starting(kinds[0]))}
    # The study may have had other data when it was given this example.
    kind = next((each for each in kinds if given in (each.example, starting(each))), None)
    return {path: found} if kind and (found := opening(kind, draft)) != starting(kind) else {}


def written(model: MultiPeriod) -> dict[str, Any]:
    """A changed example is written out in full, so that no later edit makes it look untouched again."""
    kind = type(model)
    is_example = model == kind.model_validate(kind.example)
    return starting(kind) if is_example else model.model_dump(mode="json", exclude_none=True)


def _suited(kind: type[MultiPeriod], draft: Draft) -> dict[str, Any] | None:
    """A fault in the study's present strategy or plan does not bear on it."""
    with suppress(BallastError):
        case = open_case({key: value for key, value in draft.items() if key not in ("model", "plan")})
        model = opening_example(kind, case)
        return None if model is None else written(model)
    return None
