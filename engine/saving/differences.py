"""The settings in which two studies differ, in the words of their controls."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from ..data.entries import HASH, Upload
from ..data.samples import SAMPLES
from ..data.snapshot import snapshot_of
from ..parameters import Control, Parameters
from ..study import Study
from ..validation import control_of
from ..wording import counted, day_text, listing, stated_percent

_NOT_SET = "Not set"
_UNTOLD = ("version", "name", "data.snapshot")
_Place = tuple[str, ...]


class Difference(NamedTuple):
    place: _Place
    """The titles that lead to the setting."""
    first: str
    second: str

    @property
    def text(self) -> str:
        return f"{self.place[-1]}: {self.first} → {self.second}"


def differences(first: Study, second: Study) -> list[Difference]:
    """A setting that is left out is the same as one given its usual value."""
    return [*_saved_data(first, second), *_groups(first, second, (), "")]


def _saved_data(first: Study, second: Study) -> Iterator[Difference]:
    one, other = snapshot_of(first.data), snapshot_of(second.data)
    if one is None or other is None:
        return
    shared = one.yahoo.keys() & other.yahoo.keys()
    changed = [each for each in sorted(shared) if one.yahoo[each].series != other.yahoo[each].series]
    if one.sample and other.sample and one.sample.name == other.sample.name:
        changed += [name for name, each in one.sample.series.items() if other.sample.series.get(name) != each]
    if changed or one.taken != other.taken:
        note = f", with other figures for {listing(changed, 4)}" if changed else ""
        yield Difference(("Data", "Saved on"), day_text(one.taken), day_text(other.taken) + note)


def _groups(first: Parameters, second: Parameters, place: _Place, prefix: str) -> Iterator[Difference]:
    fields = type(first).model_fields | type(second).model_fields
    if type(first) is not type(second):
        yield Difference(place, _kind(first), _kind(second))
    for name, field in fields.items():
        if name == "kind" or prefix + name in _UNTOLD:
            continue
        here = (*place, field.title or name.replace("_", " ").capitalize())
        if all(name in type(each).model_fields for each in (first, second)):
            yield from _values(getattr(first, name), getattr(second, name), here, field, prefix + name)
        elif any(getattr(each, name, None) not in (None, (), {}) for each in (first, second)):
            one, other = (
                _text(getattr(each, name), control_of(field)) if hasattr(each, name) else "Does not apply"
                for each in (first, second)
            )
            yield Difference(here, one, other)


def _values(first: Any, second: Any, place: _Place, field: FieldInfo, path: str) -> Iterator[Difference]:
    if first == second:
        return
    if isinstance(first, Upload) and isinstance(second, Upload) and first.hash != second.hash:
        yield Difference(
            place, first.title, second.title + ", with other content" * (first.name == second.name)
        )
    elif isinstance(first, Parameters) and isinstance(second, Parameters):
        yield from _groups(first, second, place, f"{path}.")
    elif isinstance(first, Mapping) and isinstance(second, Mapping):
        for name in {**first, **second}:
            yield from _values(first.get(name), second.get(name), _within(place, name), field, path)
    elif isinstance(first, tuple) and isinstance(second, tuple):
        yield from _lists(first, second, place, field, path)
    elif path == "data.sample":
        yield Difference(place, _sample(first), _sample(second))
    else:
        yield Difference(place, _text(first, control_of(field)), _text(second, control_of(field)))


def _lists(
    first: tuple[Any, ...], second: tuple[Any, ...], place: _Place, field: FieldInfo, path: str
) -> Iterator[Difference]:
    if all(isinstance(each, str) for each in (*first, *second)):
        if set(first) == set(second):
            yield Difference(place, listing(first), f"The same in another order: {listing(second)}")
        else:
            yield Difference(place, _only_in(first, second), _only_in(second, first))
    elif all(isinstance(each, int | float) for each in (*first, *second)) and len(first + second) <= 16:
        yield Difference(place, _text(first, control_of(field)), _text(second, control_of(field)))
    else:
        for position in range(max(len(first), len(second))):
            one, other = (each[position] if position < len(each) else None for each in (first, second))
            yield from _values(one, other, _within(place, f"no. {position + 1}"), field, path)


def _within(place: _Place, name: object) -> _Place:
    return (*place[:-1], f"{place[-1]}, {name}")


def _only_in(names: tuple[str, ...], others: tuple[str, ...]) -> str:
    own = [name for name in names if name not in others]
    return f"{len(names):,} in all" + (f", with {listing(own)}" if own else "")


def _sample(name: str | None) -> str:
    return SAMPLES[name].label if name and name in SAMPLES else name or _NOT_SET


def _kind(group: Parameters) -> str:
    return group.label or str(getattr(group, "kind", "Set")).replace("_", " ").capitalize()


def _text(value: Any, control: Control) -> str:
    if value is None or value in ((), {}, ""):
        return control.empty or ("Usual" if control.start is not None else _NOT_SET)
    if isinstance(value, Parameters):
        return _group_text(value)
    if isinstance(value, Mapping):
        return listing(f"{name} {_text(each, control)}" for name, each in value.items())
    if isinstance(value, tuple):
        is_table = isinstance(value[0], tuple)
        return counted(len(value), "row") if is_table else listing(_text(each, control) for each in value)
    return control.options.get(value) or _plain_text(value, control)


def _group_text(group: Parameters) -> str:
    if isinstance(group, Upload):
        return group.title
    stated = [
        f"{field.title or name.replace('_', ' ')}: {_text(getattr(group, name), control_of(field))}"
        for name, field in type(group).model_fields.items()
        if name != "kind" and getattr(group, name) != field.default
    ]
    if not hasattr(group, "kind") and stated:
        return "; ".join(stated)
    return _kind(group) + (f" ({'; '.join(stated)})" if stated else "")


def _plain_text(value: Any, control: Control) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, int | float):
        return stated_percent(value) if control.percent else f"{value:,.10g}".replace("-", "−")
    if isinstance(value, date):
        return day_text(value)
    return f"Upload {value[:8]}" if HASH.fullmatch(str(value)) else str(value)
