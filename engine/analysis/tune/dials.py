"""The settings of any model that can be varied, found from its parameter classes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from pydantic import ValidationError

from ...errors import Fix, InputError, Notice, suggest
from ...estimates.moments import Estimates
from ...models.model import Model
from ...parameters import Parameters, groups_in
from ...study import Study
from ...tuning import Tune
from ...validation import control_of, explain, is_whole
from ...wording import listing, stated_percent


@dataclass(frozen=True)
class Dial:
    path: str
    """Within the model."""
    title: str
    value: float | None
    """The study's own, if it has a single one."""
    low: float
    high: float
    step: float
    is_whole: bool
    is_percent: bool
    is_doubt: bool
    excludes: tuple[str, ...] = ()
    """The paths of the settings that cannot stand beside it."""

    @property
    def symbol(self) -> str:
        """ "δ", or the title where there is none."""
        return self.title[-2] if self.title[-3::2] == "()" else self.title[0].lower() + self.title[1:]

    def text(self, value: float) -> str:
        return stated_percent(value) if self.is_percent else f"{value:.4g}".replace("-", "−")

    def named(self, value: float) -> str:
        return f"{self.symbol}{' =' * (len(self.symbol) == 1)} {self.text(value)}"

    def values(self, count: int) -> list[float]:
        """Even steps, rounded to what can be read and typed."""
        grid = np.linspace(self.low, self.high, count)
        digits = 0 if self.is_whole else max(int(np.ceil(-np.log10(grid[1] - grid[0]))) + 1, 0)
        return list(dict.fromkeys(np.clip(grid.round(digits), self.low, self.high).tolist()))

    def changes(self, value: float) -> dict[str, Any]:
        """To the study, which give it this value."""
        return {f"model.{each}": None for each in self.excludes} | {
            f"model.{self.path}": int(value) if self.is_whole else value
        }

    def turned(self, model: Model, value: float) -> Model:
        values = {"model": model.model_dump(exclude_none=True)}
        for path, each in self.changes(value).items():
            *steps, key = path.split(".")
            group = values
            for step in steps:
                group = group[step]
            group[key] = each
        try:
            return type(model).model_validate(values["model"])
        except ValidationError as error:
            fix = Fix("Use the usual range", {"tune.low": None, "tune.high": None})
            raise InputError(explain(error, type(model)).message, "tune.low", [fix]) from None


def dials_of(model: Model, estimates: Estimates) -> list[Dial]:
    """Those that size the doubt first, and among them those in use."""
    return sorted(_dials(model, "", estimates), key=lambda each: (not each.is_doubt, not each.value))


def _dials(group: Parameters, prefix: str, estimates: Estimates) -> Iterator[Dial]:
    implied, exclusive = group.implied(estimates), group.one_of.names if group.one_of else []
    is_settled = any(getattr(group, name) is not None for name in exclusive)
    for name, value in group:
        field = type(group).model_fields[name]
        control = control_of(field)
        if isinstance(value, Parameters):
            yield from _dials(value, f"{prefix}{name}.", estimates)
        if not control.slider:
            continue
        own = implied.get(name, control)
        is_usual = value is None and not (name in exclusive and is_settled)
        now = own.start if is_usual else value
        yield Dial(
            prefix + name,
            field.title or name,
            float(now) if isinstance(now, int | float) else None,
            *(own.slider or control.slider),
            control.step,
            is_whole(field.annotation),
            control.percent,
            control.is_doubt,
            tuple(prefix + other for other in exclusive if name in exclusive and other != name),
        )


def chosen_dials(model: Model, estimates: Estimates, tune: Tune) -> tuple[list[Dial], list[Notice]]:
    """The one to vary, then any second. A setting that only other models have gives way, with a notice."""
    dials = dials_of(model, estimates)
    if not dials:
        fix = Fix(
            "Use the worst-case model", {"model": {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid"}}}
        )
        raise InputError(f"{model.subject} has no setting to vary.", "model", [fix])
    found = {
        key: _named(dials, getattr(tune, key), key) for key in ("parameter", "second") if getattr(tune, key)
    }
    notices = [
        Notice(f'This model has no "{getattr(tune, key)}" to vary.', (Fix("Forget it", _forgetting(key)),))
        for key, dial in found.items()
        if dial is None
    ]
    first = _spanning(found.get("parameter") or dials[0])
    first = first if found.get("parameter", first) is None else _within(first, tune)
    second = found.get("second")
    is_apart = second is not None and second.path not in (first.path, *first.excludes)
    return [first, *([_spanning(second)] if second and is_apart else [])], notices


def _forgetting(key: str) -> dict[str, None]:
    return dict.fromkeys([f"tune.{key}", *(["tune.low", "tune.high"] * (key == "parameter"))])


def _named(dials: list[Dial], name: str, key: str) -> Dial | None:
    if found := next((each for each in dials if f".{each.path}".endswith(f".{name}")), None):
        return found
    if name.rpartition(".")[2] in _every_name():
        return None
    known = [each.path for each in dials]
    hint = (
        suggest(name, [*known, *(each.rpartition(".")[2] for each in known)]) or f" It has {listing(known)}."
    )
    raise InputError(
        f'The model has no setting "{name}" to vary.{hint}',
        f"tune.{key}",
        [Fix("Forget it", _forgetting(key))],
    )


def _spanning(dial: Dial) -> Dial:
    """Wide enough to hold the study's own value."""
    value = dial.low if dial.value is None else dial.value
    return replace(dial, low=min(dial.low, value), high=max(dial.high, value))


def _within(dial: Dial, tune: Tune) -> Dial:
    low, high = dial.low if tune.low is None else tune.low, dial.high if tune.high is None else tune.high
    if low >= high:
        fix = Fix("Use the usual range", {"tune.low": None, "tune.high": None})
        raise InputError(
            f"The sweep from {dial.text(low)} to {dial.text(high)} is empty.", "tune.high", [fix]
        )
    return replace(dial, low=low, high=high)


@cache
def _every_name() -> set[str]:
    groups, names = list(groups_in(Study.model_fields["model"].annotation)), set[str]()
    for group in groups:
        names |= {name for name, field in group.model_fields.items() if control_of(field).slider}
        groups += [
            each
            for field in group.model_fields.values()
            for each in groups_in(field.annotation)
            if each not in groups
        ]
    return names
