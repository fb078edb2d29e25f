"""Turn pydantic's complaints into one sentence that names the setting and the way out."""

from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from .errors import Fix, InputError, suggest
from .parameters import Control, Parameters, groups_in
from .wording import stated_percent

_LIMITS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}
_SHAPES = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "dict": "values by name, in curly brackets",
    "model": "a group of settings, in curly brackets",
    "tuple": "a list, in square brackets",
    "list": "a list, in square brackets",
}


def kinds_in(field: FieldInfo) -> dict[str, type[Parameters]]:
    """The classes that a field chooses among, by their `kind`."""
    groups = (group for group in groups_in(field.annotation) if "kind" in group.model_fields)
    return {group.model_fields["kind"].default: group for group in groups}


def control_of(field: FieldInfo) -> Control:
    return next((each for each in field.metadata if isinstance(each, Control)), Control())


def is_whole(annotation: Any) -> bool:
    return annotation is int or any(map(is_whole, get_args(annotation)))


def explain(error: ValidationError, root: type[Parameters]) -> InputError:
    details = error.errors()[0]
    path, field = _follow(details["loc"], root)
    context, dotted, subject = details.get("ctx", {}), ".".join(path), _subject(path, field)
    if details["type"] == "ballast":
        message = f"{subject} " * context["message"].startswith("must ") + context["message"]
        return InputError(message, ".".join([*path, *filter(None, [context["key"]])]) or None)
    if details["type"].startswith("union_tag") and field:
        return _unknown_kind(context.get("tag"), dotted, list(kinds_in(field)))
    message, fixes = _complaint(details, field, dotted)
    return InputError(f"{subject} {message}", dotted or None, fixes)


def _follow(location: tuple[int | str, ...], root: type[Parameters]) -> tuple[list[str], FieldInfo | None]:
    """The path in the study and the last field on it. Pydantic's location also names the kinds chosen."""
    path: list[str] = []
    field, groups, kinds = None, [root], dict[str, type[Parameters]]()
    for step in map(str, location):
        if step in kinds:
            groups, kinds = [kinds[step]], {}
            continue
        path.append(step)
        if groups and step in groups[0].model_fields:
            field = groups[0].model_fields[step]
            groups, kinds = list(groups_in(field.annotation)), kinds_in(field)
    return path, field


def _subject(path: list[str], field: FieldInfo | None) -> str:
    if not path:
        return "The study"
    return f"“{field.title}”" if field and field.title else f'"{path[-1]}"'


def _unknown_kind(tag: str | None, path: str, known: list[str]) -> InputError:
    choices = f" The kinds are {', '.join(known)}."
    if tag is None:
        return InputError(f'A "kind" is needed here.{choices}', path)
    return InputError(f'There is no kind "{tag[:80]}".{suggest(tag[:80], known) or choices}', f"{path}.kind")


def _complaint(details: ErrorDetails, field: FieldInfo | None, path: str) -> tuple[str, list[Fix]]:
    kind, given, context = details["type"], details["input"], details.get("ctx", {})
    if kind == "missing":
        return "is needed.", []
    if kind in _LIMITS and field:
        return _out_of_range(kind, given, context, field, path)
    if given in ("", None):
        return "is empty. Give it a value.", _restoring(field, path)
    if kind == "literal_error":
        return f"must be {context['expected']}, not {given!r}.", []
    if kind in ("too_short", "too_long", "string_too_long", "string_too_short"):
        least = context.get("min_length")
        length = f"at least {least}" if least else f"at most {context['max_length']}"
        return f"must have a length of {length}.", []
    shape = _SHAPES.get(kind.split("_")[0], "something else")
    return f"must be {shape}, not {repr(given)[:40]}.", _restoring(field, path)


def _out_of_range(
    kind: str, given: float, context: dict[str, Any], field: FieldInfo, path: str
) -> tuple[str, list[Fix]]:
    key, relation = _LIMITS[kind]
    in_percent, limit = control_of(field).percent, context[key]
    show = stated_percent if in_percent else _number
    fixes = _restoring(field, path)
    if in_percent and key in ("lt", "le") and given / 100 < limit and given >= 2:
        fixes = [Fix(f"Use {show(given / 100)}", {path: given / 100})]
    return f"must be {relation} {show(limit)}, not {show(given)}.", fixes


def _number(value: float) -> str:
    """JSON allows a whole number that no float can hold."""
    if abs(value) > 1e300:
        return "a number of over 300 digits"
    return (f"{value:,.0f}" if value % 1 == 0 and abs(value) < 1e12 else f"{value:,g}").replace("-", "−")


def _restoring(field: FieldInfo | None, path: str) -> list[Fix]:
    """An offer of the usual value, where there is one."""
    if field is None:
        return []
    control = control_of(field)
    usual = field.default if control.start is None else control.start
    if type(usual) not in (int, float):
        return [Fix("Do without it", {path: None})] if usual is None else []
    return [Fix(f"Use {stated_percent(usual) if control.percent else f'{usual:g}'}", {path: usual})]
