"""Saved versions out of the database as files, and back in."""

from ..errors import InputError
from ..store import library
from ..store.archive import SUFFIX, Archive, pack, unpack
from ..study import study_in
from ..wording import file_stem
from .freezing import contents_of, freeze
from .versions import Saved


def export_version(study_id: str, number: int | None = None) -> tuple[str, bytes]:
    """A name for the file, and its content."""
    version, settings = library.find(study_id, number)
    older = f" (version {version.number})" if version.number < version.latest else ""
    content = pack(Archive(settings, contents_of(settings), version.figures))
    return f"{file_stem(version.name)}{older}{SUFFIX}", content


def import_file(content: bytes, file_name: str) -> Saved:
    """Always as a new study, so that nothing is overwritten."""
    try:
        archive = unpack(content)
        study = study_in(archive)
        # Ballast's own files have their snapshot, and need no request to Yahoo.
        settings = archive.settings if study.data.snapshot else freeze(archive.settings).settings
        contents, name = contents_of(settings), study.name.strip() or "Untitled study"
    except InputError as error:
        raise InputError(f"{file_name}: {error}") from None
    version = library.create(name, settings, contents, f"Imported from {file_name}", archive.figures)
    return Saved(version, settings | {"name": version.name})
