"""Uploads and local files: read, joined by date, with the reader's doubts turned into fixes."""

import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil
from pathlib import Path
from typing import Any

from cachetools import LRUCache, cached

from ..errors import Fix, InputError, Notice
from ..limits import LONGEST_TEXT, MOST_ASSETS, MOST_CELLS, check_limit
from ..wording import counted, listing
from .entries import File, Upload
from .panel import Asset, Panel, joined
from .quality.finding import Finding
from .reader import Content, Doubt, ReadError, ReadOptions, check_size, read_table
from .source import DataSource
from .uploads import upload_path, why_absent

_Entries = tuple[Upload | File, ...]
_CELLS_IN_MEMORY = 60_000_000
_MOST_MEGABYTES = 1_000
HOLDINGS = "data.holdings"


@dataclass(frozen=True)
class _Version:
    """A file as it now stands on disk."""

    path: Path
    size: int
    modified: int


def read_entry(entry: Upload | File) -> Content:
    """The same object for as long as the file is the same. Raises `InputError`, or its `ReadError`."""
    try:
        path = _path(entry)
        status = path.stat()
        check_size(status.st_size)
        found = _read(_Version(path, status.st_size, status.st_mtime_ns), entry.title, entry.options)
    except (OSError, ValueError) as error:
        if isinstance(entry, Upload):
            raise InputError(why_absent("It is not on this server. Upload the file again.")) from error
        reason = getattr(error, "strerror", None) or "that is not a path"
        raise InputError(f"{entry.path} cannot be opened: {reason.lower()}.") from error
    if isinstance(found, ReadError):
        raise found.with_traceback(None)
    return found


def _path(entry: Upload | File) -> Path:
    return upload_path(entry.hash) if isinstance(entry, Upload) else Path(entry.path).absolute()


def _size(entry: Upload | File) -> int:
    with suppress(OSError, ValueError):  # Reading it will say what is wrong.
        return _path(entry).stat().st_size
    return 0


def _weight(found: Content | ReadError) -> int:
    return 10_000 + (found.table.size if isinstance(found, Content) else 0)


# The condition makes a page's callbacks wait for one reading, where each would start its own.
@cached(LRUCache(_CELLS_IN_MEMORY, getsizeof=_weight), condition=threading.Condition())
def _read(version: _Version, name: str, options: ReadOptions) -> Content | ReadError:
    try:
        return read_table(version.path.read_bytes(), name, options)
    except ReadError as error:
        error.__cause__ = error.__context__ = None  # Their frames hold the whole file.
        return error.with_traceback(None)


@dataclass(frozen=True)
class Listing:
    """The files at one key of the study."""

    entries: _Entries
    field: str

    def contents(self) -> tuple[Content, ...]:
        """Stops at the file that passes a limit, since each alone may be within it."""
        subject, contents, series, cells = "The list of files", [], 0, 0
        if len(self.entries) > 1:
            check_limit(subject, ceil(sum(map(_size, self.entries)) / 1e6), "MB", _MOST_MEGABYTES, self.field)
        for place, entry in enumerate(self.entries):
            contents.append(content := self._content(place))
            series, cells = series + len(content.table.columns), cells + content.table.size
            check_limit(f"{subject}, up to {entry.title},", series, "series", MOST_ASSETS, self.field)
            check_limit(f"{subject}, up to {entry.title},", cells, "cells", MOST_CELLS, self.field)
        return tuple(contents)

    def doubts(self, contents: Sequence[Content]) -> list[tuple[Notice, set[str]]]:
        """Each with the series that it concerns. One that many files share is told once."""
        shared: dict[str, list[tuple[int, Doubt]]] = {}
        for place, content in enumerate(contents):
            for doubt in content.account.doubts:
                shared.setdefault(doubt.message, []).append((place, doubt))
        notices: list[tuple[Notice, set[str]]] = []
        for message, found in shared.items():
            places = [place for place, _ in found]
            names = listing((self.entries[place].title for place in places), 3)
            first = found[0][1]
            finding = Finding(
                f"{names}: {message}", self._fixes(first.fixes, places), "Reading", public=first.public
            )
            series = {name for place, doubt in found for name in _concerned(doubt, contents[place])}
            notices.append((finding, series))
        return notices

    def _content(self, place: int) -> Content:
        try:
            return read_entry(self.entries[place])
        except InputError as error:
            message = f"{self.entries[place].title}: {error.message}"
            raise InputError(message, self.field, self._fixes(error.fixes, [place])) from None

    def _fixes(self, fixes: Iterable[Fix], places: list[int]) -> tuple[Fix, ...]:
        """The reader's fixes change a file's options. In the study, they replace the list of files."""

        def changed(fix: Fix) -> Any:
            listed = self.plain()
            for place in places:
                listed[place] = {
                    key: value for key, value in (listed[place] | {**fix.changes}).items() if value
                }
            return listed[0] if self.field == HOLDINGS else listed

        return tuple(Fix(fix.label, {self.field: changed(fix)}) for fix in fixes)

    def plain(self) -> list[dict[str, Any]]:
        return [entry.model_dump(exclude_none=True) for entry in self.entries]


def _concerned(doubt: Doubt, content: Content) -> Iterable[str]:
    """A doubt that names a column by another word than its series' name goes with the whole file."""
    names = content.table.columns
    return doubt.series if doubt.series and all(name in names for name in doubt.series) else names


def files_panel(source: DataSource) -> Panel:
    files = Listing(source.uploads or source.files or (), "data.uploads" if source.uploads else "data.files")
    return _panel(files, files.contents())


def rates_panel(source: DataSource) -> Panel:
    # Rates are levels, however they move.
    entries = tuple(each.model_copy(update={"values": "prices"}) for each in source.rates or ())
    files = Listing(entries, "data.rates")
    return _panel(files, files.contents())


@lru_cache(maxsize=4)
def _panel(files: Listing, contents: tuple[Content, ...]) -> Panel:
    _refuse_holdings(files, contents)
    names = Counter(name for content in contents for name in content.table.columns)
    if repeated := [name for name, count in names.items() if count > 1]:
        message = f"More than one file has {listing(repeated)}. Rename the column, or remove a file."
        raise InputError(message, files.field)
    longest = max(names, key=len)  # A study could not name it.
    check_limit(f'The name "{longest[:40]}…"', len(longest), "characters", LONGEST_TEXT, files.field)
    assets = {}
    for entry, content in zip(files.entries, contents, strict=True):
        each = Asset(holds_returns=content.kind == "returns")
        for name in content.table.columns:
            assets[name] = replace(each, currency=entry.currency or content.currencies.get(name))
    table = joined([each.table for each in contents], files.field)
    doubts = files.doubts(contents)
    subjects = {doubt.message: series for doubt, series in doubts}
    notices = tuple(doubt for doubt, _ in doubts)
    return Panel(table, assets, _caption(files, contents), notices, subjects=subjects)


def _refuse_holdings(files: Listing, contents: tuple[Content, ...]) -> None:
    for place, content in enumerate(contents):
        if content.holdings is not None:
            others = files.plain()
            changes = {HOLDINGS: others.pop(place), files.field: others}
            fixes = [Fix("Use it as today's holdings", changes)] if others else []
            raise InputError(f"{content.name} lists holdings, and has no history.", files.field, fixes)


def _caption(files: Listing, contents: tuple[Content, ...]) -> str:
    if files.field == "data.rates":
        return listing((each.name for each in contents), 3)
    if len(contents) > 3:
        return f"{counted(len(contents), 'file')} (read as {listing({each.label: 0 for each in contents})})"
    return listing(
        f"{', '.join(filter(None, (entry.title, entry.sheet)))} (read as {content.label})"
        for entry, content in zip(files.entries, contents, strict=True)
    )
