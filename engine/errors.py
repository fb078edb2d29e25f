"""What Ballast tells the user when something is wrong, and the ways out that it offers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from enum import IntEnum
from typing import Any, ClassVar


@dataclass(frozen=True)
class Fix:
    """A way out: new values by dotted path in the study. `None` removes the key."""

    label: str
    changes: Mapping[str, Any]

    def moved_to(self, place: str, stated: str = "model") -> "Fix":
        return Fix(self.label, {_moved(path, place, stated): value for path, value in self.changes.items()})


class Rank(IntEnum):
    """How soon a notice is told."""

    HEADLINE = 0
    """It explains the result's first sentence, as the reason for an answer that is all cash does."""
    DATA = 1
    """The figures may be wrong, as when the data are."""
    USUAL = 2
    ASIDE = 3


@dataclass(frozen=True)
class Notice:
    """Something that the user should know about a result that stands."""

    message: str
    fixes: tuple[Fix, ...] = ()
    rank: Rank = field(default=Rank.USUAL, kw_only=True)
    public: str | None = field(default=None, kw_only=True)
    """What a client's documents say, if the message is for the manager alone. Empty leaves it out of them."""

    def moved_to(self, place: str) -> "Notice":
        return replace(self, fixes=tuple(fix.moved_to(place) for fix in self.fixes))


def ranked(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda each: each.rank)


class Noted:
    """A result that comes with notices."""

    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> list[str]:
        return [notice.message for notice in ranked(self.notices)]


class BallastError(Exception):
    """A failure with a message for the user. `field` is the dotted path of its cause in the study."""

    exit_status: ClassVar[int] = 1

    def __init__(self, message: str, field: str | None = None, fixes: Iterable[Fix] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.fixes = tuple(fixes)

    def __str__(self) -> str:
        return f"{self.message} ({self.field})" if self.field else self.message

    def moved_to(self, place: str, stated: str = "model") -> "BallastError":
        """A model speaks of "model", wherever the study has it."""
        fixes = (fix.moved_to(place, stated) for fix in self.fixes)
        return self.retold(self.message, self.field and _moved(self.field, place, stated), fixes)

    def retold(self, message: str, field: str | None, fixes: Iterable[Fix]) -> "BallastError":
        """The same kind of failure, in other words."""
        kind = next(
            (each for each in (InputError, InfeasibleError, SolverError) if isinstance(self, each)),
            BallastError,
        )
        return kind(message, field, fixes)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.message, self.field, self.fixes)


class InputError(BallastError):
    """The study or its data cannot be used as given."""

    exit_status = 2


class InfeasibleError(BallastError):
    """No portfolio meets the mandate and the goal."""

    exit_status = 3


class SolverError(BallastError):
    """A portfolio may exist, but none was found that passes the checks in time."""

    exit_status = 4


def _moved(path: str, place: str, stated: str) -> str:
    return place + path.removeprefix(stated) if f"{path}.".startswith(f"{stated}.") else path


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known name; empty if none is near."""
    by_lower_case = {option.lower(): option for option in known}
    matches = get_close_matches(name.lower(), by_lower_case, n=1)
    return f' Did you mean "{by_lower_case[matches[0]]}"?' if matches else ""
