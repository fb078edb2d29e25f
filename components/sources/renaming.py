"""What a study says of an asset follows it to its new name."""

from collections.abc import Iterator, Mapping
from typing import Any

from engine.parameters import Parameters

from ..state import Changes, Draft, study_of, value_at

_NAMING = ("asset", "over", "benchmark", "locked")
"""Keys whose text is an asset's name. Any mapping's keys are names too, except those of groups."""
_OF_GROUPS = ("group_caps", "group_floors")


def renamed(draft: Draft, names: Mapping[str, str]) -> Changes:
    """The changes for all but the data's own origin and choice of assets. Raises `InputError`."""
    found = ((path, _with(value_at(draft, path), names, key)) for path, key in _places(study_of(draft), ""))
    return {path: value for path, value in found if value != value_at(draft, path)}


def _places(group: Parameters, prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in group:
        members = enumerate(value) if isinstance(value, tuple) else ()
        if isinstance(value, Parameters):
            yield from _places(value, f"{prefix}{key}.")
        elif key in _NAMING or (isinstance(value, dict) and key not in _OF_GROUPS):
            yield prefix + key, key
        for place, member in members:
            yield from _places(member, f"{prefix}{key}.{place}.") if isinstance(member, Parameters) else ()


def _with(value: Any, names: Mapping[str, str], key: str) -> Any:
    if isinstance(value, list):
        return [_with(each, names, key) for each in value]
    if not isinstance(value, dict):
        return names.get(value, value) if key in _NAMING and isinstance(value, str) else value
    if key == "groups":
        return {scheme: _with(each, names, "") for scheme, each in value.items()}
    if key == "matches":
        return {
            names.get(name, name): {part: _with(it, names, part) for part, it in each.items()}
            for name, each in value.items()
        }
    return {names.get(name, name): _with(each, names, "") for name, each in value.items()}
