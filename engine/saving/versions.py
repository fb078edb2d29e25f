"""Saving, opening and refreshing a study."""

from contextlib import suppress
from dataclasses import dataclass
from textwrap import shorten

from ..errors import BallastError, InputError
from ..store import library
from ..store.records import Settings, Version
from ..store.sharing import MissingError
from ..study import load_study
from ..wording import listing
from .differences import differences
from .figures import discrepancy, solved
from .freezing import Frozen, contents_of, freeze

_MOST_TOLD, _LONGEST_TOLD = 2, 100


@dataclass(frozen=True)
class Origin:
    """The saved version from which a draft was made, and what was known of its study then."""

    study_id: str
    number: int
    latest: int
    name: str

    @classmethod
    def of(cls, version: Version) -> "Origin":
        return cls(version.study_id, version.number, version.latest, version.name)


@dataclass(frozen=True)
class Saved:
    version: Version
    settings: Settings
    """As they will open: with the study's name, and with `data.snapshot`."""
    warnings: tuple[str, ...] = ()


def save(settings: Settings, origin: Origin | None = None) -> Saved:
    """A new study, or the next version of `origin`'s. It must be valid, but need not solve."""
    frozen, name = freeze(settings), load_study(settings).name
    if origin:
        with suppress(MissingError):  # The database has been replaced since the study was opened.
            return _save_next(frozen, origin, name)
    return _finished(library.create(name, frozen.settings, frozen.contents, "First saved"), frozen)


def _save_next(frozen: Frozen, origin: Origin, name: str) -> Saved:
    before, earlier = library.find(origin.study_id, origin.number)
    if before.shared_by:
        note = f"From version {origin.number} of {before.shared_by}'s “{before.name}”"
        warning = f"This is your own copy, and {before.shared_by}'s study is unchanged."
        return _finished(library.create(name, frozen.settings, frozen.contents, note), frozen, warning)
    # A name that was left alone must not undo a renaming made elsewhere.
    renamed = name if frozen.settings.get("name") not in (None, origin.name) else None
    note = _changes(earlier, frozen.settings)
    if origin.number != before.latest:
        note = f"From version {origin.number}. {note}"
    version = library.add_version(origin.study_id, frozen.settings, frozen.contents, note, renamed)
    revived = ["The study had been deleted, and is now back in the list."] * before.is_deleted
    return _finished(version, frozen, *_overtaken(origin, version), *revived)


def open_version(study_id: str, number: int | None = None) -> Saved:
    version, settings = library.find(study_id, number)
    load_study(settings)
    contents_of(settings)  # Mends any working copy that is damaged.
    deleted = ["This study has been deleted. Saving it brings it back."] * version.is_deleted
    return Saved(version, settings, tuple(deleted))


def refresh(study_id: str) -> Saved:
    """The newest version's settings on today's data, as a new version. If Yahoo is out, nothing changes."""
    latest, settings = library.find(study_id)
    if not can_refresh(settings):
        raise InputError("All of this study's data were uploaded or typed, so there are none to fetch.")
    frozen = freeze(settings, afresh=True)
    version = library.add_version(study_id, frozen.settings, frozen.contents, "Refreshed the data")
    return _finished(version, frozen, *_overtaken(Origin.of(latest), version))


def can_refresh(settings: Settings) -> bool:
    data = settings["data"]
    return bool(data.get("sample") or data.get("tickers") or (data.get("currency") and not data.get("rates")))


def verify(study_id: str, number: int) -> str | None:
    """A warning if the version no longer gives its figures. One that has none gets them now.

    A slow solve is left to its page, so ask again when that is done.
    """
    version, settings = library.find(study_id, number)
    if version.figures is None:
        _recorded(version, settings)
        return None
    try:
        now = solved(load_study(settings), waits=False)
    except BallastError as error:
        return f"This study was solved when it was saved, but cannot be now. {error.message}"
    return discrepancy(version.figures, now) if now else None


def _finished(version: Version, frozen: Frozen, *warnings: str) -> Saved:
    settings = frozen.settings | {"name": version.name}
    return Saved(_recorded(version, settings), settings, (*warnings, *frozen.gaps))


def _recorded(version: Version, settings: Settings) -> Version:
    """Only after the version is safe, since a solve can fail or be cut short."""
    try:
        figures, failure = solved(load_study(settings), waits=False), None
    except BallastError as error:
        figures, failure = None, error.message
    with suppress(InputError):  # The save stands, and `verify` will try again.
        return library.record(version, figures, failure) if figures or failure != version.failure else version
    return version


def _overtaken(origin: Origin, version: Version) -> list[str]:
    others = [str(number) for number in range(origin.latest + 1, version.number)]
    if not others:
        return []
    theirs = f"Version {others[0]} was" if len(others) == 1 else f"Versions {listing(others)} were"
    warning = (
        f"{theirs} saved elsewhere while you worked. Yours is version {version.number}, and does not include "
        "those changes. Nothing is lost: compare them on the Studies page."
    )
    return [warning]


def _changes(earlier: Settings, later: Settings) -> str:
    try:
        found = differences(load_study(earlier), load_study(later))
    except BallastError:
        return "Saved again"
    told = [shorten(each.text, _LONGEST_TOLD, placeholder="…") for each in found[:_MOST_TOLD]]
    rest = [f"and {len(found) - _MOST_TOLD:,} more"] * (len(found) > _MOST_TOLD)
    return "; ".join([*told, *rest]) or "No setting changed"
