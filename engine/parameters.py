"""The base of everything that a study holds, and the hints from which controls are built."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, ClassVar, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, Strict, model_validator
from pydantic_core import PydanticCustomError

from .errors import suggest
from .limits import LONGEST_TEXT, MOST_ENTRIES, excess

# Strict, so that `true` or "5%" is an error and not a number.
Number = Annotated[float, Strict()]
Whole = Annotated[int, Strict()]
Flag = Annotated[bool, Strict()]
_Rate = Annotated[Number, Field(ge=-1e6, le=1e6)]
ByAsset = dict[str, _Rate]
ByPair = dict[str, dict[str, _Rate]]
_SIZED = (str, list, tuple, dict)
_DEEPEST = 2
"""No field nests plain values further than a table does."""


@dataclass(frozen=True)
class Control:
    """How a parameter is offered on a page. Its label and help are the field's title and description.

    `slider` is the usual range; the field's own limits say what may be typed.
    """

    slider: tuple[float, float] | None = None
    step: float = 1
    percent: bool = False
    folded: bool = False
    options: Mapping[Any, str] = field(default_factory=dict, hash=False)
    empty: str | None = None
    """What it means to leave the field empty, where that is allowed."""
    start: Any = field(default=None, hash=False)
    """The value that applies while the parameter is left out."""
    by_stage: bool = False
    """A list may stand for the number."""
    is_doubt: bool = False
    """It sizes the ambiguity."""
    hidden: bool = False
    """It is set in a grid of its own, or by being chosen among alternatives."""
    is_table: bool = False
    """A list of groups is edited as the rows of a table."""


@dataclass(frozen=True)
class Alternative:
    """One of several parameters that exclude each other. With no `name`, it stands for none of them.

    Choosing it sets the parameter to the result's figure named by `keeps`, if any, or else to `start`.
    """

    label: str
    name: str | None = None
    start: Any = None
    keeps: str | None = None


@dataclass(frozen=True)
class OneOf:
    """Parameters of which at most one is given. The first alternative applies when none is."""

    label: str
    alternatives: tuple[Alternative, ...]

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.alternatives if each.name]

    def given(self, values: Mapping[str, Any]) -> list[Alternative]:
        return [each for each in self.alternatives if each.name and values.get(each.name) is not None]


def problem(message: str, key: str | None = None) -> PydanticCustomError:
    """For validators: an error whose sentence reaches the user as it is, beside `key` if given.

    One that starts with "must" gets the setting's name before it.
    """
    return PydanticCustomError("ballast", "{message}", {"message": message, "key": key})


class Parameters(BaseModel):
    """A frozen group of settings that refuses unknown keys, and anything too long."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    label: ClassVar[str] = ""
    one_of: ClassVar[OneOf | None] = None

    def sentences(self, context: Any, /) -> dict[str, str]:
        """What each parameter's value means in plain words, by name, for the estimates in `context`."""
        return {}

    def context_of_parts(self, context: Any, /) -> Any:
        """The estimates that the groups within it are to speak of."""
        return context

    def implied(self, context: Any, /) -> dict[str, Control]:
        """The `slider` and `start` of parameters for which they depend on the estimates."""
        return {}

    def without(self, absent: Collection[str]) -> Self:
        """The same settings, less whatever they say by name of these assets."""
        return (
            self.model_copy(update={name: _without(value, absent) for name, value in self})
            if absent
            else self
        )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        for key, value in values.items():
            if key not in cls.model_fields:
                name = str(key)[:80]
                hint = suggest(name, cls.model_fields) or f" Known here: {', '.join(cls.model_fields)}."
                raise problem(f'There is no setting "{name}".{hint}', name)
            if isinstance(value, _SIZED):
                _room(cls, key).check(value)
        given = cls.one_of.given(values) if cls.one_of else []
        if len(given) > 1:
            raise problem(f'Give "{given[0].name}" or "{given[1].name}", not both.', given[1].name)
        return values


def groups_in(annotation: Any) -> Iterator[type[Parameters]]:
    """The parameter classes that an annotation mentions."""
    if isinstance(annotation, type) and issubclass(annotation, Parameters):
        yield annotation
    for argument in get_args(annotation):
        yield from groups_in(argument)


@dataclass(frozen=True)
class _Room:
    """How long a field's value may be. Measured as it was given, before any validator works through it."""

    key: str
    subject: str
    most: int | None
    holds_groups: bool

    def check(self, value: Any, depth: int = 0) -> None:
        is_text = isinstance(value, str)
        most = self.most if self.most and not depth else LONGEST_TEXT if is_text else MOST_ENTRIES
        if len(value) > most:
            subject = f"An entry of {self.subject}" if depth else self.subject
            raise problem(excess(subject, len(value), "characters" if is_text else "entries", most), self.key)
        for part in () if is_text or depth == _DEEPEST else self._parts(value):
            self.check(part, depth + 1)

    def _parts(self, value: Any) -> list[Any]:
        """A group measures its own values. Types are looked at first, since a matrix has millions."""
        names, members = (list(value), value.values()) if isinstance(value, dict) else ([], value)
        if self.holds_groups or set(map(type, members)) <= {int, float}:
            members = ()
        return [each for each in (*names, *members) if isinstance(each, _SIZED)]


@cache
def _room(group: type[Parameters], key: str) -> _Room:
    info = group.model_fields[key]
    most = next((each.max_length for each in info.metadata if hasattr(each, "max_length")), None)
    return _Room(key, f"“{info.title}”" if info.title else f'"{key}"', most, any(groups_in(info.annotation)))


def _without(value: Any, absent: Collection[str]) -> Any:
    if isinstance(value, Parameters):
        return value.without(absent)
    if isinstance(value, tuple):
        return tuple(_without(each, absent) for each in value)
    if isinstance(value, dict):
        return {name: _without(each, absent) for name, each in value.items() if name not in absent}
    return value
