"""Uploaded files, kept under the hash of their content."""

import hashlib
import uuid
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..settings import data_folder
from .entries import HASH
from .reader import check_size

FIELD = "data.uploads"


def store_upload(content: bytes) -> str:
    """Keeps the content, and returns the hash by which a study names it."""
    check_size(len(content), FIELD)
    digest = hashlib.sha256(content).hexdigest()
    try:
        _write(upload_path(digest), content)
    except OSError as error:
        raise InputError(f"The file could not be saved: {error.strerror}.", FIELD) from error
    return digest


def upload_path(digest: str) -> Path:
    if not HASH.fullmatch(digest):
        raise InputError("That is not the hash of an upload.", FIELD)
    return data_folder("uploads") / digest


def _write(path: Path, content: bytes) -> None:
    # Renamed into place, so that a hash never names half a file.
    draft = path.with_name(f"{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
