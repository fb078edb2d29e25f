"""Uploads and local files: read, joined by date, with the reader's doubts turned into fixes."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import listing
from .panel import Asset, Panel
from .reader import Content, Reading, check_size, read_table
from .source import DataSource, File, Upload
from .uploads import upload_path

Entry = Upload | File


@dataclass(frozen=True)
class _Version:
    """A file as it now stands on disk."""

    path: Path
    size: int
    modified: int


def file_readings(source: DataSource) -> tuple[Reading, ...]:
    """How each of the source's uploads or files was read, in their order. Empty for other sources."""
    entries = _entries(source)
    return tuple(content.reading for content in _contents(entries, _versions(entries)))


def files_panel(source: DataSource) -> Panel:
    entries = _entries(source)
    return _panel(entries, _versions(entries))


@lru_cache(maxsize=3)
def _panel(entries: tuple[Entry, ...], versions: tuple[_Version, ...]) -> Panel:
    contents = _contents(entries, versions)
    names = Counter(name for content in contents for name in content.table.columns)
    if repeated := [name for name, count in names.items() if count > 1]:
        message = f"More than one file has {listing(repeated)}. Rename the column, or remove a file."
        raise InputError(message, _field(entries))
    assets = {
        name: Asset(holds_returns=content.reading.values != "prices")
        for content in contents
        for name in content.table.columns
    }
    notices = tuple(
        Notice(f"{content.reading.name}: {doubt.message}", _in_study(doubt.fixes, entries, position))
        for position, content in enumerate(contents)
        for doubt in content.doubts
    )
    caption = listing((f"{each.reading.name} (read as {each.reading.label})" for each in contents), 3)
    return Panel(pd.concat([each.table for each in contents], axis=1, sort=True), assets, caption, notices)


@lru_cache(maxsize=3)
def _contents(entries: tuple[Entry, ...], versions: tuple[_Version, ...]) -> tuple[Content, ...]:
    contents = []
    for position, (entry, version) in enumerate(zip(entries, versions, strict=True)):
        try:
            check_size(version.size)
            contents.append(read_table(version.path.read_bytes(), _name(entry), entry))
        except OSError as error:
            raise _unopened(entry, error, entries) from error
        except InputError as error:
            fixes = _in_study(error.fixes, entries, position)
            raise InputError(f"{_name(entry)}: {error.message}", _field(entries), fixes) from error
    return tuple(contents)


def _entries(source: DataSource) -> tuple[Entry, ...]:
    return source.uploads or source.files or ()


def _field(entries: tuple[Entry, ...]) -> str:
    return "data.uploads" if isinstance(entries[0], Upload) else "data.files"


def _name(entry: Entry) -> str:
    return Path(entry.path).name if isinstance(entry, File) else entry.name or f"Upload {entry.hash[:8]}"


def _versions(entries: tuple[Entry, ...]) -> tuple[_Version, ...]:
    versions = []
    for entry in entries:
        try:
            path = upload_path(entry.hash) if isinstance(entry, Upload) else Path(entry.path).absolute()
            status = path.stat()
        except (OSError, ValueError) as error:
            raise _unopened(entry, error, entries) from error
        versions.append(_Version(path, status.st_size, status.st_mtime_ns))
    return tuple(versions)


def _unopened(entry: Entry, error: Exception, entries: tuple[Entry, ...]) -> InputError:
    if isinstance(entry, Upload):
        return InputError(f"{_name(entry)} is not on this server. Upload the file again.", _field(entries))
    reason = getattr(error, "strerror", None) or "that is not a path"
    return InputError(f"{entry.path} cannot be opened: {reason.lower()}.", _field(entries))


def _in_study(fixes: Iterable[Fix], entries: tuple[Entry, ...], position: int) -> tuple[Fix, ...]:
    """The reader's fixes change one file's options. In the study, they replace the list of files."""

    def changed(fix: Fix) -> list[dict[str, object]]:
        listed = [entry.model_dump(exclude_none=True) for entry in entries]
        listed[position] |= fix.changes
        return listed

    return tuple(Fix(fix.label, {_field(entries): changed(fix)}) for fix in fixes)
