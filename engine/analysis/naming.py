"""Names that tell the strategies of a backtest apart."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..models.model import Model
from ..parameters import Parameters
from ..validation import control_of
from ..wording import stated_percent

ROBUST, NON_ROBUST, EQUAL_WEIGHT, BENCHMARK = "Robust", "Non-robust", "Equal weight", "Benchmark"
FIXED_MIX, HELD_NOW, PROPOSED = "Fixed mix", "Held now", "Proposed"


def own_name(model: Model) -> str:
    """For the study's own model."""
    return model.label if model.non_robust() == model else ROBUST


def compared_name(model: Model, own: Model) -> str:
    """Its label, and what sets it apart from the study's model or from its own usual settings."""
    is_same_kind = type(model) is type(own)
    differences = list(_differences(model, own if is_same_kind else type(model)()))
    return ", ".join([own_name(model) if is_same_kind else model.label, *differences[:2]])


def distinct(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return numbered


def _differences(group: Parameters, usual: Parameters) -> Iterator[str]:
    for name, value in group:
        other, field = getattr(usual, name), type(group).model_fields[name]
        if value == other or value is None or not _is_nameable(value):
            continue
        if isinstance(value, Parameters):
            yield from _differences(value, other) if type(value) is type(other) else [_lower(value.label)]
            continue
        control, title = control_of(field), field.title or name
        if isinstance(value, bool):
            yield _lower(title) if value else f"not: {_lower(title)}"
            continue
        shown = "/".join(
            control.options.get(each) or (stated_percent(each) if control.percent else f"{each:g}")
            for each in (value if isinstance(value, tuple) else (value,))
        )
        symbol = re.search(r"\((.)\)$", title)
        yield f"{symbol[1]} = {shown}" if symbol else f"{_lower(title)} {_lower(shown)}"


def _is_nameable(value: object) -> bool:
    """Tables and long lists would not fit in a name."""
    if isinstance(value, tuple):
        return 0 < len(value) <= 3 and all(isinstance(each, int | float) for each in value)
    return not isinstance(value, dict)


def _lower(text: str) -> str:
    return text if text[1:2].isupper() or text.startswith("VaR") else text[0].lower() + text[1:]
